"""The RMS level of a signal, with every sample counted equally."""

from collections.abc import Iterator

import numpy as np

from chirpdft.kernels.arrays import Floats, Samples
from chirpdft.signals import Blocks

UNEVEN_DB, UNEVEN_BAND_DB, FEWEST_SAMPLES = 3.0, 1.0, 256
"""A window that moves the level by the first misleads; a band's level rests on it, hence the
second. In fewer samples, chance moves it as much."""


class Meter:
    """Measures blocks as they pass. With a trend, the level is that of what its removal leaves."""

    def __init__(self, trend: str | None = None) -> None:
        self._trend, self._count = trend, 0
        self._origin: Samples = np.zeros((1, 1))
        self._sums: Samples = np.zeros((3, 1))

    def passing(self, blocks: Blocks) -> Iterator[Samples]:
        for block in blocks:
            self.feed(block)
            yield block

    def feed(self, block: Samples) -> None:
        count, moments = block.shape[1], np.zeros((2, len(block)))
        if self._trend:  # counted from near the mean, so that no large offset has to cancel
            self._origin = self._origin if self._count else block.mean(axis=1, keepdims=True)
            block = block - self._origin
            moments = np.array([block.sum(axis=1), block @ (self._count + np.arange(count))])
        self._sums = self._sums + np.vstack([np.vecdot(block, block), moments])
        self._count += count

    def rms(self) -> Floats:
        (squares, total, moment), n = self._sums, float(self._count)
        energy = squares.real - np.abs(total) ** 2 / n
        if self._trend == "linear" and n > 1:
            energy -= np.abs(moment - total * (n - 1) / 2) ** 2 / (n * (n * n - 1) / 12)
        return np.asarray(np.sqrt(np.maximum(energy, 0) / n))


def unevenness(own: Floats, windowed: Floats, samples: int, has_band: bool) -> float | None:
    """Return the decibels by which a window changes the worst channel's level, if that matters."""
    changes = 20 * np.log10((windowed + 1e-150) / (own + 1e-150))
    worst = float(changes[np.abs(changes).argmax()])
    matters = abs(worst) > (UNEVEN_BAND_DB if has_band else UNEVEN_DB)
    return worst if matters and samples >= FEWEST_SAMPLES else None
