"""A search of <hsmq/search.h>, whose handler is Python and gets its tasks as arrays."""

import ctypes
import os
import pickle
from typing import Any, Callable, NamedTuple, TypeVar

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from . import _library as c
from ._context import Communicator, Context, on_collection

T = TypeVar("T")
Directory = str | os.PathLike[str]

_TIES = ("any", "oldest", "newest")


class Figures(NamedTuple):
    """Over all ranks, as in hsmq_figures."""

    incumbent: int
    lower_bound: int
    queued_tasks: int
    queued_bytes: int
    spilled_bytes: int
    tasks: int
    pruned_tasks: int


def _figures_at(address: int) -> Figures:
    return Figures(*(ctypes.c_uint64 * len(Figures._fields)).from_address(address))


class Worker:
    """What a handler pushes through, until it returns."""

    def __init__(self, handle: int, dtype: np.dtype[Any]) -> None:
        self._handle: int | None = handle
        self._dtype = dtype

    def _call(self, name: str, *arguments: object) -> Any:
        if self._handle is None:
            raise RuntimeError("a worker serves only the call of the handler that was given it")
        return c.functions[name](self._handle, *arguments)

    def push(self, tasks: ArrayLike, rank: int | None = None) -> None:
        """Queues tasks to run on `rank`, or by default on whichever takes them."""
        array = np.ascontiguousarray(tasks, self._dtype)
        self._call("push_many", c.ANY_RANK if rank is None else rank, c.address(array), array.size,
                   array.itemsize)

    @property
    def bound(self) -> int:
        """The value of the best solution that this rank has heard of; 2**64 - 1 at first."""
        return int(self._call("bound"))

    def offer(self, value: int, solution: object = None) -> bool:
        """Keeps a solution, which is pickled, if `value` is below the bound."""
        if value < 0:
            raise ValueError(f"the value is {value}; values and priorities are unsigned")
        if value >= self.bound:
            return False
        packed = pickle.dumps(solution)
        return bool(self._call("offer_solution", int(value), packed, len(packed)))

    def pause(self) -> None:
        self._call("stop")

    @property
    def ending(self) -> bool:
        return bool(self._call("ending"))


class Pool:
    """Runs `handler(worker, tasks)` on arrays of up to `batch` tasks, nearly in priority order.

    `dtype` is uint64, or a struct that starts with a uint64 priority; smaller runs first. With
    `checkpoints`, it saves there every `checkpoint_interval` seconds of a run. `watch` gets the
    figures every `watch_interval` seconds, and pauses by returning False. The other options are
    those of hsmq_search_options. With `comm`, the calls are collective that are so in C.
    """

    def __init__(self, dtype: DTypeLike, handler: Callable[[Worker, c.Array], None], *,
                 comm: Communicator | None = None, threads: int = 1, batch: int = 1024,
                 prune: bool = False, ties: str = "any", time_limit: float = 0,
                 task_limit: int = 0, gap: int = 0, memory_limit: int = 0,
                 spill_directory: Directory | None = None, identity: int = 0,
                 checkpoints: Directory | None = None, checkpoint_interval: float = 0,
                 watch: Callable[[Figures], bool | None] | None = None,
                 watch_interval: float = 0) -> None:
        kind = self.dtype = np.dtype(dtype)
        first, offset = kind.fields[kind.names[0]][:2] if kind.fields and kind.names else (kind, 0)
        if first != np.uint64 or offset != 0 or kind.hasobject:
            raise TypeError(f"{kind} is no task; that starts with a uint64 and holds no object")
        if ties not in _TIES:
            raise ValueError(f"ties is {ties!r}; it must be one of {_TIES}")
        # No callback refers to the pool, which is then collected as soon as it is dropped.
        raised: list[BaseException] = []
        self._raised = raised

        def handle(own: int, tasks: int, count: int, _user: None) -> None:
            worker = Worker(own, kind)
            try:
                handler(worker, _copy(tasks, count, kind))
            except BaseException as failure:
                raised.append(failure)
                c.functions["fail"](own, repr(failure).encode(errors="replace"))
            worker._handle = None

        def show(figures: int, _user: None) -> bool:
            return _guard(raised, False,
                          lambda: watch is None or watch(_figures_at(figures)) in (None, True))

        def save(pool: int, _user: None, error: int) -> int:
            return int(c.functions["search_save"](pool, directory, None, 0, error))

        directory = c.encode(checkpoints)
        self._options = (
            c.PoolOptions(task_size=kind.itemsize, handler=c.Handler(handle), time_limit=time_limit,
                          progress_interval=watch_interval),
            c.SearchOptions(identity=identity, gap=gap, task_limit=task_limit, batch=batch,
                            checkpoint=c.Checkpoint(save) if directory else None,
                            checkpoint_interval=checkpoint_interval, memory_limit=memory_limit,
                            figures=c.Watcher(show) if watch else None, ties=_TIES.index(ties),
                            spill_directory=c.encode(spill_directory), prune=prune))
        context = self._context = Context(comm, {"threads": threads})
        pool = context.run(lambda: c.create("search_create", context.handle, *self._options))
        handles = self._handles = [pool]

        def release() -> None:
            if handles:
                c.functions["pool_destroy"](handles.pop())
                context.close()

        self._release = release
        if comm is None:
            on_collection(self, release)

    @property
    def _handle(self) -> int:
        if not self._handles:
            raise ValueError("the pool is closed")
        return self._handles[0]

    def _use(self, work: Callable[[], T]) -> T:
        """What a callback raised on this rank comes before the library's own failure."""
        def checked() -> T:
            self._raised.clear()
            try:
                return work()
            finally:
                if self._raised:
                    raise self._raised[0] from None

        return self._context.run(checked)

    def _seeder(self) -> Worker:
        return Worker(c.functions["pool_seeder"](self._handle), self.dtype)

    def push(self, tasks: ArrayLike, rank: int | None = None) -> None:
        """Worker.push, between runs."""
        self._use(lambda: self._seeder().push(tasks, rank))

    def offer(self, value: int, solution: object = None) -> bool:
        """Worker.offer, between runs."""
        return self._use(lambda: self._seeder().offer(value, solution))

    def run(self) -> Figures:
        """Runs until no task is queued, or until a pause. An exception drops all tasks."""
        self._use(lambda: c.call("pool_run", self._handle))
        return self.figures

    def pause(self) -> None:
        """Pauses this run or the next. For another thread, or a signal handler."""
        c.functions["search_pause"](self._handle)

    @property
    def figures(self) -> Figures:
        return self._use(lambda: _figures_at(c.functions["search_figures"](self._handle)))

    @property
    def solution(self) -> Any:
        """The best that was offered on any rank, or None."""
        def read() -> Any:
            size = ctypes.c_size_t()
            packed = c.functions["search_solution"](self._handle, None, ctypes.byref(size))
            return pickle.loads(ctypes.string_at(packed, size.value)) if packed else None

        return self._use(read)

    def save(self, directory: Directory, note: bytes = b"") -> None:
        self._use(lambda: c.call("search_save", self._handle, c.encode(directory), note, len(note)))

    def load(self, directory: Directory,
             owner: Callable[[Any, int, int], int] | None = None) -> bytes | None:
        """Adds a checkpoint and returns its note; None if there is no checkpoint.

        `owner(task, old_rank, old_ranks)` names the new rank of a task that was pushed to one.
        """
        def ask(task: int, _size: int, old_rank: int, old_ranks: int, _user: None) -> int:
            return _guard(self._raised, -1, lambda: old_rank if owner is None else int(
                owner(_copy(task, 1, self.dtype)[0], old_rank, old_ranks)))

        note, size = ctypes.c_void_p(), ctypes.c_size_t()
        self._use(lambda: c.call("search_load", self._handle, c.encode(directory),
                                 c.TaskOwner(ask) if owner else None, ctypes.byref(note),
                                 ctypes.byref(size)))
        found = ctypes.string_at(note, size.value) if note else None
        c.free(note)
        return found

    def drain(self) -> c.Array:
        """Empties the pool, and returns this rank's tasks."""
        tasks = bytearray()
        sink = c.TaskSink(lambda task, size, _movable, _user: _guard(
            self._raised, None, lambda: tasks.extend(ctypes.string_at(task, size))))
        self._use(lambda: c.call("search_drain", self._handle, sink, None))
        return np.frombuffer(tasks, self.dtype)

    def close(self) -> None:
        """Needed only with `comm`."""
        self._context.run(self._release)

    def __enter__(self) -> "Pool":
        return self

    def __exit__(self, *_failure: object) -> None:
        self.close()


def _copy(address: int, count: int, dtype: np.dtype[Any]) -> c.Array:
    tasks = np.empty(count, dtype)
    ctypes.memmove(tasks.ctypes.data, address, tasks.nbytes)
    return tasks


def _guard(raised: list[BaseException], fallback: T, work: Callable[[], T]) -> T:
    """No exception may pass through C."""
    try:
        return work()
    except BaseException as failure:
        raised.append(failure)
        return fallback
