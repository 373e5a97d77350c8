"""The work at the full rate: each tone is shifted to 0 Hz, and a few hundred values a second kept.

Each value is a Goertzel sum under a window four hops long. A plain sum would let through any tone
a multiple of the hop rate away. All the sums of a hop are one row of one matrix product.
"""

import math
from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from chirpdft import kernels
from chirpdft.analysis.windows import Window
from chirpdft.kernels.arrays import Complexes, Floats, Samples
from chirpdft.kernels.phase import TURN, Chirp, turns

WINDOW, HOPS = Window("blackman-harris"), 4

VALUES_PER_SECOND, VALUES_PER_TOLERANCE = 200, 7
"""Enough to time a 40 ms tone, and to hold the tolerance with some surroundings."""

FEWEST_VALUES, LONGEST_HOP = 32, 1 << 16


def hop_for(cycle: float, tolerance: float, rate: float, real: bool, length: int) -> int:
    """Return 2^k or 3·2^k samples, so that tones share a hop. Frequencies are per sample."""
    room = (real and min(cycle, 1 - 2 * cycle)) or math.inf
    pace = max(min(VALUES_PER_SECOND / rate, room), VALUES_PER_TOLERANCE * tolerance)
    longest = int(max(min(1 / pace, length / FEWEST_VALUES, LONGEST_HOP), 1))
    power = 1 << longest.bit_length() - 1
    return power * 3 // 2 if power * 3 // 2 <= longest else power


def droop(cycles: Floats, hop: int) -> Floats:
    """Return the gain for a tone so many cycles per value off."""
    return np.interp(np.abs(cycles), *_droop_table(hop))


@lru_cache(maxsize=32)
def _droop_table(hop: int) -> tuple[Floats, Floats]:
    cycles = np.linspace(0, 0.5, 257)
    gains = np.abs(WINDOW.response(HOPS * cycles, HOPS * hop))
    return cycles, gains / gains[0]


class Mixer:
    """Value j is a tone's complex amplitude at sample j·hop."""

    def __init__(self, cycles: Sequence[float], hop: int, real: bool) -> None:
        self._hop, self._real, self._count = hop, real, 0
        self._angles = [turns(cycle) * hop for cycle in cycles]
        taper = WINDOW.samples(HOPS * hop)
        waves = np.exp(-2j * np.pi * np.outer(np.arange(HOPS * hop) - HOPS // 2 * hop, cycles))
        if real:  # deaf to an offset, however large, and doubled for the tone's image
            inside = np.array(cycles) % 0.5 > 0
            waves = (waves - inside * (taper @ waves) / taper.sum()) * (1 + inside)
        weights = (waves * (taper / taper.sum())[:, np.newaxis]).reshape(HOPS, hop, -1)
        self._matrix = np.ascontiguousarray(weights.swapaxes(0, 1)).reshape(hop, -1)
        self._turns: Complexes = np.empty((len(cycles), 0), complex)
        self._rest: Samples = np.empty((0, 0))
        self._sums: Complexes = np.empty((0, 0, 0), complex)

    def feed(self, block: Samples) -> Complexes:
        """Return the values that this block completes, as (channel, tone, value)."""
        hop = self._hop
        if not self._count and not self._rest.size and not self._sums.size:
            self._rest = self._quiet(block[:, : 16 * hop], HOPS // 2 * hop)
            self._sums = np.empty((len(block), 0, self._matrix.shape[1]), complex)
        self._last = block
        # The block is large, so only its first few samples are joined to those left over.
        first = min(-self._rest.shape[1] % hop, block.shape[1])
        head, body = np.concatenate([self._rest, block[:, :first]], axis=1), block[:, first:]
        sums = np.concatenate([self._sums, self._products(head), self._products(body)], axis=1)
        last = body if body.size else head
        self._rest = last[:, last.shape[1] // hop * hop :]

        count = max(sums.shape[1] - HOPS + 1, 0)
        parts = sums.reshape(*sums.shape[:2], HOPS, len(self._angles))
        summed = sum(parts[:, part : part + count, part] for part in range(HOPS))
        values = np.ascontiguousarray(np.swapaxes(summed, 1, 2))
        if self._turns.shape[1] < count:
            self._turns = np.array([kernels.table(Chirp(0, a), count) for a in self._angles])
        so_far = np.array([[a * self._count % TURN / TURN] for a in self._angles])
        values *= self._turns[:, :count] * np.exp(-2j * np.pi * so_far)
        self._sums, self._count = sums[:, count:], self._count + count
        return values

    def finish(self) -> Complexes:
        return self.feed(self._quiet(self._last[:, -16 * self._hop :], (HOPS - 1) * self._hop))

    def _quiet(self, near: Samples, count: int) -> Samples:
        """Beyond its ends a real signal rests at its offset."""
        return np.repeat(near.mean(axis=1, keepdims=True) * self._real, count, axis=1)

    def _products(self, samples: Samples) -> Complexes:
        hops = samples.shape[1] // self._hop
        rows = samples[:, : hops * self._hop].reshape(len(samples), hops, self._hop)
        if self._real:
            return (rows @ self._matrix.view(np.float64)).view(np.complex128)
        return np.asarray(rows @ self._matrix, complex)
