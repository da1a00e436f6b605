"""Graphs on which programs like this one have gone wrong, each at several rank counts."""

import functools

import oracles
from hsmq_test import FULL, Case, main, read_table, refusal, report

MEGABYTE = 1 << 20
MILLION = 1000000


def at_each_rank_count(test):
    @functools.wraps(test)
    def repeated(self):
        for self.ranks in (1, 2, 3, 7):
            with self.subTest(ranks=self.ranks):
                test(self)
    return repeated


class HardGraphs(Case):
    def solve(self, graph, *options, command="sssp"):
        output = self.directory / "dist.tsv"
        self.facts = report(command, graph, "--verify", "-o", output, *options, ranks=self.ranks,
                            threads=2 if self.ranks < 7 else 1)
        return read_table(output)

    def distances(self, arcs, *options, command="sssp"):
        rows = self.solve(self.write_arcs(arcs), "--source", arcs[0][0], *options, command=command)
        return {int(row[0]): oracles.number(row[1]) for row in rows}

    def refuse(self, arcs, *saying, source=1):
        output = self.directory / "refused.tsv"
        refusal("sssp", self.write_arcs(arcs), "--source", source, "-o", output, saying=saying,
                ranks=self.ranks)
        self.assertFalse(output.exists())

    def assert_small(self):
        self.assertLess(self.facts["peak_rss_bytes"], 64 * MEGABYTE)

    @at_each_rank_count
    def test_negative_weight(self):
        arcs = [(1, 2, 5), (2, 3, -1)]
        self.refuse(arcs, "graph.txt: line 2", "negative")
        self.assertEqual(self.distances(arcs, command="bfs"), {1: 0, 2: 1, 3: 2})

    @at_each_rank_count
    def test_distances_past_32_bits(self):
        arcs = [(1, 2, 2000000000), (2, 3, 2000000000), (3, 4, 2000000000)]
        self.assertEqual(self.distances(arcs)[4], 6000000000)

    @at_each_rank_count
    def test_distances_past_64_bits(self):
        self.refuse([(v, v + 1, 2**63 - 1) for v in (1, 2, 3)], "64 bits")

    @at_each_rank_count
    def test_weights_that_are_no_numbers(self):
        for weight in ("nan", "-inf"):
            self.refuse([(1, 2, 1), (2, 3, weight)], "graph.txt: line 2", weight)

    def test_limits_of_64_bits(self):
        self.ranks = 3
        self.refuse([(1, 2, 1.5e308), (2, 3, 1.5e308)], "distance")
        arcs = [(1, 2, 2**62 + 1), (2, 3, 2**62 - 2), (2, 4, 1), (2, 5, 2), (3, 1, 2**63 - 1)]
        expected = oracles.dijkstra(arcs, 1)
        self.assertEqual(self.distances(arcs), expected)
        self.assertEqual(self.facts["distance_sum"], sum(expected.values()))

    @at_each_rank_count
    def test_one_enormous_weight(self):
        self.assertEqual(self.distances([(1, 2, 1), (1, 3, 10**12), (2, 4, 1)]),
                         {1: 0, 2: 1, 3: 10**12, 4: 2})
        self.assert_small()

    def check_million(self, arcs, expected):
        graph = self.write_arcs(arcs)
        for self.ranks in (1, 2, 3, 7):
            for command in ("sssp", "bfs") if FULL else ("sssp" if self.ranks % 3 else "bfs",):
                with self.subTest(ranks=self.ranks, command=command):
                    facts = report(command, graph, "--source", 0, "--verify", ranks=self.ranks)
                    self.assertEqual({key: facts[key] for key in expected}, expected)

    def test_path_of_a_million_vertices(self):
        self.check_million(((v, v + 1) for v in range(MILLION - 1)),
                           {"reached": MILLION, "max_distance": MILLION - 1,
                            "distance_sum": sum(range(MILLION))})

    def test_star_with_a_million_leaves(self):
        self.check_million(((0, v + 1) for v in range(MILLION)),
                           {"reached": MILLION + 1, "max_distance": 1, "distance_sum": MILLION})

    @at_each_rank_count
    def test_cycles_of_weight_zero(self):
        arcs = [(1, 2, 0), (2, 3, 0), (3, 1, 0), (3, 3, 0)]
        self.assertEqual(self.solve(self.write_arcs(arcs), "--source", 1, "--parents"),
                         [["1", "0", "1"], ["2", "0", "1"], ["3", "0", "2"]])

    @at_each_rank_count
    def test_parallel_arcs(self):
        self.assertEqual(self.distances([(1, 2, 9), (1, 2, 4), (1, 2, 6)]), {1: 0, 2: 4})

    @at_each_rank_count
    def test_source_without_outgoing_arcs(self):
        self.assertEqual(self.solve(self.write_arcs([(2, 1, 3), (2, 3, 1)]), "--source", 1),
                         [["1", "0"], ["2", "inf"], ["3", "inf"]])

    @at_each_rank_count
    def test_one_vertex(self):
        self.assertEqual(self.solve(self.write_dimacs(1, []), "--parents"), [["1", "0", "1"]])

    @at_each_rank_count
    def test_no_arcs(self):
        self.assertEqual(self.solve(self.write_dimacs(3, []), "--source", 2, command="bfs"),
                         [["1", "inf"], ["2", "0"], ["3", "inf"]])

    @at_each_rank_count
    def test_metis_on_one_way_arcs_loops_and_duplicates(self):
        arcs = oracles.random_arcs(seed=1, vertices=300, count=900, highest=3)
        arcs += arcs[:100] + [(v, v, 1) for v in range(1, 30)]
        source = arcs[0][0]
        rows = self.solve(self.write_dimacs(310, arcs), "--source", source, "--parents",
                          "--partitioner", "metis")
        oracles.check_distances(rows, oracles.dijkstra(arcs, source), range(1, 311))
        oracles.check_parents(rows, arcs, source)

    @at_each_rank_count
    def test_sparse_ids(self):
        self.assertEqual(self.distances([(7, 9000000000, 1)]), {7: 0, 9000000000: 1})
        self.assert_small()

    @at_each_rank_count
    def test_unknown_source(self):
        self.refuse([(11, 12, 1), (12, 13, 1)], "99", "11", "13", source=99)

    @at_each_rank_count
    def test_missing_file(self):
        refusal("sssp", self.directory / "absent.gr", saying=["absent.gr", "No such file"],
                ranks=self.ranks)

    @at_each_rank_count
    def test_malformed_line(self):
        graph = self.write("bad.gr", "p sp 3 3\na 1 2 1\na 2 x 1\na 1 3 1\n")
        refusal("sssp", graph, saying=["bad.gr: line 3"], ranks=self.ranks)


if __name__ == "__main__":
    main()
