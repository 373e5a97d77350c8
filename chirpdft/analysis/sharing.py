"""Sharing a stream of like tasks among the cores."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from itertools import chain, islice
from typing import TypeVar

from chirpdft import kernels

_A = TypeVar("_A")
_B = TypeVar("_B")

MOST_THREADS = 4
"""More would only wait for the reader."""


def shared(work: Callable[[_A], _B], items: Iterable[_A], alone: int) -> Iterator[_B]:
    """As `map`. The first items are done `alone`, so that a short stream starts no thread."""
    items, count = iter(items), min(kernels.threads.get(), MOST_THREADS)
    yield from map(work, islice(items, alone if count > 1 else None))
    if not (first := list(islice(items, 1))):
        return
    from concurrent.futures import Future, ThreadPoolExecutor

    waiting: deque[Future[_B]] = deque()
    pool = ThreadPoolExecutor(count, initializer=kernels.threads.set, initargs=(1,))
    try:
        for item in chain(first, items):
            try:
                waiting.append(pool.submit(work, item))
            except RuntimeError:  # no more threads are allowed
                yield from chain(
                    (each.result() for each in waiting), map(work, chain([item], items))
                )
                return
            if len(waiting) > count:
                yield waiting.popleft().result()
        yield from (each.result() for each in waiting)
    finally:
        pool.shutdown(cancel_futures=True)
