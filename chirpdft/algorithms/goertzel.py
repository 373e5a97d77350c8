"""Goertzel's method for chosen tones: Σ x[n]·exp(-iωn), at any ω, by a real recurrence.

The textbook's q ← 2cos(ω)·q - q′ + x loses digits near DC and Nyquist, where 2cos ω hides ω in
its last bits. Reinsch's form carries the sum q and the step d = q ∓ q′ instead, with the gain
2cos ω ∓ 2 formed from a half angle. The signal is also cut into short blocks, joined by phase
factors reduced in integers, so that errors cannot grow with its length.

Cost: for each tone and real sample, one multiplication and three additions.
"""

from collections.abc import Sequence

import numpy as np

from chirpdft import kernels
from chirpdft.algorithms.shared import work
from chirpdft.kernels.arrays import Complexes, Samples
from chirpdft.kernels.phase import TURN, Chirp, Ratio, turns

BLOCK = 128
"""Long enough that joining the blocks is cheap, short enough to lose only a digit within one."""

CHUNK_POINTS = 1 << 16
"""Block sums held at once."""

TONES_AT_ONCE, TONE_NANOSECONDS = 4, 0.7
"""The tones in an AVX2 vector, and the time that one sample takes through them."""


class Resonators:
    """A bank of filters, one for each frequency."""

    def __init__(self, frequencies: Sequence[Ratio], rate: Ratio) -> None:
        self.angles = [turns(frequency, rate) for frequency in frequencies]
        halves = [(2 * angle + TURN // 2) // TURN for angle in self.angles]
        # Measured from the nearer of DC and Nyquist, in the widest precision at hand.
        offsets = [
            (angle - h * TURN // 2) >> 1 for angle, h in zip(self.angles, halves, strict=True)
        ]
        wide = np.array(
            [np.longdouble(o >> 64) + np.longdouble(o % 2**64) / 2**64 for o in offsets]
        )
        half_angle = wide * (8 * np.arctan(np.longdouble(1)) / 2**64)

        self._sign = np.array([-1.0 if h % 2 else 1.0 for h in halves])
        squared = (4 * np.sin(half_angle) ** 2).astype(np.float64)
        self._gain = -self._sign * squared
        # The rounded gain resonates a hair off ω. The last step is taken for that frequency.
        actual = np.copysign(2 * np.arcsin(np.sqrt(squared.astype(np.longdouble)) / 2), half_angle)
        self._detuning = actual - 2 * half_angle
        self._sine = np.sin(actual)
        self._factors: dict[int, tuple[Complexes, Complexes]] = {}
        self._joins: Complexes = np.empty((len(frequencies), 0), complex)

    def blocks(self, blocks: Samples) -> Complexes:
        """Return each short row's sums as (row, tone), with phases from the row's own start."""
        if np.iscomplexobj(blocks):
            return self.blocks(blocks.real) + 1j * self.blocks(blocks.imag)
        return kernels.resonate(blocks, self._gain, self._sign, *self._last_step(blocks.shape[1]))

    def _last_step(self, length: int) -> tuple[Complexes, Complexes]:
        """X = q - conj(z)·q′ with q′ = ±(q - d).

        Undoing the detuning at the block's middle leaves a steady tone without bias.
        """
        if length not in self._factors:
            from_sum = -self._sign * self._gain / 2 - 1j * self._sine
            middle = np.exp(0.5j * (length - 1) * self._detuning)
            self._factors[length] = (
                (from_sum * middle).astype(complex),
                ((1 - from_sum) * middle).astype(complex),
            )
        return self._factors[length]

    def phases(self, first: int, step: int, count: int) -> Complexes:
        """Return exp(-iωn) for n = first, first + step, ..., as (tone, count)."""
        table = [kernels.table(Chirp(a * first, a * step), count) for a in self.angles]
        return np.reshape(table, (len(self.angles), count))

    def segments(self, rows: Samples) -> Complexes:
        """The same as `blocks`, for rows of any length."""
        count, length = rows.shape
        if length <= BLOCK:
            return self.blocks(rows)
        tones, whole = len(self.angles), length // BLOCK
        size = max(1, CHUNK_POINTS // (count * max(tones, 1)))
        parts = []
        for at in range(0, whole, size):
            chunk = rows[:, at * BLOCK : min(at + size, whole) * BLOCK]
            blocks = chunk.shape[1] // BLOCK
            sums = self.blocks(chunk.reshape(-1, BLOCK)).reshape(count, blocks, tones)
            if self._joins.shape[1] < blocks:
                self._joins = self.phases(0, BLOCK, blocks)
            terms = np.multiply(sums.swapaxes(1, 2), self._joins[:, :blocks], order="C")
            parts.append(terms.sum(axis=-1) * (self.phases(at * BLOCK, 0, 1).T if at else 1))
        if length % BLOCK:
            parts.append(self.blocks(rows[:, whole * BLOCK :]) * self.phases(whole * BLOCK, 0, 1).T)
        return np.asarray(np.sum(parts, axis=0, dtype=np.clongdouble), np.complex128)


def tone_work(n: int, tones: int, real: bool) -> work.Work:
    """Return the recurrence's work. A product by ±1 is a sign, and the joins are not counted."""
    runs = 1 if real else 2
    steps = runs * n * tones
    return work.Work(steps, 3 * steps, TONE_NANOSECONDS * runs * n * -(-tones // TONES_AT_ONCE))
