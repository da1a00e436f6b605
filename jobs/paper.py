#!/usr/bin/python3
"""Redoes the experiments of "Multi-Queues Can Be State-of-the-Art Priority Schedulers".

Tunes the schedulers as the paper does, compares them, and leaves tables, figures and ratios.md in
DIRECTORY. Run it again to carry on after a stop.
"""

import argparse
import json
import os
import subprocess
import sys
from pathlib import Path
from typing import Any, Iterable, NamedTuple

import paper_figures
from paper_tables import Point, by_workload, fastest, on_most_workers, read_points
from study import doublings

HSMQ = os.environ.get("HSMQ", Path(__file__).resolve().parents[1] / "build" / "hsmq")

TUNING_GRIDS = (
    "--scheduler smq-heap,mq --steal-prob 1,1/4,1/16,1/64 --steal-size 1,4,16,64,512",
    "--scheduler smq-skiplist --steal-prob 1/4,1/64 --steal-size 1,16,512",
    "--scheduler obim,pmod --delta 0,3,6,9,12,15 --chunk-size 16,64,256",
    "--scheduler mq --insert-batch 8,128 --delete-batch 8,128",
    "--scheduler mq --insert-batch 8,128 --delete-switch 1/8,1/128",
    "--scheduler mq --insert-switch 1/8,1/128 --delete-batch 8,128",
    "--scheduler mq --insert-switch 1/8,1/128 --delete-switch 1/8,1/128",
)
TUNED = ("smq-heap", "smq-skiplist", "mq", "obim", "pmod")
NUMA_GRID = "--scheduler mq,smq-heap --numa-k 1,4,16,64,256,1024"


class Workload(NamedTuple):
    app: str
    graph: Path
    options: tuple[object, ...]

    def words(self) -> list[object]:
        return [self.graph, "--app", self.app, "--scheduler-only", *self.options]


def hsmq(*arguments: object) -> Any:
    """Runs a command and returns its report."""
    words = [str(word) for word in (HSMQ, *arguments, "--json", "--quiet")]
    done = subprocess.run(words, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, text=True)
    if done.returncode != 0:
        sys.exit(done.returncode if done.returncode in (2, 3) else 1)  # it has said why
    return json.loads(done.stdout)


def generated(directory: Path, kind: str, scale: int) -> Path:
    path = directory / f"{kind}{scale}.hsg"
    if not path.exists():
        hsmq("generate", kind, "--scale", scale, "-o", path)
    return path


def far_reaching(graph: Path, ids: Iterable[int]) -> int:
    """Generators leave some vertices cut off from the rest."""
    return max(ids, key=lambda vertex: int(hsmq("bfs", graph, "--source", vertex)["reached"]))


def choose_workloads(given: argparse.Namespace) -> list[Workload]:
    roads, source, target = given.roads, given.source, given.target
    social, social_source = given.social, given.social_source
    if not roads:
        roads, last = generated(given.directory, "roads", given.scale), (1 << given.scale) - 1
        source = far_reaching(roads, range(4))
        target = far_reaching(roads, range(last, last - 4, -1))
    if not social:
        social = generated(given.directory, "kronecker", given.scale - 2)
        social_source = far_reaching(social, range(8))
    start = ("--source", source) if source is not None else ()
    social_start = ("--source", social_source) if social_source is not None else ()
    coordinates = ("--coords", given.coords) if given.coords else ()
    workloads = [Workload("sssp", roads, start), Workload("bfs", roads, start),
                 Workload("astar", roads, (*start, "--target", target, *coordinates)),
                 Workload("mst", roads, ()),
                 Workload("sssp", social, (*social_start, "--random-weights", "0:255")),
                 Workload("bfs", social, social_start)]
    return [job for job in workloads if job.app != "astar" or target is not None]


def sweep(job: Workload, grid: str, threads: Iterable[int], trials: int, table: Path) -> None:
    hsmq("sweep", *job.words(), *grid.split(), "--threads", ",".join(map(str, threads)),
         "--trials", trials, "-o", table)


def tune(job: Workload, threads: int, trials: int, table: Path) -> list[str]:
    """The best setting found for each scheduler that the paper tunes, as options."""
    for grid in TUNING_GRIDS:
        sweep(job, grid, [threads], trials, table)
    points = on_most_workers(by_workload(read_points(table))[f"{job.app} on {job.graph.name}"])
    best = (fastest(point for point in points if point.variant == f"{name} tuned")
            for name in TUNED)
    return [" ".join(f"--{knob.replace('_', '-')} {value}"
                     for knob, value in {"scheduler": point.scheduler, **point.knobs}.items())
            for point in best]


def compare(job: Workload, tuned: list[str], threads: int, trials: int, table: Path) -> None:
    """A sweep adds only the trials that its table lacks, so the contenders take turns."""
    for trials_so_far in range(1, trials + 1):
        for grid in ("--scheduler " + ",".join(paper_figures.SCHEDULERS), *tuned):
            sweep(job, grid, doublings(threads), trials_so_far, table)


def spans_nodes(threads: int) -> bool:
    """Whether the workers can be on several NUMA nodes. On one, K changes nothing."""
    nodes = hsmq("doctor")["hosts"][0]["ranks"][0]["numa_nodes"]
    return threads > 1 and any(mark in nodes for mark in ",-")


def measure_ranks(rounds: int, table: Path) -> None:
    """Rare steals take long to settle; large batches are slow to run and settle at once."""
    by_p = hsmq("rank-error", "--steal-prob", "1,1/4,1/16,0", "--rounds", rounds)
    by_batch = hsmq("rank-error", "--steal-prob", 1, "--steal-size", "4,16",
                    "--rounds", 1 + rounds // 16)
    rows = by_p["points"] + by_batch["points"]
    lines = [list(rows[0]), *([f"{value:.10g}" for value in row.values()] for row in rows)]
    table.write_text("".join(",".join(line) + "\n" for line in lines))


def cell(point: Point, base: Point) -> str:
    return (f"{base.seconds / point.seconds:.2f} [{base.seconds / point.slowest:.2f}-"
            f"{base.seconds / point.quickest:.2f}] ({point.work_increase:.2f})")


def ratios(table: Path) -> str:
    """A Markdown table of speedups over mq, with the work increase, on the most workers."""
    columns = {workload: {point.variant: point for point in on_most_workers(points)}
               for workload, points in by_workload(read_points(table)).items()}
    lines = [["scheduler", *columns], ["---"] * (len(columns) + 1)]
    for variant in next(iter(columns.values())):
        lines.append([variant, *(cell(column[variant], column["mq"])
                                 for column in columns.values())])
    return "".join(f"| {' | '.join(line)} |\n" for line in lines)


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("directory", type=Path, metavar="DIRECTORY")
    parser.add_argument("--roads", type=Path, help="a road network (default: a generated one)")
    parser.add_argument("--coords", type=Path, help="its coordinates, for A*")
    parser.add_argument("--source", help="where its searches start (default: the first vertex)")
    parser.add_argument("--target", help="where A* goes; without it, A* is left out")
    parser.add_argument("--social", type=Path, help="a social graph (default: a Kronecker graph)")
    parser.add_argument("--social-source", help="where its searches start")
    parser.add_argument("--scale", type=int, default=18, choices=range(6, 32), metavar="S",
                        help="the generated roads have 2^S vertices (default: 18)")
    parser.add_argument("--threads", type=int, default=len(os.sched_getaffinity(0)),
                        help="the most to use (default: all processors)")
    parser.add_argument("--trials", type=int, default=5, help="of the comparison (default: 5)")
    parser.add_argument("--rounds", type=int, default=65536, help="of the model (default: 65536)")
    given = parser.parse_args()
    if min(given.threads, given.trials, given.rounds) < 1:
        parser.error("--threads, --trials and --rounds must be at least 1")
    if not os.access(HSMQ, os.X_OK):
        parser.error(f"{HSMQ} is not there; run jobs/quickstart.sh, or set HSMQ")
    return given


def main() -> None:
    given = parse_arguments()
    directory = given.directory
    directory.mkdir(parents=True, exist_ok=True)
    tables = {name: directory / f"{name}.csv" for name in paper_figures.FIGURES}
    if not spans_nodes(given.threads):
        print("The workers share one NUMA node, so K is not varied.", file=sys.stderr)
        del tables["numa"]
    workloads = choose_workloads(given)
    tuning_trials = (given.trials + 1) // 2
    for job in workloads:
        print(f"{job.app} on {job.graph}", file=sys.stderr)
        tuned = tune(job, given.threads, tuning_trials, tables["stealing"])
        compare(job, tuned, given.threads, given.trials, tables["scaling"])
        if job.app == "sssp" and "numa" in tables:
            sweep(job, NUMA_GRID, [given.threads], tuning_trials, tables["numa"])
    if not tables["ranks"].exists():
        measure_ranks(given.rounds, tables["ranks"])
    for name, table in tables.items():
        paper_figures.draw(name, table, table.with_suffix(".png"))
    summary = ratios(tables["scaling"])
    (directory / "ratios.md").write_text(summary)
    print(f"Speedup over mq [its range] (work increase) on {given.threads} threads:\n\n{summary}")
    print(f"The tables and figures are in {directory}")


if __name__ == "__main__":
    main()
