"""Formats with a header of their own, and lists of queries."""

import math
import struct

from hsmq_test import main
from reading import Reading, both_ways

ARCS = [(1, 2, 5), (2, 3, 7), (3, 1, 0)]
DIMACS = "c three arcs\np sp 4 3\na 1 2 5\nc between\na 2 3 7\n\na 3 1 0\n"
BANNER = "%%MatrixMarket matrix "


def galois(rows, weight_code="I", version=1, padded=True):
    """`rows` has each vertex's (head, weight) pairs."""
    arcs = [arc for row in rows for arc in row]
    ends = [sum(map(len, rows[:vertex + 1])) for vertex in range(len(rows))]
    heads = [head for head, _ in arcs] + [0] * (len(arcs) % 2 * padded)
    weights = b"".join(struct.pack("<" + weight_code, weight) for _, weight in arcs if weight_code)
    return struct.pack(f"<4Q{len(ends)}Q{len(heads)}{'IQ'[version - 1]}", version,
                       struct.calcsize(weight_code), len(rows), len(arcs), *ends, *heads) + weights


class Formats(Reading):
    def dimacs(self):
        self.reads(DIMACS, ARCS, ids=[1, 2, 3, 4], taken_for="dimacs")
        for encoding in "utf-8-sig", "utf-16", "utf-16-be", "utf-32":
            self.reads(DIMACS.encode(encoding), ARCS)
        for line_end in "\r\n", "\r", " \n", "\n\n":
            self.reads(DIMACS.replace("\n", line_end), ARCS)
        self.reads(DIMACS.rstrip(), ARCS)
        self.reads(DIMACS.replace(" ", " \t "), ARCS)
        for mark in "#%":
            self.reads(DIMACS.replace("c ", mark), ARCS, taken_for="dimacs")
        self.reads("Roads of 2024\n\n" + DIMACS, ARCS, warning="line 1, 'Roads of 2024'")
        self.refuses("a 1 2 3\np sp 2 0\n", "line 1", "must come first")
        self.reads("p sp 1 0\n", [], ids=[1])
        self.reads("p edge 3 2\ne 1 2\ne 2 3 4\n", both_ways([(1, 2, 1), (2, 3, 4)]))
        self.reads("c x\np tw 3 2\n1 2\nc y\n3 2\n", both_ways([(1, 2, 1), (3, 2, 1)]),
                   taken_for="pace")
        for start in "p ocr 2 3 2\n", "p ocr 2 3 2 1\n1\n4\n2\n3\n5\n":
            self.reads(start + "1 4\n2 3\n", both_ways([(1, 4, 1), (2, 3, 1)]), ids=range(1, 6),
                       taken_for="pace")
        self.refuses("p ocr 2 3 1\n1\n1 4\n", "line 2", "FROM TO")
        self.refuses("p ocr 4000000000 4000000000 0\n", "line 1", "limit")
        self.refuses("p hs 3 2\n1 2\n2 3\n", "line 1", "hypergraph")
        self.refuses(DIMACS.replace("a 2 3", "a 2 5"), "line 5", "'5'", "1 to 4")
        self.refuses(DIMACS.replace("a 2 3", "a 0 3"), "line 5", "'0'")
        self.refuses(DIMACS.replace("4 3", "4 4"), "promises 4 arcs", "has 3")
        self.refuses(DIMACS.replace("4 3", "4 2"), "promises 2 arcs", "has 3")
        self.refuses("p sp 1000000000000000 1\na 1 2 3\n", "line 1", "1000000000000000", "limit")
        self.refuses("p sp 2 1000000000000000\na 1 2 3\n", "1000000000000000 arcs", "has 1")
        self.refuses("p sp 2 1\na 1 2\n", "line 2", "a FROM TO WEIGHT")
        self.refuses("p sp 2 1\na 1 2 3 4\n", "line 2")
        self.refuses("p sp 2 1\np sp 2 1\n", "line 2")
        self.refuses("a 1 2 3\n", "p sp VERTICES ARCS")
        self.refuses("p aux sp co 1\nv 1 0 0\n", "not a graph")
        self.refuses(DIMACS, "--weight-column", weight_column=2)
        self.refuses(DIMACS, "galois, graphml", format="unheard-of")
        self.reads(DIMACS, [(u, v, 1) for u, v, _ in ARCS], weight_column="none")
        self.reads("p edge 2 1\nn 1 7\nn 2 9\ne 1 2\n", both_ways([(1, 2, 1)]))

    def weights(self):
        spellings = ["1", "0", "255", "256", "65536", "12345678", "123456789", "4294967296",
                     "999999999999999999", "9223372036854775807", "-9223372036854775807", "007",
                     "+3"]
        reals = ["0.1", ".5", "5.", "1e3", "1E-3", "-2.5", "0.30000000000000004", "1e22", "1e23",
                 "4.9e-324", "1.7976931348623157e308", "123456789012345678901234567890.5", "0e0"]
        for words, kind in (spellings, int), (reals, float), (["3", "0.5", "4"], float):
            lines = "".join(f"a 1 2 {word}\n" for word in words)
            self.reads(f"p sp 2 {len(words)}\n{lines}", [(1, 2, kind(word)) for word in words])
        for word, cause in (("nan", "not finite"), ("-Inf", "not finite"), ("1e999", "beyond"),
                            ("9223372036854775808", "beyond"), ("5km", "not a number"),
                            ("1.2.3", "not a number"), ("-", "not a number"), ("1e", "not a")):
            self.refuses(f"p sp 2 2\na 1 2 1\na 1 2 {word}\n", "line 3", word, cause)
        negative = "p sp 3 2\na 1 2 5\na 2 3 -1\n"
        self.refuses(negative, "line 3", "negative", refuse_negative=1)
        self.reads(negative, [(1, 2, 1), (2, 3, 1)], refuse_negative=1, ignore_weights=1)

    def first_error_of_many(self):
        lines = ["a 1 2 3\n"] * 200_000
        lines[150_000] = "later\n"
        lines[123_456] = "a 1 2 x\n"
        self.refuses("c\np sp 2 200000\n" + "".join(lines), "line 123459:", "'x'")

    def matrix_market(self):
        self.reads(BANNER + "coordinate integer general\n% c\n\n3 3 3\n1 2 5\n2 3 7\n3 1 0\n", ARCS,
                   taken_for="mtx")
        self.reads(BANNER + "COORDINATE Pattern Symmetric\n3 3 2\n2 1\n3 3\n",
                   both_ways([(2, 1, 1), (3, 3, 1)]))
        self.reads(BANNER[1:] + "coordinate real general\n2 2 1\n1 2 1.5D1\n", [(1, 2, 15)])
        skew = BANNER + "coordinate real skew-symmetric\n2 2 1\n2 1 0.5\n"
        self.reads(skew, [(2, 1, 0.5), (1, 2, -0.5)])
        self.refuses(skew, "line 3", "skew", "negative", refuse_negative=1)
        self.reads(BANNER + "array integer general\n2 2\n1\n2\n% c\n0\n4\n",
                   [(1, 1, 1), (2, 1, 2), (2, 2, 4)])
        self.reads(BANNER + "array real symmetric\n2 2\n0.0\n3\n0\n", both_ways([(2, 1, 1)]),
                   ignore_weights=1)
        self.reads(BANNER[1:] + "coordinate pattern symmetric \n% 3 3 1\n2 1\n",
                   both_ways([(2, 1, 1)]), ids=[1, 2, 3])
        for size in "", "3 3 2\n":
            self.reads(f"{BANNER}coordinate real general\n% 3 3 2\n{size}1 1 5\n3 1 0\n",
                       [(1, 1, 5), (3, 1, 0)])
        lower = [(row, column, 10 * row + column) for column in range(1, 8)
                 for row in range(column, 8)]
        below = [entry for entry in lower if entry[0] > entry[1]]
        for kind, entries, arcs in (("symmetric", lower, both_ways(lower)),
                                    ("skew-symmetric", below,
                                     below + [(v, u, -w) for u, v, w in below])):
            values = "".join(f"{value}\n" for _, _, value in entries)
            self.reads(f"{BANNER}array real {kind}\n7 7\n{values}", arcs)
        hermitian = BANNER + "coordinate complex hermitian\n2 2 1\n2 1 1 1\n"
        self.refuses(hermitian, "complex", "--weight-column none")
        self.reads(hermitian, both_ways([(2, 1, 1)]), weight_column="none")
        self.refuses(BANNER + "coordinate real general\n2 3 1\n1 1 1\n", "line 2", "2 x 3")
        self.refuses(BANNER + "coordinate real general\n2 2 2\n1 1 1\n", "promises 2", "has 1")
        loop = BANNER + "coordinate real general\n1 1 1\n1 1 4\n"
        self.reads("% c\nA loop\n" + loop, [(1, 1, 4)], warning="line 2, 'A loop'")
        self.refuses("%" + loop, "line 1", "expected")
        self.refuses(BANNER + "array real general\n1 1\n1\n2\n", "promises 1", "has 2")
        self.refuses(BANNER + "coordinate pattern general\n2 2 1\n1 2 9\n", "line 3", "2 numbers")

    def metis(self):
        path = both_ways([(1, 3, 1), (3, 4, 1)])
        self.reads("% c\n4 2\n3\n\n% c\n1 4\n3\n", path, ids=[1, 2, 3, 4], taken_for="metis")
        self.reads("4 2\r3\r\r1 4\r3\r", path)
        self.reads("5 2\n3\n\n1 4\n3\n", path, ids=[1, 2, 3, 4, 5])
        self.reads("2 1 001\n2 0.5\n1 0.5\n", both_ways([(1, 2, 0.5)]))
        self.reads("2 1 111 2\n9 8 7 2 5\n9 8 7 1 5\n", both_ways([(1, 2, 5)]))
        self.reads("3 2\n2 3\n\n\n", [(1, 2, 1), (1, 3, 1)], warning="both ends", name="a.graph")
        triangle = "3 3\n2 3\n1 3\n1 2\n"
        self.reads(triangle, both_ways([(1, 2, 1), (1, 3, 1), (2, 3, 1)]), name="a.graph")
        self.reads(triangle, [(3, 3, 1), (2, 3, 1), (1, 3, 1), (1, 2, 1)], warning="--format metis")
        self.reads("9 2\n2 3\n", [(9, 2, 1), (2, 3, 1)], name="edges.graph")
        self.refuses("3 2 100\n2 3\n\n\n", "line 3", "size", name="a.graph")
        self.refuses("2 1 1\n2 5\n1\n", "line 3", "weight", name="a.graph")
        self.refuses("3 3\n1 2 5\n2 3 7\n3 1 1\n", "taken for METIS", "put # before")
        self.refuses("2 1\n3\n1\n", "line 2", "'3'")
        self.refuses("2 1\n2\n1\n1\n", "line 4", "2 vertices", name="a.graph")
        self.refuses("5 1\n2\n1\n", "5 vertices", "has 2", name="a.graph")
        self.refuses("2 4\n2\n1\n", "4 edges", "2 neighbours", name="a.graph")

    def galois_and_ligra(self):
        rows = [[(1, 5), (3, 200)], [], [(0, 7)], []]
        arcs = [(0, 1, 5), (0, 3, 200), (2, 0, 7)]
        unweighted = [(u, v, 1) for u, v, _ in arcs]
        for content in (galois(rows), galois(rows, "B"), galois(rows, "Q", 2),
                        galois(rows, "I", 2, padded=False)):
            self.reads(content, arcs, ids=range(4), name="a.gr", taken_for="galois")
        self.reads(galois(rows, ""), unweighted)
        self.reads(galois([[(0, 1.0)]], "f"), [(0, 0, 0x3f800000)], warning="floats")
        self.refuses(galois(rows)[:-1], "truncated")
        self.refuses(galois(rows) + b"x", "goes on")
        self.refuses(galois([[(4, 1)]]), "arc to 4")
        self.refuses(galois(rows)[:32] + struct.pack("<Q", 3) + galois(rows)[40:], "damaged")
        self.refuses(struct.pack("<4Q", 1, 4, 10**15, 0), "limit")
        self.refuses(struct.pack("<4Q", 1, 4, 4 * 10**9, 10**12), "truncated")

        numbers = "4 3 0 2 2 3 1 3 0"
        self.reads(f"AdjacencyGraph {numbers}", unweighted, ids=range(4), taken_for="ligra")
        self.reads(f"WeightedAdjacencyGraph {numbers} 5 200 7 ".replace(" ", "\n"), arcs)
        self.refuses(f"WeightedAdjacencyGraph {numbers} 5", "10 numbers", "has 8")
        self.refuses("AdjacencyGraph\n2\n1\n0\n1\n2\n", "line 6", "'2' is not a vertex")
        self.refuses("AdjacencyGraph 3 2 0 2 1 0 0", "offsets")

    def konect(self):
        self.reads("% asym posweighted\n% 3 4 4\n1 2 5 99\n2 3 7 99\n3 1 0 99\n", ARCS,
                   ids=[1, 2, 3, 4], taken_for="konect")
        self.reads("% sym unweighted\n1\t5 7 99\n", both_ways([(1, 5, 1)]), ids=[1, 5])
        for counts in "% 2 2 3\n", "":
            self.reads(f"% bip unweighted\n{counts}1 1\n2 3\n", both_ways([(1, 3, 1), (2, 5, 1)]))
        for start, warning in ("% a comment\n", None), ("Friends\n", "title"):
            self.reads(start + "% sym unweighted\n1 2\n", both_ways([(1, 2, 1)]), warning=warning)
        self.refuses("% sym unweighted\n% 2 3 3\n1 2\n", "2 edges", "has 1")
        self.refuses("% sym unweighted\n% 1 3 3\n1 4\n", "line 3", "1 to 3")
        self.refuses("% asym dynamic\n1 2 -1 99\n", "remove", "--weight-column")

    def graphalytics(self):
        def files(vertices="1\n7\n9000000000\n", edges="1 9000000000 4 0.5\n"):
            lines = ("vertex-file = g.v", "edge-file = g.e", "directed = false", "meta.edges = 1",
                     "edge-properties.names = age, weight", "sssp.weight-property = weight")
            self.file("g.v", vertices)
            self.file("g.e", edges)
            return self.file("g.properties", "".join(f"graph.g.{line}\n" for line in lines))

        for suffix in ".properties", ".e", ".v":
            self.reads(files().with_suffix(suffix), both_ways([(1, 9000000000, 0.5)]),
                       ids=[1, 7, 9000000000], taken_for="graphalytics")
        self.reads(files(), both_ways([(1, 9000000000, 4)]), weight_column="age")
        self.refuses(files(vertices="1\n7\n"), "g.v", "2 vertices", "3 distinct")
        self.refuses(files(vertices="1\nx\n"), "g.v: line 2")
        self.refuses(files(edges="1 7 1 1\n7 1 1 1\n"), "1 edges", "has 2")
        self.reads("1 2 3\n", [(1, 2, 3)], name="alone.e", warning="--undirected")

    def movingai(self):
        grid = "type octile\nheight 3\nwidth 3\nmap\n..T\n.S.\nWW@\n"
        straight = [(0, 1, 1), (0, 3, 1), (1, 4, 1), (3, 4, 1), (4, 5, 1), (6, 7, 1)]
        self.reads(grid, both_ways(straight + [(0, 4, math.sqrt(2)), (1, 3, math.sqrt(2))]),
                   ids=range(9), taken_for="movingai")
        self.add(grid, lambda outcome: self.assertEqual(outcome.points["5"], (2, 1)))
        self.refuses(grid.replace("S.", "S"), "line 6", "2 cells")
        self.refuses(grid.replace("S", "?"), "line 6", "'?'")
        self.refuses(grid.replace("height 3", "height 4"), "4 rows", "has 3")

    def coordinates(self):
        for text, expected in (("v 2 3 4.5\nv 1 -1 2\n", {"1": (-1, 2), "2": (3, 4.5)}),
                               ("v 1 -73500000 41000000\nv 2 0 0\n",
                                {"1": (-73.5, 41), "2": (0, 0)})):
            self.add("p sp 2 0\n", lambda got, want=expected: self.assertEqual(got.points, want),
                     coordinates=self.file("a.co", "c\n# x\np aux sp co 2\n# y\n" + text))
        for text, cause in (("p aux sp co 3\n", "graph has 2"), ("v 1 0 0\n", "p aux sp co"),
                            ("p aux sp co 2\nv 1 0 0\n", "has 1"),
                            ("p aux sp co 2\nv 1 0 0\nv 1 0 0\n", "lacks vertex 2"),
                            ("p aux sp co 2\nv 1 0 0\nv 2 0 nan\n", "line 3")):
            self.refuses("p sp 2 0\n", cause, coordinates=self.file("a.co", text))

    def queries(self):
        self.lists("sources", "# x\np aux sp ss 2\ns 3\nc\ns 1\n", ["3", "1"])
        self.lists("sources", '\ufeffsource\r\n# c\r\nNew York\r\n\r\n"#a"', ["New York", "#a"])
        self.lists("sources", "source\nRome, Italy\n", ["Rome, Italy"])
        for table in ',source\n0,"a, b"\n1,c\n', "Source;\na, b;\nc;", "id\tnode\n1\ta, b\n2\tc":
            self.lists("sources", table, ["a, b", "c"])
        self.refuses("id,source\n1,a\n2,\n", "line 3", "lacks", verb="sources")
        self.lists("sources", "#tag\na\n", ["a"], warning="comments")
        self.lists("pairs", "source,target\n#N/A,2\n1,2\n", ["1|2"], warning="comments")
        self.lists("pairs", "p aux sp p2p 1\nq 1 5\n", ["1|5"])
        self.lists("pairs", "1 2\n3\t4 17\n", ["1|2", "3|4"])
        self.lists("pairs", 'Target,Source\n"a, b",c\n'.encode("utf-16"), ["c|a, b"])
        self.lists("pairs", "version 1\n0\tmy map\t10\t5\t1\t2\t9\t4\t8.5\n", ["21|49|8.5"])
        self.refuses("p aux sp ss 2\ns 1\n", "2 queries", "has 1", verb="sources")
        self.refuses("p aux sp p2p 1\nq 1 5\n", "p aux sp ss", verb="sources")
        self.refuses("1 2\n3\n", "line 2", verb="pairs")
        self.refuses("version 1\n0 m 10 5 1 5 9 4 8\n", "line 2", "inside", verb="pairs")
        two = "version 1.0\n0 m 10 5 1 2 9 4 8\n1\t{}\t0 0 1 0 1\n"
        self.lists("pairs", two.format("m\t10\t5"), ["21|49|8", "0|1|1"])
        for other in "n 10 5", "m 20 5":
            self.refuses(two.format(other), "line 3", "another map", verb="pairs")
        self.refuses("# none\n", "no sources", verb="sources")
        self.refuses("# none\n", "no pairs", verb="pairs")

    def test_all(self):
        for group in (self.dimacs, self.weights, self.first_error_of_many, self.matrix_market,
                      self.metis, self.galois_and_ligra, self.konect, self.graphalytics,
                      self.movingai, self.coordinates, self.queries):
            group()
        self.judge()


if __name__ == "__main__":
    main()
