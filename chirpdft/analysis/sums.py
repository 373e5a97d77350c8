"""Goertzel sums of chosen tones over a signal that arrives in blocks."""

from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from chirpdft.algorithms.goertzel import Resonators
from chirpdft.analysis.dft import detrend
from chirpdft.analysis.grid import sides
from chirpdft.kernels.arrays import Complexes, Floats, Samples
from chirpdft.kernels.phase import Ratio
from chirpdft.signals import Segmenter

LARGE_OFFSET = 10.0
"""An offset is worth naming if its sum is this many times every tone's."""


class Totals:
    """The sums from the first sample on, as (channel, tone), perhaps without a trend."""

    def __init__(self, frequencies: Sequence[Ratio], rate: float, trend: str | None) -> None:
        self._bank, self._trend = Resonators(frequencies, rate), trend
        self._frequencies, self._rate = np.array(frequencies, float), rate
        self._sums: NDArray[np.clongdouble] = np.zeros((1, 1), np.clongdouble)
        self._total: Samples = np.zeros(1)
        self._moment: Samples = np.zeros(1)
        self.samples = 0

    def feed(self, block: Samples) -> None:
        self._total = self._total + np.einsum("ij->i", block)
        if self._trend:  # a constant and a ramp go through the filters too
            ramp = self.samples + np.arange(block.shape[1], dtype=float)
            self._moment, block = (
                self._moment + block @ ramp,
                np.vstack([block, 0 * ramp + 1, ramp]),
            )
        self._sums = (
            self._sums + self._bank.segments(block) * self._bank.phases(self.samples, 0, 1).T
        )
        self.samples += block.shape[1]

    def sums(self) -> Complexes:
        sums, n = self._sums, float(self.samples)
        if self._trend:
            sums, constant, ramp = sums[:-2], sums[-2], sums[-1] - sums[-2] * (n - 1) / 2
            slope = (self._moment - self._total * (n - 1) / 2) / max(n * (n * n - 1) / 12, 1e-9)
            sums = sums - np.outer(self._total / n, constant)
            sums -= np.outer(slope, ramp) * (self._trend == "linear")
        return sums.astype(np.complex128)

    def amplitudes(self, complex_input: bool) -> Floats:
        doubling = sides(self._frequencies, self._rate, complex_input)
        return np.asarray(np.abs(self.sums()) * doubling / self.samples)

    def offset_share(self) -> float:
        """Return the largest share of a tone's sum that the signal's offset could account for."""
        cycles, n = self._frequencies / self._rate, self.samples
        leaks = np.abs(np.sinc(cycles * n) / np.sinc(cycles)) * (cycles != 0) * (not self._trend)
        sizes, offsets = np.abs(self.sums()), np.abs(self._total)[:, np.newaxis]
        is_large = offsets > LARGE_OFFSET * sizes.max(axis=1, keepdims=True)
        return float((is_large * offsets * leaks / (sizes + 1e-300)).max())


class Blockwise:
    """The sums over each run of so many samples, with phases from that run's start."""

    def __init__(
        self, frequencies: Sequence[Ratio], rate: float, length: int, trend: str | None
    ) -> None:
        self._trend = trend
        self._bank, self._segmenter = Resonators(frequencies, rate), Segmenter(length, length)

    def feed(self, block: Samples) -> Iterator[tuple[int, Complexes]]:
        """Yield the runs' length with batches of (run, tone, channel)."""
        return map(self._sums, self._segmenter.feed(block))

    def finish(self) -> Iterator[tuple[int, Complexes]]:
        """Yield the last run if it is a short one."""
        if (rest := self._segmenter.rest()).size:
            yield self._sums(rest[:, np.newaxis])

    def _sums(self, runs: Samples) -> tuple[int, Complexes]:
        if self._trend:
            detrend(runs := np.array(runs), self._trend)
        sums = self._bank.segments(runs.reshape(-1, runs.shape[-1]))
        return runs.shape[-1], sums.reshape(*runs.shape[:2], -1).transpose(1, 2, 0)
