"""The whole DFT by Goertzel's recurrences, one filter for each bin, in their textbook forms.

X[k] is the polynomial Σ x[n]·z^n at z = W^k, which Horner's rule evaluates from the last sample.
These plain forms lose digits near DC and Nyquist, about N² roundings' worth; `goertzel.py` has
the form that keeps them, for chosen tones.

Cost: about 4N², 2N² and N² real multiplications.
"""

from dataclasses import dataclass

import numpy as np

from chirpdft.algorithms.shared import work
from chirpdft.algorithms.shared.node import Parts, turned
from chirpdft.algorithms.shared.tables import roots
from chirpdft.kernels.arrays import Complexes, Floats


@dataclass(frozen=True)
class _Bank:
    length: int

    def parts(self) -> Parts:
        return ()


class FirstOrder(_Bank):
    method = "goertzel-first-order"

    def run(self, x: Complexes, out: Complexes) -> None:
        z = roots(self.length)
        y = x[..., -1:]
        for n in reversed(range(self.length - 1)):
            y = z * y + x[..., n : n + 1]
        out[...] = y

    def work(self) -> work.Work:
        n = self.length
        horner = work.interpreted(4 * n * (n - 1), 4 * n * (n - 1), 2 * n * n, 2 * n)
        return work.total(horner, work.storage(4 * n))

    def describe(self) -> str:
        return "y ← z·y + x for each bin"


class SecondOrder(_Bank):
    method = "goertzel-second-order"

    def run(self, x: Complexes, out: Complexes) -> None:
        z = roots(self.length)
        q, previous = _resonate(x, z.real)
        out[...] = z * q - previous + x[..., :1]

    def work(self) -> work.Work:
        n = self.length
        return work.total(_resonator_work(n, n), work.Work(4 * n, 6 * n))

    def describe(self) -> str:
        return "q ← 2cos(ω)·q - q′ + x for each bin, then one complex step"


class TwoAtATime(_Bank):
    method = "goertzel"

    def run(self, x: Complexes, out: Complexes) -> None:
        k = np.arange(self.length // 2 + 1)
        z = roots(self.length)[k]
        q, previous = _resonate(x, z.real)
        even, odd = z.real * q - previous + x[..., :1], turned(z.imag * q, 1)
        out[..., -k] = even - odd
        out[..., k] = even + odd

    def work(self) -> work.Work:
        runs = self.length // 2 + 1
        return work.total(_resonator_work(self.length, runs), work.Work(4 * runs, 8 * runs))

    def describe(self) -> str:
        return "one second-order run for each pair of bins k and -k"


def _resonate(x: Complexes, cosines: Floats) -> tuple[Complexes, Complexes]:
    """Divide the polynomial by z² - 2cos(ω)·z + 1, which has the roots z and 1/z."""
    q = previous = np.zeros_like(x, shape=(*x.shape[:-1], len(cosines)))
    gain = 2 * cosines
    for n in reversed(range(1, x.shape[-1])):
        q, previous = gain * q - previous + x[..., n : n + 1], q
    return q, previous


def _resonator_work(n: int, runs: int) -> work.Work:
    steps = (n - 1) * runs
    return work.total(
        work.interpreted(2 * steps, 4 * steps, 3 * steps, 3 * n), work.storage(5 * runs)
    )
