"""Runs the manual's blocks of Python, page by page. Each must print the text that follows it."""

import contextlib
import io
import re

import package  # noqa: F401
from hsmq_test import ROOT, Case, main


class Manual(Case):
    def test_every_block_prints_what_the_page_shows(self):
        for page in ("python.md", "tutorial.md"):
            text = (ROOT / "docs" / page).read_text()
            blocks = re.findall(r"^```python\n([^`]*)```\n\n```text\n([^`]*)```", text, re.M)
            self.assertTrue(blocks, page)
            names = {}
            for code, shown in blocks:
                with contextlib.redirect_stdout(io.StringIO()) as printed:
                    exec(code, names)
                self.assertEqual(printed.getvalue(), shown)


if __name__ == "__main__":
    main()
