"""Turns the points of a scaling study into report.md, its tables as CSV, and its plots.

Usage: python3 jobs/study_report.py DIRECTORY
"""

import csv
import json
import sys
from pathlib import Path
from typing import Any, Optional

from study_figures import GOOD_EFFICIENCY, LOSSES, Row, busy_seconds, cores, tabulate

LISTED_RANKS = 16
CURES = {
    "network": "Workers talked to other ranks or waited for them. Use a faster network, fewer and "
               "larger ranks, or more work for each.",
    "frontier": "Workers had no task, and none was on its way. One search of this graph cannot "
                "fill so many cores; on several ranks, more parts for each help.",
    "repeated": "Tasks ran too early and ran again, or workers were held back to prevent that. "
                "Use fewer cores for one search, or a better cut.",
    "cut": "Ranks waited for one that had more work, or many arcs cross ranks. Store a partition "
           "with many parts for each rank; a graph with hubs has no good one.",
    "other": "What remains: the same work took longer, as when cores share memory bandwidth, "
             "ranks queue each other's tasks, or a step runs on one thread.",
}


def show(value: Optional[float], form: str) -> str:
    return "" if value is None else format(value, form)


def milliseconds(seconds: float) -> str:
    return format(1e3 * seconds, ",.1f" if seconds >= 0.01 else ".3f")


def table(heads: list[Any], rows: list[list[Any]], texts: int = 0) -> list[str]:
    """The last columns, so many as `texts`, are set to the left."""
    rule = "|--:" * (len(heads) - texts) + "|---" * texts + "|"
    head, *body = ("| " + " | ".join(map(str, cells)) + " |" for cells in (heads, *rows))
    return [head, rule, *body]


def speed_table(rows: list[Row]) -> list[str]:
    return table(
        ["Cores", "Nodes", "Ranks", "Threads", "Vertices", "Median ms", "Quartiles", "MTEPS",
         "Speedup", "Efficiency", "Work increase"],
        [[row["cores"], row["nodes"], row["ranks"], row["threads"], f"{row['vertices']:,}",
          milliseconds(row["seconds"]),
          f"{milliseconds(row['seconds_low'])} to {milliseconds(row['seconds_high'])}",
          show(row["teps"] and row["teps"] / 1e6, ",.1f"), f"{row['speedup']:.2f}",
          f"{row['efficiency']:.0%}", show(row["work_increase"], ".2f")] for row in rows])


def loss_table(rows: list[Row]) -> list[str]:
    return table(["Cores", *(label.capitalize() for label in LOSSES.values()), "Arcs cut", "Why"],
                 [[row["cores"], *(show(row[f"{name}_loss"], ".0%") for name in LOSSES),
                   show(row["cut_share"], ".1%"), row["loses_to"]] for row in rows], texts=1)


def why_it_loses(rows: list[Row]) -> list[str]:
    return ["## Why a point loses", "",
            f"Shares of all workers' time. A point below {GOOD_EFFICIENCY:.0%} efficiency gets a "
            "verdict.", "", *loss_table(rows), "",
            *(f"- **{label.capitalize()}.** {CURES[name]}" for name, label in LOSSES.items()), ""]


def largest_point(run: Any) -> list[str]:
    ranks = sorted(enumerate(run.get("per_rank", [])), key=lambda each: -busy_seconds(each[1]))
    if not ranks:
        return []
    if len(ranks) > LISTED_RANKS:
        del ranks[LISTED_RANKS // 2:-LISTED_RANKS // 2]
    counts = ("vertices", "arcs", "cut_arcs", "tasks", "remote_tasks", "scanned_arcs")
    return ["## The ranks of the largest point", "",
            "The busiest come first and the least busy last; ranks.csv has every rank of every "
            "point. Tasks and scanned arcs are summed over all searches.", "",
            *table(["Rank", *(key.replace("_", " ").capitalize() for key in counts), "Busy",
                    "Network", "No task", "Held back"],
                   [[number, *(f"{rank[key]:,}" for key in counts),
                     *(f"{seconds / rank['worker_seconds']:.0%}" for seconds in (
                         busy_seconds(rank), rank["network_seconds"], rank["idle_seconds"],
                         rank["held_seconds"]))] for number, rank in ranks]), ""]


def method(point: Any, row: Row) -> str:
    run = point["run"]
    if run["command"] == "graph500":
        timing = (f"Times are over {row['sources']} roots. TEPS are their harmonic mean, and error "
                  "bars its standard deviation.")
    else:
        queries = f" of {row['sources']} searches each" if (row["sources"] or 0) > 1 else ""
        timing = (f"Times and error bars are the quartiles of {len(run['trial_seconds'])} trials"
                  f"{queries}. TEPS count the arcs out of the vertices reached.")
    return (f"{'Every run was verified. ' if run['verified'] else ''}{timing} Loading is left out, "
            "and `--breakdown` is on. Speedup compares edges per second with the first row.")


def setting(points: list[Any]) -> list[str]:
    """Lists every version seen, since a resumed study may have met several."""
    lines = list(dict.fromkeys(
        f"- hsmq {point['run']['version']}, {point['doctor']['mpi_library']}, {point['system']}, "
        f"{point['processor']}" for point in points))
    lines += ["", "The largest run was placed as below; points/ has the same for every run.", "",
              "| Host | Sockets | NUMA nodes | Cores | Ranks and their cpus |", "|---" * 5 + "|"]
    for host in points[-1]["doctor"]["hosts"]:
        ranks = "; ".join(f"{rank['rank']} on {rank['cpus']}" for rank in host["ranks"])
        lines.append(f"| {host['name']} | {host['sockets']} | {host['numa_nodes']} "
                     f"| {host['cores']} | {ranks} |")
    return lines + ["", *(f"- {finding}" for finding in points[-1]["doctor"]["findings"])]


def write_csv(path: Path, rows: list[Row]) -> None:
    with path.open("w", newline="") as file:
        writer = csv.DictWriter(file, rows[0].keys(), lineterminator="\n")
        writer.writeheader()
        writer.writerows(rows)


def draw(directory: Path, title: str, points: list[Any], rows: list[Row]) -> list[str]:
    """The lines that show the plots."""
    try:
        import study_plots
    except ImportError:
        print(f"study: no plots without matplotlib; where it is installed, run "
              f"python3 jobs/study_report.py {directory}", file=sys.stderr)
        return []
    return [*(f"![Plots of {Path(name).stem}]({name})\n"
              for name in study_plots.draw(directory, title, points, rows)),
            "[scaling.pdf](scaling.pdf) has the same plots.", ""]


def write(directory: Path) -> None:
    points = sorted((json.loads(path.read_text()) for path in directory.glob("points/*.json")),
                    key=cores)
    if not points:
        return
    study = json.loads((directory / "study.json").read_text())
    rows = tabulate(points)
    write_csv(directory / "results.csv", rows)
    ranks = [{"cores": cores(point), "rank": number, **rank} for point in points
             for number, rank in enumerate(point["run"].get("per_rank", []))]
    if ranks:
        write_csv(directory / "ranks.csv", ranks)

    title = f"{study['mode'].capitalize()} scaling: {' '.join(study['arguments'])}"
    lines = [f"# {title}", "", *draw(directory, title, points, rows), *speed_table(rows), "",
             method(points[0], rows[0]), "", *why_it_loses(rows),
             *largest_point(points[-1]["run"]), "## Machine and versions", "", *setting(points)]
    (directory / "report.md").write_text("\n".join(lines).rstrip() + "\n")
    print("", *speed_table(rows), "",
          *(f"On {row['cores']} cores: {row['loses_to']}" for row in rows if row["loses_to"]),
          f"The report is {directory / 'report.md'}", sep="\n")


if __name__ == "__main__":
    if len(sys.argv) != 2 or not any(Path(sys.argv[1]).glob("points/*.json")):
        sys.exit("usage: python3 jobs/study_report.py DIRECTORY, of a study with a finished point")
    write(Path(sys.argv[1]))
