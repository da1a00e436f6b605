"""The first release's examples, compiled against its own headers, run on today's shared library."""

import subprocess

from hsmq_test import BUILD, ROOT, Case, main, run

RELEASE = "14b688a"

# For each example its arguments, and how its output starts.
EXAMPLES = {
    "minimal": ([], "159139 triples"),
    "knapsack": (["sack.txt"], "220"),
    "puzzle": (["123456789abc0def"], "3"),
}


class Released(Case):
    def test_its_examples_run_on_this_library(self):
        archive = subprocess.run(["git", "archive", RELEASE, "include", "apps/examples"], cwd=ROOT,
                                 capture_output=True)
        if archive.returncode != 0:
            self.skipTest(f"this copy's history lacks {RELEASE}")
        subprocess.run(["tar", "-x"], input=archive.stdout, cwd=self.directory, check=True)
        self.write("sack.txt", "3 50\n60 10\n100 20\n120 30\n")
        for name, (arguments, answer) in EXAMPLES.items():
            subprocess.run(["cc", "-O2", "-Iinclude", f"apps/examples/{name}.c", "-o", name,
                            BUILD / "libhsmq.so.0", f"-Wl,-rpath,{BUILD}"],
                           cwd=self.directory, check=True)
            for ranks in 1, 3:
                printed = run(*arguments, program=self.directory / name, ranks=ranks,
                              cwd=self.directory).stdout
                self.assertRegex(printed, rf"^\D*{answer}\b")


if __name__ == "__main__":
    main()
