#!/usr/bin/python3
"""Draws the figures of the SMQ paper from the tables of hsmq sweep and hsmq rank-error."""

import argparse
import sys
from collections import defaultdict
from fractions import Fraction
from pathlib import Path
from typing import Any, Callable, Iterable

from matplotlib.figure import Figure
from matplotlib.patches import Rectangle

from paper_tables import (Point, baseline, by_workload, fastest, on_most_workers, read_points,
                          read_rows)

SCHEDULERS = ("smq", "smq-heap", "smq-skiplist", "mq", "reld", "spraylist", "obim", "pmod")
MARKERS = "osD^v<>P"


def fraction(value: float) -> str:
    return str(Fraction(value).limit_denominator(1 << 20))


def panels(columns: int, rows: int = 2) -> tuple[Any, Any]:
    if columns == 0:
        raise ValueError("no row varies the settings that this figure shows")
    figure = Figure(figsize=(1.8 + 2.9 * columns, 0.4 + 2.7 * rows), layout="constrained")
    return figure, figure.subplots(rows, columns, squeeze=False)


def doubling_axis(axes: Any, values: Iterable[float], label: str) -> None:
    ticks = sorted(set(values))
    axes.set_xscale("log", base=2)
    axes.set_xticks(ticks, [f"{tick:g}" for tick in ticks])
    axes.minorticks_off()
    axes.set_xlabel(label)
    axes.grid(alpha=0.3)


def draw_curves(groups: dict[str, list[Point]], x_of: Callable[[Point], float], x_label: str,
                name_of: Callable[[Point], str]) -> Any:
    """Speedup above work increase. Of several settings at one place, the fastest is drawn. Bars
    span its trials."""
    figure, grid = panels(len(groups))
    legend = {}
    for (workload, points), above, below in zip(groups.items(), *grid):
        base = baseline(points)
        curves: dict[str, dict[float, list[Point]]] = defaultdict(lambda: defaultdict(list))
        for point in points:
            curves[name_of(point)][x_of(point)].append(point)
        for name, places in curves.items():
            xs = sorted(places)
            best = [fastest(places[x]) for x in xs]
            index = SCHEDULERS.index(best[0].scheduler)
            style = {"color": f"C{index}", "marker": MARKERS[index], "markersize": 4,
                     "linestyle": "--" if name.endswith("tuned") else "-"}
            legend[name], = above.plot(xs, [base.seconds / p.seconds for p in best], **style)
            above.vlines(xs, [base.seconds / p.slowest for p in best],
                         [base.seconds / p.quickest for p in best], color=style["color"], alpha=0.5)
            below.plot(xs, [p.work_increase for p in best], **style)
        above.set_title(workload, fontsize=9)
        above.set(ylabel=f"speedup over {base.workers}-worker {base.scheduler}", ylim=(0, None))
        below.set(ylabel="work increase", ylim=(0.95, max(1.1, below.get_ylim()[1])))
        for axes in (above, below):
            doubling_axis(axes, map(x_of, points), x_label)
    grid[0][-1].legend(legend.values(), legend, loc="upper left", bbox_to_anchor=(1, 1), fontsize=8)
    return figure


def draw_scaling(table: Path) -> Any:
    return draw_curves(by_workload(read_points(table)), lambda point: point.workers, "workers",
                       lambda point: point.variant)


def draw_numa(table: Path) -> Any:
    groups = by_workload(point for point in read_points(table) if "numa_k" in point.knobs)
    return draw_curves({name: on_most_workers(points) for name, points in groups.items()},
                       lambda point: float(point.knobs["numa_k"]), "K",
                       lambda point: point.scheduler)


def draw_heat_map(axes: Any, cells: dict[tuple[float, float], float], best: tuple[float, float],
                  colours: str) -> None:
    probabilities = sorted({p for p, _ in cells}, reverse=True)
    sizes = sorted({size for _, size in cells})
    values = [[cells.get((p, size), float("nan")) for size in sizes] for p in probabilities]
    least, most = min(cells.values()), max(cells.values())
    axes.imshow(values, cmap=colours, aspect="auto", vmin=least,
                vmax=least + 1.6 * max(most - least, 0.1))  # light enough for black text
    for (p, size), value in cells.items():
        axes.text(sizes.index(size), probabilities.index(p), f"{value:.2f}", ha="center",
                  va="center", fontsize=8)
    corner = (sizes.index(best[1]) - 0.5, probabilities.index(best[0]) - 0.5)
    axes.add_patch(Rectangle(corner, 1, 1, fill=False, linewidth=2, clip_on=False))
    axes.set_xticks(range(len(sizes)), [f"{size:g}" for size in sizes])
    axes.set_yticks(range(len(probabilities)), [fraction(p) for p in probabilities])
    axes.set(xlabel="steal size", ylabel="steal probability")


def draw_stealing(table: Path) -> Any:
    """One map for each workload, of the first scheduler whose two knobs the table sets."""
    maps = []
    for workload, points in by_workload(read_points(table)).items():
        points = on_most_workers(points)
        for scheduler in SCHEDULERS:
            cells = {(float(point.knobs["steal_prob"]), float(point.knobs["steal_size"])): point
                     for point in sorted(points, key=lambda point: -point.seconds)
                     if point.scheduler == scheduler
                     and {"steal_prob", "steal_size"} <= set(point.knobs)}
            if cells:
                maps.append((f"{workload}\n{scheduler}", baseline(points), cells))
                break
    figure, grid = panels(len(maps))
    for (title, base, cells), above, below in zip(maps, *grid):
        best = min(cells, key=lambda cell: cells[cell].seconds)
        draw_heat_map(above, {cell: base.seconds / point.seconds for cell, point in cells.items()},
                      best, "Greens")
        draw_heat_map(below, {cell: point.work_increase for cell, point in cells.items()}, best,
                      "Oranges")
        above.set_title(f"{title}: speedup over {base.scheduler}", fontsize=9)
        below.set_title("work increase", fontsize=9)
    return figure


def draw_ranks(table: Path) -> Any:
    """Mean rank against n for each p at the least B, and for each B at the greatest p."""
    rows = [{name: float(value) for name, value in row.items()} for row in read_rows(table)]
    rows = [row for row in rows if row["gamma"] == rows[0]["gamma"]]
    batch, p = min(row["steal_size"] for row in rows), max(row["steal_prob"] for row in rows)
    by_p = [row for row in rows if row["steal_size"] == batch]
    by_batch = [row for row in rows if row["steal_prob"] == p]
    figure, grid = panels(3, rows=1)
    figure.set_figheight(4)
    for axes, chosen, knob, letter, measure, title in (
            (grid[0][0], by_p, "steal_prob", "p", "mean_rank", f"mean rank, B = {batch:g}"),
            (grid[0][1], by_p, "steal_prob", "p", "max_rank", f"greatest rank, B = {batch:g}"),
            (grid[0][2], by_batch, "steal_size", "B", "mean_rank",
             f"mean rank, p = {fraction(p)}")):
        for value in sorted({row[knob] for row in chosen}):
            curve = sorted((row["queues"], row[measure]) for row in chosen if row[knob] == value)
            axes.plot(*zip(*curve), "o-" if value else "kx:", markersize=4,
                      label=f"{letter} = {fraction(value)}")
        axes.set(yscale="log", title=title)
        doubling_axis(axes, (row["queues"] for row in chosen), "queues, n")
        axes.legend(fontsize=8)
    return figure


FIGURES = {"scaling": draw_scaling, "stealing": draw_stealing, "numa": draw_numa,
           "ranks": draw_ranks}


def draw(kind: str, table: Path, picture: Path) -> None:
    FIGURES[kind](table).savefig(picture, dpi=80)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("figure", choices=FIGURES,
                        help="against workers, steal-prob and steal-size, numa-k, or the model's n")
    parser.add_argument("table", type=Path, help="of hsmq sweep; for ranks, of hsmq rank-error")
    parser.add_argument("picture", type=Path, help="a .png, .svg or .pdf file")
    given = parser.parse_args()
    try:
        draw(given.figure, given.table, given.picture)
    except (OSError, KeyError, ValueError) as error:
        sys.exit(f"cannot draw {given.figure} from {given.table}: {error}")


if __name__ == "__main__":
    main()
