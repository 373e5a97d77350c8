"""A sampled signal, whole or as it is read."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import ArrayLike

from chirpdft.kernels.arrays import Samples

Blocks = Iterable[Samples]
"""Successive stretches of a signal, each as (channel, sample)."""

SEGMENT_POINTS = 1 << 17
"""Segments are handed out in batches of about this size, which stay in cache."""


class Signal(NamedTuple):
    """What `read` returns."""

    samples: Samples
    """Float64 or complex128, as (channel, sample). Audio is scaled so that full scale is 1."""
    rate: float | None
    """Samples per second, or None if the file does not say."""
    channels: tuple[str, ...]
    """A name for each row of `samples`."""


def as_samples(values: ArrayLike) -> Samples:
    """Return numbers as aligned float64 or complex128, copying only if need be."""
    array = np.asarray(values)
    if array.dtype.kind not in "biufc":
        raise TypeError(f"Expected real or complex numbers, not {array.dtype}.")
    return np.require(array, np.complex128 if array.dtype.kind == "c" else np.float64, "A")


class Segmenter:
    """Cuts blocks of any size into overlapping segments of one size."""

    def __init__(self, length: int, hop: int) -> None:
        self.length, self.hop = length, hop
        self._waiting: list[Samples] = []

    def feed(self, block: Samples) -> Iterator[Samples]:
        """Yield the segments that this block completes, as (channel, segment, sample) views."""
        self._waiting.append(block)
        if sum(part.shape[-1] for part in self._waiting) < self.length:
            return
        held = self.rest()
        segments = sliding_window_view(held, self.length, axis=-1)[:, :: self.hop]
        self._waiting = [held[:, segments.shape[1] * self.hop :]]
        batch = max(1, SEGMENT_POINTS // (len(held) * self.length))
        for at in range(0, segments.shape[1], batch):
            yield segments[:, at : at + batch]

    def rest(self) -> Samples:
        """Return the samples from the next segment's start on."""
        return np.concatenate(self._waiting, axis=-1)
