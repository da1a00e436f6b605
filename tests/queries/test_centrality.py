"""hsmq centrality, against NetworkX."""

import math

import networkx
import samples
from hsmq_test import FULL, Case, main, read_table, refusal, report


def closeness(distances):
    total = math.fsum(distances)
    return len(distances) / total if total else 0


class Centrality(Case):
    turn = 0

    def values(self, path, *words, **launch):
        result = self.directory / "result.tsv"
        report("centrality", path, *words, "-o", result, **launch)
        return [(vertex, float(value)) for vertex, value in read_table(result)]

    def expect(self, graph, words, expected):
        """Every launch must give the very same values as one thread."""
        first = self.values(graph.path, *words, threads=1)
        self.assertEqual([row[0] for row in first], [graph.ids[v] for v in sorted(expected)])
        for (vertex, value), place in zip(first, sorted(expected)):
            self.assertTrue(math.isclose(value, expected[place], rel_tol=1e-9, abs_tol=1e-15),
                            (vertex, value, expected[place]))
        Centrality.turn += 1
        for ranks, threads, teams in samples.launches(Centrality.turn):
            again = self.values(graph.path, *words, "--verify", "--teams", teams, ranks=ranks,
                                threads=threads)
            self.assertTrue(again == first, (words, ranks, threads, teams))

    def digraph(self, graph):
        digraph = networkx.DiGraph()
        digraph.add_nodes_from(range(len(graph.ids)))
        digraph.add_weighted_edges_from((*ends, weight) for ends, weight in graph.arcs.items()
                                        if ends[0] != ends[1])
        return digraph

    def check(self, graph):
        digraph = self.digraph(graph)
        if len(digraph) < 999:
            self.expect(graph, ["--measure", "betweenness"],
                        networkx.betweenness_centrality(digraph, normalized=False, weight="weight"))
            self.expect(graph, ["--measure", "closeness"],
                        networkx.closeness_centrality(digraph.reverse(), distance="weight",
                                                      wf_improved=False))
        starts = graph.pick(8, 1)
        sources = ["--sources", graph.listing(self, "sources.txt", starts + starts[:1])]
        near, busy = {}, dict.fromkeys(digraph, 0)
        for start in starts:
            before, distances = networkx.dijkstra_predecessor_and_distance(digraph, start)
            near[start] = closeness([far for v, far in distances.items() if v != start])
            order = sorted(distances, key=distances.get)
            paths, beyond = {start: 1}, dict.fromkeys(order, 0)
            for vertex in order[1:]:
                paths[vertex] = sum(paths[tail] for tail in before[vertex])
            for vertex in order[:0:-1]:
                busy[vertex] += beyond[vertex]
                for tail in before[vertex]:
                    beyond[tail] += paths[tail] / paths[vertex] * (1 + beyond[vertex])
        self.expect(graph, ["--measure", "closeness", *sources], near)
        self.expect(graph, ["--measure", "betweenness", *sources], busy)

    def test_ties_loops_and_parallel_arcs(self):
        self.check(samples.with_ties(self, 1))

    def test_names_and_real_weights(self):
        self.check(samples.with_names(self))

    def test_more_paths_than_a_double_can_count(self):
        """A chain of diamonds: each one doubles the paths, and half of them take each side."""
        count = 1100
        arcs = [(3 * i + a, 3 * i + b, 1)
                for i in range(count) for a, b in ((0, 1), (0, 2), (1, 3), (2, 3))]
        graph = samples.Sample.of(self.write_arcs(arcs), arcs, range(3 * count + 1))
        expected = {v: 3 * count - v if v % 3 == 0 else (3 * (count - v // 3) - 2) / 2
                    for v in range(3 * count + 1)}
        self.expect(graph, ["--measure", "betweenness", "--sources", self.write("one.txt", "0\n")],
                    {**expected, 0: 0})

    def test_samples_estimate_from_the_same_vertices_on_any_launch(self):
        """On a one-way ring, the values show which vertices were drawn."""
        count = 40
        arcs = [(v, (v + 1) % count, 0.5) for v in range(count)]
        graph = samples.Sample.of(self.write_arcs(arcs), arcs, range(count))
        drawn = []
        for seed in 1, 2:
            words = ["--samples", 8, "--seed", seed, "--measure"]
            busy = [value for _, value in self.values(graph.path, *words, "betweenness")]
            chosen = [v for v in range(count) if busy[(v + 1) % count] > busy[v]]
            self.assertEqual(len(chosen), 8)
            self.expect(graph, [*words, "betweenness"],
                        {v: count / 8 * sum((s - v - 1) % count for s in chosen if s != v)
                         for v in range(count)})
            self.expect(graph, [*words, "closeness"],
                        {v: closeness([(s - v) % count / 2 for s in chosen if s != v])
                         for v in range(count)})
            drawn.append(chosen)
        self.assertNotEqual(*drawn)

    def test_weights_that_add_nothing_are_refused(self):
        zero = self.write_arcs([(1, 2, 1), (2, 3, 0)])
        refusal("centrality", zero, "--measure", "betweenness", ranks=2,
                saying=["from 2 to 3 weighs 0", "endless"])
        self.assertEqual(self.values(zero, "--measure", "closeness"),
                         [("1", 1), ("2", 0), ("3", 0)])
        refusal("centrality", self.write_arcs([(1, 2, 1e30), (2, 3, 0.5)]), "--measure",
                "betweenness", ranks=2, saying=["too small to change a distance"])

    if FULL:
        def test_public_graphs(self):
            for name in "roads/USA-road-d.NY.gr.gz", "roads/osm-rome.gr.gz", "social/wiki-Vote.txt":
                graph = samples.public(self, name)
                graph.arcs = {ends: max(weight, 1) for ends, weight in graph.arcs.items()}
                self.write_arcs((graph.ids[tail], graph.ids[head], weight)
                                for (tail, head), weight in graph.arcs.items())
                self.check(graph)


if __name__ == "__main__":
    main()
