"""Holds every method of a Graph against SciPy and NetworkX. As a program, it does so under MPI."""

import sys

import networkx
import numpy as np
import scipy.sparse
from numpy.testing import assert_allclose, assert_array_equal
from scipy.sparse import csgraph

VERTICES = 120


def sample(seed=1):
    """Directed, with many ties, and with vertices that no path reaches."""
    random = np.random.default_rng(seed)
    places = random.choice(VERTICES**2, 300, replace=False)
    ends = np.divmod(places[places % (VERTICES + 1) != 0], VERTICES)
    return scipy.sparse.csr_matrix((random.integers(1, 9, len(ends[0])), ends), (VERTICES,) * 2)


def undirected(matrix):
    dense = np.where(matrix.toarray(), matrix.toarray(), np.inf)
    return csgraph.csgraph_from_dense(np.minimum(dense, dense.T))


def check_paths(graph, matrix):
    ids, every = graph.ids, csgraph.dijkstra(matrix)
    sources, targets = np.r_[40:4:-1, 7], np.r_[9, 3, 3, 70:90]
    assert_array_equal(graph.distances(ids[sources]), every[sources])
    assert_array_equal(graph.distances(ids[5]), every[5])
    assert_array_equal(graph.distances(ids[sources], ids[targets]), every[np.ix_(sources, targets)])
    assert_array_equal(graph.distances(ids[:9], hops=True),
                       csgraph.dijkstra(matrix, unweighted=True)[:9])
    near = np.where(every <= 11, every, np.inf)[sources]
    assert_array_equal(graph.distances(ids[sources], limit=11), near)

    rows, columns = np.nonzero(near < np.inf)
    for got, wanted in zip(graph.within(ids[sources], 11),
                           (ids[sources[rows]], ids[columns], near[rows, columns])):
        assert_array_equal(got, wanted)

    distances, which = graph.nearest(ids[sources], limit=11)
    assert_array_equal(distances, near.min(axis=0))
    assert_array_equal(which, np.where(distances < np.inf, near.argmin(axis=0), -1))

    assert_array_equal(graph.route_lengths(ids[:23], ids[targets]), every[np.arange(23), targets])
    number = {name: place for place, name in enumerate(ids.tolist())}
    for target in (0, every[0].argmax(), np.where(every[0] < np.inf, every[0], 0).argmax()):
        length, path = graph.route(ids[0], ids[target])
        steps = [number[name] for name in path]
        assert length == every[0, target]
        assert steps[:1] + steps[-1:] == ([0, target] if length < np.inf else [])
        assert not steps or sum(matrix[arc] for arc in zip(steps, steps[1:])) == length


def check_centrality(graph, matrix):
    network = networkx.from_scipy_sparse_array(matrix, create_using=networkx.DiGraph)
    closeness = networkx.closeness_centrality(network.reverse(), distance="weight",
                                              wf_improved=False)
    assert_allclose(graph.closeness(), [closeness[vertex] for vertex in range(len(network))])
    betweenness = networkx.betweenness_centrality(network, weight="weight", normalized=False)
    whole = [betweenness[vertex] for vertex in range(len(network))]
    assert_allclose(graph.betweenness(), whole)
    assert_allclose(graph.betweenness(graph.ids[:50]) + graph.betweenness(graph.ids[50:]), whole)


def check_forest(graph, matrix):
    number = {name: place for place, name in enumerate(graph.ids.tolist())}
    tails, heads, weights = graph.spanning_forest()
    assert_array_equal(np.sort(weights), np.sort(csgraph.minimum_spanning_tree(matrix).data))
    edges = [(number[tail], number[head]) for tail, head in zip(tails, heads)]
    assert_array_equal([matrix[edge] for edge in edges], weights)
    assert networkx.is_forest(networkx.Graph(edges))


def check_under_mpi(directory):
    from mpi4py import MPI
    import hsmq

    world, matrix = MPI.COMM_WORLD, sample()
    assert MPI.Query_thread() == MPI.THREAD_MULTIPLE
    with hsmq.Graph(matrix, comm=world, threads=2 if world.size == 2 else 1) as graph:
        check_paths(graph, matrix)
        check_centrality(graph, matrix)
        try:
            graph.distances(world.rank)
            raise AssertionError("the ranks gave different sources")
        except ValueError as failure:
            assert "different" in str(failure), failure

    entries = matrix.tocoo()
    for prefix in ("v", "70"):
        path = f"{directory}/{prefix}.txt"
        if world.rank == 0:
            with open(path, "w") as file:
                for arc in zip(entries.row, entries.col, entries.data):
                    print("{0}{1:03}0 {0}{2:03}0 {3}".format(prefix, *arc), file=file)
        world.Barrier()
        with hsmq.Graph.load(path, undirected=True, comm=world, threads=1) as graph:
            order = [int(str(name)[-4:-1]) for name in graph.ids]
            check_forest(graph, undirected(matrix)[order][:, order])

    # Each half has a graph of its own, and leaves it unclosed.
    half = world.Split(world.rank % 2)
    own = sample(seed=world.rank % 2)
    assert_array_equal(hsmq.Graph(own, comm=half, threads=1).distances(3),
                       csgraph.dijkstra(own, indices=3))
    assert_array_equal(hsmq.csgraph.dijkstra(own, indices=world.rank),
                       csgraph.dijkstra(own, indices=world.rank))
    hosts = set(world.allgather(MPI.Get_processor_name()))
    if world.rank == 0:
        print(f"right on {world.size} ranks and {len(hosts)} hosts")


if __name__ == "__main__":
    check_under_mpi(sys.argv[1])
