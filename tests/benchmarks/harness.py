"""What the benchmarks share: running programs in turn, and comparing their times.

A noisy machine changes its speed from one second to the next. So the contenders run in turn, in
an order that rotates, and a ratio is the median of the ratios within each round.
"""

import json
import os
import statistics
import subprocess
import sys
from typing import Any, Callable, Mapping, Optional, Sequence

Times = dict[str, list[float]]

ENVIRONMENT = {"OMPI_ALLOW_RUN_AS_ROOT": "1", "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1"}
TIMEOUT_SECONDS = 3600


def output_of(command: Sequence[object], environment: Optional[Mapping[str, str]] = None) -> str:
    """Runs a command and returns what it printed. A failure ends the benchmark."""
    words = [str(word) for word in command]
    done = subprocess.run(words, capture_output=True, text=True, timeout=TIMEOUT_SECONDS,
                          stdin=subprocess.DEVNULL,
                          env={**os.environ, **ENVIRONMENT, **(environment or {})})
    if done.returncode != 0:
        sys.exit(f"{' '.join(words)} exited with {done.returncode}:\n{done.stderr}")
    return done.stdout


def launcher(ranks: int, threads: int = 1) -> list[str]:
    """The words before a program that give each of its ranks so many cores."""
    if ranks == 1:
        return []
    if ranks * threads > len(os.sched_getaffinity(0)):
        return ["mpirun", "-np", str(ranks), "--oversubscribe", "--bind-to", "none"]
    return ["mpirun", "-np", str(ranks), "--map-by", f"slot:PE={threads}"]


def hsmq_report(hsmq: object, *arguments: object, ranks: int = 1, threads: int = 2,
                launch: Optional[Sequence[object]] = None) -> dict[str, Any]:
    """The JSON report of one hsmq command, which `launch` may start instead of mpirun."""
    command = [*(launch or launcher(ranks, threads)), hsmq, *arguments, "--threads", threads,
               "--json"]
    report: dict[str, Any] = json.loads(output_of(command))
    return report


def interleave(contenders: Mapping[str, Callable[[], float]], rounds: int) -> Times:
    """Calls each contender, which returns its seconds, once in every round."""
    names = list(contenders)
    times: Times = {name: [] for name in names}
    for turn in range(rounds):
        first = turn % len(names)
        for name in names[first:] + names[:first]:
            times[name].append(contenders[name]())
    return times


def ratio(times: Times, slow: str, fast: str) -> float:
    """How many times as fast `fast` is as `slow`."""
    return statistics.median(a / b for a, b in zip(times[slow], times[fast]))


def print_times(title: str, times: Times, reference: str) -> None:
    """Prints each contender's median and spread, and its time over that of `reference`."""
    width = max(len(name) for name in times)
    print(f"\n{title}")
    for name, seconds in times.items():
        print(f"  {name:<{width}} {statistics.median(seconds) * 1e3:9.2f} ms"
              f"  ({min(seconds) * 1e3:.2f} to {max(seconds) * 1e3:.2f})"
              f"  {ratio(times, name, reference):6.2f} x the time of {reference}", flush=True)
