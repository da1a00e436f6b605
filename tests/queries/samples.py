"""Graphs for the tests of many queries, with the launches to try them on."""

import os
import random
from dataclasses import dataclass
from pathlib import Path

import oracles
from hsmq_test import FULL, run, shared

# Ranks, threads and teams. Under tests/rigs/hosts.sh, a rank for each host.
LAUNCHES = [(1, 1, "auto"), (1, 2, "auto"), (3, 1, "auto"), (4, 2, "auto"), (3, 2, "1"),
            (4, 1, "2"), (1, 4, "2")]
if "RIG_HOSTS" in os.environ:
    LAUNCHES = [(int(os.environ["RIG_HOSTS"]), 1, teams) for teams in ("auto", "1")]


def launches(turn):
    """All of them in a full test, and otherwise one, which changes from turn to turn."""
    return LAUNCHES if FULL else [LAUNCHES[turn % len(LAUNCHES)]]


@dataclass
class Sample:
    path: Path
    ids: list  # as text, in the order of results
    arcs: dict  # the lightest weight from each place in `ids` to another

    @staticmethod
    def of(path, arcs, ids):
        place = {vertex: i for i, vertex in enumerate(ids)}
        lightest = {}
        for tail, head, weight in arcs:
            ends = place[tail], place[head]
            lightest[ends] = min(weight, lightest.get(ends, weight))
        return Sample(path, [str(vertex) for vertex in ids], lightest)

    def pick(self, count, seed):
        return random.Random(seed).sample(range(len(self.ids)), count)

    def listing(self, case, name, places):
        return case.write(name, "".join(self.ids[place] + "\n" for place in places))


def with_ties(case, lowest):
    """Directed, with sparse ids, loops, parallel arcs and few different weights."""
    arcs = [(7 * tail, 7 * head, weight)
            for tail, head, weight in oracles.random_arcs(1, 300, 900, lowest, 3)]
    arcs += [(tail, head, weight + i % 2) for i, (tail, head, weight) in enumerate(arcs[:99])]
    arcs += [(tail, tail, 0) for tail, _, _ in arcs[:9]]
    return Sample.of(case.write_arcs(arcs), arcs, sorted({end for a in arcs for end in a[:2]}))


def with_names(case):
    """Real weights."""
    arcs = [(f"town_{tail}", f"town_{head}", weight / 7)
            for tail, head, weight in oracles.random_arcs(2, 200, 700, 1, 1000)]
    return Sample.of(case.write_arcs(arcs), arcs,
                     list(dict.fromkeys(end for arc in arcs for end in arc[:2])))


def public(case, name):
    edges = case.directory / "edges.txt"
    run("convert", shared(name), edges)
    arcs = oracles.read_arcs(edges)
    ids = sorted({end for arc in arcs for end in arc[:2]})
    return Sample.of(case.write_arcs(arcs), arcs, ids)
