"""The real code on simulated machines. Simulated time is exact, so it can be tested."""

import csv

from hsmq_test import BUILD, Case, main, run

SIMULATE = BUILD / "tests" / "simulation" / "simulate"


def simulate(*arguments):
    return list(csv.DictReader(run(*arguments, program=SIMULATE).stdout.splitlines()))


def column(rows, name):
    return [float(row[name]) for row in rows]


class Simulation(Case):
    def test_every_shape_finds_the_distances_of_one_worker(self):
        for kernel, graph in ("sssp", "roads:12"), ("bfs", "kronecker:11"):
            alone, = simulate("1x1", "rdma", kernel, graph, 1)
            hashed = graph + "@hash"
            rows = simulate("19x2", "tcp", kernel, hashed, 1, "", "route=two-step,ring-size=2")
            rows += simulate("3x5", "host", kernel, hashed, 1)
            rows += simulate("150x1", "rdma", kernel, hashed, 1)
            self.assertEqual([row["checksum"] for row in rows], [alone["checksum"]] * 4)
            self.assertLess(int(rows[-1]["window_bytes"]), 5 << 20)

    def test_many_workers_keep_their_batches(self):
        times = [column(simulate(f"1x{workers}", "rdma", "sssp", "grid:19", 1), "milliseconds")[0]
                 for workers in (4, 16)]
        self.assertLess(times[1], times[0] / 1.5)

    def test_hubs_are_spread_over_the_ranks(self):
        alone, = simulate("1x1", "rdma", "sssp", "kronecker:15", 1)
        spread, = simulate("32x1", "rdma", "sssp", "kronecker:15", 1)
        self.assertEqual(spread["checksum"], alone["checksum"])
        self.assertLess(int(spread["remote_tasks"]), 0.3 * (16 << 15))

    def test_comparing_tops_keeps_movable_tasks_in_order(self):
        compared, blind = column(simulate("8x1", "rdma", "levels", 300000, 200, "",
                                          "remote-prob=0"), "rank_error")
        self.assertLess(compared, blind)

    def test_comparing_tops_beats_waiting_for_full_batches(self):
        search = "8x1", "rdma", "sssp", "roads:17@metis", 1
        rows = simulate(*search, "", "remote-prob=0,remote-age=1000000000")
        compared, full = column(rows, "milliseconds")
        self.assertLess(compared, full)
        self.assertEqual(simulate(*search), rows[:1])


main()
