"""hsmq.csgraph against SciPy: its own tests, and its results on random matrices."""

import inspect
import itertools
import re
from pathlib import Path

import numpy as np
import scipy.sparse
from hsmq_test import Case, main
from numpy.testing import assert_array_equal
from package import hsmq, python
from scipy.sparse import csgraph as theirs

ours = hsmq.csgraph


def random_matrix(seed, vertices=60, arcs=150, weights=None):
    """With loops, repeated entries and rows in no order."""
    random = np.random.default_rng(seed)
    tails, heads = random.integers(vertices, size=(2, arcs))
    data = random.random(arcs) if weights is None else random.choice(weights, arcs) * 1.0
    offsets = np.searchsorted(np.sort(tails), np.arange(vertices + 1))
    return scipy.sparse.csr_matrix((data, heads, offsets), shape=(vertices, vertices))


class Comparing(Case):
    def same(self, *arguments, **keywords):
        got, wanted = (module.dijkstra(*arguments, **keywords) for module in (ours, theirs))
        self.assertIs(type(got), type(wanted))
        for own, other in zip(got, wanted) if isinstance(got, tuple) else [(got, wanted)]:
            self.assertEqual((own.shape, own.dtype), (other.shape, other.dtype))
            assert_array_equal(own, other, str(keywords))


class SciPysOwnTests(Case):
    def test_pass_with_ours_in_place(self):
        tests = Path(theirs.__file__).parent / "tests"
        printed = python("-m", "pytest", "-q", "-p", "scipy_plugin", "-p", "no:cacheprovider",
                         tests / "test_shortest_path.py", tests / "test_spanning_tree.py",
                         cwd=self.directory).stdout
        print(printed)
        self.assertRegex(printed, r"\n\d+ passed(, \d+ warnings?)? in ")
        for name in ours.__all__:
            self.assertGreaterEqual(int(re.search(rf"our {name} was called (\d+)", printed)[1]), 10)


class Dijkstra(Comparing):
    def test_the_arguments_are_scipys(self):
        for name in ours.__all__:
            stated = re.search(r"\((.*?)\)", getattr(theirs, name).__doc__, re.S)[1]
            self.assertEqual(list(inspect.signature(getattr(ours, name)).parameters),
                             re.findall(r"(?:^|,)\s*(\w+)", stated))

    def test_every_combination_without_ties(self):
        cases = itertools.product((True, False), (3, [5, -1, 5], range(20), [[1], [2]], []),
                                  (True, False), (np.inf, 0.8, 0), (True, False))
        for seed, (directed, indices, predecessors, limit, min_only) in enumerate(cases):
            self.same(random_matrix(seed), directed, indices, predecessors, limit=limit,
                      min_only=min_only)

    def test_with_ties_and_zeros_the_predecessors_lead_to_the_source(self):
        cases = itertools.product((True, False), (True, False), (np.inf, 2), ([0, 1, 2], [1, 2]))
        starts = [7, 3, 9, 11, 30]
        for seed, (directed, unweighted, limit, weights) in enumerate(cases):
            matrix = random_matrix(seed, weights=weights)
            given = dict(directed=directed, indices=starts, unweighted=unweighted, limit=limit)
            self.same(matrix, **given)
            self.same(matrix, **given, min_only=True)
            lightest = np.full(matrix.shape, np.inf)
            entries = matrix.tocoo()
            np.minimum.at(lightest, (entries.row, entries.col), 1 if unweighted else entries.data)
            if not directed:
                lightest = np.minimum(lightest, lightest.T)
            trees = [(*tree, np.full(60, start)) for start, *tree in
                     zip(starts, *ours.dijkstra(matrix, return_predecessors=True, **given))]
            trees.append(ours.dijkstra(matrix, return_predecessors=True, min_only=True, **given))
            assert_array_equal(trees[-1][2][starts], starts)
            for distances, predecessors, sources in trees:
                self.assertTrue(np.all(predecessors[distances == np.inf] == -9999))
                for vertex in np.flatnonzero(distances < np.inf):
                    at, length = vertex, 0
                    for _ in range(60):
                        if predecessors[at] != -9999:
                            at, length = predecessors[at], length + lightest[predecessors[at], at]
                    self.assertEqual((at, length), (sources[vertex], distances[vertex]))

    def test_every_kind_of_matrix(self):
        sparse = random_matrix(1, weights=np.arange(1, 100)).tocoo().tocsr()
        dense = sparse.toarray()
        kinds = [sparse.asformat(kind) for kind in ("csc", "coo", "lil", "dok", "bsr")]
        kinds += [sparse.astype(kind) for kind in (bool, np.uint8, np.uint64, np.float32)]
        kinds += [scipy.sparse.csr_array(sparse), dense, dense.tolist(), np.asfortranarray(dense),
                  np.ma.masked_greater(dense, 50), np.where(dense, dense, np.inf),
                  np.where(dense, dense, np.nan), np.zeros((0, 0)), np.zeros((1, 1)),
                  random_matrix(2, weights=[0, 0.5, 1, 1e300, np.inf, np.nan])]
        for matrix, directed, unweighted in itertools.product(kinds, (True, False), (True, False)):
            self.same(matrix, directed, unweighted=unweighted)

    def test_refusals(self):
        matrix = random_matrix(0)
        for saying, given in (("out of range", dict(indices=60)), ("limit", dict(limit=-1)),
                              ("out of range", dict(indices=-61)), ("limit", dict(limit=np.nan))):
            self.assertRaisesRegex(ValueError, saying, ours.dijkstra, matrix, **given)
        self.assertRaisesRegex(ValueError, "negative", ours.dijkstra, -matrix)
        self.assertRaisesRegex(ValueError, r"shape \(2, 3\)", ours.dijkstra, np.ones((2, 3)))
        self.assertRaisesRegex(TypeError, "complex", ours.dijkstra, matrix * 1j)
        matrix.indices[5] = 60
        self.assertRaisesRegex(ValueError, r"heads\[5\] is 60", ours.dijkstra, matrix)


class MinimumSpanningTree(Case):
    def test_without_ties_the_entries_are_scipys(self):
        for seed in range(12):
            matrix = random_matrix(seed, arcs=15 * seed)
            matrix.data -= 0.3
            matrix.data[:3] = [0, np.inf, -np.inf][:matrix.nnz]
            before = matrix.data.copy()
            got, wanted = ours.minimum_spanning_tree(matrix), theirs.minimum_spanning_tree(matrix)
            self.assertEqual((type(got), got.dtype, got.nnz),
                             (type(wanted), wanted.dtype, wanted.nnz))
            assert_array_equal(got.toarray(), wanted.toarray())
            assert_array_equal(matrix.data, before)

    def test_with_ties_it_is_as_light_and_spans_as_much(self):
        for seed in range(6):
            matrix = random_matrix(seed, weights=[1, 2, 3]).toarray()
            got, wanted = ours.minimum_spanning_tree(matrix), theirs.minimum_spanning_tree(matrix)
            assert_array_equal(np.sort(got.data), np.sort(wanted.data))
            assert_array_equal(got.data, matrix[got.nonzero()])
            assert_array_equal(*(theirs.connected_components(tree)[1] for tree in (got, wanted)))

    def test_no_vertices(self):
        self.assertEqual(ours.minimum_spanning_tree(np.zeros((0, 0))).shape, (0, 0))


if __name__ == "__main__":
    main()
