"""A project that takes hsmq in with FetchContent, from a git URL."""

import shutil

from hsmq_test import ROOT, main
from outside import Outside


class Fetch(Outside):
    def test_programs_build_and_run(self):
        # A repository of its own holds today's files, whether or not they are committed.
        origin = self.directory / "origin"
        for part in ("cmake", "include", "partition", "src"):
            shutil.copytree(ROOT / part, origin / part)
        shutil.copy(ROOT / "CMakeLists.txt", origin)
        git = ("git", "-C", origin, "-c", "user.name=test", "-c", "user.email=test@example.invalid",
               "-c", "commit.gpgsign=false")
        self.output(*git, "init", "--initial-branch=main")
        self.output(*git, "add", ".")
        self.output(*git, "commit", "--message=Test")

        build = self.check_consumer(f"-DHSMQ_URL={origin.as_uri()}")
        self.assertIn("CMAKE_BUILD_TYPE:STRING=\n", (build / "CMakeCache.txt").read_text())
        self.output("cmake", "--install", build, "--prefix", self.directory / "prefix")
        self.assertFalse((self.directory / "prefix").exists())

    def test_the_scheduler_alone_builds_without_the_packages_for_graphs(self):
        build, prefix = self.directory / "build", self.directory / "prefix"
        self.output("cmake", "-S", ROOT, "-B", build, "-DHSMQ_CORE_ONLY=ON",
                    "-DCMAKE_BUILD_TYPE=None", f"-DCMAKE_INSTALL_PREFIX={prefix}",
                    "-DCMAKE_INSTALL_LIBDIR=lib")
        self.assertNotRegex((build / "CMakeCache.txt").read_text(), r"(?m)^(METIS|ARCHIVE|ZLIB)_")
        self.output("cmake", "--build", build, "--parallel", 2, "--target", "install")
        self.environment = {"PKG_CONFIG_PATH": f"{prefix}/lib/pkgconfig",
                            "LD_LIBRARY_PATH": f"{prefix}/lib"}
        flags = self.output("pkg-config", "--cflags", "--libs", "hsmq-core").split()
        self.output("cc", ROOT / "apps" / "examples" / "minimal.c", *flags, "-o", "minimal")
        self.assertEqual(self.output("./minimal"), "159139 triples\n")


if __name__ == "__main__":
    main()
