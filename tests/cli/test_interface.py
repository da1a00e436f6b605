"""Job scripts rely on options and JSON keys for ever. interface.txt lists them, by command.

A line may never leave that file. To add the lines of a new option or key, run this with --add.
"""

import sys
import tempfile
from pathlib import Path

from hsmq_test import Case, commands, main, options_of, report

PROMISED = Path(__file__).parent / "interface.txt"

SAMPLES = [
    "generate roads --scale 6 -o g.hsg",
    "sssp g.hsg --breakdown",
    "bfs g.hsg",
    "astar g.hsg --source 0 --target 9 --path",
    "mst g.hsg",
    "centrality g.hsg --measure closeness",
    "bp model.uai",
    "partition g.hsg --parts 2 -o g.part",
    "convert g.hsg g.gr",
    "info g.hsg",
    "graph500 --scale 6",
    "rank-error --queues 2 --rounds 8",
    "rank-error g.hsg",
    "sweep g.hsg",
    "doctor",
]
TYPES = {bool: "flag", int: "number", float: "number", str: "text", list: "array", dict: "object"}


def keys(path, value):
    """A null says nothing about its type, and is left out."""
    if path and value is not None:
        yield f"{path}:{TYPES[type(value)]}"
    if isinstance(value, dict):
        for key, member in value.items():
            yield from keys(f"{path}.{key}", member)
    if isinstance(value, list):
        for item in value:
            yield from keys(f"{path}[]", item)


def offered(directory):
    (directory / "model.uai").write_text("MARKOV\n1\n2\n1\n1 0\n2\n1 3\n")
    names = {(command, option) for command in commands() for option in options_of(command)}
    for sample in SAMPLES:
        words = sample.split()
        facts = report(*words, cwd=directory, ranks=2 if sample == "doctor" else 1)
        facts.get("findings", []).clear()  # they depend on the machine
        names |= {(words[0], key) for key in keys("", facts)}
    return names


def promised():
    lines = [line.split() for line in PROMISED.read_text().splitlines()]
    return {(command, name) for name, *takers in lines for command in takers}


def add_to_promises():
    with tempfile.TemporaryDirectory() as directory:
        names = promised() | offered(Path(directory))
    takers = {}
    for command, name in sorted(names):
        takers.setdefault(name, []).append(command)
    PROMISED.write_text("".join(f"{name} {' '.join(takers[name])}\n" for name in sorted(takers)))


class Interface(Case):
    def test_what_is_offered_is_what_is_promised(self):
        names = offered(self.directory)
        self.assertEqual(sorted(promised() - names), [], "these are gone")
        self.assertEqual(sorted(names - promised()), [], "these are new; see --add")

    def test_every_command_has_a_sample(self):
        self.assertEqual({sample.split()[0] for sample in SAMPLES}, set(commands()))


if __name__ == "__main__":
    if sys.argv[1:] == ["--add"]:
        add_to_promises()
    else:
        main()
