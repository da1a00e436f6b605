"""Runs many files through the readers in one launch, and judges what they made of each."""

from collections import Counter
from dataclasses import dataclass, field
from pathlib import Path

from hsmq_test import BUILD, FULL, Case, run

# Ranks and threads. With so many pieces, the cuts fall in nearly every line of a small file.
SHAPES = ((1, 1), (2, 3), (3, 1), (7, 2)) if FULL else ((1, 1), (3, 2))
BAD_USAGE, BAD_INPUT = "1", "2"


@dataclass
class Outcome:
    format: str = ""
    counts: tuple = ()  # of vertices and arcs
    digest: str = ""
    layout: str = ""
    ids: list = field(default_factory=list)
    arcs: Counter = field(default_factory=Counter)  # by id
    points: dict = field(default_factory=dict)
    queries: list = field(default_factory=list)
    warnings: list = field(default_factory=list)
    notes: list = field(default_factory=list)
    errors: set = field(default_factory=set)  # one, if the ranks agree


def parse_outcome(path):
    lines = {}
    for line in path.read_bytes().decode(errors="surrogateescape").split("\n")[:-1]:
        kind, rest = line.split(" ", 1)
        lines.setdefault(kind, []).append(rest)
    ids = dict(line.split(" ", 1) for line in lines.get("vertex", ()))
    outcome = Outcome(ids=[ids[str(number)] for number in range(len(ids))],
                      queries=lines.get("query", []), warnings=lines.get("warning", []),
                      notes=lines.get("note", []), errors=set(lines.get("error", ())),
                      layout="".join(lines.get("layout", ())))
    for name, vertices, arcs, outcome.digest in map(str.split, lines.get("graph", ())):
        outcome.format, outcome.counts = name, (int(vertices), int(arcs))
    for tail, head, weight in map(str.split, lines.get("arc", ())):
        outcome.arcs[ids[tail], ids[head], float(weight) if "e" in weight else int(weight)] += 1
    for number, x, y in map(str.split, lines.get("point", ())):
        outcome.points[ids[number]] = (float(x), float(y))
    return outcome


def both_ways(edges):
    return edges + [(head, tail, weight) for tail, head, weight in edges if tail != head]


class Reading(Case):
    """A test lists its files through reads() and refuses(), then calls judge()."""

    def setUp(self):
        super().setUp()
        self.jobs = []

    def file(self, name, content):
        """Writes a file where no other of that name is."""
        path = self.directory / str(len(self.jobs)) / name
        path.parent.mkdir(exist_ok=True)
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    def add(self, content, check, name="input", verb="graph", **options):
        path = content if isinstance(content, Path) else self.file(name, content)
        self.jobs.append((verb, path, options, check, repr(content)[:300]))

    def reads(self, content, arcs, ids=None, warning=None, taken_for=None, layout="", **options):
        """The file has these arcs, and draws a warning only if one is expected."""
        def check(outcome):
            self.assertFalse(outcome.errors)
            self.assertEqual(outcome.arcs, Counter((str(u), str(v), w) for u, v, w in arcs))
            if ids is not None:
                self.assertEqual(outcome.ids, [str(each) for each in ids])
            if warning is None:
                self.assertEqual(outcome.warnings, [])
            else:
                self.assertIn(warning, "\n".join(outcome.warnings))
            self.assertIn(layout, outcome.layout)
            if taken_for:
                self.assertEqual(outcome.format, taken_for)
        self.add(content, check, **options)

    def warns(self, content, warning, **options):
        self.add(content, lambda got: self.assertIn(warning, "\n".join(got.warnings)), **options)

    def lists(self, verb, content, queries, warning=None):
        def check(outcome):
            self.assertEqual((outcome.errors, outcome.queries), (set(), queries))
            self.assertEqual(len(outcome.warnings), warning is not None)
            self.assertIn(warning or "", "".join(outcome.warnings))
        self.add(content, check, verb=verb)

    def refuses(self, content, *words, **options):
        def check(outcome):
            self.assertEqual(len(outcome.errors), 1, outcome)
            status, message = next(iter(outcome.errors)).split(" ", 1)
            self.assertIn(status, (BAD_USAGE, BAD_INPUT), message)
            for word in words:
                self.assertIn(word, message)
        self.add(content, check, **options)

    def describe(self, ranks, threads, stdin):
        paths = [self.directory / f"{number}.out" for number in range(len(self.jobs))]
        lines = ("\t".join([verb, str(path), str(output), *(f"{k}={v}" for k, v in keys.items())])
                 for (verb, path, keys, _, _), output in zip(self.jobs, paths))
        jobs = self.write("jobs", "\n".join(lines))
        run(threads, jobs, ranks=ranks, stdin=stdin, program=BUILD / "tests" / "io" / "describe",
            timeout=280)
        return [parse_outcome(path) for path in paths]

    def judge(self, shapes=SHAPES, stdin=b""):
        """Each file must give what was expected, and all shapes the same, to the last message."""
        first, *others = [self.describe(*shape, stdin) for shape in shapes]
        for number, (_, _, options, check, content) in enumerate(self.jobs):
            with self.subTest(content=content, **options):
                check(first[number])
                for shape, outcomes in zip(shapes[1:], others):
                    self.assertEqual(outcomes[number], first[number], shape)
        return first
