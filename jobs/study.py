"""Runs a scaling study, for strong.sh and weak.sh, which set the site's variables.

The study's directory holds study.json, which says what is studied, and one file in points/ for each
finished measurement. Each appears whole or not at all, so a study may be cut off at any moment.
"""

import argparse
import hashlib
import json
import math
import os
import signal
import subprocess
import sys
import time
from pathlib import Path
from typing import Any, NamedTuple

import study_report

FORMAT = 2
JOBS = Path(__file__).resolve().parent
TRIALS = 16  # enough for hsmq to find its best partition worth making
SAMPLING = ("--samples", 8, "--trials", 5)
INPUT_OPTIONS = ("--sources", "--queries", "--targets", "--coords", "--partition")
ANSWERS = ("vertices", "arcs", "reached", "distance_sum", "total_weight", "components")


class StudyError(Exception):
    def __init__(self, message: str, code: int = 2) -> None:
        super().__init__(message)
        self.code = code


class Shape(NamedTuple):
    nodes: int
    ranks_per_node: int
    threads: int

    @property
    def ranks(self) -> int:
        return self.nodes * self.ranks_per_node

    @property
    def cores(self) -> int:
        return self.ranks * self.threads

    def __str__(self) -> str:
        return f"{self.nodes}x{self.ranks_per_node}x{self.threads}"


def doublings(limit: int) -> list[int]:
    """1, 2, 4 and so on, and last the limit itself."""
    return [1 << power for power in range((limit - 1).bit_length())] + [limit]


def shapes_up_to(whole: Shape) -> list[Shape]:
    """Fills a socket with threads, then a node with ranks, then the job with nodes."""
    return [*(Shape(1, 1, threads) for threads in doublings(whole.threads)),
            *(Shape(1, ranks, whole.threads) for ranks in doublings(whole.ranks_per_node)[1:]),
            *(whole._replace(nodes=nodes) for nodes in doublings(whole.nodes)[1:])]


def launch(shape: Shape, *arguments: object) -> Any:
    """Runs an hsmq command and returns its report."""
    environment = dict(os.environ, HSMQ_NODES=str(shape.nodes),
                       HSMQ_RANKS_PER_NODE=str(shape.ranks_per_node),
                       HSMQ_CORES_PER_RANK=str(shape.threads))
    words = [str(word) for word in (JOBS / "run.sh", *arguments, "--json")]
    with subprocess.Popen(words, env=environment, stdin=subprocess.DEVNULL,
                          stdout=subprocess.PIPE, text=True) as process:
        try:
            output = process.communicate()[0]
        finally:
            process.terminate()  # a launcher that is killed instead leaves its ranks running
    if process.returncode != 0:
        raise StudyError(f"hsmq {arguments[0]} failed on {shape} (nodes x ranks x threads)",
                         process.returncode if process.returncode in (2, 3) else 1)
    return json.loads(output)


def store(path: Path, value: Any) -> None:
    draft = path.with_suffix(".partial")
    with draft.open("w") as file:
        json.dump(value, file, indent=1)
        file.flush()
        os.fsync(file.fileno())
    draft.replace(path)


def named(options: list[str], *names: str) -> list[str]:
    """The values that a command's options give for these names."""
    words = [part for word in options
             for part in (word.split("=", 1) if word.startswith("--") else [word])]
    return [value for name, value in zip(words, words[1:]) if name in names]


def fingerprint(path: Path, known: Any = None) -> Any:
    """A file that has not been touched since `known` is not read again."""
    facts = path.stat()
    stamp = [facts.st_size, facts.st_mtime_ns, facts.st_ctime_ns]
    if known and known["stamp"] == stamp:
        return known
    digest = hashlib.sha256()
    with path.open("rb") as file:
        while block := file.read(1 << 20):
            digest.update(block)
    return {"stamp": stamp, "sha256": digest.hexdigest()}


def check_inputs(directory: Path, study: Any) -> None:
    for name, known in study.get("inputs", {}).items():
        # An absent file is no change: the report can be made without it, and a run will say so.
        now = fingerprint(Path(name), known) if Path(name).is_file() else known
        if now["sha256"] != known["sha256"]:
            raise StudyError(f"{name} has changed since the study in {directory} began, so its "
                             "points could not be compared; name a new directory")
        study["inputs"][name] = now


def check_answer(directory: Path, point: Any) -> None:
    """All points of a strong study solve one problem. Format 1 has no other sign of a change."""
    for path in directory.glob("points/*.json"):
        earlier, now = json.loads(path.read_text())["run"], point["run"]
        for key in ANSWERS:
            if key in earlier and not math.isclose(float(earlier[key]), float(now[key]),
                                                   rel_tol=1e-12):
                raise StudyError(f"the graph has changed since the study in {directory} began: "
                                 f"{key} was {earlier[key]} and is {now[key]}; name a new "
                                 "directory")


def open_study(options: argparse.Namespace) -> Any:
    """Starts the study, or makes sure that the one to be resumed is the same."""
    graphs = [options.graph] if "graph" in options else []
    subject = [str(getattr(options, key)) for key in ("graph", "kind", "scale") if key in options]
    study = {"mode": options.mode, "arguments": [options.command, *subject, *options.options]}
    path = options.directory / "study.json"
    points = options.directory / "points"
    points.mkdir(parents=True, exist_ok=True)
    if not any(points.glob("*.json")):
        names = graphs + named(options.options, *INPUT_OPTIONS)
        inputs = {name: fingerprint(Path(name)) for name in names if Path(name).is_file()}
        store(path, {"format": FORMAT, **study, "inputs": inputs})
    stored = json.loads(path.read_text())
    if stored["format"] > FORMAT:
        raise StudyError(f"{options.directory} was made by a later release of hsmq; use that")
    if any(stored[key] != study[key] for key in study):
        raise StudyError(f"{options.directory} holds another study ({stored['mode']} "
                         f"{' '.join(stored['arguments'])}); name a new directory")
    check_inputs(options.directory, stored)
    return stored


def workload(options: argparse.Namespace, study: Any, shape: Shape, whole: Shape) -> list[object]:
    """The command for one point, with the defaults that the user's options may override."""
    growth = round(math.log2(shape.cores)) if options.mode == "weak" else 0
    if options.command == "graph500":
        return ["graph500", "--scale", options.scale + growth, "--kernel", "sssp"]
    if options.mode == "strong":
        graph = Path(options.graph)
    else:
        scale = options.scale + growth
        graph = options.directory / f"{options.kind}-{scale}.hsg"
        if not graph.exists():
            launch(whole, "generate", options.kind, "--scale", scale, "-o", graph)
    # Format 1 searched from the first vertex, and a study keeps its method.
    sampled = (study["format"] > 1 and options.command in ("sssp", "bfs") and
               not named(options.options, "--source", "--sources", "--samples", "-o", "--output"))
    return [options.command, graph, "--verify", *(SAMPLING if sampled else ("--trials", TRIALS))]


def measure(command: list[object], shape: Shape) -> Any:
    """The run, with the hosts, bindings and versions that it had."""
    threads = ("--threads", shape.threads)
    return {"date": time.strftime("%Y-%m-%dT%H:%M:%SZ", time.gmtime()),
            "job": os.environ.get("SLURM_JOB_ID"),
            "processor": processor(),
            "system": f"{os.uname().sysname} {os.uname().release}",
            "nodes": shape.nodes,
            "doctor": launch(shape, "doctor", *threads),
            "run": launch(shape, *command, "--breakdown", *threads)}


def processor() -> str:
    for line in Path("/proc/cpuinfo").read_text().splitlines():
        if line.startswith("model name"):
            return line.partition(":")[2].strip()
    return os.uname().machine


def run_study(options: argparse.Namespace) -> None:
    if "HSMQ_NODES" not in os.environ:
        raise StudyError(f"start a study with jobs/{options.mode}.sh")
    whole = Shape(*(int(os.environ[f"HSMQ_{name}"])
                    for name in ("NODES", "RANKS_PER_NODE", "CORES_PER_RANK")))
    study = open_study(options)
    try:
        for shape in shapes_up_to(whole):
            path = options.directory / "points" / f"{shape}.json"
            print(f"{shape}: {'already done' if path.exists() else 'measuring'}", flush=True)
            if path.exists():
                continue
            point = measure([*workload(options, study, shape, whole), *options.options], shape)
            check_inputs(options.directory, study)
            if options.mode == "strong":
                check_answer(options.directory, point)
            store(path, point)
    finally:
        study_report.write(options.directory)


def add_workloads(mode: argparse.ArgumentParser, weak: bool) -> None:
    mode.add_argument("directory", type=Path, help="for the results")
    commands = mode.add_subparsers(dest="command", required=True)
    for name in "sssp", "bfs", "astar", "mst", "graph500":
        command = commands.add_parser(name)
        if name != "graph500" and weak:
            command.add_argument("kind", choices=("roads", "grid", "kronecker", "uniform"))
        if name != "graph500" and not weak:
            command.add_argument("graph")
        else:
            command.add_argument("scale", type=int,
                                 help=f"2^scale vertices{' for each core' if weak else ''}")
        command.add_argument("options", nargs=argparse.REMAINDER, help="for the hsmq command")


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    modes = parser.add_subparsers(dest="mode", required=True)
    for mode in "strong", "weak":
        add_workloads(modes.add_parser(mode, prog=f"jobs/{mode}.sh"), mode == "weak")
    options = parser.parse_args()
    if options.command == "graph500" and "both" in named(options.options, "--kernel"):
        parser.error("a study has one kernel; give --kernel bfs or --kernel sssp")
    return options


def main() -> int:
    options = parse_arguments()
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # Slurm's, at the time limit
    try:
        run_study(options)
    except KeyboardInterrupt:
        print("study: interrupted; the same command carries on from here", file=sys.stderr)
        return 1
    except (StudyError, OSError) as error:
        print(f"study: error: {error}", file=sys.stderr)
        return error.code if isinstance(error, StudyError) else 1
    return 0


if __name__ == "__main__":
    sys.exit(main())
