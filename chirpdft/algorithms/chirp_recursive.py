"""Bluestein's chirp filter for N = m², as a bank of m one-pole sections.

    H(z) = Σ_t  z^(-t)·exp(iπt²/N) / (1 + exp(2πit/m)·z^(-m))        t = 0 .. m - 1

Section t supplies the taps t, t + m, t + 2m, ... of exp(iπr²/N). Fed with x[n]·c[n] and then N
zeros, the bank gives u, and X[k] = (-1)^N·c[k]·u[N + k]. Each pole looks m samples back, so m
samples advance at once.

Cost: 3·N·m complex multiplications.
"""

import math
from dataclasses import dataclass

import numpy as np

from chirpdft import kernels
from chirpdft.algorithms.shared import work
from chirpdft.algorithms.shared.node import Parts
from chirpdft.algorithms.shared.tables import dft_chirp, roots
from chirpdft.kernels.arrays import Complexes


def fits(n: int) -> bool:
    return math.isqrt(n) ** 2 == n


@dataclass(frozen=True)
class ChirpRecursive:
    length: int
    method = "chirp-recursive"

    def run(self, x: Complexes, out: Complexes) -> None:
        n, m = self.length, math.isqrt(self.length)
        chirp, poles = kernels.table(dft_chirp(n), n), roots(m).conj()[:, np.newaxis]
        feed = np.zeros_like(x, shape=(*x.shape[:-1], m + 2 * n))
        feed[..., m : m + n] = x * chirp
        delays = m + np.arange(m) - np.arange(m)[:, np.newaxis]  # (section, sample)
        sections = np.zeros_like(x, shape=(*x.shape[:-1], m, m))
        for time in range(0, 2 * n, m):
            sections = feed[..., time + delays] - poles * sections
            if time >= n:
                k = slice(time - n, time - n + m)
                out[..., k] = (chirp[:m].conj() @ sections) * ((-1) ** n * chirp[k])

    def work(self) -> work.Work:
        n, m = self.length, math.isqrt(self.length)
        bank = work.interpreted(12 * n * m + 8 * n, 12 * n * m + 2 * n, 11 * n * m, 16 * m)
        return work.total(bank, work.storage(8 * n))

    def parts(self) -> Parts:
        return ()

    def describe(self) -> str:
        return f"a bank of {math.isqrt(self.length)} one-pole sections"
