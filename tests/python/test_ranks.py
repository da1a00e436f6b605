"""Graphs on a communicator of mpi4py, at its defaults."""

import importlib.util
import subprocess
import unittest
from pathlib import Path

from hsmq_test import BUILD, FULL, ROOT, SKIPPED, Case, main
from package import python

ANSWERS = Path(__file__).with_name("answers.py")

TROUBLE_ON_ONE_RANK = """
import os, signal, threading
import hsmq, scipy.sparse
from mpi4py import MPI

signal.signal(signal.SIGINT, signal.default_int_handler)
world, path = MPI.COMM_WORLD, scipy.sparse.eye(300_000, k=1)
seen = []
try:
    hsmq.Graph([[1, 2]] if world.rank == 1 else path, comm=world)
except ValueError as failure:
    seen.append("square" in str(failure))
with hsmq.Graph(path, comm=world, threads=1) as graph:
    try:
        if world.rank == 1:
            threading.Timer(0.5, os.kill, (os.getpid(), signal.SIGINT)).start()
        graph.betweenness()
    except KeyboardInterrupt:
        seen.append(float(graph.distances(3, 10)))
seen = world.gather(seen)
if seen:
    print(seen)
"""


def mpi_of(library):
    listing = subprocess.check_output(["ldd", library], text=True)
    return {line.split()[2] for line in listing.splitlines() if "libmpi" in line}


class Ranks(Case):
    @classmethod
    def setUpClass(cls):
        found = importlib.util.find_spec("mpi4py")
        if not found or (mpi_of(next(Path(found.origin).parent.glob("MPI*.so"))) !=
                         mpi_of(BUILD / "libhsmq.so")):
            raise unittest.SkipTest("there is no mpi4py for this build's MPI")

    def test_answers(self):
        for ranks in (2, 3, 4) if FULL else (3,):
            self.assertEqual(python("-m", "mpi4py", ANSWERS, self.directory, ranks=ranks).stdout,
                             f"right on {ranks} ranks and 1 hosts\n")

    def test_answers_between_tcp_hosts(self):
        result = python("-m", "mpi4py", ANSWERS, self.directory, ranks=2, code=None,
                        outer=[ROOT / "tests" / "rigs" / "hosts.sh"])
        if result.code == SKIPPED:
            self.skipTest(result.stderr)
        self.assertEqual(result.code, 0, result)
        self.assertEqual(result.stdout, "right on 2 ranks and 2 hosts\n")

    def test_lower_thread_levels(self):
        program = ("import mpi4py, sys; mpi4py.rc.thread_level = sys.argv[1];"
                   "import hsmq, mpi4py.MPI;"
                   "assert hsmq.Graph([[0, 2], [0, 0]], comm=mpi4py.MPI.COMM_WORLD)"
                   ".distances(0, 1) == 2")
        python("-c", program, "serialized", ranks=2)
        self.assertRegex(python("-c", program, "funneled", code=1).stderr,
                         "ValueError: .*MPI_THREAD_SERIALIZED")

    def test_one_ranks_error_or_ctrl_c_reaches_all_and_all_go_on(self):
        self.assertEqual(python("-m", "mpi4py", "-c", TROUBLE_ON_ONE_RANK, ranks=2).stdout,
                         "[[True, 7.0], [True, 7.0]]\n")


if __name__ == "__main__":
    main()
