"""The C library's public headers, as far as the package uses them.

Names are C's, without `hsmq_`. A struct may stop short of C's, since it states its size. ctypes
releases the GIL for each call.
"""

import ctypes
import os
from ctypes import (CFUNCTYPE, POINTER, c_bool, c_char_p, c_double, c_int, c_int64, c_size_t,
                    c_uint, c_uint32, c_uint64, c_void_p)
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

Array = NDArray[Any]

(OK, ERROR_USAGE, ERROR_INPUT, ERROR_MEMORY, ERROR_SYSTEM, ERROR_HANDLER,
 ERROR_INTERRUPTED) = range(7)
LOG_WARNING, LOG_NOTE = range(2)
WEIGHT_UNIT, WEIGHT_I64, WEIGHT_F64 = 0, 4, 5
CLOSENESS, BETWEENNESS = range(2)
ALL_RANKS = ANY_RANK = -1

_EXCEPTIONS: dict[int, type[BaseException]] = {
    ERROR_USAGE: ValueError, ERROR_INPUT: ValueError, ERROR_MEMORY: MemoryError,
    ERROR_SYSTEM: OSError, ERROR_INTERRUPTED: KeyboardInterrupt}

# Vertex numbers are signed here, which makes HSMQ_NO_NUMBER -1.
PATHS_ROW = np.dtype([("vertex", "i8"), ("source", "i8"), ("parent", "i8"), ("distance", "f8"),
                      ("integer_distance", "u8")])

Logger = CFUNCTYPE(None, c_int, c_char_p, c_void_p)
TeamStart = CFUNCTYPE(c_int, c_void_p, c_void_p, c_void_p, c_void_p, c_void_p)
TeamStop = CFUNCTYPE(None, c_void_p, c_void_p)
TeamAnswer = CFUNCTYPE(c_int, c_void_p, c_uint64, c_void_p, c_void_p, c_void_p, c_void_p)
Handler = CFUNCTYPE(None, c_void_p, c_void_p, c_size_t, c_void_p)
Checkpoint = CFUNCTYPE(c_int, c_void_p, c_void_p, c_void_p)
Watcher = CFUNCTYPE(c_bool, c_void_p, c_void_p)
TaskSink = CFUNCTYPE(None, c_void_p, c_size_t, c_bool, c_void_p)
TaskOwner = CFUNCTYPE(c_int, c_void_p, c_size_t, c_int, c_int, c_void_p)


def address(array: Array | None) -> int | None:
    if array is None:
        return None
    assert array.flags.c_contiguous
    return array.ctypes.data


class Options(ctypes.Structure):
    """A struct that starts with its size. It keeps alive the arrays that it points to."""

    def __init__(self, **members: object) -> None:
        self.members = members
        super().__init__(ctypes.sizeof(self), **{
            name: address(value) if isinstance(value, np.ndarray) else value
            for name, value in members.items() if value is not None})


class Error(ctypes.Structure):
    _fields_ = [("status", c_int), ("message", ctypes.c_char * 1020)]


class Share(ctypes.Structure):
    _fields_ = [("owned", c_uint32), ("ghosts", c_uint32), ("first_arc", c_void_p),
                ("heads", c_void_p), ("weights", c_void_p), ("weight_type", c_int),
                ("ghost_homes", c_void_p), ("points", c_void_p), ("parts", c_void_p),
                ("total_vertices", c_uint64), ("total_arcs", c_uint64), ("max_degree", c_uint64),
                ("symmetric", c_bool)]


class GraphOptions(Options):
    _fields_ = [("size", c_size_t), ("format", c_char_p), ("weight_column", c_char_p),
                ("coordinates", c_char_p), ("partitioner", c_char_p), ("partition", c_char_p),
                ("undirected", c_bool), ("ignore_weights", c_bool), ("refuse_negative", c_bool),
                ("random_weights", c_bool), ("lowest_weight", c_int64),
                ("highest_weight", c_int64), ("seed", c_uint64), ("expected_queries", c_uint64),
                ("parts", c_uint64), ("unsearched", c_bool), ("ends", c_char_p),
                ("reverse", c_bool)]


class Csr(Options):
    _fields_ = [("size", c_size_t), ("rows", c_size_t), ("arcs", c_size_t), ("offsets", c_void_p),
                ("heads", c_void_p), ("weights", c_void_p), ("offset_bits", c_uint),
                ("head_bits", c_uint), ("weight_type", c_int), ("borrow", c_bool),
                ("geographic", c_bool), ("points", c_void_p)]


class PathsOptions(Options):
    _fields_ = [("size", c_size_t), ("hops", c_bool), ("parents", c_bool),
                ("scheduler_only", c_bool), ("targets", c_void_p), ("target_count", c_size_t),
                ("limit", c_double), ("limited", c_bool)]


class AstarOptions(Options):
    _fields_ = [("size", c_size_t), ("path", c_bool)]


class AstarResult(ctypes.Structure):
    _fields_ = [("distance", c_double), ("integer_distance", c_uint64),
                ("path", POINTER(c_int64)), ("path_length", c_size_t)]


class MstResult(ctypes.Structure):
    _fields_ = [("edges", c_uint64)]


class CentralityOptions(Options):
    _fields_ = [("size", c_size_t), ("measure", c_int), ("scheduler_only", c_bool),
                ("sources", c_void_p), ("source_count", c_size_t), ("samples", c_uint64),
                ("seed", c_uint64)]


class TeamsOptions(Options):
    _fields_ = [("size", c_size_t), ("queries", c_uint64), ("teams", c_uint64),
                ("team_bytes", c_uint64), ("memory", c_uint64), ("state_size", c_size_t),
                ("start", TeamStart), ("stop", TeamStop)]


class TeamsJob(Options):
    _fields_ = [("size", c_size_t), ("first", c_uint64), ("end", c_uint64), ("answer", TeamAnswer)]


class PoolOptions(Options):
    _fields_ = [("size", c_size_t), ("task_size", c_size_t), ("handler", Handler),
                ("user", c_void_p), ("on_arrival", c_void_p), ("tag_bits", c_uint),
                ("worker_state_size", c_size_t), ("time_limit", c_double), ("progress", c_void_p),
                ("progress_interval", c_double)]


class SearchOptions(Options):
    _fields_ = [("size", c_size_t), ("identity", c_uint64), ("checkpoint", Checkpoint),
                ("checkpoint_interval", c_double), ("gap", c_uint64), ("figures", Watcher),
                ("task_limit", c_uint64), ("memory_limit", c_size_t),
                ("spill_directory", c_char_p), ("ties", c_int), ("prune", c_int),
                ("batch", c_size_t)]


_P = c_void_p

# Each function's result and parameters.
PLAIN: dict[str, list[Any]] = {
    "version": [c_char_p],
    "context_destroy": [None, _P],
    "rank": [c_int, _P],
    "ranks": [c_int, _P],
    "set_logger": [None, _P, Logger, _P],
    "interrupt": [None, _P],
    "clear_interrupt": [None, _P],
    "pool_destroy": [None, _P],
    "pool_seeder": [_P, _P],
    "push_many": [None, _P, c_int, _P, c_size_t, c_size_t],
    "bound": [c_uint64, _P],
    "offer_solution": [c_bool, _P, c_uint64, c_char_p, c_size_t],
    "stop": [None, _P],
    "fail": [None, _P, c_char_p],
    "ending": [c_bool, _P],
    "search_pause": [None, _P],
    "search_figures": [_P, _P],
    "search_solution": [_P, _P, _P, _P],
    "graph_share": [POINTER(Share), _P],
    "astar_get_result": [POINTER(AstarResult), _P],
    "mst_get_result": [POINTER(MstResult), _P],
    **{f"{kind}_destroy": [None, _P]
       for kind in ("graph", "paths", "astar", "mst", "centrality", "teams")},
}

# The parameters of those that return a status, without the last, which is the error.
FALLIBLE: dict[str, list[Any]] = {
    "context_create_alone": [_P],
    "context_create_fortran": [c_int, _P],
    "set": [_P, c_char_p, c_char_p],
    "agree": [_P, c_int],
    "gather": [_P, c_int, _P, c_size_t, c_size_t, _P, _P],
    "search_create": [_P, _P, _P, _P],
    "pool_run": [_P],
    "search_save": [_P, c_char_p, c_char_p, c_size_t],
    "search_load": [_P, c_char_p, _P, _P, _P],
    "search_drain": [_P, TaskSink, _P],
    "graph_load": [_P, c_char_p, _P, _P],
    "graph_from_csr": [_P, _P, _P, _P],
    "graph_ids": [_P, _P, c_size_t, _P],
    "graph_integer_ids": [_P, _P],
    **{f"{kind}_create": [_P, _P, _P, _P]
       for kind in ("paths", "astar", "mst", "centrality", "teams")},
    "paths_run": [_P, c_uint64],
    "paths_run_nearest": [_P, _P, c_size_t],
    "paths_distances": [_P, c_int, _P],
    "paths_parents": [_P, c_int, _P],
    "paths_sources": [_P, c_int, _P],
    "paths_rows": [_P, c_int, _P, _P],
    "paths_matrix": [_P, _P, _P, _P, c_size_t, c_uint64, c_int, _P],
    "astar_run": [_P, c_uint64, c_uint64],
    "mst_run": [_P],
    "mst_edges": [_P, c_int, _P, _P, _P],
    "centrality_run": [_P],
    "centrality_values": [_P, c_int, _P],
    "teams_run": [_P, _P],
}


def _declare() -> dict[str, Any]:
    try:
        library = ctypes.CDLL(os.path.join(os.path.dirname(__file__), "libhsmq.so"))
    except OSError as failure:
        raise ImportError(f"hsmq cannot load its C library ({failure}); install the package with "
                          "pip, on a system like the one that it will run on") from None
    signatures = PLAIN | {name: [c_int, *types, _P] for name, types in FALLIBLE.items()}
    return {name: CFUNCTYPE(*types)((f"hsmq_{name}", library))
            for name, types in signatures.items()}


functions = _declare()
VERSION: str = functions["version"]().decode()
free = CFUNCTYPE(None, _P)(("free", ctypes.CDLL(None)))


def _passable(argument: object) -> object:
    if isinstance(argument, np.ndarray):
        return address(argument)
    return ctypes.byref(argument) if isinstance(argument, ctypes.Structure) else argument


def call(name: str, *arguments: object, error: Error | None = None) -> None:
    """Calls a function that returns a status, and raises its failure."""
    error = error or Error()
    status = functions[name](*map(_passable, (*arguments, error)))
    if status != OK:
        raise _EXCEPTIONS.get(status, RuntimeError)(error.message.decode(errors="replace"))


def create(name: str, *arguments: object) -> int:
    """Calls a function that gives a handle."""
    handle = c_size_t()
    call(name, *arguments, ctypes.byref(handle))
    return handle.value


def take(name: str, dtype: DTypeLike, *arguments: object) -> Array:
    """Calls a function that gives items, which the caller frees, and their count."""
    items, count = c_void_p(), c_size_t()
    call(name, *arguments, ctypes.byref(items), ctypes.byref(count))
    try:
        array = np.empty(count.value, dtype)
        ctypes.memmove(array.ctypes.data, items, array.nbytes)
        return array
    finally:
        free(items)


def describe(failure: BaseException, error: Error) -> int:
    """Fills in `error` with an exception, and returns its status."""
    statuses = (status for status, kind in _EXCEPTIONS.items() if isinstance(failure, kind))
    status = next(statuses, ERROR_HANDLER)
    error.status = status
    error.message = (str(failure) or type(failure).__name__).encode(errors="replace")[:1000]
    return status


def encode(text: object) -> bytes | None:
    """A path, a name or a setting's value, as C takes it."""
    if text is None:
        return None
    encoded = os.fsencode(text if isinstance(text, (bytes, os.PathLike)) else str(text))
    if b"\0" in encoded:
        raise ValueError(f"{text!r} has a zero byte")
    return encoded
