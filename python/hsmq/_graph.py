"""A graph that is kept for any number of queries."""

import math
import operator
import os
from typing import Any, Callable, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _library as c
from ._context import Communicator, Context
from ._inputs import Ids, csr_of, passable_rows, rows_of_edges, with_points
from ._kernels import Kernels, Rows, paths_options, reached_rows

T = TypeVar("T")
Reals = NDArray[np.float64]
Path = str | bytes | os.PathLike[str]
Setting = str | float | None


class Graph:
    """A weighted, directed graph, held by the C library.

    Vertices are named by their ids. A result for every vertex is in the order of `ids`. Distances
    are inf where there is no path, and count arcs with `hops`.

    All ways to make one take these keywords:

    undirected  adds the reverse of every arc.
    reverse     turns every arc round, so that distances are to the sources.
    comm        is a communicator of mpi4py. Its ranks then make every call together, with the same
                arguments, and all get the result. Without it, MPI is not used.
    settings    are the command's, such as threads=4 or steal_prob=0.25.
    """

    def __init__(self, matrix: Any, *, coordinates: ArrayLike | None = None,
                 geographic: bool = False, undirected: bool = False, reverse: bool = False,
                 comm: Communicator | None = None, **settings: Setting) -> None:
        """From a square matrix, sparse or dense, read as scipy.sparse.csgraph would.

        Ids count from 0. `coordinates` has x and y for each vertex, which guide routes; they are
        longitude and latitude if `geographic`.
        """
        def prepare() -> tuple[Rows, Ids]:
            csr = csr_of(matrix)
            rows = with_points(passable_rows(csr), coordinates, geographic)
            return rows, Ids(np.arange(csr.shape[0]))

        self._build(prepare, undirected, reverse, Context(comm, settings))

    @classmethod
    def from_edges(cls, tails: ArrayLike, heads: ArrayLike, weights: ArrayLike | None = None, *,
                   ids: ArrayLike | None = None, coordinates: ArrayLike | None = None,
                   geographic: bool = False, undirected: bool = False, reverse: bool = False,
                   comm: Communicator | None = None, **settings: Setting) -> "Graph":
        """From the columns of a table. Ids are any integers or names; weights are 1 by default.

        `ids` lists all vertices, in the order of `coordinates` and of the results. By default they
        are the edges' ends, sorted. Of parallel edges the lightest counts.
        """
        def prepare() -> tuple[Rows, Ids]:
            rows, table = rows_of_edges(tails, heads, weights, ids)
            return with_points(rows, coordinates, geographic), table

        graph = cls.__new__(cls)
        graph._build(prepare, undirected, reverse, Context(comm, settings))
        return graph

    @classmethod
    def load(cls, path: Path, *, format: str | None = None, ends: str | None = None,
             weight_column: str | int | None = None, coordinates: Path | None = None,
             undirected: bool = False, reverse: bool = False, comm: Communicator | None = None,
             **settings: Setting) -> "Graph":
        """From any file that the command reads, with its options. Ids are the file's own."""
        context = Context(comm, settings)
        name = c.encode(os.fspath(path))
        options = c.GraphOptions(
            format=c.encode(format), ends=c.encode(ends), weight_column=c.encode(weight_column),
            coordinates=c.encode(coordinates), undirected=undirected, reverse=reverse)

        def read() -> tuple[Kernels, Ids]:
            try:
                handle = c.create("graph_load", context.handle, name, options)
            except ValueError:
                if not context.uses_mpi and name != b"-":
                    os.stat(path)  # for the exception that Python has for a missing file
                raise
            kernels = Kernels(context, handle)
            return kernels, Ids(kernels.ids())

        graph = cls.__new__(cls)
        graph._adopt(*context.run(read))
        return graph

    def _build(self, prepare: Callable[[], tuple[Rows, Ids]], undirected: bool, reverse: bool,
               context: Context) -> None:
        def build() -> tuple[Kernels, Ids]:
            rows, ids = context.agree(prepare)
            options = c.GraphOptions(undirected=undirected, reverse=reverse)
            return Kernels.of_rows(context, rows, options), ids

        self._adopt(*context.run(build))

    def _adopt(self, kernels: Kernels, ids: Ids) -> None:
        self._kernels, self._ids, self._closed = kernels, ids, False

    def _run(self, work: Callable[[Kernels], T]) -> T:
        def checked() -> T:
            if self._closed:
                raise ValueError("the graph is closed")
            return work(self._kernels)

        return self._kernels.context.run(checked)

    def close(self) -> None:
        """Frees the graph now. With `comm`, all ranks call it, before MPI ends."""
        def release() -> None:
            self._closed = True
            self._kernels.close()
            self._kernels.context.close()

        self._kernels.context.run(release)

    def __enter__(self) -> "Graph":
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def __reduce__(self) -> str:
        raise TypeError("a Graph cannot be copied or pickled; make it where it is used")

    def __repr__(self) -> str:
        return f"<hsmq.Graph of {len(self.ids)} vertices and {self.arcs} arcs>"

    @property
    def ids(self) -> NDArray[Any]:
        """The id of each vertex: integers, or objects for names."""
        return self._ids.array

    @property
    def arcs(self) -> int:
        """How many there are. An undirected edge is two."""
        return self._kernels.arcs

    def distances(self, sources: ArrayLike, targets: ArrayLike | None = None, *,
                  limit: float = math.inf, hops: bool = False) -> Reals:
        """From each source to each target, or to every vertex; inf beyond `limit`.

        The shape is that of `sources` followed by that of `targets`.
        """
        starts = self._ids.numbers(sources)
        ends = None if targets is None else self._ids.numbers(targets)
        shape = starts.shape + (self.ids if ends is None else ends).shape
        options = paths_options(hops, limit, targets=None if ends is None else ends.ravel())
        return self._run(lambda kernels: kernels.matrix(starts.ravel(), options)).reshape(shape)

    def within(self, sources: ArrayLike, limit: float, *,
               hops: bool = False) -> tuple[NDArray[Any], NDArray[Any], Reals]:
        """Isochrones, as three columns: a source, a vertex at most `limit` from it, the distance.

        Time and memory follow what is found, not the size of the graph.
        """
        starts = self._ids.numbers(sources).ravel()
        options = paths_options(hops, limit, rows=True)

        def explore(search: int, query: int) -> tuple[c.Array, Reals]:
            c.call("paths_run", search, int(starts[query]))
            rows = reached_rows(search)
            return self.ids[rows["vertex"]], rows["distance"].copy()

        found = self._run(lambda kernels: kernels.each("paths", options, len(starts), explore))
        return (np.repeat(self.ids[starts], np.array([len(part) for part, _ in found], np.int64)),
                np.concatenate([self.ids[:0], *(vertices for vertices, _ in found)]),
                np.concatenate([np.empty(0), *(distances for _, distances in found)]))

    def nearest(self, sources: ArrayLike, *, limit: float = math.inf,
                hops: bool = False) -> tuple[Reals, NDArray[np.int64]]:
        """Each vertex's distance from the nearest source, and that one's index in `sources`.

        The index is -1 where none is within `limit`. A tie goes to the earlier source.
        """
        starts = self._ids.numbers(sources).ravel()
        options = paths_options(hops, limit)
        distances, origins = self._run(lambda kernels: kernels.nearest(starts, options, "sources"))
        index_of = np.full(len(self.ids) + 1, -1)  # the last is for the origin -1
        distinct, first = np.unique(starts, return_index=True)
        index_of[distinct] = first
        return distances, index_of[origins]

    def route(self, source: object, target: object) -> tuple[float, NDArray[Any]]:
        """The length of a shortest path and its vertices, or inf and none."""
        start, end = (self._ids.numbers(vertex).item() for vertex in (source, target))

        def follow(search: int, _query: int) -> tuple[float, NDArray[Any]]:
            c.call("astar_run", search, start, end)
            found = c.functions["astar_get_result"](search).contents
            return found.distance, self.ids[np.array(found.path[:found.path_length], np.int64)]

        options = c.AstarOptions(path=True)
        return self._run(lambda kernels: kernels.each("astar", options, 1, follow))[0]

    def route_lengths(self, sources: ArrayLike, targets: ArrayLike) -> Reals:
        """From each source to the target in the same place."""
        starts, ends = self._ids.numbers(sources), self._ids.numbers(targets)
        if starts.shape != ends.shape:
            raise ValueError(f"the sources have the shape {starts.shape} and the targets "
                             f"{ends.shape}; give a target for each source")

        def measure(search: int, query: int) -> float:
            c.call("astar_run", search, starts.item(query), ends.item(query))
            return float(c.functions["astar_get_result"](search).contents.distance)

        options = c.AstarOptions()
        lengths = self._run(lambda kernels: kernels.each("astar", options, starts.size, measure))
        return np.array(lengths, np.float64).reshape(starts.shape)

    def spanning_forest(self) -> tuple[NDArray[Any], NDArray[Any], Reals]:
        """The ends and the weights of the edges of a minimum spanning forest, as three columns."""
        if not self._kernels.symmetric:
            raise ValueError("a directed graph has no spanning forest; make it with "
                             "undirected=True")
        tails, heads, weights = self._run(Kernels.forest)
        return self.ids[tails], self.ids[heads], weights

    def closeness(self, sources: ArrayLike | None = None, *, samples: int | None = None,
                  seed: int = 0) -> Reals:
        """For each vertex, the others that it reaches over the sum of its distances to them, or 0.

        With `sources` all others get nan. `samples` estimates it from so many random vertices.
        """
        return self._centrality(c.CLOSENESS, sources, samples, seed)

    def betweenness(self, sources: ArrayLike | None = None, *, samples: int | None = None,
                    seed: int = 0) -> Reals:
        """For each vertex, its share of the shortest paths, summed over ordered pairs of others.

        With `sources`, only paths from those count. `samples` estimates it from so many random
        vertices. It is not normalised.
        """
        return self._centrality(c.BETWEENNESS, sources, samples, seed)

    def _centrality(self, measure: int, sources: ArrayLike | None, samples: int | None,
                    seed: int) -> Reals:
        if samples is not None and not 0 < operator.index(samples) < 2**64:
            raise ValueError(f"samples is {samples}; give a count of 1 or more")
        starts = None if sources is None else self._ids.numbers(sources).ravel()
        options = c.CentralityOptions(measure=measure, samples=samples, seed=seed, sources=starts,
                                      source_count=0 if starts is None else len(starts))
        return self._run(lambda kernels: kernels.centrality(options))
