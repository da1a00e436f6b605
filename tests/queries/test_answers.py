"""Teams, targets, limits, nearest sources and reversed arcs, against SciPy."""

import numpy
import samples
from hsmq_test import FULL, Case, main, read_table, report
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import dijkstra


def numbered(rows, column):
    return [(*row[:column], float(row[column]), *row[column + 1:]) for row in rows]


class Answers(Case):
    turn = 0

    def expect(self, graph, words, column, rows):
        """`column` holds the distance."""
        result = self.directory / "result.tsv"
        Answers.turn += 1
        for ranks, threads, teams in samples.launches(Answers.turn):
            with self.subTest(words=words, ranks=ranks, threads=threads, teams=teams):
                report(words[0], graph.path, *words[1:], "--verify", "--teams", teams, "-o", result,
                       ranks=ranks, threads=threads)
                found = numbered(read_table(result), column)
                self.assertEqual(len(found), len(rows))
                self.assertEqual([pair for pair in zip(found, rows) if pair[0] != pair[1]][:3], [])

    def check(self, graph, command="sssp"):
        ids = graph.ids
        matrix = csr_matrix((list(graph.arcs.values()), tuple(zip(*graph.arcs))),
                            shape=(len(ids),) * 2, dtype=float)
        starts, ends = graph.pick(32, 1), graph.pick(9, 2) * 2
        sources = ["--sources", graph.listing(self, "sources.txt", starts)]
        targets = ["--targets", graph.listing(self, "targets.txt", ends)]
        away = dijkstra(matrix, indices=starts, unweighted=command == "bfs")
        back = dijkstra(matrix.T, indices=starts, unweighted=command == "bfs")
        limit = numpy.quantile(away[numpy.isfinite(away)], 0.02 if len(ids) > 999 else 0.3,
                               method="lower")
        within = ["--limit", repr(float(limit))]

        def lines(table, places):
            return [(ids[start], ids[place], row[place])
                    for start, row in zip(starts, table) for place in places(row)]

        if len(ids) < 999:
            self.expect(graph, [command, *sources], 2, lines(away, lambda row: range(len(ids))))
        self.expect(graph, [command, *sources, *targets], 2, lines(away, lambda row: ends))
        self.expect(graph, [command, *sources, *within], 2,
                    lines(away, lambda row: numpy.flatnonzero(row <= limit)))
        self.expect(graph, [command, *sources, *targets, *within, "--reverse"], 2,
                    lines(back, lambda row: [end for end in ends if row[end] <= limit]))

        nearest = [(vertex, distance, ids[starts[first]] if distance < numpy.inf else "-")
                   for vertex, distance, first in zip(ids, away.min(axis=0), away.argmin(axis=0))]
        self.expect(graph, [command, *sources, "--nearest"], 1, nearest)
        self.expect(graph, [command, *sources, "--nearest", *targets], 1,
                    [nearest[end] for end in ends])
        self.expect(graph, [command, *sources, "--nearest", *within], 1,
                    [row for row in nearest if row[1] <= limit])

        if command == "sssp":
            pairs = [(i, end) for i in range(len(starts)) for end in ends[:2]]
            routes = self.write("pairs.txt", "".join(f"{ids[starts[i]]} {ids[end]}\n"
                                                     for i, end in pairs))
            self.expect(graph, ["astar", "--queries", routes], 2,
                        [(ids[starts[i]], ids[end], away[i][end]) for i, end in pairs])

    def test_ties_and_zeros(self):
        self.check(samples.with_ties(self, 0))

    def test_hops(self):
        self.check(samples.with_ties(self, 1), "bfs")

    def test_names_and_real_weights(self):
        self.check(samples.with_names(self))

    def test_parents_lead_to_the_nearest_source(self):
        graph, result = samples.with_ties(self, 0), self.directory / "result.tsv"
        place = {vertex: i for i, vertex in enumerate(graph.ids)}
        sources = graph.listing(self, "sources.txt", graph.pick(5, 3))
        for ranks, limit in (3, []), (1, ["--limit", 4]):
            report("sssp", graph.path, "--sources", sources, "--nearest", "--parents", *limit, "-o",
                   result, ranks=ranks)
            rows = {row[0]: row for row in numbered(read_table(result), 1)}
            self.assertGreater(len(rows), 20)
            for vertex, distance, source, parent in rows.values():
                if source in ("-", vertex):
                    self.assertEqual(parent, source)
                else:
                    weight = graph.arcs[place[parent], place[vertex]]
                    self.assertEqual(rows[parent][1:3], (distance - weight, source))

    if FULL:
        def test_public_graphs(self):
            for name in "roads/USA-road-d.NY.gr.gz", "roads/osm-rome.gr.gz", "social/wiki-Vote.txt":
                self.check(samples.public(self, name))


if __name__ == "__main__":
    main()
