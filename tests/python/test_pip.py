"""Installs the package with pip, without a network, and uses it away from its sources.

Each way builds the library again, so by default only one does: from a git URL to a wheel.
"""

import os
import shutil
import subprocess
import sys

from hsmq_test import FULL, ROOT, Case, main

USE = """
import importlib.metadata, pathlib, hsmq
print(hsmq.csgraph.dijkstra([[0, 2], [0, 0]], indices=0),
      hsmq.__version__ == importlib.metadata.version("hsmq"),
      pathlib.Path(hsmq.__file__).with_name("py.typed").exists())
"""


class Pip(Case):
    def setUp(self):
        super().setUp()
        self.checkout = self.directory / "checkout"
        shutil.copytree(ROOT, self.checkout, symlinks=True, ignore=lambda place, names: [
            name for name in names if place == str(ROOT) and name.startswith(("build", ".git"))])
        shutil.copy(ROOT / ".gitignore", self.checkout)
        self.git("init")
        self.git("add", ".")
        self.git("-c", "user.name=test", "-c", "user.email=test@localhost", "commit", "-m", "All")
        self.url = f"git+file://{self.checkout}"
        self.output(sys.executable, "-m", "venv", "--system-site-packages", "--without-pip", "venv")
        self.python = self.directory / "venv" / "bin" / "python"

    def output(self, *command, cwd=None):
        env = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
        result = subprocess.run(command, cwd=cwd or self.directory, capture_output=True, text=True,
                                env={**env, "CMAKE_ARGS": "-DCMAKE_BUILD_TYPE=None"})
        self.assertEqual(result.returncode, 0, f"{command}\n{result.stdout}{result.stderr}")
        return result.stdout

    def git(self, *arguments):
        return self.output("git", *arguments, cwd=self.checkout)

    def pip(self, command, *arguments):
        self.output(self.python, "-m", "pip", "--isolated", "--disable-pip-version-check", command,
                    "--no-build-isolation", "--no-index", "--no-cache-dir", *arguments)

    def check_use(self):
        self.assertEqual(self.git("status", "--porcelain"), "")
        shutil.rmtree(self.checkout)
        self.assertEqual(self.output(self.python, "-c", USE), "[0. 2.] True True\n")

    def test_a_wheel_from_a_git_url(self):
        self.pip("wheel", "--no-deps", self.url)
        wheel, = self.directory.glob("hsmq-*-py3-none-linux_*.whl")
        self.pip("install", wheel)
        self.check_use()

    if FULL:
        def test_from_the_checkout(self):
            self.pip("install", self.checkout)
            self.check_use()

        def test_from_a_git_url(self):
            self.pip("install", self.url)
            self.check_use()

        def test_from_a_source_archive(self):
            self.output(self.python, "-c", "from setuptools.build_meta import build_sdist;"
                        "build_sdist('..')", cwd=self.checkout)
            self.pip("install", *self.directory.glob("hsmq-*.tar.gz"))
            self.check_use()


if __name__ == "__main__":
    main()
