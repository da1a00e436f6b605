"""A pool with a Python handler."""

import numpy as np

from hsmq_test import Case, main
from package import hsmq, python

NODE = np.dtype([("priority", "u8"), ("number", "u8")])
NODES = 50000

ON_RANKS = """
import sys
from mpi4py import MPI
from test_pool import NODE, NODES, Tree, hsmq
tree = Tree()
with hsmq.Pool(NODE, tree, comm=MPI.COMM_WORLD) as pool:
    pool.load(sys.argv[1])
    assert pool.run().queued_tasks == 0 and pool.solution == {"leaf": NODES}
    total = MPI.COMM_WORLD.allreduce(sum(tree.numbers))
    if MPI.COMM_WORLD.rank == 0:
        print(total)
"""


class Tree:
    def __init__(self):
        self.numbers, self.largest = [], 0

    def __call__(self, worker, tasks):
        self.numbers += tasks["number"].tolist()
        self.largest = max(self.largest, len(tasks))
        children = np.repeat(tasks, 2)
        children["priority"] += 1
        children["number"] = 2 * children["number"] + np.arange(len(children), dtype="u8") % 2
        worker.push(children[children["number"] <= NODES])
        if NODES in tasks["number"]:
            worker.offer(99, {"leaf": NODES})


def seeded(handler, **options):
    pool = hsmq.Pool(NODE, handler, **options)
    pool.push([(0, 1)])
    return pool


class Pools(Case):
    def test_batches_are_arrays(self):
        for threads in 1, 2:
            tree = Tree()
            pool = seeded(tree, threads=threads, time_limit=100)
            self.assertEqual(pool.run().tasks, NODES)
            self.assertEqual(sorted(tree.numbers), list(range(1, NODES + 1)))
            self.assertGreater(tree.largest, 100)
            self.assertEqual((pool.figures.incumbent, pool.solution), (99, {"leaf": NODES}))

    def test_a_checkpoint_resumes_here_and_on_two_ranks(self):
        tree = Tree()
        pool = seeded(tree, task_limit=1000)
        self.assertIsNone(pool.load(self.directory))
        self.assertEqual(pool.run().queued_tasks, 1001)
        pool.save(self.directory, b"note")
        self.assertEqual(len(pool.drain()), 1001)
        self.assertEqual(pool.load(self.directory), b"note")
        self.assertEqual(pool.figures.queued_tasks, 1001)
        rest = int(python("-c", ON_RANKS, self.directory, ranks=2).stdout)
        self.assertEqual(sum(tree.numbers) + rest, NODES * (NODES + 1) // 2)

    def test_watching_and_saving_at_intervals(self):
        manifest = self.directory / "manifest"
        pool = seeded(lambda worker, tasks: worker.push(tasks, rank=0), checkpoints=self.directory,
                      checkpoint_interval=0.02, watch=lambda _: not manifest.exists(),
                      watch_interval=0.001)
        self.assertEqual(pool.run()[1:3], (0, 1))
        self.assertEqual(pool.load(self.directory, owner=lambda task, rank, ranks: 0), b"")
        self.assertEqual(pool.drain().tolist(), [(0, 1), (0, 1)])

    def test_failures_are_exceptions(self):
        with self.assertRaises(ZeroDivisionError):
            seeded(lambda worker, tasks: 1 / 0).run()
        with self.assertRaisesRegex(ValueError, "rank 5"):
            seeded(lambda worker, tasks: worker.push(tasks, rank=5)).run()
        with self.assertRaisesRegex(TypeError, "no task"):
            hsmq.Pool("f8", print)
        kept = []
        pool = seeded(lambda worker, tasks: kept.append(worker))
        pool.run()
        with self.assertRaisesRegex(RuntimeError, "only the call"):
            kept[0].push([(0, 1)])
        pool.close()
        with self.assertRaisesRegex(ValueError, "closed"):
            pool.run()


if __name__ == "__main__":
    main()
