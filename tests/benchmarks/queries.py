#!/usr/bin/python3
"""Many queries on one graph: how whole runs scale, and hsmq on two threads beside its peers.

Beside the peers, hsmq's time is that of its whole process less loading, and a peer's that of one
call on a graph in memory. Where a peer would take minutes, it gets a part of the sources, and its
time is scaled up. Betweenness needs NetworKit, and igraph 0.11 or later, as pip has them.
"""

import argparse
import random
import tempfile
import time
from functools import partial
from pathlib import Path
from typing import Any, Callable, Sequence

import numpy
from harness import hsmq_report, interleave, launcher, output_of, print_times
from scipy.sparse import csr_matrix  # type: ignore
from scipy.sparse.csgraph import dijkstra  # type: ignore

HOSTS = Path(__file__).resolve().parents[1] / "rigs" / "hosts.sh"


def seconds_of(call: Callable[[], object], scale: float = 1) -> float:
    start = time.perf_counter()
    call()
    return scale * (time.perf_counter() - start)


def time_inside(outer: Sequence[object], command: Sequence[object]) -> float:
    """The wall time of `command`, without that of setting `outer` up."""
    script = 'TIMEFORMAT=%R; { time "$@" >/dev/null 2>&1; } 2>&1'
    return float(output_of([*outer, "bash", "-c", script, "bash", *command]))


class Bench:
    """For a graph whose ids are consecutive."""

    def __init__(self, options: argparse.Namespace, scratch: Path) -> None:
        self.options, self.scratch = options, scratch
        facts = hsmq_report(options.hsmq, "info", options.graph)
        self.vertices, self.first_id = int(facts["vertices"]), int(facts["first_id"])

    def draw(self, count: int, seed: int = 1) -> tuple[list[int], Path]:
        numbers = random.Random(seed).sample(range(self.vertices), count)
        path = self.scratch / f"{count}-{seed}.txt"
        path.write_text("".join(f"{number + self.first_id}\n" for number in numbers))
        return numbers, path

    def scaling(self) -> None:
        command = [self.options.hsmq, "sssp", self.options.graph, "--sources", self.draw(600)[1]]
        alone = [*command, "--threads", 1]
        runs: dict[str, Callable[[], float]] = {
            "1 thread": partial(time_inside, [], alone),
            "2 threads": partial(time_inside, [], [*command, "--threads", 2]),
            "2 ranks": partial(time_inside, [], [*launcher(2), *alone]),
            "2 TCP hosts": partial(time_inside, [HOSTS, "--pin"], ["mpirun", "-np", 2, *alone])}
        print_times("600 sources, whole runs", interleave(runs, self.options.rounds), "1 thread")

    def compare(self, title: str, words: Sequence[object], peer: Callable[[], float]) -> None:
        def own() -> float:
            start = time.perf_counter()
            facts = hsmq_report(self.options.hsmq, words[0], self.options.graph, *words[1:])
            return time.perf_counter() - start - float(facts["load_seconds"])

        print_times(title, interleave({"hsmq": own, "peer": peer}, self.options.rounds), "hsmq")

    def read_arcs(self) -> Any:
        """The lightest between each two vertices."""
        edges = self.scratch / "edges.txt"
        output_of([self.options.hsmq, "convert", self.options.graph, edges])
        arcs = numpy.loadtxt(edges)
        arcs[:, :2] -= self.first_id
        arcs = arcs[numpy.lexsort(arcs.T[::-1])]
        return arcs[numpy.unique(arcs[:, :2], axis=0, return_index=True)[1]]

    def scipy(self) -> None:
        arcs = self.read_arcs()
        ends, weights = arcs[:, :2].astype(int), arcs[:, 2]
        search = partial(dijkstra, csr_matrix((weights, tuple(ends.T)), (self.vertices,) * 2))
        (rows, sources), (columns, targets) = self.draw(1000), self.draw(1000, 2)
        self.compare("1,000 x 1,000 matrix, SciPy",
                     ["sssp", "--sources", sources, "--targets", targets],
                     partial(seconds_of, lambda: search(indices=rows[:20])[:, columns], 50))
        centres, sources = self.draw(100)
        self.compare("100 isochrones, SciPy",
                     ["sssp", "--sources", sources, "--limit", self.options.limit],
                     partial(seconds_of, lambda: search(indices=centres, limit=self.options.limit)))
        depots, sources = self.draw(50)
        self.compare("the nearest of 50, SciPy", ["sssp", "--sources", sources, "--nearest"],
                     partial(seconds_of, lambda: search(indices=depots, min_only=True,
                                                        return_predecessors=True)))

    def betweenness(self) -> None:
        import igraph  # type: ignore
        import networkit  # type: ignore

        arcs = self.read_arcs()
        ends, listed = arcs[:, :2].astype(int).tolist(), arcs[:, 2].tolist()
        starts, sources = self.draw(256)
        words = ["centrality", "--measure", "betweenness", "--sources", sources]
        graph = igraph.Graph(self.vertices, ends, directed=True)
        self.compare("betweenness from 256 sources, igraph", words, partial(
            seconds_of, lambda: graph.betweenness(weights=listed, sources=starts[:16]), 16))
        network = networkit.Graph(self.vertices, weighted=True, directed=True)
        for (tail, head), weight in zip(ends, listed):
            network.addEdge(tail, head, weight)
        networkit.setNumberOfThreads(2)
        estimate = partial(networkit.centrality.EstimateBetweenness, network, 32, False, True)
        self.compare("the same, NetworKit on 2 threads", words,
                     partial(seconds_of, lambda: estimate().run(), 8))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", choices=["scaling", "scipy", "betweenness"])
    parser.add_argument("hsmq", type=Path)
    parser.add_argument("graph", type=Path)
    parser.add_argument("--limit", type=float, default=50000, help="of an isochrone")
    parser.add_argument("--rounds", type=int, default=3)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        getattr(Bench(options, Path(scratch)), options.part)()


if __name__ == "__main__":
    main()
