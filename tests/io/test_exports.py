"""Random graphs, in every text form that NetworkX, igraph, pandas, SciPy and NumPy write.

Each file must give the graph's distances, or draw a message that names what is the matter with it.
"""

import csv
import json
import random
import unittest
import warnings
from collections import Counter

from hsmq_test import FULL, main
from oracles import dijkstra
from reading import Reading

try:
    import igraph
    import networkx as nx
    import numpy
    import pandas
    import scipy.io
    import scipy.sparse
except ImportError as missing:
    ABSENT = str(missing)
else:
    ABSENT = ""

NAMINGS = {
    "from 0": lambda i: i,
    "sparse": lambda i: 1000 + 37 * i * i,
    "words": lambda i: f"v{'abcdefghijklmnopqrstuvwxyz'[i]}é",
    "blanks": lambda i: f"Port {'ABCDEFGHIJKLMNOPQRSTUVWXYZ'[i]}" if i % 3 else f"Town{i}",
    "tuples": lambda i: (i // 3, i % 3),
}
MATRIX = "--format matrix"


def random_graph(seed):
    """Each naming comes with each kind of weight, directed and not, once in 30 seeds."""
    draw = random.Random(seed)
    naming = list(NAMINGS)[seed % 5]
    names = [NAMINGS[naming](i) for i in range(draw.randint(5, 14))]
    graph = (nx.Graph, nx.DiGraph)[seed % 2](naming=naming)
    graph.add_nodes_from(names)
    weigh = (lambda: draw.randint(1, 12), lambda: draw.randint(1, 800) / 8, None)[seed % 3]
    while graph.number_of_edges() < 3 * len(names) // 2:
        graph.add_edge(*draw.sample(names, 2), **({"weight": weigh()} if weigh else {}))
    return graph


class Exports(Reading):
    def export(self, graph, form, write, causes=(), ids=None, weighted=True, says_direction=False,
               **options):
        """`ids` are the vertices' in the file. A message must hold one of `causes`."""
        path = self.file("graph", "")
        write(str(path))
        ids = dict(zip(graph, map(str, ids or graph)))
        arcs = [(ids[u], ids[v], w if weighted else 1)
                for u, v, w in graph.to_directed().edges(data="weight", default=1)]
        if graph.graph["naming"] == "blanks":
            causes = (*causes, "blanks")

        def check(outcome):
            messages = "\n".join([*outcome.errors, *outcome.warnings])
            found = list(outcome.arcs)
            if not outcome.errors and all(dijkstra(found, v) == dijkstra(arcs, v)
                                          for v in ids.values()):
                self.outcomes["right"] += 1
                return
            self.outcomes["refused" if outcome.errors else "warned"] += 1
            self.assertTrue(any(cause in messages for cause in causes),
                            f"{form}, {graph.graph}: {messages!r}\n{path.read_text()[:300]}")

        if not graph.is_directed() and not says_direction:
            options["undirected"] = 1
        self.add(path, check, **options)

    def from_networkx(self, graph):
        weighted = nx.is_weighted(graph)
        for gap in " ,\t":
            self.export(graph, "edgelist", lambda p: nx.write_edgelist(graph, p, delimiter=gap))
            self.export(graph, "bare edgelist", weighted=False,
                        write=lambda p: nx.write_edgelist(graph, p, data=False, delimiter=gap))
            self.export(graph, "adjlist", lambda p: nx.write_adjlist(graph, p, delimiter=gap),
                        weighted=False)
            if weighted:
                self.export(graph, "weighted edgelist",
                            lambda p: nx.write_weighted_edgelist(graph, p, delimiter=gap))
        self.export(graph, "multiline", lambda p: nx.write_multiline_adjlist(graph, p),
                    ["multiline"])
        plain = nx.relabel_nodes(graph, str)
        for write in nx.write_graphml, nx.write_gml, nx.write_pajek:
            self.export(graph, write.__name__, lambda p: write(plain, p), says_direction=True)
        self.export(graph, "GEXF", lambda p: nx.write_gexf(plain, p), ["GEXF"])
        for shape in nx.node_link_data, nx.adjacency_data, nx.cytoscape_data:
            self.export(graph, "JSON", lambda p: self.save(p, json.dumps(shape(plain))), ["JSON"])
        for write in () if graph.is_directed() else (nx.write_graph6, nx.write_sparse6):
            self.export(graph, "graph6", lambda p: write(plain, p), ["graph6", "sparse6"])

    def from_igraph(self, graph):
        numbers = {vertex: number for number, vertex in enumerate(graph)}
        copy = igraph.Graph(len(graph), [(numbers[u], numbers[v]) for u, v in graph.edges],
                            graph.is_directed())
        weights = "weight" if nx.is_weighted(graph) else None
        if weights:
            copy.es["weight"] = [w for _, _, w in graph.edges(data="weight")]
        zero, one = range(len(graph)), range(1, len(graph) + 1)
        self.export(graph, "edgelist", copy.write_edgelist, ids=zero, weighted=False)
        self.export(graph, "pajek", copy.write_pajek, ids=one, says_direction=True)
        self.export(graph, "gml", copy.write_gml, ids=zero, says_direction=True)
        for write in copy.write_graphml, copy.write_graphmlz:
            self.export(graph, "graphml", write, ids=[f"n{i}" for i in zero], says_direction=True)
        for options in {}, {"format": "matrix"}:
            self.export(graph, "adjacency", lambda p: copy.write_adjacency(p, attribute=weights),
                        [] if options else [MATRIX], ids=zero, **options)
        self.export(graph, "dot", copy.write_dot, ["DOT"])
        self.export(graph, "leda", lambda p: copy.write_leda(p, None, weights), ["LEDA"])
        self.export(graph, "dimacs", lambda p: copy.write_dimacs(p, 0, 1, [1] * copy.ecount()),
                    ["'max'"])
        copy.vs["name"] = [str(vertex) for vertex in graph]
        self.export(graph, "named gml", copy.write_gml, says_direction=True)
        if graph.graph["naming"] in ("from 0", "sparse"):
            self.export(graph, "ncol", lambda p: copy.write_ncol(p, weights=weights))
            self.export(graph, "lgl", lambda p: copy.write_lgl(p, weights=weights), ["LGL"])

    def from_pandas(self, graph):
        frame = pandas.DataFrame(nx.to_pandas_edgelist(graph))
        for gap in ",\t; ":
            self.export(graph, "csv", lambda p: frame.to_csv(p, sep=gap))
            self.export(graph, "csv", lambda p: frame.to_csv(p, sep=gap, index=False))
            self.export(graph, "bare csv",
                        lambda p: frame.to_csv(p, sep=gap, index=False, header=False))
            self.export(graph, "indexed csv", lambda p: frame.to_csv(p, sep=gap, header=False),
                        ["--ends 2,3"])
        self.export(graph, "cured", lambda p: frame.to_csv(p, header=False), ends="2,3")
        self.export(graph, "decimal comma", lambda p: frame.to_csv(p, sep=";", decimal=","))
        noted = frame.assign(note='a,\n"b"')[["note", *frame.columns[::-1]]]
        self.export(graph, "notes", lambda p: noted.to_csv(p, quoting=csv.QUOTE_ALL))
        unnamed = frame.set_axis(range(frame.shape[1]), axis=1)
        self.export(graph, "numbered columns", unnamed.to_csv)
        self.export(graph, "numbered columns", lambda p: unnamed.to_csv(p, index=False), ["pandas"])
        for index in True, False:
            self.export(graph, "string", lambda p: frame.to_string(p, index=index))
        for orient in "columns", "records", "split", "values":
            self.export(graph, "json", lambda p: frame.to_json(p, orient=orient), ["JSON"])
        self.export(graph, "html", frame.to_html, ["HTML"])
        self.export(graph, "xml", lambda p: frame.astype(str).to_xml(p, parser="etree"), ["XML"])
        square = nx.to_pandas_adjacency(nx.relabel_nodes(graph, str))
        self.export(graph, "matrix", square.to_csv)
        for sides in {"index": False}, {"header": False}:
            self.export(graph, "matrix", lambda p: square.to_csv(p, **sides), [MATRIX])
        self.export(graph, "matrix", lambda p: square.to_csv(p, index=False), format="matrix")

    def from_scipy(self, graph):
        dense = nx.to_numpy_array(graph)
        zero, one = range(len(graph)), range(1, len(graph) + 1)

        def market(matrix):
            def write(path):
                with open(path, "wb") as file:
                    scipy.io.mmwrite(file, matrix)
            return write

        for matrix in dense, scipy.sparse.coo_matrix(dense):
            self.export(graph, "mtx", market(matrix), ids=one, says_direction=True)
        self.export(graph, "hb", lambda p: scipy.io.hb_write(p, scipy.sparse.csc_matrix(dense)),
                    ["Harwell-Boeing"])
        self.export(graph, "dense", lambda p: numpy.savetxt(p, dense), [MATRIX], ids=zero)
        self.export(graph, "dense", lambda p: numpy.savetxt(p, dense), ids=zero, format="matrix")
        entries = numpy.array(scipy.sparse.find(dense))
        self.export(graph, "entries", lambda p: numpy.savetxt(p, entries.T), ids=zero)
        for sides in entries, entries[:2]:
            self.export(graph, "sides", lambda p: numpy.savetxt(p, sides, "%g"), ["transpose"])

    @staticmethod
    def save(path, text):
        with open(path, "w", encoding="utf-8") as file:
            file.write(text)

    @unittest.skipIf(ABSENT, ABSENT)
    def test_none_is_silently_wrong(self):
        warnings.simplefilter("ignore")
        self.outcomes = Counter()
        for seed in range(60 if FULL else 6):
            for tool in self.from_networkx, self.from_igraph, self.from_pandas, self.from_scipy:
                tool(random_graph(seed))
        self.judge(((1, 1),))
        print(dict(self.outcomes))


if __name__ == "__main__":
    main()
