"""Runs the hsmq command from tests.

A test file defines subclasses of Case and ends with main(). CTest sets HSMQ, HSMQ_SHARED and
HSMQ_MPIEXEC; by hand, PYTHONPATH=tests/support is enough for a build in build/.
"""

import json
import os
import re
import shlex
import signal
import subprocess
import sys
import tempfile
import unittest
import uuid
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Iterable, Mapping, NoReturn, Optional, Sequence

ROOT = Path(__file__).resolve().parents[2]
HSMQ = Path(os.environ.get("HSMQ", ROOT / "build" / "hsmq")).resolve()
BUILD = Path(os.environ.get("HSMQ_BUILD", HSMQ.parent))
SHARED = Path(os.environ.get("HSMQ_SHARED", ROOT.parent / "shared"))
MPIEXEC = os.environ.get("HSMQ_MPIEXEC", "mpirun")

# Tests then run their whole matrix, where CI runs a sample of it.
FULL = os.environ.get("HSMQ_TEST_FULL", "0") != "0"

SCHEDULERS = ("smq", "smq-heap", "smq-skiplist", "mq", "reld", "spraylist", "obim", "pmod")
SKIPPED = 77
TIMEOUT = 120.0
RANK_VARIABLES = ("OMPI_COMM_WORLD_RANK", "PMI_RANK")

MPI_DEFAULTS = {
    "OMPI_ALLOW_RUN_AS_ROOT": "1",
    "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
    "OMPI_MCA_rmaps_base_oversubscribe": "1",
    "OMPI_MCA_hwloc_base_binding_policy": "none",
    "OMPI_MCA_mpi_yield_when_idle": "1",
    "OMPI_MCA_odls_base_sigkill_timeout": "0",
    "OMPI_MCA_pml": "ob1",
    "OMPI_MCA_btl_tcp_if_include": "lo",
    "OMPI_MCA_oob_tcp_if_include": "lo",
    "PRTE_MCA_rmaps_default_mapping_policy": ":oversubscribe",
    "PRTE_MCA_hwloc_default_binding_policy": "none",
    "HYDRA_IFACE": "lo",
    "FI_TCP_IFACE": "lo",
    "UCX_NET_DEVICES": "lo",
}


def _object_without_twins(members: list[tuple[str, Any]]) -> dict[str, Any]:
    assert len(dict(members)) == len(members), f"a key appears twice in {members}"
    return dict(members)


@dataclass
class Result:
    command: str
    code: int
    stdout: str
    stderr: str

    @property
    def report(self) -> Any:
        """What --json printed."""
        return json.loads(self.stdout, object_pairs_hook=_object_without_twins)

    @property
    def errors(self) -> list[str]:
        """hsmq's own error messages, without those of the launcher."""
        return [line for line in self.stderr.splitlines() if line.startswith("hsmq: error: ")]

    def __str__(self) -> str:
        return f"{self.command}\nexit code {self.code}\n{self.stdout[-2000:]}{self.stderr[-4000:]}"


class Launch:
    """hsmq, running. One rank runs without a launcher.

    `wrapper` is a command that starts each rank, and `outer` one that starts the whole.
    """

    def __init__(self, *arguments: object, ranks: int = 1, threads: Optional[int] = None,
                 env: Optional[Mapping[str, str]] = None, cwd: Optional[Path] = None,
                 wrapper: Sequence[object] = (), outer: Sequence[object] = (),
                 program: Path = HSMQ) -> None:
        launcher = [*outer, MPIEXEC, "-n", ranks] if ranks > 1 else outer
        setting = ["--threads", threads] if threads else []
        words = [str(word) for word in (*launcher, *wrapper, program, *arguments, *setting)]
        self.command = shlex.join([f"{k}={v}" for k, v in (env or {}).items()] + words)
        self.mark = uuid.uuid4().hex
        self.process = subprocess.Popen(
            words, cwd=cwd,
            env={**MPI_DEFAULTS, **os.environ, **(env or {}), "TEST_LAUNCH": self.mark},
            stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.PIPE,
            start_new_session=True)

    def finish(self, stdin: bytes = b"", timeout: float = TIMEOUT) -> Result:
        """Waits for the end. A run that outlasts `timeout` is killed, and fails the test."""
        try:
            return self._result(*self.process.communicate(stdin, timeout))
        except subprocess.TimeoutExpired:
            self.kill()
            result = self._result(*self.process.communicate())
            raise AssertionError(f"still running after {timeout} s: {result}") from None

    def members(self) -> list[int]:
        """The ids of this launch's processes. MPICH's leave the session, but keep the mark."""
        found = []
        for entry in Path("/proc").glob("[0-9]*"):
            try:
                if (os.getsid(int(entry.name)) == self.process.pid or
                        self.mark.encode() in (entry / "environ").read_bytes()):
                    found.append(int(entry.name))
            except OSError:
                continue
        return found

    def rank_process(self, rank: int) -> int:
        """The process id of a rank that has started."""
        signs = {f"{name}={rank}".encode() for name in RANK_VARIABLES}
        for member in self.members():
            if signs & set(Path(f"/proc/{member}/environ").read_bytes().split(b"\0")):
                return member
        assert rank == 0, f"rank {rank} is not running"
        return self.process.pid

    def kill(self) -> None:
        for member in self.members():
            try:
                os.kill(member, signal.SIGKILL)
            except ProcessLookupError:
                continue

    def _result(self, stdout: bytes, stderr: bytes) -> Result:
        return Result(self.command, self.process.returncode, stdout.decode(errors="replace"),
                      stderr.decode(errors="replace"))


def run(*arguments: object, code: Optional[int] = 0, stdin: bytes = b"", timeout: float = TIMEOUT,
        **launch: Any) -> Result:
    """Runs hsmq as Launch does, and checks its exit code unless `code` is None."""
    result = Launch(*arguments, **launch).finish(stdin, timeout)
    if code is not None and result.code != code:
        raise AssertionError(f"expected exit code {code}: {result}")
    return result


def report(*arguments: object, **launch: Any) -> Any:
    """The JSON report of a run that must succeed."""
    return run(*arguments, "--json", **launch).report


def refusal(*arguments: object, code: int = 2, saying: Iterable[str] = (), **launch: Any) -> str:
    """The one error message of a run that must fail; it must hold each text of `saying`."""
    result = run(*arguments, code=code, **launch)
    if len(result.errors) != 1:
        raise AssertionError(f"expected one error message: {result}")
    for text in saying:
        if text not in result.errors[0]:
            raise AssertionError(f"expected the message to say {text!r}: {result}")
    return result.errors[0]


def on_rank(rank: int, script: str) -> list[str]:
    """A wrapper that runs a shell script first, on one rank alone."""
    own = "${%s:-$%s}" % RANK_VARIABLES
    return ["sh", "-c", f'if [ "{own}" = {rank} ]; then {script}; fi; exec "$@"', "sh"]


def mounted_tmpfs(place: object, size: str) -> list[str]:
    """An outer command under which `place` is a file system of `size`. Skips without the right."""
    script = f'mount -t tmpfs -o size={size} tmpfs "$0" && exec "$@"'
    words = ["unshare", "--mount", "sh", "-c", script, str(place)]
    if subprocess.run([*words, "true"], capture_output=True).returncode != 0:
        raise unittest.SkipTest("mounting a file system needs root")
    return words


def commands() -> list[str]:
    """The commands that hsmq --help lists."""
    listing = run("--help").stdout.split("Commands:\n")[1].split("\n\n")[0]
    return re.findall(r"^  (\S+)", listing, re.MULTILINE)


def options_of(command: str) -> list[str]:
    """The options that a command's help lists."""
    return re.findall(r"^  (?:-o, )?(--\S+)", run(command, "--help").stdout, re.MULTILINE)


def shared(name: str) -> Path:
    """A public data file, such as "roads/rome99.gr". Skips the test where it is absent."""
    path = SHARED / "data" / name
    if not path.exists():
        raise unittest.SkipTest(f"{path} is absent")
    return path


def read_table(path: Path) -> list[list[str]]:
    """The fields of each line of a result file."""
    return [line.split("\t") for line in path.read_text().splitlines()]


class Case(unittest.TestCase):
    """A test with a directory of its own."""

    def setUp(self) -> None:
        scratch = tempfile.TemporaryDirectory(prefix="hsmq-test-")
        self.addCleanup(scratch.cleanup)
        self.directory = Path(scratch.name)

    def write(self, name: str, text: str) -> Path:
        path = self.directory / name
        path.write_text(text)
        return path

    def write_arcs(self, arcs: Iterable[Sequence[object]], name: str = "graph.txt") -> Path:
        """An edge list, from (tail, head) or (tail, head, weight)."""
        return self.write(name, "".join(" ".join(map(str, arc)) + "\n" for arc in arcs))

    def write_dimacs(self, vertices: int, arcs: Sequence[Sequence[object]],
                     name: str = "graph.gr") -> Path:
        lines = (f"a {tail} {head} {weight}\n" for tail, head, weight in arcs)
        return self.write(name, f"p sp {vertices} {len(arcs)}\n" + "".join(lines))


def main() -> NoReturn:
    """Runs the file's tests, or those named as arguments. Any skip makes the exit code 77."""
    result = unittest.main(exit=False, verbosity=2).result
    if not result.wasSuccessful() or not (result.testsRun or result.skipped):
        sys.exit(1)
    sys.exit(SKIPPED if result.skipped else 0)
