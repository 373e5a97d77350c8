"""Bluestein's chirp filter as a tapped delay line, with shared multipliers.

Tap r has the gain exp(iπr²/N). Gains that differ by a factor of ±1 or ±i need one multiplier
between them: add their taps first, multiply once. They are those with the same r² modulo N/2
(N even) or modulo N (N odd), and the class of zero needs none.

Cost: N² complex additions, and N complex multiplications for each multiplier.
"""

from dataclasses import dataclass

import numpy as np

from chirpdft import kernels
from chirpdft.algorithms.shared import work
from chirpdft.algorithms.shared.integers import squares_modulo
from chirpdft.algorithms.shared.node import Parts, turned
from chirpdft.algorithms.shared.tables import dft_chirp, roots
from chirpdft.kernels.arrays import Complexes


def _modulus(n: int) -> int:
    return n if n % 2 else n // 2


def multipliers(n: int) -> int:
    """Return the multipliers that the filter needs."""
    return squares_modulo(_modulus(n)) - 1


@dataclass(frozen=True)
class ChirpTransversal:
    length: int
    method = "chirp-transversal"

    def run(self, x: Complexes, out: Complexes) -> None:
        n = self.length
        classes: dict[int, list[int]] = {}
        for r in range(1 - n, n):
            classes.setdefault(r * r % _modulus(n), []).append(r)
        chirp, gains = kernels.table(dft_chirp(n), n), roots(2 * n).conj()
        line = x * chirp
        lines = [turned(line, quarters) for quarters in range(4)]

        filtered = np.zeros_like(line)
        for residue, taps in classes.items():
            shared = np.zeros_like(line) if residue else filtered
            for r in taps:
                source = lines[2 * (r * r - residue) // n % 4]
                shared[..., max(r, 0) : n + min(r, 0)] += source[..., max(-r, 0) : n - max(r, 0)]
            if residue:
                filtered += shared * gains[residue]
        out[...] = filtered * chirp

    def work(self) -> work.Work:
        n, shared = self.length, multipliers(self.length) * self.length
        multiplications, additions = 4 * shared + 8 * n, 2 * n * n + 4 * shared + 4 * n
        taps = work.interpreted(multiplications, additions, n * n + 3 * shared, 4 * n)
        return work.total(taps, work.storage(16 * n))

    def parts(self) -> Parts:
        return ()

    def describe(self) -> str:
        return f"a delay line whose taps share {multipliers(self.length)} multipliers"
