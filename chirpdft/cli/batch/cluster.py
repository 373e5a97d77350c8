"""A Dask cluster as an executor. Dask's own futures never end once the scheduler has gone."""

import logging
import os
import pkgutil
import time
from collections import Counter
from collections.abc import Callable, Iterator
from concurrent import futures
from contextlib import contextmanager, suppress
from typing import Any

from chirpdft import __version__
from chirpdft.cli.batch.executors import Share, Workers, WorkersLostError
from chirpdft.errors import ChirpdftError, require_extra
from chirpdft.writing import atomic

CONNECT_SECONDS, ANSWER_SECONDS, WORKERLESS_SECONDS = 5, 12, 120

_LOST = "the scheduler was lost"


@contextmanager
def workers(address: str, say: Callable[[str], None]) -> Iterator[Workers]:
    require_extra("distributed", "cluster", "--scheduler")
    from distributed import Client

    for name in ("distributed", "distributed.client", "tornado", "asyncio"):
        logging.getLogger(name).setLevel(logging.CRITICAL)
    try:
        connect: Any = Client
        client = connect(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError, AssertionError):
        raise ChirpdftError(
            f"No Dask scheduler answers at {address}. Start one with `dask scheduler`, and give "
            "the address that it prints."
        ) from None
    run = os.urandom(8).hex()
    try:
        _check(client)
        threads = Counter[str]()
        for worker, count in _threads(client).items():
            threads[worker.rpartition(":")[0]] += count
        share, ahead = Share(1, max(threads.values(), default=1), run), 8 * max(threads.total(), 1)
        yield Workers(_Executor(client), ahead, share, lambda job: _wait(client, job, say))
    except (KeyboardInterrupt, SystemExit, GeneratorExit):
        _abandon(client, run, say)
        raise
    finally:
        with suppress(Exception):
            client.close(timeout=2)


class _Executor(futures.Executor):
    def __init__(self, client: Any) -> None:
        self._inner = client.get_executor(pure=False)

    def submit(self, fn: Callable[..., Any], /, *args: Any, **kwargs: Any) -> futures.Future[Any]:
        job: futures.Future[Any] = futures.Future()
        with suppress(Exception):  # the client has closed, which waiting for the job will show
            job = self._inner.submit(fn, *args, **kwargs)
        return job


def _ask(client: Any, question: Callable[[], Any], seconds: float) -> Any:
    """Run one of the client's coroutines. A frozen scheduler neither answers nor hangs up."""
    try:
        if client.status == "running":
            return client.sync(question, callback_timeout=seconds)
    except Exception:
        raise WorkersLostError(_LOST) from None
    raise WorkersLostError(_LOST)


def _threads(client: Any) -> dict[str, int]:
    return dict(_ask(client, lambda: client.scheduler.ncores(), ANSWER_SECONDS))


def _wait(client: Any, job: futures.Future[Any], say: Callable[[str], None]) -> None:
    since = None
    while not futures.wait([job], 1).done:
        if _threads(client):
            since = None
        elif since is None:
            since = time.monotonic()
            say(f"The cluster has no workers left. Waiting {WORKERLESS_SECONDS} s for one to join.")
        elif time.monotonic() - since > WORKERLESS_SECONDS:
            raise WorkersLostError("the cluster had no workers left")
    if job.cancelled() or job.exception():
        _threads(client)


def _abandon(client: Any, run: str, say: Callable[[str], None]) -> None:
    """A thread cannot be stopped, but it can be kept from leaving a result."""
    try:
        _ask(client, lambda: client.run(atomic.abandon, run, on_error="return"), CONNECT_SECONDS)
    except WorkersLostError:
        say("The cluster did not answer, so jobs that had started may still write their results.")


def _check(client: Any) -> None:
    try:
        client.wait_for_workers(1, timeout=CONNECT_SECONDS)
    except TimeoutError:
        raise ChirpdftError(
            "The cluster has no workers. Start some with `dask worker ADDRESS`."
        ) from None
    # The probe is from the standard library, so that a machine without chirpdft can run it.
    probe = pkgutil.resolve_name, "chirpdft:__version__"
    found = _ask(client, lambda: client.run(*probe, on_error="return"), ANSWER_SECONDS)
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


def worker_limit() -> tuple[float, int] | None:
    """On a worker, return the bytes at which Dask would pause it, and its threads."""
    from distributed import get_worker

    worker = get_worker()
    limit = worker.memory_manager.memory_limit
    return (0.8 * limit, worker.state.nthreads) if limit else None
