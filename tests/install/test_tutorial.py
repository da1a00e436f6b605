"""Follows docs/tutorial.md against an installation that has been moved.

A block of C that starts with a file's name in a comment is saved under that name. In a console
block, each line after a `$` is run and must print the lines below it.
"""

import re

from hsmq_test import ROOT, main
from outside import Outside


class Tutorial(Outside):
    def test_every_command_prints_what_the_page_shows(self):
        prefix = self.install_and_move()

        page = (ROOT / "docs" / "tutorial.md").read_text()
        sources = re.findall(r"^```c\n(/\* (\w+\.c) .*?)^```", page, flags=re.M | re.S)
        self.assertEqual(len(sources), page.count("```c\n"))
        for source, name in sources:
            self.write(name, source)
            self.output("mpicc", "-std=c11", "-Wall", "-Wextra", "-Werror", "-fsyntax-only",
                        f"-I{prefix}/include", name)

        commands = re.findall(r"^\$ (.*)\n((?:[^$`].*\n)*)", page, flags=re.M)
        self.assertGreaterEqual(len(commands), 2 * len(sources))
        for command, printed in commands:
            self.assertEqual(self.output("bash", "-c", command), printed, command)


if __name__ == "__main__":
    main()
