"""The one-stage quick Fourier transform: the direct sums, folded by symmetry.

The cosine is even and the sine odd, so for 0 < j, k < N/2

    C[k] = x[0] + Σ_j (x[j] + x[-j])·cos(2πjk/N)      X[k]  = C[k] - i·S[k]
    S[k] =        Σ_j (x[j] - x[-j])·sin(2πjk/N)      X[-k] = C[k] + i·S[k]

An even length adds (-1)^k·x[N/2] to C[k]. The odd butterflies are this method, compiled.

Cost: about N² real multiplications, a quarter of the direct DFT's.
"""

from dataclasses import dataclass

import numpy as np

from chirpdft.algorithms import direct
from chirpdft.algorithms.shared import work
from chirpdft.algorithms.shared.node import Parts, turned
from chirpdft.kernels.arrays import Complexes


@dataclass(frozen=True)
class Qft:
    length: int
    method = "qft"

    def run(self, x: Complexes, out: Complexes) -> None:
        n = self.length
        j = np.arange(1, (n + 1) // 2)
        sums, differences = x[..., j] + x[..., -j], x[..., j] - x[..., -j]
        ends = x[..., [0, 0]]  # the unpaired terms, for even and for odd k
        if n % 2 == 0:
            ends[..., 0] += x[..., n // 2]
            ends[..., 1] -= x[..., n // 2]
            out[..., n // 2] = _added(ends[..., n // 2 % 2], sums * (-1.0) ** j)
        out[..., 0] = _added(ends[..., 0], sums)
        for k, matrix in direct.strips(n, j):
            cosines = ends[..., k % 2] + sums @ matrix.real
            sines = turned(differences @ matrix.imag, 1)
            out[..., k], out[..., -k] = cosines + sines, cosines - sines

    def work(self) -> work.Work:
        n, half = self.length, (self.length - 1) // 2
        multiplications, additions = 4 * half * half, 4 * half * half + 8 * half
        if n % 2 == 0:
            multiplications, additions = multiplications + 2 * half, additions + 2 * half + 4
        elements = 2 * direct.OPERATIONS_PER_ENTRY * half * half
        return work.total(
            work.interpreted(multiplications, additions, elements, 40), work.storage(3 * n)
        )

    def parts(self) -> Parts:
        return ()

    def describe(self) -> str:
        return "cosine and sine sums, each shared by two bins"


def _added(first: Complexes, terms: Complexes) -> Complexes:
    return first + terms.sum(axis=-1) if terms.shape[-1] else first
