#!/usr/bin/env python3
"""Makes the tables of docs/simulation.md. All but the real times of `prediction` are simulated."""

import argparse
import csv
import functools
import statistics
import sys
import tempfile
from pathlib import Path
from typing import Callable

TESTS = Path(__file__).resolve().parents[1]
sys.path.insert(0, str(TESTS / "benchmarks"))
from harness import hsmq_report, interleave, output_of, ratio  # noqa: E402

Row = dict[str, str]

TWO_HOSTS = [TESTS / "rigs" / "hosts.sh", "--pin", "mpirun", "-np", 2]
KRONECKER_SOURCES = "1,2,3"
EDGE_FACTOR = 16


class Study:
    def __init__(self, build: Path) -> None:
        self.hsmq, self.simulator = build / "hsmq", build / "tests" / "simulation" / "simulate"

    def simulate(self, *arguments: object) -> list[Row]:
        return list(csv.DictReader(output_of([self.simulator, *arguments]).splitlines()))

    def prediction(self, graph: str, source: str) -> None:
        """Real and simulated times over those of one thread, on the same parts."""
        with tempfile.TemporaryDirectory() as directory:
            parts = Path(directory) / "graph.part"
            output_of([*TWO_HOSTS, self.hsmq, "partition", graph, "--parts", 16, "-o", parts])
            search = ["sssp", graph, "--source", source, "--trials", 3]

            def real(ranks: int, threads: int, tcp: bool) -> float:
                line = [*search, "--partition", parts] if ranks > 1 else search
                report = hsmq_report(self.hsmq, *line, ranks=ranks, threads=threads,
                                     launch=TWO_HOSTS if tcp else None)
                return float(min(report["trial_seconds"]))

            shapes = {"1x1": (1, 1, False), "1x2": (1, 2, False), "2x1": (2, 1, False),
                      "two TCP hosts": (2, 1, True)}
            times = interleave({name: functools.partial(real, *shape)
                                for name, shape in shapes.items()}, rounds=3)
            rows = {name: self.simulate(f"{ranks}x{threads}", "tcp" if tcp else "host", "sssp",
                                        f"{graph}@{parts}" if ranks > 1 else graph, source)
                    for name, (ranks, threads, tcp) in shapes.items()}
        for name in shapes:
            measured = ratio(times, name, "1x1")
            predicted = mean(rows[name], "milliseconds") / mean(rows["1x1"], "milliseconds")
            print(f"{name}: real {measured:.2f}, simulated {predicted:.2f}, "
                  f"off by {predicted / measured - 1:+.0%}")

    def workers(self, graph: str, source: str) -> None:
        runs = {f"1x{2 ** i}": self.simulate(f"1x{2 ** i}", "rdma", "sssp", graph, source)
                for i in range(7)}
        compare(runs)

    def mesh(self, scale: str = "26") -> None:
        side = 2 ** (int(scale) // 2)
        centre = side * side // 2 + side // 2
        compare({shape: self.simulate(shape, "rdma", "sssp", f"grid:{scale}", centre)
                 for shape in ("1x16", "16x16")})

    def hubs(self) -> None:
        for shape, scale in ("1x16", 20), ("16x16", 24), ("256x1", 20), ("256x4", 20):
            rows = self.simulate(shape, "rdma", "sssp", f"kronecker:{scale}", KRONECKER_SOURCES)
            rows = [row for row in rows if int(row["tasks"]) > 2 ** scale / 4]
            crossings = mean(rows, "remote_tasks") / EDGE_FACTOR / 2 ** scale
            print(f"{shape}, scale {scale}: {describe(rows)}, {crossings:.2f} updates an edge")

    def tree(self, tasks: str = "100000000") -> None:
        rows = self.simulate("256x4", "rdma", "tree", tasks, 1000)
        ideal = int(tasks) / 1000 / (256 * 4)
        print(f"256x4: {describe(rows)}, efficiency {ideal / mean(rows, 'milliseconds'):.0%}")

    def rule(self, graph: str, source: str) -> None:
        """Each use of the top-compare rule, with it and without."""
        search, levels = ("sssp", graph, source), ("levels", 2000000, 200)
        for shape, work, knob in (
                ("1x16", search, "steal-prob"), ("1x16", levels, "steal-prob"),
                ("16x1", levels, "remote-prob"), ("16x1", search, "remote-prob"),
                ("16x1", search, "remote-age=1000,remote-prob")):
            common = knob.rpartition(",")[0]
            for row in self.simulate(shape, "rdma", *work, common, f"{knob}=0"):
                print(f"{shape} {work[0]} {row['variant'] or 'default'}: "
                      f"{describe([row])}, rank error {row['rank_error']}")


def mean(rows: list[Row], column: str) -> float:
    return statistics.mean(float(row[column]) for row in rows)


def describe(rows: list[Row]) -> str:
    shares = ", ".join(f"{name} {mean(rows, name):.0%}" for name in ("idle", "exchange", "held"))
    return (f"{mean(rows, 'milliseconds'):.1f} ms, "
            f"work increase {mean(rows, 'work_increase'):.2f}, {shares}")


def compare(runs: dict[str, list[Row]]) -> None:
    first = next(iter(runs.values()))
    for shape, rows in runs.items():
        if [row["checksum"] for row in rows] != [row["checksum"] for row in first]:
            sys.exit(f"the distances of {shape} differ")
        speedup = mean(first, "milliseconds") / mean(rows, "milliseconds")
        print(f"{shape}: {describe(rows)}, {speedup:.1f} times as fast")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("table", choices=["prediction", "workers", "mesh", "hubs", "tree", "rule"])
    parser.add_argument("arguments", nargs="*",
                        help="GRAPH SOURCE for prediction, workers and rule")
    parser.add_argument("--build", type=Path, default=Path("build"))
    options = parser.parse_args()
    table: Callable[..., None] = getattr(Study(options.build), options.table)
    table(*options.arguments)


if __name__ == "__main__":
    main()
