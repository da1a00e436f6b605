"""The Debian package, as its users meet it."""

import json
import shutil
import subprocess
from pathlib import Path

from hsmq_test import BUILD, MPIEXEC, ROOT, main, shared
from outside import Outside

OVERLAID = Path(__file__).with_name("overlaid.sh")


class Package(Outside):
    def install(self, package):
        """Returns the prefix. Where no overlay can be mounted, the package is only unpacked."""
        wrapper = (OVERLAID, self.directory / "changes")
        if subprocess.run([*wrapper, "true"], stderr=subprocess.DEVNULL).returncode == 0:
            self.wrapper = wrapper
            self.output("dpkg", "--no-triggers", "--force-unsafe-io", "--path-include=*",
                        "--install", package)
            return Path("/usr")
        print("unpacking the package, as it cannot be installed here")
        self.output("dpkg-deb", "--extract", package, self.directory / "root")
        prefix = self.directory / "root" / "usr"
        library = next(prefix.glob("lib/**/libhsmq.so")).parent
        self.environment = {"CMAKE_PREFIX_PATH": str(prefix), "LD_LIBRARY_PATH": str(library),
                            "PKG_CONFIG_PATH": str(library / "pkgconfig")}
        return prefix

    def check_dependencies(self, package):
        depends = self.output("dpkg-deb", "--field", package, "Depends")
        for name in ("libc6", "libarchive", "libhwloc", "libmetis", "libnuma", "zlib1g"):
            self.assertIn(name, depends)
        self.assertRegex(depends, r"openmpi-bin, .*libopenmpi|mpich, .*libmpich")
        self.assertNotIn("-dev", depends)

    def check_pkg_config(self):
        minimal = shutil.copy(ROOT / "apps" / "examples" / "minimal.c", self.directory)
        shared_flags = self.output("pkg-config", "--cflags", "--libs", "hsmq")
        static_flags = self.output("pkg-config", "--cflags", "--libs", "--static", "hsmq")
        core_flags = self.output("pkg-config", "--cflags", "--libs", "hsmq-core")
        for flags in (shared_flags, core_flags, static_flags.replace("-lhsmq", "-l:libhsmq.a")):
            self.output("cc", minimal, *flags.split(), "-o", "minimal")
            self.assertEqual(self.output("./minimal"), "159139 triples\n")

    def check_other_languages(self):
        flags = self.output("pkg-config", "--cflags", "--libs", "hsmq-core").split()
        source = self.directory / "consumer"
        with self.assertRaisesRegex(AssertionError, "must be trivially copyable"):
            self.output("c++", "-fsyntax-only", "-DWITH_A_STRING", source / "typed.cpp", *flags)
        self.output("mpifort", source / "countdown.f90", *flags, "-o", "from_fortran")
        self.assertEqual(self.output(MPIEXEC, "-n", 3, "./from_fortran"), "2047 tasks on 2 ranks\n")

    def test_the_package_serves_programs_and_people(self):
        if not shutil.which("dpkg-shlibdeps"):
            self.skipTest("dpkg-dev is not installed")
        self.output("cpack", "--config", BUILD / "CPackConfig.cmake", "-B", self.directory)
        package = next(self.directory.glob("hsmq_*.deb"))
        self.check_dependencies(package)
        prefix = self.install(package)

        self.check_consumer()
        self.check_pkg_config()
        self.check_other_languages()
        self.assertIn("sssp", self.output("zcat", "-f", prefix / "share/man/man1/hsmq.1"))
        completion = prefix / "share/bash-completion/completions/hsmq"
        self.assertIn("hsmq", self.output("bash", "-c", f". {completion} && complete -p hsmq"))

        report = json.loads(self.output(
            MPIEXEC, "-n", 2, prefix / "bin/hsmq", "sssp", shared("roads/USA-road-d.NY.gr.gz"),
            "--source", 100001, "--verify", "--json"))
        self.assertEqual(report["distance_sum"], 130656715456)


if __name__ == "__main__":
    main()
