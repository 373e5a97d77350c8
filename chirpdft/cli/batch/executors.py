"""Executors: this process, a pool of local ones, or what `cluster` finds."""

import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Executor, Future, ProcessPoolExecutor
from contextlib import contextmanager
from typing import Any, NamedTuple, TypeVar

from chirpdft import kernels
from chirpdft.errors import ChirpdftError
from chirpdft.writing import atomic

MOST_ON_WINDOWS = 61
"""It can wait on no more processes at once."""

_T = TypeVar("_T")


class Share(NamedTuple):
    """What one job may use of its machine."""

    threads: int
    sharers: int
    run: str = ""
    """On a cluster, a name for this command's jobs."""


class Workers(NamedTuple):
    executor: Executor
    ahead: int
    """The jobs to keep submitted: enough that no worker idles, and no more, to bound memory."""
    share: Share
    wait: Callable[[Future[Any]], None] = lambda future: None
    """Returns once the future is done or sure to be, or raises `WorkersLostError`."""


class WorkersLostError(ChirpdftError):
    """No more jobs can be done."""


class _Inline(Executor):
    def submit(self, fn: Callable[..., _T], /, *args: Any, **kwargs: Any) -> Future[_T]:
        future: Future[_T] = Future()
        future.set_result(fn(*args, **kwargs))
        return future


@contextmanager
def inline() -> Iterator[Workers]:
    yield Workers(_Inline(), 1, Share(kernels.CORES, 1))


@contextmanager
def local(count: int) -> Iterator[Workers]:
    # A fork need not import NumPy again, but is safe only on Linux and with no other thread.
    method = "fork" if sys.platform == "linux" and threading.active_count() == 1 else "spawn"
    pool = ProcessPoolExecutor(count, multiprocessing.get_context(method), _start_worker)
    try:
        yield Workers(pool, 8 * count, Share(max(1, kernels.CORES // count), count))
    except BaseException:
        for child in multiprocessing.active_children():
            child.terminate()
        raise
    finally:
        pool.shutdown(cancel_futures=True)


def _start_worker() -> None:
    """Ctrl-C is for the parent, which then stops its workers. Nor does a worker outlive it."""

    def stop(*_: object) -> None:
        atomic.discard_unfinished()
        os._exit(1)

    def watch() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            stop()

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, stop)
    threading.Thread(target=watch, daemon=True).start()
