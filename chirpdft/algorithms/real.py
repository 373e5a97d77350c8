"""Real input at about half the cost, for even and odd lengths alike.

Take the L × M table of `mixed_radix`. Two neighbouring real rows a and b are one complex row
z = a + i·b, and their spectra come apart again as

    A[q] = (Z[q] + conj Z[-q]) / 2        B[q] = (Z[q] - conj Z[-q]) / 2i

Only the columns q ≤ M/2 need transforming, since the lower half of column q is the conjugate
of the upper half of column M - q. So a column reads and writes the same places, and the work
is done within the N/2 + 1 bins of the output. If L is odd, its last row is real again.

Cost: (L/2)·cost(M) + (M/2 + 1)·cost(L), with the untangling and the twiddles.
"""

from dataclasses import dataclass

import numpy as np

from chirpdft import kernels
from chirpdft.algorithms import work
from chirpdft.algorithms.lanes import Short
from chirpdft.algorithms.node import Node, Parts
from chirpdft.kernels.arrays import Complexes, Floats
from chirpdft.kernels.phase import twiddles
from chirpdft.kernels.steps import Load, Rotate, Store, Untangle


@dataclass(frozen=True)
class RealSplit:
    method: str
    length: int
    columns: Short
    rows: Node
    odd_row: Node | None

    def run(self, x: Floats, out: Complexes) -> None:
        batch, width, pairs = x.shape[:-1], self.rows.length, self.columns.length // 2
        if x.strides[-1] != x.itemsize:
            x = x.copy()
        samples = x.reshape((*batch, width, -1))
        table = out[..., : pairs * width].reshape((*batch, pairs, width))
        tail = out[..., np.newaxis, pairs * width :]  # the Nyquist bin, or half a row
        self.rows.run(samples[..., : 2 * pairs].view(np.complex128).swapaxes(-1, -2), table)

        slots, inputs, steps, outputs = self.columns.routine()
        a, b = inputs[0 : 2 * pairs : 2].copy(), inputs[1::2].copy()
        left, mirror = table[..., : width // 2 + 1], table[..., : (width - 1) // 2 : -1]
        loads = [
            Load(left, a),
            Load(table[..., :1], b, conjugate=True),
            Load(mirror, b, first=1, conjugate=True),
        ]
        if self.odd_row:
            self.odd_row.run(samples[..., -1], tail[..., 0, :])
            loads.append(Load(tail, inputs[-1:]))
        kernels.sweep(
            slots,
            *loads,
            Untangle(inputs[: 2 * pairs]),
            Rotate(twiddles(self.length), inputs),
            *steps,
            Store(mirror, outputs[: -pairs - 1 : -1].copy(), first=1, conjugate=True),
            Store(left, outputs[:pairs]),
            Store(tail, outputs[pairs : pairs + 1]),
        )

    def work(self) -> work.Work:
        height, kept = self.columns.length, self.rows.length // 2 + 1
        paired = height // 2 * 2 * kept
        return work.total(
            self.rows.work().times(height // 2),
            self.odd_row.work().without_setup() if self.odd_row else work.Work(),
            work.step(paired, 2 * paired, 2 * paired),
            work.products(height * kept),
            self.columns.work().times(kept),
        )

    def parts(self) -> Parts:
        odd = ((1, self.odd_row),) if self.odd_row else ()
        kept = self.rows.length // 2 + 1
        return (self.columns.length // 2, self.rows), *odd, (kept, self.columns)

    def describe(self) -> str:
        shape = f"{self.columns.length} × {self.rows.length}"
        return f"real split {shape}; rows in pairs, half the columns"


@dataclass(frozen=True)
class Widened:
    """Real input to a method that has no real form: run it on complex numbers, keep half."""

    inner: Node

    @property
    def length(self) -> int:
        return self.inner.length

    @property
    def method(self) -> str:
        return self.inner.method

    def run(self, x: Floats, out: Complexes) -> None:
        bins = np.empty_like(out, order="C", shape=x.shape)
        self.inner.run(x.astype(np.complex128), bins)
        out[...] = bins[..., : out.shape[-1]]

    def work(self) -> work.Work:
        n = self.length
        return work.total(self.inner.work(), work.stream(2 * n), work.storage(2 * n))

    def parts(self) -> Parts:
        return self.inner.parts()

    def describe(self) -> str:
        return f"as complex input: {self.inner.describe()}"
