"""The ranks that work together, and how a long call stays open to Ctrl-C."""

import ctypes
import functools
import io
import logging
import os
import pickle
import threading
import weakref
from concurrent.futures import Future
from typing import Any, Callable, Mapping, Protocol, TypeVar

import numpy as np
from numpy.typing import DTypeLike

from . import _library as c

T = TypeVar("T")

_LEVELS = {c.LOG_WARNING: logging.WARNING, c.LOG_NOTE: logging.INFO}
_SIGNAL_SECONDS = 0.1  # a signal that another thread took does not end the main one's wait


class Communicator(Protocol):
    """One of mpi4py's."""

    def py2f(self) -> int: ...


def _log(level: int, message: bytes, _user: None) -> None:
    if level in _LEVELS:
        logging.getLogger("hsmq").log(_LEVELS[level], "%s", message.decode(errors="replace"))


_LOGGER = c.Logger(_log)


def on_collection(owner: object, release: Callable[[], None]) -> None:
    """Not at exit, when a thread may still be at work, nor in a child, which lacks the threads."""
    process = os.getpid()
    finalizer = weakref.finalize(owner, lambda: release() if os.getpid() == process else None)
    finalizer.atexit = False


class Context:
    """An hsmq_context. All that uses it does so inside `run`."""

    def __init__(self, comm: Communicator | None = None,
                 settings: Mapping[str, object] | None = None) -> None:
        if comm is not None and not hasattr(comm, "py2f"):
            raise TypeError(f"comm is {comm!r}; give a communicator of mpi4py, or None")
        self.process = os.getpid()
        self.handle: int | None = None
        self._turn = threading.Lock()
        self._guard = threading.Lock()  # of the next two, and of clearing `handle`
        self._current: object = None
        self._abandoned: weakref.WeakSet[Future[Any]] = weakref.WeakSet()
        self.run(lambda: self._open(comm, settings or {}))

    def _open(self, comm: Communicator | None, settings: Mapping[str, object]) -> None:
        handle = self.handle = (c.create("context_create_alone") if comm is None else
                                c.create("context_create_fortran", comm.py2f()))
        self.rank: int = c.functions["rank"](handle)
        self.ranks: int = c.functions["ranks"](handle)
        # Ranks collect their garbage at different times, so only `close` may call MPI.
        self.uses_mpi = comm is not None
        if not self.uses_mpi:
            on_collection(self, functools.partial(c.functions["context_destroy"], handle))
        c.functions["set_logger"](handle, _LOGGER, None)
        for name, value in settings.items():
            word = ("no", "yes")[value] if isinstance(value, bool) else value
            c.call("set", handle, c.encode(name.replace("_", "-")), c.encode(word))

    def close(self) -> None:
        """Collective. Frees what garbage collection cannot."""
        with self._guard:
            if self.uses_mpi:
                c.functions["context_destroy"](self.handle)
                self.handle = None

    def run(self, work: Callable[[], T]) -> T:
        """Does `work`, when it is its turn, on another thread.

        That leaves this one free for Python's signal handlers. If one raises an exception, the
        library is interrupted, and the exception passes on once the work has stopped.
        """
        if os.getpid() != self.process:
            raise RuntimeError("a forked process lacks the threads of its parent's graph; make the "
                               "graph in the process that uses it")
        outcome: Future[T] = Future()
        done = threading.Event()
        thread = threading.Thread(target=self._serve, args=(work, outcome, done), name="hsmq")
        try:
            thread.start()
            while not done.wait(_SIGNAL_SECONDS):
                pass
        except BaseException:
            with self._guard:
                self._abandoned.add(outcome)
                under_way = self._pass_interrupt_on() is outcome
            if under_way:
                done.wait()
            raise
        return outcome.result()

    def _pass_interrupt_on(self) -> object:
        if self.handle:
            wanted = "interrupt" if self._current in self._abandoned else "clear_interrupt"
            c.functions[wanted](self.handle)
        return self._current

    def _serve(self, work: Callable[[], T], outcome: Future[T], done: threading.Event) -> None:
        with self._turn:
            with self._guard:
                self._current = outcome
                self._pass_interrupt_on()
            try:
                outcome.set_result(work())
            except BaseException as failure:
                outcome.set_exception(failure)
            self._current = None
        done.set()

    def agree(self, work: Callable[[], T]) -> T:
        """Collective. Does work that may fail on one rank alone, and then fails on all."""
        error = c.Error()
        try:
            result = work()
        except Exception as failure:
            c.functions["agree"](self.handle, c.describe(failure, error), ctypes.byref(error))
            raise
        c.call("agree", self.handle, c.OK)
        return result

    def empty(self, shape: int | tuple[int, ...], dtype: DTypeLike = np.float64) -> c.Array:
        """Collective."""
        return self.agree(lambda: np.empty(shape, dtype))

    def merge(self, own: dict[int, T]) -> dict[int, T]:
        """Collective. The entries of all ranks."""
        if self.ranks == 1:
            return own
        packed = self.agree(lambda: pickle.dumps(own))
        stream = io.BytesIO(c.take("gather", np.uint8, self.handle, c.ALL_RANKS, packed,
                                   len(packed), 1).data)
        return {key: value for _ in range(self.ranks) for key, value in pickle.load(stream).items()}
