"""The package beside the rest of a program: signals, threads, forks and garbage."""

import concurrent.futures
import ctypes
import multiprocessing
import os
import signal
import sys
import threading
import time

import answers
import numpy as np
import scipy.sparse
from hsmq_test import Case, main
from numpy.testing import assert_array_equal
from package import hsmq, python
from scipy.sparse import csgraph

MATRIX = answers.sample()
LONG = 300_000  # a path on which a search from every vertex would outlast the test
PATH = scipy.sparse.eye(LONG, k=1, format="csr") * 2


def threads():
    return len(os.listdir("/proc/self/task"))


def search_in_child(source):
    return hsmq.csgraph.dijkstra(MATRIX, indices=source)


class Signals(Case):
    def interrupted(self, work, *arguments, number=signal.SIGINT, raising=KeyboardInterrupt):
        """The signal comes from a thread of Python's, so the GIL must be free for it."""
        signal.signal(signal.SIGINT, signal.default_int_handler)
        threading.Timer(0.2, os.kill, (os.getpid(), number)).start()
        self.assertRaises(raising, work, *arguments)

    def test_ctrl_c_stops_each_kernel_and_the_graph_works_again(self):
        graph = hsmq.Graph(PATH)
        starts, ends = np.zeros(LONG, int), np.full(LONG, LONG - 1)
        for work in ((graph.betweenness,), (graph.closeness,), (graph.distances, starts, ends[0])):
            self.interrupted(*work)
            self.assertEqual(graph.distances(0, LONG - 1), 2 * (LONG - 1))
        self.interrupted(graph.route_lengths, starts, ends)
        self.assertEqual(graph.route(5, 7)[0], 4)

    def test_any_handlers_exception_stops_a_load_that_waits(self):
        def time_out(*_):
            raise TimeoutError

        self.addCleanup(signal.signal, signal.SIGALRM, signal.signal(signal.SIGALRM, time_out))
        os.mkfifo(self.directory / "pipe")
        self.interrupted(hsmq.Graph.load, self.directory / "pipe", number=signal.SIGALRM,
                         raising=TimeoutError)


class Neighbours(Case):
    def test_threads_may_share_a_graph(self):
        graph, every = hsmq.Graph(MATRIX), csgraph.dijkstra(MATRIX)
        with concurrent.futures.ThreadPoolExecutor(4) as pool:
            for search in (graph.distances, search_in_child):
                assert_array_equal(list(pool.map(search, range(40))), every[:40])

    def test_a_forked_child_makes_its_own_graphs(self):
        graph = hsmq.Graph(MATRIX)
        wanted = [graph.distances(0), search_in_child(1)]
        with multiprocessing.get_context("fork").Pool(2) as pool:
            assert_array_equal(pool.map(search_in_child, [0, 1]), wanted)
        child = multiprocessing.get_context("fork").Process(
            target=self.assertRaisesRegex, args=(RuntimeError, "forked", graph.distances, 0))
        child.start()
        child.join()
        self.assertEqual(child.exitcode, 0)

    def test_a_forgotten_graph_gives_its_threads_back(self):
        before, cores = threads(), os.sched_getaffinity(0)
        graph = hsmq.Graph(MATRIX, threads=6)
        graph.distances(0)
        self.assertGreater(threads(), before + 2)
        del graph
        deadline = time.monotonic() + 60
        while threads() > before and time.monotonic() < deadline:
            time.sleep(0.01)
        self.assertLessEqual(threads(), before)
        self.assertEqual(os.sched_getaffinity(0), cores)

    def test_mpi_is_left_alone(self):
        hsmq.Graph(MATRIX).distances(range(20))
        started = ctypes.c_int(-1)
        ctypes.CDLL(f"{hsmq.__path__[0]}/libhsmq.so").MPI_Initialized(ctypes.byref(started))
        self.assertEqual(started.value, 0)
        self.assertNotIn("mpi4py", sys.modules)

    def test_warnings_are_logged(self):
        path = self.write_arcs([(n, n + 1, 1_700_000_000 + 1000 * n) for n in range(200)])
        with self.assertLogs("hsmq", "WARNING") as logs:
            hsmq.Graph.load(path)
        self.assertIn("weight-column", logs.output[0])

    def test_a_program_ends_quietly_with_a_graph_open(self):
        result = python("-X", "dev", "-c", "import hsmq; graph = hsmq.Graph([[0, 2], [0, 0]]);"
                        "print(graph.distances(0))")
        self.assertEqual((result.stdout, result.stderr), ("[0. 2.]\n", ""))


if __name__ == "__main__":
    main()
