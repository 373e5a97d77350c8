"""Executors: this process, a pool of local ones, or a Dask cluster."""

import logging
import multiprocessing
import os
import pkgutil
import signal
import sys
import threading
from collections import Counter
from collections.abc import Callable, Iterator
from concurrent.futures import Executor, Future, ProcessPoolExecutor
from contextlib import contextmanager
from typing import Any, NamedTuple, TypeVar

from chirpdft import __version__, kernels
from chirpdft.errors import ChirpdftError, require_extra
from chirpdft.writing import atomic

CONNECT_SECONDS = 5

_T = TypeVar("_T")


class Share(NamedTuple):
    """What one job may use of its machine."""

    threads: int
    sharers: int


class Workers(NamedTuple):
    executor: Executor
    ahead: int
    """The jobs to keep submitted: enough that no worker idles, and no more, to bound memory."""
    share: Share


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


@contextmanager
def cluster(address: str) -> Iterator[Workers]:
    require_extra("distributed", "cluster", "--scheduler")
    from distributed import Client

    logging.getLogger("distributed").setLevel(logging.CRITICAL)
    client: Any = None
    try:
        connect: Any = Client
        client = connect(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError, AssertionError):
        raise ChirpdftError(
            f"No Dask scheduler answers at {address}. Start one with `dask scheduler`, and give "
            "the address that it prints."
        ) from None
    with client:
        _check_cluster(client)
        threads = Counter[str]()
        for worker, count in client.nthreads().items():
            threads[worker.rpartition(":")[0]] += count
        share = Share(1, max(threads.values()))
        yield Workers(client.get_executor(pure=False), 8 * threads.total(), share)


def _check_cluster(client: Any) -> None:
    try:
        client.wait_for_workers(1, timeout=CONNECT_SECONDS)
    except TimeoutError:
        raise ChirpdftError(
            "The cluster has no workers. Start some with `dask worker ADDRESS`."
        ) from None
    # The probe is from the standard library, so that a machine without chirpdft can run it.
    probe = pkgutil.resolve_name, "chirpdft:__version__"
    found = client.run(*probe, on_error="return")
    try:
        found["the scheduler"] = client.run_on_scheduler(*probe)
    except (ImportError, AttributeError) as error:
        found["the scheduler"] = error
    for machine, version in found.items():
        if version != __version__:
            has = f"has chirpdft {version}" if isinstance(version, str) else "has no chirpdft"
            raise ChirpdftError(
                f"In the cluster, {machine} {has}. Install chirpdft[cluster] {__version__} there."
            )
