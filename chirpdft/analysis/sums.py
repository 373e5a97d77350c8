"""Goertzel sums of chosen tones over a signal that arrives in blocks."""

from collections.abc import Iterator, Sequence

import numpy as np

from chirpdft.algorithms.goertzel import Resonators
from chirpdft.analysis.grid import sides
from chirpdft.kernels.arrays import Complexes, Floats, Samples
from chirpdft.kernels.phase import Ratio
from chirpdft.signals import Segmenter


class Totals:
    """The sums from the first sample on, as (channel, tone)."""

    def __init__(self, frequencies: Sequence[Ratio], rate: float, channels: int) -> None:
        self._bank = Resonators(frequencies, rate)
        self._sums = np.zeros((channels, len(frequencies)), np.clongdouble)
        self._frequencies, self._rate = np.array(frequencies, float), rate
        self.samples = 0

    def feed(self, block: Samples) -> None:
        self._sums += self._bank.segments(block) * self._bank.phases(self.samples, 0, 1).T
        self.samples += block.shape[1]

    def sums(self) -> Complexes:
        return self._sums.astype(np.complex128)

    def amplitudes(self, complex_input: bool) -> Floats:
        doubling = sides(self._frequencies, self._rate, complex_input)
        return np.asarray(np.abs(self.sums()) * doubling / self.samples)


class Blockwise:
    """The sums over each run of so many samples, with phases from that run's start."""

    def __init__(self, frequencies: Sequence[Ratio], rate: float, length: int) -> None:
        self._bank, self._segmenter = Resonators(frequencies, rate), Segmenter(length, length)

    def feed(self, block: Samples) -> Iterator[tuple[int, Complexes]]:
        """Yield the runs' length with batches of (run, tone, channel)."""
        return map(self._sums, self._segmenter.feed(block))

    def finish(self) -> Iterator[tuple[int, Complexes]]:
        """Yield the last run if it is a short one."""
        if (rest := self._segmenter.rest()).size:
            yield self._sums(rest[:, np.newaxis])

    def _sums(self, runs: Samples) -> tuple[int, Complexes]:
        sums = self._bank.segments(runs.reshape(-1, runs.shape[-1]))
        return runs.shape[-1], sums.reshape(*runs.shape[:2], -1).transpose(1, 2, 0)
