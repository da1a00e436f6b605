"""Times the Python package beside SciPy, igraph and NetworKit, from a loaded graph to arrays.

Usage: PYTHONPATH=build/python python3 queries_in_python.py GRAPH.gr[.gz] [WORK]...

Runs alternate, and the best of each counts. The slowest peers get only some of the sources, and
their time is scaled up. Results are compared, but for NetworKit's, which draws its own sources.
"""

import importlib
import os
import sys
import time

import hsmq
import numpy as np
import scipy.sparse
from numpy.testing import assert_allclose, assert_array_equal
from scipy.sparse import csgraph

ROUNDS = 3
SAMPLE = 25  # sources, for a peer that takes a tenth of a second for each


def read(path):
    """With the lightest of any parallel arcs."""
    arcs = np.loadtxt(path, np.int64, comments=("c", "p"), usecols=(1, 2, 3))
    arcs = arcs[np.lexsort(arcs.T[::-1])]
    arcs = arcs[np.r_[True, np.any(arcs[1:, :2] != arcs[:-1, :2], axis=1)]]
    vertices = arcs[:, :2].max()
    return scipy.sparse.csr_matrix((arcs[:, 2], arcs[:, :2].T - 1), (vertices, vertices), float)


def race(title, runners, scales={}):
    """Prints each runner's time beside the first one's, and returns their results."""
    best, results = dict.fromkeys(runners, np.inf), {}
    for _ in range(ROUNDS):
        for name, runner in runners.items():
            results[name] = None
            started = time.perf_counter()
            results[name] = runner()
            best[name] = min(best[name], (time.perf_counter() - started) * scales.get(name, 1))
    print(title)
    for name, seconds in best.items():
        print(f"  {name:14} {seconds:9.4f} s {seconds / next(iter(best.values())):7.1f} x",
              flush=True)
    return list(results.values())


def installed(name):
    try:
        module = importlib.import_module(name)
    except ImportError:
        return print(f"{name} is not installed")
    print(name, module.__version__)
    return module


def distance_matrix(matrix, graph, vertices):
    sources, targets = vertices[:1000], vertices[-1000:]
    ours, theirs = race("1,000 x 1,000 matrix", {
        "Graph": lambda: graph.distances(sources, targets),
        "SciPy": lambda: csgraph.dijkstra(matrix, indices=sources[:SAMPLE])[:, targets],
    }, {"SciPy": len(sources) / SAMPLE})
    assert_array_equal(ours[:SAMPLE], theirs)


def isochrones(matrix, graph, vertices):
    sources = vertices[:100]
    for reached in (1000, 20_000):
        limit = np.median(np.sort(graph.distances(sources[:SAMPLE]))[:, reached])
        columns, ours, theirs = race(f"100 isochrones of {limit:g}", {
            "Graph": lambda: graph.within(sources, limit),
            "hsmq.csgraph": lambda: hsmq.csgraph.dijkstra(matrix, indices=sources, limit=limit),
            "SciPy": lambda: csgraph.dijkstra(matrix, indices=sources, limit=limit)})
        print(f"  {len(columns[2]) // len(sources)} vertices in each")
        assert_array_equal(columns[2], theirs[theirs < np.inf])
        assert_array_equal(ours, theirs)


def depots(matrix, graph, vertices):
    given = dict(indices=vertices[:50], min_only=True, return_predecessors=True)
    nearest, ours, theirs = race("nearest of 50 depots", {
        "Graph": lambda: graph.nearest(vertices[:50]),
        "hsmq.csgraph": lambda: hsmq.csgraph.dijkstra(matrix, **given),
        "SciPy": lambda: csgraph.dijkstra(matrix, **given)})
    assert_array_equal([nearest[0], ours[0]], [theirs[0]] * 2)


def single(matrix, graph, vertices):
    *ours, theirs = race("one source", {
        "Graph": lambda: graph.distances(vertices[0]),
        "hsmq.csgraph": lambda: hsmq.csgraph.dijkstra(matrix, indices=vertices[0]),
        "SciPy": lambda: csgraph.dijkstra(matrix, indices=vertices[0])})
    assert_array_equal(ours, [theirs] * 2)


def forest(matrix, graph, vertices):
    columns, ours, theirs = race("spanning tree", {
        "Graph": graph.spanning_forest,
        "hsmq.csgraph": lambda: hsmq.csgraph.minimum_spanning_tree(matrix),
        "SciPy": lambda: csgraph.minimum_spanning_tree(matrix)})
    assert columns[2].sum() == ours.sum() == theirs.sum()


def betweenness(matrix, graph, vertices):
    sources, entries = vertices[:256], scipy.sparse.triu(matrix, 1).tocoo()
    runners = {"Graph": lambda: graph.betweenness(sources)}
    igraph, networkit = installed("igraph"), installed("networkit")
    if networkit:
        networkit.setNumberOfThreads(len(os.sched_getaffinity(0)))
        network = networkit.Graph(matrix.shape[0], weighted=True)
        for edge in zip(entries.row.tolist(), entries.col.tolist(), entries.data.tolist()):
            network.addEdge(*edge)
        runners["NetworKit"] = lambda: networkit.centrality.EstimateBetweenness(
            network, 32, False, True).run().scores()
    if igraph and "sources" in igraph.Graph.betweenness.__doc__:
        peer = igraph.Graph(matrix.shape[0], np.c_[entries.row, entries.col].tolist(),
                            edge_attrs={"weight": entries.data.tolist()})
        some = sources[:16].tolist()
        runners["igraph"] = lambda: peer.betweenness(weights="weight", sources=some)
    results = race("betweenness from 256 sources", runners, {"NetworKit": 8, "igraph": 16})
    if "igraph" in runners:  # which counts unordered pairs
        assert_allclose(graph.betweenness(sources[:16]), 2 * np.array(results[-1]))


def main(path, *wanted):
    matrix = read(path)
    installed("scipy")
    graph = hsmq.Graph(matrix)
    vertices = np.random.default_rng(1).permutation(matrix.shape[0])
    for work in (distance_matrix, isochrones, depots, single, forest, betweenness):
        if work.__name__ in wanted or not wanted:
            work(matrix, graph, vertices)


if __name__ == "__main__":
    main(*sys.argv[1:])
