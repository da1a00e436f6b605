"""Draws a scaling study. Importing this takes matplotlib."""

from pathlib import Path
from typing import Any, Optional

from matplotlib.backends.backend_pdf import PdfPages
from matplotlib.figure import Figure
from matplotlib.ticker import EngFormatter, MaxNLocator, PercentFormatter, ScalarFormatter

from study_figures import ACTIVITIES, LOSSES, Row, busy_seconds, cores

COLOURS = {"useful": "tab:blue", "work": "tab:blue", "network": "tab:red", "mpi": "tab:red",
           "frontier": "lightgray", "idle": "lightgray", "repeated": "tab:purple",
           "cut": "tab:green", "other": "tab:orange", "stealing": "tab:orange"}


def tick_labels(counts: list[int]) -> list[str]:
    """The last, and as many before it as there is room for."""
    step = (len(counts) + 5) // 6
    return [str(count) if (len(counts) - 1 - place) % step == 0 else ""
            for place, count in enumerate(counts)]


def scale_to_fit(axes: Any, values: list[float], unit: str = "") -> None:
    if values and max(values) > 20 * min(values) > 0:
        axes.set_ylim(min(values) / 2, max(values) * 2)
        axes.set_yscale("log")
    axes.yaxis.set_major_formatter(EngFormatter(unit))


def label_cores(axes: Any, counts: list[int], title: str) -> None:
    axes.set_xscale("log", base=2)
    axes.set_xticks(counts, tick_labels(counts))
    axes.minorticks_off()
    axes.set(title=title, xlabel="cores")
    axes.set_ylim(0, axes.get_ylim()[1] * 1.1)
    axes.grid(alpha=0.3)


def curve(axes: Any, rows: list[Row], key: str, label: Optional[str] = None) -> None:
    """With error bars where the rows have them."""
    rows = [row for row in rows if row[key] is not None]
    bars = [[abs(row[f"{key}_{end}"] - row[key]) for row in rows] for end in ("low", "high")
            if rows and f"{key}_{end}" in rows[0]]
    if rows:
        axes.errorbar([row["cores"] for row in rows], [row[key] for row in rows], bars or None,
                      fmt="o-", capsize=3, label=label)


def legend_below(axes: Any) -> None:
    if axes.get_legend_handles_labels()[0]:
        axes.legend(loc="upper center", bbox_to_anchor=(0.5, -0.2), ncol=2, frameon=False,
                    fontsize="small")


def stack(axes: Any, rows: list[Row], labels: dict[str, str], suffix: str, title: str) -> None:
    places = range(len(rows))
    below = [0.0] * len(rows)
    for name, label in labels.items():
        shares = [row[name + suffix] or 0 for row in rows]
        axes.bar(places, shares, bottom=below, label=label, color=COLOURS[name])
        below = [base + share for base, share in zip(below, shares)]
    axes.set_xticks(places, tick_labels([row["cores"] for row in rows]))
    axes.set(title=title, xlabel="cores", ylim=(0, 1))
    legend_below(axes)


def scaling_page(title: str, rows: list[Row]) -> Any:
    figure = Figure(figsize=(15, 8), layout="constrained")
    figure.suptitle(title, wrap=True)
    speedup, efficiency, teps, balance, work, traffic, lost, spent = figure.subplots(2, 4).flat
    counts = [row["cores"] for row in rows]
    speedup.plot(counts, [count / counts[0] for count in counts], "--", color="gray", label="ideal")
    for axes in efficiency, work, balance:
        axes.axhline(1, linestyle="--", color="gray")
    for axes, heading, curves in (
            (speedup, "Speedup", {"speedup": "measured"}),
            (efficiency, "Efficiency", {"efficiency": ""}),
            (teps, "Traversed edges per second", {"teps": ""}),
            (balance, "Busiest worker over the mean", {"imbalance": ""}),
            (work, "Work increase", {"work_increase": "over a serial run",
                                     "work_growth": "over the first point"}),
            (traffic, "What crosses ranks", {"remote_share": "tasks", "cut_share": "arcs"})):
        for key, label in curves.items():
            curve(axes, rows, key, label)
        label_cores(axes, counts, heading)
    speedup.set_ylim(0.8 * min(row["speedup_low"] or row["speedup"] for row in rows), None)
    speedup.set_yscale("log", base=2)
    speedup.yaxis.set_major_formatter(ScalarFormatter())
    speedup.legend()
    scale_to_fit(teps, [row["teps"] for row in rows if row["teps"]])
    legend_below(work)
    legend_below(traffic)
    stack(lost, rows, LOSSES, "_loss", "Why it loses")
    stack(spent, rows, ACTIVITIES, "_share", "Inside the scheduler's runs")
    for axes in efficiency, traffic, lost, spent:
        axes.yaxis.set_major_formatter(PercentFormatter(1))
    return figure


def by_rank(axes: Any, title: str, layers: list[tuple[str, str, list[float]]]) -> None:
    """Steps rather than bars, which would vanish at thousands of ranks."""
    below = [0.0] * len(layers[0][2])
    edges = [rank - 0.5 for rank in range(len(below) + 1)]
    for name, label, values in layers:
        above = [base + value for base, value in zip(below, values)]
        axes.stairs(above, edges, baseline=below, fill=True, color=COLOURS[name], label=label)
        below = above
    axes.set(title=title, xlabel="rank", xlim=(edges[0], edges[-1]), ylim=(0, None))
    axes.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    axes.yaxis.set_major_formatter(EngFormatter())
    legend_below(axes)


def by_source(axes: Any, points: list[Any]) -> None:
    counts, seconds = zip(*((cores(point), query["seconds"]) for point in points
                            for query in point["run"]["queries"]))
    axes.plot(counts, seconds, "_", markersize=10)
    label_cores(axes, [cores(point) for point in points], "Each source's fastest trial")
    scale_to_fit(axes, list(seconds), "s")


def ranks_page(points: list[Any]) -> Any:
    run = points[-1]["run"]
    ranks = run["per_rank"]
    sourced = run["command"] in ("sssp", "bfs")
    figure = Figure(figsize=(15, 4.5), layout="constrained")
    figure.suptitle(f"The largest point: {run['ranks']} x {run['threads']} (ranks x threads)")
    time, tasks, arcs, *sources = figure.subplots(1, 3 + sourced)

    def column(key: str, less: Optional[str] = None) -> list[float]:
        return [rank[key] - (rank[less] if less else 0) for rank in ranks]

    by_rank(time, "The workers' time", [
        ("useful", "busy", [busy_seconds(rank) for rank in ranks]),
        ("network", LOSSES["network"], column("network_seconds")),
        ("repeated", "held back", column("held_seconds")),
        ("frontier", "without a task", column("idle_seconds"))])
    time.yaxis.set_major_formatter(EngFormatter("s"))
    by_rank(tasks, "Tasks", [("useful", "did work", column("tasks", "stale_tasks")),
                             ("idle", "stale", column("stale_tasks"))])
    by_rank(arcs, "Arcs", [("useful", "within the rank", column("arcs", "cut_arcs")),
                           ("cut", "to other ranks", column("cut_arcs"))])
    if sourced:
        by_source(sources[0], points)
    return figure


def draw(directory: Path, title: str, points: list[Any], rows: list[Row]) -> list[str]:
    """Writes each page as a picture, and all as scaling.pdf. Returns the pictures' names."""
    pages = {"scaling.png": scaling_page(title, rows)}
    if "per_rank" in points[-1]["run"]:
        pages["ranks.png"] = ranks_page(points)
    with PdfPages(directory / "scaling.pdf") as document:
        for name, figure in pages.items():
            figure.savefig(directory / name, dpi=90)
            figure.set_layout_engine(None)  # laying out is most of the time, so it is done once
            document.savefig(figure)
    return list(pages)
