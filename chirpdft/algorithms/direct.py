"""The definition, X[k] = Σ x[n]·W^(n·k), as a matrix product.

Cost: N² complex multiplications and N² - N complex additions.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from chirpdft.algorithms.shared import work
from chirpdft.algorithms.shared.node import Parts
from chirpdft.algorithms.shared.tables import roots
from chirpdft.kernels.arrays import Complexes, Indices

MATRIX_POINTS = 1 << 16
"""The matrix is made a strip at a time, so that memory stays linear."""

OPERATIONS_PER_ENTRY = 5
"""NumPy's passes to make and use one entry of the matrix."""


def strips(n: int, indices: Indices) -> Iterator[tuple[Indices, Complexes]]:
    """Yield some of the indices k, with the matrix W^(j·k) over all the indices j."""
    table, width = roots(n), max(1, MATRIX_POINTS // n)
    for at in range(0, len(indices), width):
        k = indices[at : at + width]
        exponents = np.outer(indices, k)
        yield k, table[exponents - exponents // n * n]


@dataclass(frozen=True)
class Direct:
    length: int
    method = "direct"

    def run(self, x: Complexes, out: Complexes) -> None:
        for k, matrix in strips(self.length, np.arange(self.length)):
            out[..., k] = x @ matrix

    def work(self) -> work.Work:
        n = self.length
        sums = work.interpreted(4 * n * n, 4 * n * n - 2 * n, OPERATIONS_PER_ENTRY * n * n, 8)
        return work.total(sums, work.storage(n))

    def parts(self) -> Parts:
        return ()

    def describe(self) -> str:
        return "every bin as a sum over every sample"
