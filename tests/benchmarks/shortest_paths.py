#!/usr/bin/env python3
"""SSSP or BFS beside GAP and Wasp, each at its best delta, from the same sources.

A graph is a .wsg (a .sg for BFS), which `hsmq convert` writes, or grid:SIDE for a grid with real
weights over six orders of magnitude. For that, --gap must be a build with float weights.
"""

import argparse
import functools
import json
import math
import random
import statistics
import sys
import tempfile
from pathlib import Path
from typing import Any, Callable

from harness import hsmq_report, interleave, print_times
from peers import Peer


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("graphs", nargs="+")
    parser.add_argument("--hsmq", type=Path, default=Path("build/hsmq"))
    parser.add_argument("--gap", type=Path, help="GAP's sssp program, or its bfs with --bfs")
    parser.add_argument("--wasp", type=Path, help="Wasp's sssp-int32 program")
    parser.add_argument("--bfs", action="store_true")
    parser.add_argument("--also", action="append", default=[], metavar="VARIANT",
                        help="another hsmq: a shape such as 2x1, a scheduler, or 'unprepared' for "
                             "one process per source, in which no preparation pays")
    parser.add_argument("--partition", type=Path, help="a stored one, for shapes of several ranks")
    parser.add_argument("--threads", type=int, default=2)
    parser.add_argument("--sources", type=int, default=4)
    parser.add_argument("--trials", type=int, default=2, help="per source; the fastest counts")
    parser.add_argument("--record", type=Path, help="append the times to this file, for chart.py")
    parser.add_argument("--rounds", type=int, default=5)
    return parser.parse_args()


def write_real_grid(side: int, path: Path) -> Path:
    generator = random.Random(side)
    with path.open("w") as file:
        for vertex in range(side * side):
            for step, inside in ((1, vertex % side + 1 < side), (side, vertex // side + 1 < side)):
                if inside:
                    weight = f"{10 ** generator.uniform(-3, 3):.6f}"
                    file.write(f"{vertex} {vertex + step} {weight}\n")
                    file.write(f"{vertex + step} {vertex} {weight}\n")
    return path


class Contest:
    """All contenders on one graph. Every run must give the answers of a verified one."""

    def __init__(self, options: argparse.Namespace, graph: Path, scratch: Path) -> None:
        self.options, self.graph = options, graph
        self.sources_file = scratch / "sources.txt"
        self.sources = self.choose_sources()
        self.write_sources(self.sources)
        self.truth = self.report("--sources", self.sources_file, "--verify")["queries"]
        self.notes: dict[str, str] = {}

    def report(self, *arguments: object, ranks: int = 1, threads: int = 0) -> dict[str, Any]:
        return hsmq_report(self.options.hsmq, "bfs" if self.options.bfs else "sssp", self.graph,
                           *arguments, ranks=ranks, threads=threads or self.options.threads)

    def write_sources(self, sources: list[int]) -> None:
        self.sources_file.write_text("".join(f"{source}\n" for source in sources))

    def choose_sources(self) -> list[int]:
        """Seeded random vertices, but none that reaches only a corner of the graph."""
        vertices = hsmq_report(self.options.hsmq, "info", self.graph)["vertices"]
        drawn = random.Random(1).sample(range(vertices), 3 * self.options.sources)
        self.write_sources(drawn)
        queries = self.report("--sources", self.sources_file)["queries"]
        reach = [query["reached"] for query in queries]
        wide = [source for source, reached in zip(drawn, reach) if 2 * reached > max(reach)]
        return wide[:self.options.sources]

    def run_hsmq(self, variant: str) -> float:
        chosen: list[object] = ["--sources", self.sources_file, "--trials", self.options.trials,
                                "--teams", 1]
        if variant == "unprepared":
            reports = [self.report("--source", source) for source in self.sources]
        elif variant[0].isdigit():
            ranks, threads = map(int, variant.split("x"))
            if ranks > 1 and self.options.partition:
                chosen += ["--partition", self.options.partition]
            reports = [self.report(*chosen, ranks=ranks, threads=threads)]
        else:
            reports = [self.report(*chosen, "--scheduler", variant)]

        queries = [query for report in reports for query in report["queries"]]
        for query, truth in zip(queries, self.truth, strict=True):
            if not all(math.isclose(query[key], truth[key], rel_tol=1e-13)
                       for key in ("reached", "max_distance", "distance_sum")):
                sys.exit(f"hsmq {variant} gives {query}, not {truth}")
        self.notes[f"hsmq {variant}"] = (
            f"work increase {statistics.mean(report['work_increase'] for report in reports):.3f}, "
            f"one-off preparation {reports[0]['partition_seconds'] * 1e3:.0f} ms")
        return statistics.mean(float(query["seconds"]) for query in queries)

    def run_peer(self, peer: Peer, trials: int) -> float:
        outcomes = [peer.run(source, trials) for source in self.sources]
        for outcome, truth in zip(outcomes, self.truth):
            if outcome.reached != truth["reached"]:
                sys.exit(f"{peer.name} reaches {outcome.reached} vertices, but hsmq gives {truth}")
        return statistics.mean(outcome.seconds for outcome in outcomes)

    def tuned_peers(self) -> list[Peer]:
        options = self.options
        peers = [Peer(name, program, self.graph, options.threads)
                 for name, program in (("GAP", options.gap), ("Wasp", options.wasp)) if program]
        farthest = max(query["max_distance"] for query in self.truth)
        least = 1e-6 if self.graph.suffix == ".wel" else 1
        for peer in peers:
            if not options.bfs:
                first = 2.0 ** round(math.log2(max(farthest / 1000, least)))
                peer.sweep_delta(self.sources[0], options.trials, first, least)
                self.notes[peer.name] = f"delta {peer.delta:g}"
            peer.run(self.sources[0], 1, verify=True)
        return peers

    def hold(self, title: str) -> None:
        contenders: dict[str, Callable[[], float]] = {
            f"hsmq {variant}": functools.partial(self.run_hsmq, variant)
            for variant in ["smq", *self.options.also]}
        for peer in self.tuned_peers():
            contenders[peer.name] = functools.partial(self.run_peer, peer, self.options.trials)
            if "unprepared" in self.options.also:
                contenders[f"{peer.name} unprepared"] = functools.partial(self.run_peer, peer, 1)
        times = interleave(contenders, self.options.rounds)
        print_times(f"{title}, per source, {self.options.threads} threads", times, "hsmq smq")
        for name, note in self.notes.items():
            print(f"  {name}: {note}")
        if self.options.record:
            with self.options.record.open("a") as file:
                print(json.dumps({"version": 1, "title": title, "seconds": times}), file=file)


def main() -> None:
    options = parse_arguments()
    for name in options.graphs:
        with tempfile.TemporaryDirectory() as directory:
            scratch, graph = Path(directory), Path(name)
            if name.startswith("grid:"):
                graph = write_real_grid(int(name.removeprefix("grid:")), scratch / "grid.wel")
            title = f"{'BFS' if options.bfs else 'SSSP'}, {Path(name).stem}"
            Contest(options, graph, scratch).hold(title)


if __name__ == "__main__":
    main()
