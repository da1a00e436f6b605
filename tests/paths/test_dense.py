"""On dense undirected graphs SSSP cuts arcs off and BFS goes bottom-up; both must stay exact."""

import random

import oracles
from hsmq_test import Case, main, read_table, report, run

SHAPES = ((1, 2), (3, 2))


def small_world(lowest, highest):
    """A dense core, a tail that lies beyond any cutoff, and a part out of reach."""
    core = oracles.random_arcs(1, 700, 7000, lowest, highest)
    tail = [(vertex, vertex + 1, highest) for vertex in range(700, 720)]
    return core + tail + [(800, 801, highest)]


def large_world():
    rng = random.Random(2)
    return [(vertex, vertex + step, rng.randint(1, 1000))
            for vertex in range(1, 900) for step in range(1, 10)]


class Dense(Case):
    def check(self, command, edges):
        graph, result = self.write_arcs(edges), self.directory / "result.tsv"
        arcs = edges + [(head, tail, weight) for tail, head, weight in edges]
        if command == "bfs":
            arcs = oracles.unweighted(arcs)
        expected = oracles.dijkstra(arcs, 1)
        for ranks, threads in SHAPES:
            run(command, graph, "--undirected", "--source", 1, "--parents", "--trials", 2,
                "-o", result, ranks=ranks, threads=threads)
            oracles.check_distances(read_table(result), expected)
            oracles.check_parents(read_table(result), arcs, 1)

    def test_small_weights_with_zeros(self):
        self.check("sssp", small_world(0, 255))

    def test_real_weights(self):
        self.check("sssp", small_world(0.0, 1.0))

    def test_distances_that_pass_32_bits_only_beyond_the_cutoff(self):
        self.check("sssp", small_world(1, 1_000_000_000))

    def test_a_cutoff_that_falls_short(self):
        self.check("sssp", large_world())

    def test_bottom_up(self):
        self.check("bfs", small_world(1, 1))

    def test_a_frontier_that_never_grows(self):
        self.check("bfs", large_world())

    def test_without_short_cuts_every_arc_that_is_reached_is_scanned(self):
        edges = oracles.random_arcs(3, 700, 14000, 1, 255)
        graph = self.write_arcs(edges)
        for command in ("sssp", "bfs"):
            for ranks, threads in SHAPES:
                words = (command, graph, "--undirected", "--source", 1, "--verify")
                quick = report(*words, ranks=ranks, threads=threads)
                plain = report(*words, "--scheduler-only", ranks=ranks, threads=threads)
                self.assertEqual(plain["reached"], plain["vertices"])
                self.assertEqual(plain["distance_sum"], quick["distance_sum"])
                self.assertGreaterEqual(plain["scanned_arcs"], plain["arcs"])
                self.assertEqual(plain["unscheduled_tasks"], 0)
                if command == "bfs":
                    self.assertIn(quick["unscheduled_tasks"], range(1, quick["tasks"]))
                    self.assertIn(quick["scanned_arcs"], range(700, plain["arcs"] // 2))


if __name__ == "__main__":
    main()
