"""From what users have, which is matrices and ids, to rows and vertex numbers."""

import functools
from typing import Any

import numpy as np
import scipy.sparse
from numpy.typing import ArrayLike

from ._kernels import Rows
from ._library import Array


def csr_of(matrix: Any) -> Any:
    """A square CSR matrix of the arcs that scipy.sparse.csgraph would see in `matrix`."""
    shape = np.shape(matrix)
    if len(shape) != 2 or shape[0] != shape[1]:
        raise ValueError(f"a graph's matrix must be square, but this one has the shape {shape}")
    if scipy.sparse.issparse(matrix):
        return scipy.sparse.csr_matrix(matrix)
    from scipy.sparse import csgraph  # which is slow to import
    if np.ma.isMaskedArray(matrix):  # type: ignore[no-untyped-call]
        return csgraph.csgraph_from_masked(matrix)
    return csgraph.csgraph_from_dense(np.asarray(matrix, np.float64))


def weights_of(values: ArrayLike) -> Array:
    weights = np.asarray(values)
    if weights.dtype.kind == "c":
        raise TypeError("weights must be real, but these are complex")
    return weights if weights.dtype.kind in "biuf" else weights.astype(np.float64)


def passable_rows(csr: Any) -> Rows:
    """Without the arcs that weigh inf or nan, which no path can take."""
    weights = weights_of(csr.data)
    passable = weights < np.inf
    if passable.all():
        return Rows(csr.indptr, csr.indices, weights)
    kept_before = np.insert(np.cumsum(passable), 0, 0)
    return Rows(kept_before[csr.indptr], csr.indices[passable], weights[passable])


def with_points(rows: Rows, coordinates: ArrayLike | None, geographic: bool) -> Rows:
    if coordinates is None:
        return rows
    points = np.ascontiguousarray(coordinates, np.float64)
    wanted = (len(rows.offsets) - 1, 2)
    if points.shape != wanted:
        raise ValueError(f"the coordinates have the shape {points.shape}; give x and y for each "
                         f"vertex, as {wanted}")
    return rows._replace(points=points, geographic=geographic)


def id_array(values: object) -> Array:
    """Integers, or else objects. NumPy would turn a list with a large integer into floats."""
    if isinstance(values, (set, frozenset)):
        raise TypeError("a set of vertices has no order for the results to follow; give a list")
    ids = np.asarray(values)
    if ids.dtype.kind == "b" and ids.size:
        raise TypeError("vertices are given by their ids, not by a mask; try graph.ids[mask]")
    return ids if ids.dtype.kind in "iu" else np.asarray(values, object)


class Ids:
    """The id of each vertex, and the way back."""

    def __init__(self, ids: Array) -> None:
        self.array = ids
        self.array.flags.writeable = False

    @functools.cached_property
    def _ascending(self) -> tuple[Array, Array]:
        order = np.argsort(self.array, kind="stable")
        return self.array[order], order

    @functools.cached_property
    def _by_id(self) -> dict[object, int]:
        return {name: number for number, name in enumerate(self.array.tolist())}

    def _look_up(self, wanted: Array) -> Array:
        if wanted.dtype == object or self.array.dtype == object or len(self.array) == 0:
            return np.array([self._by_id.get(name, -1) for name in wanted.tolist()], np.int64)
        ids, order = self._ascending
        cast = wanted.astype(ids.dtype)
        places = np.minimum(np.searchsorted(ids, cast), len(ids) - 1)
        return np.where((ids[places] == cast) & (cast == wanted), order[places], -1)

    def numbers(self, ids: object) -> Array:
        """In the shape of `ids`."""
        wanted = id_array(ids)
        numbers = self._look_up(wanted.ravel())
        if numbers.size and numbers.min() < 0:
            examples = ", ".join(map(repr, self.array[:3].tolist()))
            raise ValueError(f"the graph has no vertex {wanted.item(int(numbers.argmin()))!r}; its "
                             f"{len(self.array)} ids start with [{examples}]")
        return numbers.reshape(wanted.shape)


def rows_of_edges(tails: ArrayLike, heads: ArrayLike, weights: ArrayLike | None,
                  ids: ArrayLike | None) -> tuple[Rows, Ids]:
    ends = [id_array(tails), id_array(heads)]
    columns = ends if weights is None else [*ends, weights_of(weights)]
    if any(column.shape != (ends[0].size,) for column in columns):
        raise ValueError("tails, heads and weights must be columns of one length, but have the "
                         f"shapes {[column.shape for column in columns]}")
    if weights is not None and not np.isfinite(columns[2]).all():
        edge = np.isfinite(columns[2]).argmin()
        raise ValueError(f"edge {edge} weighs {columns[2][edge]}; drop it, or give it a weight")
    both = np.concatenate(ends, dtype=object if np.result_type(*ends).kind == "f" else None)
    if both.dtype == object and any(end is None or end != end for end in both.tolist()):
        raise ValueError("an edge lacks its tail or its head; drop it")
    if ids is None:
        distinct, numbers = np.unique(both, return_inverse=True)
        table = Ids(distinct)
    else:
        table = Ids(id_array(ids).flatten())
        if not np.array_equal(table.numbers(table.array), np.arange(len(table.array))):
            raise ValueError("ids names a vertex twice")
        numbers = table.numbers(both)
    tail_numbers, head_numbers = np.split(numbers, 2)
    order = np.argsort(tail_numbers, kind="stable")
    offsets = np.searchsorted(tail_numbers[order], np.arange(len(table.array) + 1))
    return Rows(offsets, head_numbers[order], None if weights is None else columns[2][order]), table
