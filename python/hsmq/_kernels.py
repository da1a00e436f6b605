"""The library's graph and its kernels, by vertex number. All of this runs inside Context.run."""

import contextlib
import ctypes
import math
from typing import Callable, Iterator, NamedTuple, TypeVar

import numpy as np

from . import _library as c
from ._context import Context, on_collection

T = TypeVar("T")


class Rows(NamedTuple):
    """Compressed sparse rows."""

    offsets: c.Array
    heads: c.Array
    weights: c.Array | None
    points: c.Array | None = None
    geographic: bool = False


def paths_options(hops: bool, limit: float = math.inf, *, parents: bool = False,
                  targets: c.Array | None = None, rows: bool = False) -> c.PathsOptions:
    """`rows` makes the search one that costs what it explores, even without a limit."""
    return c.PathsOptions(hops=hops, parents=parents, limit=limit,
                          limited=rows or limit != math.inf, targets=targets,
                          target_count=0 if targets is None else len(targets))


def reached_rows(search: int) -> c.Array:
    return c.take("paths_rows", c.PATHS_ROW, search, c.ALL_RANKS)


def _own_rows(context: Context, rows: Rows) -> c.Csr:
    """Every rank has all rows, and gives the library its slice."""
    count = len(rows.offsets) - 1
    begin, end = (count * rank // context.ranks for rank in (context.rank, context.rank + 1))
    offsets, heads = (np.ascontiguousarray(array, np.int32 if array.dtype == np.int32 else np.int64)
                      for array in (rows.offsets[begin:end + 1], rows.heads))
    weights, weight_type = rows.weights, c.WEIGHT_UNIT
    if weights is not None:
        exact = np.can_cast(weights.dtype, np.int64)
        weights = np.ascontiguousarray(weights, np.int64 if exact else np.float64)
        weight_type = c.WEIGHT_I64 if exact else c.WEIGHT_F64
    return c.Csr(rows=end - begin, arcs=len(heads), offsets=offsets, heads=heads, weights=weights,
                 offset_bits=8 * offsets.itemsize, head_bits=8 * heads.itemsize,
                 weight_type=weight_type, geographic=rows.geographic,
                 points=None if rows.points is None else rows.points[begin:end])


class Kernels:
    """An hsmq_graph, with the kernel that it last used."""

    def __init__(self, context: Context, handle: int) -> None:
        self.context, self.handle = context, handle
        share = c.functions["graph_share"](handle).contents
        self.vertices: int = share.total_vertices
        self.arcs: int = share.total_arcs
        self.symmetric: bool = share.symmetric
        self._kept_for: object = None
        self._kept = contextlib.ExitStack()
        self._owned = contextlib.ExitStack()
        self._owned.callback(lambda: context)  # which must outlive the graph
        self._owned.callback(c.functions["graph_destroy"], handle)
        self._owned.enter_context(self._kept)
        on_collection(self, self._owned.close)

    @classmethod
    def of_rows(cls, context: Context, rows: Rows, options: c.GraphOptions) -> "Kernels":
        own = context.agree(lambda: _own_rows(context, rows))
        return cls(context, c.create("graph_from_csr", context.handle, own, options))

    def close(self) -> None:
        self._owned.close()

    @contextlib.contextmanager
    def kernel(self, kind: str, options: c.Options | None = None) -> Iterator[int]:
        handle = c.create(f"{kind}_create", self.context.handle, self.handle, options)
        try:
            yield handle
        finally:
            c.functions[f"{kind}_destroy"](handle)

    @contextlib.contextmanager
    def kept_kernel(self, kind: str, options: c.Options) -> Iterator[int]:
        """For options without pointers. A loop over single queries then prepares only once."""
        if self.context.uses_mpi:  # where garbage collection could not destroy it
            with self.kernel(kind, options) as handle:
                yield handle
            return
        if self._kept_for != (kind, bytes(options)):
            self._kept_for = None
            self._kept.close()
            self._kept_handle = c.create(f"{kind}_create", self.context.handle, self.handle,
                                         options)
            self._kept.callback(c.functions[f"{kind}_destroy"], self._kept_handle)
            self._kept_for = kind, bytes(options)
        yield self._kept_handle

    def each(self, kind: str, options: c.Options, count: int,
             answer: Callable[[int, int], T]) -> list[T]:
        """Shares queries out among teams. `answer` gets a team's kernel and a query's index."""
        if count == 1:
            with self.kept_kernel(kind, options) as kernel:
                return [answer(kernel, 0)]
        answers: dict[int, T] = {}
        leads: dict[int, bool] = {}

        def start(context: int, graph: int, state: int, _user: None, error: int) -> int:
            leads[state] = c.functions["rank"](context) == 0
            status: int = c.functions[f"{kind}_create"](context, graph, ctypes.byref(options),
                                                        state, error)
            return status

        def stop(state: int, _user: None) -> None:
            c.functions[f"{kind}_destroy"](ctypes.c_void_p.from_address(state))

        def respond(state: int, query: int, _record: int, _lines: None, _user: None,
                    error: int) -> int:
            try:
                found = answer(ctypes.c_size_t.from_address(state).value, query)
                if leads[state]:
                    answers[query] = found
                return c.OK
            except BaseException as failure:
                return c.describe(failure, c.Error.from_address(error))

        wanted = c.TeamsOptions(queries=count, state_size=ctypes.sizeof(ctypes.c_void_p),
                                start=c.TeamStart(start), stop=c.TeamStop(stop))
        with self.kernel("teams", wanted) as teams:
            c.call("teams_run", teams, c.TeamsJob(end=count, answer=c.TeamAnswer(respond)))
        merged = self.context.merge(answers)
        return [merged[query] for query in range(count)]

    def ids(self) -> c.Array:
        ids = self.context.empty(self.vertices, np.uint64)
        with contextlib.suppress(ValueError):
            c.call("graph_integer_ids", self.handle, ids)
            return ids if len(ids) and int(ids[-1]) >= 2**63 else ids.view(np.int64)
        ids[:] = np.arange(len(ids))
        names = ctypes.POINTER(ctypes.c_char_p)()
        c.call("graph_ids", self.handle, ids, len(ids), ctypes.byref(names))
        try:
            return np.array([name.decode(errors="surrogateescape") for name in names[:len(ids)]],
                            object)
        finally:
            c.free(names)

    def matrix(self, sources: c.Array, options: c.PathsOptions) -> c.Array:
        columns = options.target_count if options.targets else self.vertices
        matrix = self.context.empty((len(sources), columns))
        if len(sources) == 1 and not options.targets:
            with self.kept_kernel("paths", options) as search:
                c.call("paths_run", search, int(sources[0]))
                c.call("paths_distances", search, c.ALL_RANKS, matrix)
        elif matrix.size:
            c.call("paths_matrix", self.context.handle, self.handle, options, sources,
                   len(sources), 0, c.ALL_RANKS, matrix)
        return matrix

    def nearest(self, sources: c.Array, options: c.PathsOptions, *more: str) -> tuple[c.Array, ...]:
        """The distances, and then any of "sources" and "parents"."""
        distances = self.context.empty(self.vertices)
        numbers = self.context.empty((len(more), self.vertices), np.int64)
        if len(sources) == 0:
            distances[:], numbers[:] = np.inf, -1
        else:
            with self.kept_kernel("paths", options) as search:
                c.call("paths_run_nearest", search, sources, len(sources))
                for name, array in zip(("distances", *more), (distances, *numbers)):
                    c.call(f"paths_{name}", search, c.ALL_RANKS, array)
        return distances, *numbers

    def forest(self) -> tuple[c.Array, c.Array, c.Array]:
        with self.kernel("mst") as solver:
            c.call("mst_run", solver)
            edges = c.functions["mst_get_result"](solver).contents.edges
            tails, heads = self.context.empty((2, edges), np.int64)
            weights = self.context.empty(edges)
            c.call("mst_edges", solver, c.ALL_RANKS, tails, heads, weights)
        return tails, heads, weights

    def centrality(self, options: c.CentralityOptions) -> c.Array:
        values = self.context.empty(self.vertices)
        with self.kernel("centrality", options) as solver:
            c.call("centrality_run", solver)
            c.call("centrality_values", solver, c.ALL_RANKS, values)
        return values
