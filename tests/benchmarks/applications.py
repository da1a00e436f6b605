#!/usr/bin/python3
"""Times mst and astar against Boost Graph, and graph500 against the reference code.

Exits with 1 if answers differ or a target is missed. Build the Boost program with
`cmake --build build --target boost_peer`; the Graph500 reference must be built already.
"""

import argparse
import random
import re
import sys
import tempfile
from functools import partial
from pathlib import Path

from harness import Times, hsmq_report, interleave, launcher, output_of, print_times, ratio

SHAPES = {"hsmq 1x2": (1, 2), "hsmq 1x1": (1, 1), "hsmq 2x1": (2, 1)}  # ranks, threads


def judge(title: str, times: Times, peer: str, ours: str, target: float) -> bool:
    print_times(title, times, ours)
    reached = ratio(times, peer, ours)
    print(f"  target {target:g} x: {'met' if reached >= target else 'MISSED'}")
    return reached >= target


def run_boost(options: argparse.Namespace, *arguments: object) -> tuple[list[int], float]:
    """The answers of boost_peer, and the seconds that they took in all."""
    program = options.build / "tests" / "apps" / "boost_peer"
    rows = [line.split() for line in output_of([program, options.graph, *arguments]).splitlines()]
    return [int(row[0]) for row in rows], sum(float(row[1]) for row in rows)


def against_boost(options: argparse.Namespace, title: str, target: float, theirs: list[object],
                  ours: list[object]) -> bool:
    answers = set()

    def boost() -> float:
        found, seconds = run_boost(options, *theirs)
        answers.add(tuple(found))
        return seconds

    def hsmq(ranks: int, threads: int) -> float:
        facts = hsmq_report(options.build / "hsmq", *ours, ranks=ranks, threads=threads)
        answers.add(tuple(query["distance"] for query in facts["queries"]) if "queries" in facts
                    else (facts["total_weight"],))
        return float(facts["trial_seconds"][0])

    shapes = list(SHAPES.items())[:None if options.all_shapes else 1]
    times = interleave({"Boost": boost, **{name: partial(hsmq, *shape) for name, shape in shapes}},
                       options.rounds)
    if len(answers) != 1:
        sys.exit(f"the answers differ: {answers}")
    return judge(title, times, "Boost", "hsmq 1x2", target)


def compare_mst(options: argparse.Namespace) -> bool:
    return against_boost(options, "Minimum spanning forest", 3, [], ["mst", options.graph])


def long_queries(coordinates: Path, count: int) -> list[tuple[int, int]]:
    """Of ten times as many random pairs, those whose ends lie farthest apart."""
    points = [line for line in coordinates.read_bytes().splitlines() if line.startswith(b"v")]
    drawn = [tuple(map(int, line.split()[1:]))
             for line in random.Random(1).sample(points, 20 * count)]
    pairs = sorted(zip(drawn[::2], drawn[1::2]),
                   key=lambda pair: sum((a - b)**2 for a, b in zip(pair[0][1:], pair[1][1:])))
    return [(source[0], target[0]) for source, target in pairs[-count:]]


def compare_astar(options: argparse.Namespace) -> bool:
    pairs = long_queries(options.coords, options.queries)
    with tempfile.NamedTemporaryFile("w") as queries:
        queries.writelines(f"{source} {target}\n" for source, target in pairs)
        queries.flush()
        return against_boost(
            options, f"{len(pairs)} long A* queries", 2,
            [options.coords, *(end for pair in pairs for end in pair)],
            ["astar", options.graph, "--coords", options.coords, "--queries", queries.name,
             "--teams", 1])


def compare_graph500(options: argparse.Namespace) -> bool:
    """A contender runs both kernels, so it notes its mean BFS time on the side."""
    bfs: Times = {"reference": [], "hsmq": []}

    def reference() -> float:
        printed = output_of([*launcher(options.ranks), options.reference, options.scale],
                            {"SKIP_VALIDATION": "1"})
        means = dict(re.findall(r"(bfs|sssp) +mean_time: +(\S+)", printed))
        bfs["reference"].append(float(means["bfs"]))
        return float(means["sssp"])

    def hsmq() -> float:
        facts = hsmq_report(options.build / "hsmq", "graph500", "--scale", options.scale,
                            ranks=options.ranks, threads=1)
        bfs["hsmq"].append(facts["bfs_mean_time"])
        return float(facts["sssp_mean_time"])

    sssp = interleave({"reference": reference, "hsmq": hsmq}, options.rounds)
    where = f"at scale {options.scale} on {options.ranks} ranks, mean of 64 roots"
    return all([judge(f"BFS {where}", bfs, "reference", "hsmq", 2),
                judge(f"SSSP {where}", sssp, "reference", "hsmq", 3)])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--build", type=Path, default=Path("build"))
    parser.add_argument("--rounds", type=int, default=3)
    commands = parser.add_subparsers(required=True)
    mst, astar, graph500 = (commands.add_parser(name) for name in ("mst", "astar", "graph500"))
    for command in (mst, astar):
        command.add_argument("graph", type=Path, help="a symmetric DIMACS .gr file")
        command.add_argument("--all-shapes", action="store_true", help="also 1x1 and 2x1")
    mst.set_defaults(compare=compare_mst)
    astar.add_argument("coords", type=Path, help="its .co file")
    astar.add_argument("--queries", type=int, default=8)
    astar.set_defaults(compare=compare_astar)
    graph500.add_argument("reference", type=Path, help="graph500_reference_bfs_sssp")
    graph500.add_argument("--scale", type=int, default=18)
    graph500.add_argument("--ranks", type=int, default=2)
    graph500.set_defaults(compare=compare_graph500)
    options = parser.parse_args()
    sys.exit(0 if options.compare(options) else 1)


if __name__ == "__main__":
    main()
