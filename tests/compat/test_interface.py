"""A program built against any release must work with every later one."""

import re
import subprocess
import unittest

import interface
from hsmq_test import BUILD, ROOT, main


def symbols(*arguments):
    listing = subprocess.check_output(["nm", "--defined-only", *arguments], text=True)
    return set(re.findall(r"^\w+ \w (\S+)$", listing, flags=re.M))


def functions():
    return set(re.findall(r"^function .*?(\w+)\(", interface.STORED.read_text(), flags=re.M))


class Interface(unittest.TestCase):
    def test_nothing_changed_and_everything_is_on_record(self):
        current, stored = interface.current(), interface.stored()
        self.assertEqual(sorted(stored - current), [], "this breaks programs that are built")
        self.assertEqual(sorted(current - stored), [], "to keep this for ever, run interface.py")

    def test_the_shared_library_exports_just_that(self):
        self.assertEqual(symbols("--dynamic", BUILD / "libhsmq.so.0"), functions())

    def test_the_core_library_has_the_scheduler_and_needs_nothing_for_graphs(self):
        core = BUILD / "libhsmq-core.so.0"
        for header in "context.h", "hsmq.h", "mpi.h", "observe.h", "search.h":
            text = (interface.INCLUDE / "hsmq" / header).read_text()
            declared = "\n".join(interface.signatures(text))
            self.assertLessEqual(set(re.findall(r"(?m)^function .*?(\w+)\(", declared)),
                                 symbols("--dynamic", core))
        headers = subprocess.check_output(["objdump", "-p", core], text=True)
        needed = re.findall(r"NEEDED +(\S+)", headers)
        self.assertRegex(" ".join(needed), "libmpi")
        self.assertNotRegex(" ".join(needed), r"metis|archive|libz\.|hsmq")

    def test_the_version_is_the_same_everywhere(self):
        header = (interface.INCLUDE / "hsmq" / "version.h").read_text()
        version = ".".join(re.findall(r"#define HSMQ_VERSION_\w+ (\d+)", header))
        self.assertIn(f'HSMQ_VERSION "{version}"', header)
        self.assertIn(f"\nversion: {version}\n", (ROOT / "CITATION.cff").read_text())
        self.assertTrue((BUILD / f"libhsmq.so.{version}").exists())

    def test_the_soname_stays(self):
        headers = subprocess.check_output(["objdump", "-p", BUILD / "libhsmq.so"], text=True)
        self.assertRegex(headers, r"SONAME +libhsmq\.so\.0\n")

    def test_the_static_library_takes_no_name_from_its_users(self):
        names = symbols("--extern-only", BUILD / "libhsmq.a")
        self.assertLessEqual(functions(), names)
        self.assertEqual([name for name in names if not name.startswith(("hsmq_", "__"))], [])

    def test_the_library_keeps_no_global_state_and_neither_prints_nor_exits(self):
        table = subprocess.check_output(["objdump", "-t", BUILD / "libhsmq.a"], text=True)
        writable = re.findall(r" O \.(?:bss|data(?!\.rel\.ro)).* (\S+)", table)
        # But for the lock around METIS, whose own state is global.
        self.assertEqual([name for name in writable if "turn" not in name.split(".")], [])
        used = set(re.findall(r"\*UND\*\s+\w+ (\w+)", table))
        self.assertIn("free", used)
        if "hsmq_assertion_failed" in table:  # a debug build
            used.remove("abort")
        self.assertEqual(used & {"exit", "abort", "printf", "puts", "perror", "MPI_Abort"}, set())

    def test_the_manual_names_every_header_and_nothing_that_is_gone(self):
        headers = sorted((ROOT / "include" / "hsmq").iterdir())
        manual = (ROOT / "docs" / "library.md").read_text()
        self.assertEqual([h.name for h in headers if f"<hsmq/{h.name}>" not in manual], [])
        declared = set(re.findall(r"\w+", "".join(header.read_text() for header in headers)))
        self.assertEqual(set(re.findall(r"`(hsmq_\w+)", manual)) - declared, set())


if __name__ == "__main__":
    main()
