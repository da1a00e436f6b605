"""Reads the tables that hsmq sweep writes, and takes the median of each setting's trials."""

import csv
import math
import statistics
from collections import defaultdict
from pathlib import Path
from typing import Iterable, NamedTuple


class Point(NamedTuple):
    workload: str
    scheduler: str
    workers: int
    knobs: dict[str, str]  # those that were set
    seconds: float
    work_increase: float
    quickest: float  # of the trials, in seconds
    slowest: float

    @property
    def variant(self) -> str:
        return f"{self.scheduler} tuned" if self.knobs else self.scheduler


def read_rows(path: Path) -> list[dict[str, str]]:
    with path.open(newline="") as file:
        return list(csv.DictReader(file))


def read_points(path: Path) -> list[Point]:
    trials = defaultdict(list)
    names: dict[tuple[str, str], str] = {}
    for row in read_rows(path):
        columns = list(row)
        settings = columns[columns.index("trial") + 1:columns.index("seconds")]
        knobs = tuple((name, row[name]) for name in settings
                      if row[name] and name not in ("scheduler", "threads"))
        query = (row["app"], row["input"])
        if query not in names:
            name = f"{row['app']} on {row['graph']}"
            names[query] = f"{name} ({row['input'][:5]})" if name in names.values() else name
        if row["remote_tasks"]:  # a sweep that was killed may have left half a row
            workers = int(row["ranks"]) * int(row["threads"])
            trials[names[query], row["scheduler"], workers, knobs].append(row)
    return [Point(workload, scheduler, workers, dict(knobs),
                  statistics.median(float(row["seconds"]) for row in rows),
                  statistics.median(float(row["work_increase"] or math.nan) for row in rows),
                  min(float(row["seconds"]) for row in rows),
                  max(float(row["seconds"]) for row in rows))
            for (workload, scheduler, workers, knobs), rows in trials.items()]


def by_workload(points: Iterable[Point]) -> dict[str, list[Point]]:
    groups = defaultdict(list)
    for point in points:
        groups[point.workload].append(point)
    return dict(groups)


def fastest(points: Iterable[Point]) -> Point:
    return min(points, key=lambda point: point.seconds)


def on_most_workers(points: list[Point]) -> list[Point]:
    most = max(point.workers for point in points)
    return [point for point in points if point.workers == most]


def baseline(points: list[Point]) -> Point:
    """What the paper compares with: the classic Multi-Queue, here on the fewest workers. A table
    that lacks it is compared with its own first row."""
    classic = [point for point in points if point.variant == "mq"]
    return min(classic or points, key=lambda point: point.workers)
