"""A Graph's answers and refusals, however it was made."""

import copy
import ctypes
import re

import answers
import numpy as np
import pandas
from hsmq_test import ROOT, Case, main
from numpy.testing import assert_allclose, assert_array_equal
from package import hsmq

Graph = hsmq.Graph
MATRIX = answers.sample()
ENTRIES = MATRIX.tocoo()


class Answers(Case):
    def test_from_a_matrix(self):
        for threads in (1, 3):
            graph = Graph(MATRIX, threads=threads)
            self.assertEqual((len(graph.ids), graph.arcs), (answers.VERTICES, MATRIX.nnz))
            answers.check_paths(graph, MATRIX)
            answers.check_centrality(graph, MATRIX)

    def test_real_weights_and_coordinates(self):
        points = np.random.default_rng(0).random((answers.VERTICES, 2))
        answers.check_paths(Graph(MATRIX / 4, coordinates=points, geographic=True), MATRIX / 4)

    def test_reversed_and_undirected(self):
        answers.check_paths(Graph(MATRIX, reverse=True), MATRIX.T.tocsr())
        graph = Graph(MATRIX, undirected=True, scheduler="mq", queues_per_thread=2, pin=False)
        answers.check_paths(graph, answers.undirected(MATRIX))
        answers.check_forest(graph, answers.undirected(MATRIX))

    def test_from_edges_with_any_ids(self):
        order = np.random.default_rng(0).permutation(answers.VERTICES)
        for ids in (order * 10**16 - 5, order.astype(np.uint64) + np.uint64(2**63 + 1),
                    np.array([f"Straße {number}" for number in order])):
            table = pandas.DataFrame({"u": ids[ENTRIES.row], "v": ids[ENTRIES.col]})
            graph = Graph.from_edges(table.u, table.v, ENTRIES.data, ids=ids)
            assert_array_equal(graph.ids, ids)
            answers.check_paths(graph, MATRIX)
            assert_array_equal(Graph.from_edges(table.u, table.v).ids, np.unique(table))

    def test_of_parallel_edges_the_lightest_counts(self):
        self.assertEqual(Graph.from_edges([1, 1, 1], [2, 2, 2], [9, 4, 6]).distances(1, 2), 4)

    def test_a_file_keeps_its_ids(self):
        arcs = zip(ENTRIES.row + 1, ENTRIES.col + 1, ENTRIES.data)
        graph = Graph.load(self.write_dimacs(answers.VERTICES, list(arcs)))
        assert_array_equal(graph.ids, np.arange(answers.VERTICES) + 1)
        answers.check_paths(graph, MATRIX)
        for ids in ([7, 9000000000, 2**63 - 1], [7, 8, 2**64 - 2], ["Zürich", "007", "Bern"]):
            path = self.write("edges.csv", "b,a,km,s\n{1},{0},9,1.5\n{2},{1},9,2\n".format(*ids))
            graph = Graph.load(path, ends="a,b", weight_column="s")
            self.assertCountEqual(graph.ids.tolist(), ids)
            self.assertEqual(graph.distances(ids[0], ids).tolist(), [0, 1.5, 3.5])
            self.assertEqual(graph.route(ids[0], ids[2])[1].tolist(), ids)

    def test_samples(self):
        graph = Graph(MATRIX)
        assert_allclose(graph.betweenness(samples=answers.VERTICES), graph.betweenness())
        first, again, other = (graph.closeness(samples=9, seed=seed) for seed in (1, 1, 2))
        assert_array_equal(first, again)
        self.assertFalse(np.array_equal(first, other))
        assert_array_equal(np.flatnonzero(~np.isnan(graph.closeness([8, 2]))), [2, 8])

    def test_shapes_follow_the_arguments_even_if_empty(self):
        graph = Graph(MATRIX)
        for sources, targets in (([], None), ([], [1]), ([1], []), (1, 2), ([[1], [2]], [3, 4, 5])):
            columns = np.shape(graph.ids if targets is None else targets)
            self.assertEqual(graph.distances(sources, targets).shape, np.shape(sources) + columns)
        self.assertEqual([len(column) for column in graph.within([], 5)], [0, 0, 0])
        self.assertEqual(graph.route_lengths([], []).shape, (0,))
        self.assertEqual([set(column) for column in graph.nearest([])], [{np.inf}, {-1}])
        self.assertEqual(Graph.from_edges([], []).distances([]).shape, (0, 0))


class Refusals(Case):
    def refused(self, kind, saying, function, *arguments, **keywords):
        with self.assertRaisesRegex(kind, saying):
            function(*arguments, **keywords)

    def test_bad_queries_leave_the_graph_usable(self):
        graph = Graph(MATRIX)
        for vertex in (120, -1, 1.5, "1", None, 2**64 + 1):
            self.refused(ValueError, f"no vertex {vertex!r}", graph.distances, [0, vertex])
        self.refused(TypeError, "mask", graph.nearest, graph.ids < 5)
        self.refused(TypeError, "set", graph.nearest, {1, 2})
        for method in (graph.distances, graph.within, graph.nearest):
            for sources in (0, range(20)):
                self.refused(ValueError, "limit is -1", method, sources, limit=-1)
        self.refused(ValueError, "a target for each", graph.route_lengths, [1, 2], [3])
        self.refused(ValueError, "undirected=True", graph.spanning_forest)
        self.refused(ValueError, "samples", graph.closeness, samples=0)
        self.refused(ValueError, "sources", graph.betweenness, [])
        many = np.zeros(3_000_000, int)
        self.refused(MemoryError, "allocate", graph.distances, many, many)
        self.refused(TypeError, "copied", copy.copy, graph)
        answers.check_paths(graph, MATRIX)
        graph.close()
        graph.close()
        self.refused(ValueError, "closed", graph.distances, 0)

    def test_weights_that_a_kernel_cannot_take(self):
        graph = Graph.from_edges([1, 2], [2, 3], [5, -1], undirected=True)
        self.refused(ValueError, "negative", graph.distances, 1)
        self.refused(ValueError, "negative", graph.within, [1, 2, 3] * 4, 9)
        self.assertEqual(graph.distances(1, 3, hops=True), 2)
        self.assertEqual(graph.spanning_forest()[2].sum(), 4)
        self.refused(ValueError, "weight", Graph.from_edges([1], [2], [0]).betweenness)
        far = Graph.from_edges(range(5), range(1, 6), [2**62] * 5)
        self.refused(ValueError, "too large", far.route_lengths, [0] * 12, [5] * 12)

    def test_bad_graphs(self):
        self.refused(FileNotFoundError, "absent", Graph.load, self.directory / "absent")
        self.refused(ValueError, "line 2", Graph.load, self.write("bad.gr", "p sp 2 1\na 1 3 1\n"))
        self.refused(ValueError, "zero byte", Graph.load, "a\0b")
        self.refused(ValueError, "treads", Graph, MATRIX, treads=2)
        self.refused(TypeError, "mpi4py", Graph, MATRIX, comm=0)
        self.refused(ValueError, "x and y", Graph, MATRIX, coordinates=np.ones((3, 2)))
        self.refused(ValueError, "one length", Graph.from_edges, [1, 2], [2, 3], [1])
        self.refused(ValueError, "edge 1 weighs nan", Graph.from_edges, [1, 2], [2, 3], [1, None])
        self.refused(ValueError, "lacks", Graph.from_edges, [1, 2], [2, np.nan])
        self.refused(ValueError, "twice", Graph.from_edges, [1], [2], ids=[1, 2, 1])
        self.refused(ValueError, "no vertex 2", Graph.from_edges, [1], [2], ids=[1, 3])


class Declarations(Case):
    """The package repeats the headers, whose layout the list of the interface holds."""

    INTERFACE = (ROOT / "tests" / "compat" / "interface.txt").read_text()

    def test_members(self):
        structs = [kind for kind in vars(hsmq._library).values() if hasattr(kind, "_fields_")]
        self.assertGreater(len(structs), 8)
        for struct in structs:
            name = re.sub("[A-Z]", lambda capital: "_" + capital[0].lower(), struct.__name__)
            for member, *_ in struct._fields_:
                field = getattr(struct, member)
                line = f"member hsmq{name}.{member} at {field.offset} size {field.size}\n"
                self.assertTrue(line in self.INTERFACE, line)

    def test_parameters(self):
        scalars = {"int": ctypes.c_int, "hsmq_status": ctypes.c_int, "double": ctypes.c_double}
        for name, function in hsmq._library.functions.items():
            listed = re.search(rf"function .*\bhsmq_{name}\((.*)\)", self.INTERFACE)[1]
            types = [] if listed == "void" else listed.split(", ")
            sizes = [ctypes.sizeof(scalars.get(kind, ctypes.c_uint64)) for kind in types]
            self.assertEqual(list(map(ctypes.sizeof, function.argtypes)), sizes, name)


if __name__ == "__main__":
    main()
