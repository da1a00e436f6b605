"""Two functions of scipy.sparse.csgraph, with its arguments and its results, on all cores."""

import contextlib
import os
import threading
from typing import Any, Callable, TypeVar

import numpy as np
import scipy.sparse
from numpy.typing import ArrayLike

from . import _library as c
from ._context import Context
from ._inputs import csr_of, passable_rows, weights_of
from ._kernels import Kernels, Rows, paths_options, reached_rows

__all__ = ["dijkstra", "minimum_spanning_tree"]

_T = TypeVar("_T")
_NO_VERTEX = -9999
_own = threading.local()  # a context, since surveying a large machine takes longer than a search


def _solve(rows: Rows, undirected: bool, work: Callable[[Kernels], _T]) -> _T:
    if not hasattr(_own, "context") or _own.context.process != os.getpid():
        _own.context = Context()
    context: Context = _own.context

    def build_and_work() -> _T:
        options = c.GraphOptions(undirected=undirected)
        with contextlib.closing(Kernels.of_rows(context, rows, options)) as kernels:
            return work(kernels)

    return context.run(build_and_work)


def _tails(rows: Rows) -> c.Array:
    return np.repeat(np.arange(len(rows.offsets) - 1), np.diff(rows.offsets))


class _Ties:
    """Where paths tie, the library takes any parent, and Dijkstra the one that it settles first."""

    def __init__(self, rows: Rows, directed: bool) -> None:
        tails, heads = _tails(rows), rows.heads.astype(np.int64)
        self.weights = 1.0 if rows.weights is None else rows.weights.astype(np.float64)
        self.ways = [(tails, heads)] if directed else [(tails, heads), (heads, tails)]

    def settle(self, distances: c.Array, parents: c.Array, sources: c.Array | None = None) -> None:
        """Gives each vertex the closest of its possible parents, and of those the lowest."""
        reached = np.where(distances < np.inf, distances, np.nan)
        for tails, heads in self.ways:
            tight = np.flatnonzero(reached[tails] + self.weights == reached[heads])
            tails, heads = tails[tight], heads[tight]
            rivals = tails != parents[heads]
            tails, heads = tails[rivals], heads[rivals]
            near, known = distances[tails], distances[parents[heads]]
            better = (near < known) | ((near == known) & (tails < parents[heads]))
            better &= near < distances[heads]  # so that arcs of weight 0 close no cycle
            if sources is not None:
                better &= sources[tails] == sources[heads]
            tails, heads = tails[better], heads[better]
            order = np.lexsort((tails, near[better], heads))
            best = order[np.unique(heads[order], return_index=True)[1]]
            parents[heads[best]] = tails[best]


def _as_predecessors(parents: c.Array, starts: ArrayLike) -> c.Array:
    predecessors = np.where(parents < 0, _NO_VERTEX, parents).astype(np.int32)
    predecessors[np.asarray(starts)] = _NO_VERTEX
    return predecessors


def _roots(predecessors: c.Array) -> c.Array:
    roots = np.where(predecessors < 0, np.arange(len(predecessors)), predecessors)
    while not np.array_equal(further := roots[roots], roots):
        roots = further
    return roots


def _from_nearest(kernels: Kernels, starts: c.Array, options: c.PathsOptions,
                  ties: _Ties | None) -> tuple[c.Array, ...]:
    if not ties:
        return kernels.nearest(starts, options)
    distances, sources, parents = kernels.nearest(starts, options, "sources", "parents")
    ties.settle(distances, parents, sources)
    predecessors = _as_predecessors(parents, starts)
    if not np.array_equal(sources[starts], starts):  # one is at a distance of 0 from an earlier one
        sources = _roots(predecessors)
    sources[distances == np.inf] = _NO_VERTEX
    return distances, predecessors, sources.astype(np.int32)


def _from_each(kernels: Kernels, starts: c.Array, options: c.PathsOptions,
               ties: _Ties | None) -> tuple[c.Array, ...]:
    distances: c.Array = np.empty((len(starts), kernels.vertices))
    predecessors: c.Array = np.empty(distances.shape if ties else 0, np.int32)

    def fill_row(search: int, query: int) -> None:
        c.call("paths_run", search, int(starts[query]))
        if options.limited:
            rows = reached_rows(search)
            distances[query] = np.inf
            distances[query, rows["vertex"]] = rows["distance"]
        else:
            c.call("paths_distances", search, 0, distances[query])
        if ties:
            parents = np.empty(kernels.vertices, np.int64)
            c.call("paths_parents", search, 0, parents)
            ties.settle(distances[query], parents)
            predecessors[query] = _as_predecessors(parents, starts[query])

    kernels.each("paths", options, len(starts), fill_row)
    if ties:
        return distances, predecessors
    return (distances,)


def dijkstra(csgraph: Any, directed: bool = True, indices: ArrayLike | None = None,
             return_predecessors: bool = False, unweighted: bool = False, limit: float = np.inf,
             min_only: bool = False) -> Any:
    """As scipy.sparse.csgraph.dijkstra, but a negative weight is a ValueError, not a warning.

    Returns the distances; with `return_predecessors` also those, and with `min_only` as well each
    vertex's source. To search one graph many times, `hsmq.Graph` saves building it.
    """
    csr = csr_of(csgraph)
    vertices = csr.shape[0]
    starts = np.arange(vertices) if indices is None else np.array(indices, np.int64)
    shape = (vertices,) if min_only else (*starts.shape, vertices)
    starts = np.where(starts < 0, starts + vertices, starts).ravel()
    if np.any((starts < 0) | (starts >= vertices)):
        raise ValueError(f"indices out of range 0...N, where N is {vertices}")
    if not limit >= 0:
        raise ValueError("limit must be >= 0")

    rows = Rows(csr.indptr, csr.indices, None) if unweighted else passable_rows(csr)
    options = paths_options(unweighted, limit, parents=return_predecessors)
    search = _from_nearest if min_only else _from_each
    found = _solve(rows, not directed, lambda kernels: search(
        kernels, starts, options, _Ties(rows, directed) if return_predecessors else None))
    results = tuple(array.reshape(shape) for array in found)
    return results if return_predecessors else results[0]


def _stored_above(rows: Rows, tails: c.Array, heads: c.Array, weights: c.Array) -> c.Array:
    """Whether each edge of a forest, in the library's order, is an entry of the upper triangle."""
    assert rows.weights is not None
    vertices = len(rows.offsets) - 1
    all_tails = _tails(rows)
    upper = np.flatnonzero(all_tails < rows.heads)
    above = np.zeros(len(tails), bool)
    if len(tails):
        keys = tails * vertices + heads
        entries = all_tails[upper] * vertices + rows.heads[upper]
        edges = np.minimum(np.searchsorted(keys, entries), len(keys) - 1)
        above[edges[(keys[edges] == entries) & (weights[edges] == rows.weights[upper])]] = True
    return above


def minimum_spanning_tree(csgraph: Any, overwrite: bool = False) -> Any:
    """As scipy.sparse.csgraph.minimum_spanning_tree, but `csgraph` is never overwritten.

    Returns a CSR matrix of those entries that form the forest.
    """
    csr = csr_of(csgraph)
    entries: c.Array = weights_of(csr.data).astype(np.float64, copy=False)
    values = None
    if not np.isfinite(entries).all():  # which the library refuses; only their order matters
        values, entries = np.unique(entries, return_inverse=True)
    rows = Rows(csr.indptr, csr.indices, entries)
    tails, heads, weights = _solve(rows, True, Kernels.forest)

    above = _stored_above(rows, tails, heads, weights)
    places = np.where(above, tails, heads), np.where(above, heads, tails)
    is_array = isinstance(csgraph, getattr(scipy.sparse, "sparray", ()))
    kind = scipy.sparse.csr_array if is_array else scipy.sparse.csr_matrix
    tree = kind((weights if values is None else values[weights.astype(np.int64)], places),
                shape=csr.shape)
    tree.eliminate_zeros()
    return tree
