"""The figures of a scaling study's points, and the reasons why they lose.

Points of format 1 have no figures for each rank, so their TEPS and losses are None.
"""

import statistics
from typing import Any, NamedTuple, Optional

ACTIVITIES = {"work": "work", "stealing": "stealing", "mpi": "MPI", "idle": "idle"}
LOSSES = {"network": "waiting for the network", "frontier": "an empty frontier",
          "repeated": "repeated work", "cut": "a bad cut", "other": "slower work"}
GOOD_EFFICIENCY = 0.85
BAD_CUT = 0.1  # of the arcs

Row = dict[str, Any]


class Spread(NamedTuple):
    low: float
    middle: float
    high: float


def cores(point: Any) -> int:
    return int(point["run"]["ranks"] * point["run"]["threads"])


def total(run: Any, key: str) -> float:
    return float(sum(rank[key] for rank in run.get("per_rank", [])))


def graph500_field(run: Any, name: str) -> float:
    """Of the one kernel that ran. The other's fields are 0."""
    return float(max(run[f"bfs_{name}"], run[f"sssp_{name}"]))


def times(run: Any) -> list[float]:
    """The least, the three quartiles and the most: of the trials, or of Graph500's roots."""
    if run["command"] == "graph500":
        return [graph500_field(run, f"{name}_time")
                for name in ("min", "firstquartile", "median", "thirdquartile", "max")]
    trials = run["trial_seconds"]
    middle = statistics.quantiles(trials, method="inclusive") if len(trials) > 1 else trials * 3
    return [min(trials), *middle, max(trials)]


def rate(run: Any, amount: float) -> Spread:
    _, fast, median, slow, _ = times(run)
    return Spread(amount / slow, amount / median, amount / fast)


def teps(run: Any) -> Optional[Spread]:
    if run["command"] == "graph500":
        mean, error = (graph500_field(run, f"harmonic_{name}_TEPS") for name in ("mean", "stddev"))
        return Spread(max(mean - error, 0), mean, mean + error)
    arcs = run["arcs"] if run["command"] == "mst" else total(run, "reached_arcs")
    return rate(run, arcs) if arcs else None


def work_growth(run: Any, first: Any) -> float:
    """The work for the graph's size over the first point's, by tasks or by arcs if that is more."""
    def work(of: Any) -> list[float]:
        return [(total(of, "tasks") - total(of, "stale_tasks")) / max(of["vertices"], 1),
                total(of, "scanned_arcs") / max(of["arcs"], 1)]

    return max((now / then for now, then in zip(work(run), work(first)) if then), default=1.0)


def busy_seconds(rank: Any) -> float:
    waited = rank["idle_seconds"] + rank["network_seconds"] + rank["held_seconds"]
    return float(max(rank["worker_seconds"] - waited, 0))


def losses(run: Any, first: Any, efficiency: float) -> dict[str, float]:
    """Shares of all workers' time. Waiting that uneven work forces on a rank is the cut's."""
    ranks, whole = run["per_rank"], total(run, "worker_seconds")
    busy = sum(map(busy_seconds, ranks))
    network, idle = total(run, "network_seconds"), total(run, "idle_seconds")
    busiest = max(busy_seconds(rank) / rank["threads"] for rank in ranks)
    uneven = min(max(busiest * total(run, "threads") - busy, 0), network + idle)
    even_part = 1 - uneven / (network + idle) if uneven else 1
    repeated = busy * (1 - 1 / max(work_growth(run, first), 1)) + total(run, "held_seconds")
    shares = {"network": network * even_part / whole, "frontier": idle * even_part / whole,
              "repeated": repeated / whole, "cut": uneven / whole}
    return {**shares, "other": max(1 - efficiency - sum(shares.values()), 0)}


def verdict(row: Row) -> str:
    if row["efficiency"] >= GOOD_EFFICIENCY:
        return ""
    if row["network_loss"] is None:
        return "not measured"
    worst = max(LOSSES, key=lambda name: float(row[f"{name}_loss"]))
    share = f"{row[f'{worst}_loss']:.0%} of the time"
    if worst == "cut":
        return f"{LOSSES[worst]}: the ranks' work is uneven, which costs {share}"
    if worst != "frontier" and row["cut_share"] > BAD_CUT:
        return (f"{LOSSES['cut']}: {row['cut_share']:.0%} of the arcs cross ranks, "
                f"and {LOSSES[worst]} takes {share}")
    return f"{LOSSES[worst]} takes {share}"


def tabulate_point(point: Any, first: Any, speed: Spread, first_speed: float) -> Row:
    run = point["run"]
    ideal = cores(point) / cores(first)
    efficiency = speed.middle / first_speed / ideal
    least, fast, median, slow, most = times(run)
    edges, breakdown = teps(run), run["breakdown_seconds"]
    known = "per_rank" in run
    lost = losses(run, first["run"], efficiency) if known else {}
    tasks, remote = (total(run, key) if known else run[key] for key in ("tasks", "remote_tasks"))
    row = {"cores": cores(point), "nodes": point["nodes"],
           **{key: run[key] for key in ("ranks", "threads", "vertices", "arcs")},
           "seconds": median, "least_seconds": least, "most_seconds": most,
           "speedup": speed.middle / first_speed, "efficiency": efficiency,
           "remote_share": remote / max(tasks, 1),
           **{key: run.get(key) for key in ("work_increase", "remote_bytes", "imbalance")},
           **{f"{name}_share": breakdown[name] / (sum(breakdown.values()) or 1)
              for name in ACTIVITIES},
           **{key: run[key] for key in ("load_seconds", "partition_seconds", "peak_rss_bytes")},
           "sources": int(run.get("NBFS") or len(run.get("queries", []))) or None,
           "seconds_low": fast, "seconds_high": slow,
           "speedup_low": speed.low / first_speed, "speedup_high": speed.high / first_speed,
           "efficiency_low": speed.low / first_speed / ideal,
           "efficiency_high": speed.high / first_speed / ideal,
           **dict(zip(("teps_low", "teps", "teps_high"), edges or [None] * 3)),
           "work_growth": work_growth(run, first["run"]) if "per_rank" in first["run"] else None,
           "cut_share": total(run, "cut_arcs") / max(run["arcs"], 1) if known else None,
           **{f"{name}_loss": lost.get(name) for name in LOSSES}}
    return {**row, "loses_to": verdict(row)}


def tabulate(points: list[Any]) -> list[Row]:
    """A row for each point. Speed is TEPS, or else the graph's arcs per second, so that one formula
    serves strong and weak scaling."""
    speeds = [speed for point in points if (speed := teps(point["run"]))]
    if len(speeds) < len(points):
        speeds = [rate(point["run"], max(point["run"]["arcs"], 1)) for point in points]
    return [tabulate_point(point, points[0], speed, speeds[0].middle)
            for point, speed in zip(points, speeds)]
