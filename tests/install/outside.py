"""Building and running programs outside the checkout."""

import os
import shutil
from pathlib import Path
from typing import Any, Mapping, Optional, Sequence

from hsmq_test import BUILD, MPIEXEC, ROOT, Case, run


TYPED = """\
refused: 2
caught as thrown: 1
told: 1
caught as thrown: 1
told: 1
caught as thrown: 0
told: 0
leaves: 1024
let in: 25
"""


class Outside(Case):
    """Every command goes through `wrapper`, and finds `environment`."""
    wrapper: Sequence[object] = ()
    environment: Optional[Mapping[str, str]] = None

    def output(self, *command: Any) -> str:
        program, *arguments = [*self.wrapper, *command]
        return run(*arguments, program=program, cwd=self.directory, env=self.environment,
                   timeout=600).stdout

    def install_and_move(self):
        """Returns the prefix of an installation that later commands find."""
        self.output("cmake", "--install", BUILD, "--prefix", self.directory / "installed")
        prefix = (self.directory / "installed").rename(self.directory / "moved")
        library = next(prefix.glob("lib*/**/libhsmq.so")).parent
        self.environment = {"PATH": f"{prefix / 'bin'}:{os.environ['PATH']}",
                            "LD_LIBRARY_PATH": str(library),
                            "PKG_CONFIG_PATH": str(library / "pkgconfig")}
        return prefix

    def check_consumer(self, *options: str) -> Path:
        """Builds the consumer with these options for CMake, runs it, and returns its build."""
        source, build = self.directory / "consumer", self.directory / "consumer-build"
        shutil.copytree(Path(__file__).with_name("consumer"), source)
        shutil.copy(ROOT / "apps" / "examples" / "minimal.c", source)
        self.output("cmake", "-S", source, "-B", build, *options)
        self.output("cmake", "--build", build, "--parallel", 2)
        for program, printed in (("from_c", "159139 triples\n"),
                                 ("from_c_static", "159139 triples\n"),
                                 ("from_cxx", "2047 tasks on 2 ranks\n"), ("typed", TYPED)):
            self.assertEqual(self.output(MPIEXEC, "-n", 2, build / program), printed)
        return build
