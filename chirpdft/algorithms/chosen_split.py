"""One split N = L·M of the user's choice, step by step as in the textbook.

Decimation in time, n = l + m·L and k = M·p + q: L transforms of length M, twiddles, then M
transforms of length L. Decimation in frequency, n = M·l + m and k = q·L + p, does the same with
the roles of L and M exchanged. Unlike `mixed_radix.Split` it fuses nothing, so any two plans
can be its parts.

Cost: L·cost(M) + M·cost(L) + N complex multiplications.
"""

from dataclasses import dataclass

import numpy as np

from chirpdft import kernels
from chirpdft.algorithms.shared import work
from chirpdft.algorithms.shared.node import Node, Parts
from chirpdft.algorithms.shared.tables import in_order
from chirpdft.kernels.arrays import Complexes, Samples
from chirpdft.kernels.phase import twiddles
from chirpdft.kernels.steps import Load, Rotate, Store


@dataclass(frozen=True)
class ChosenSplit:
    length: int
    of_l: Node
    of_m: Node
    decimation: str
    method = "mixed-radix"

    def order(self) -> tuple[Node, Node]:
        """Return the transform that runs first, and the one that runs second."""
        return (self.of_m, self.of_l) if self.decimation == "time" else (self.of_l, self.of_m)

    def run(self, x: Samples, out: Complexes) -> None:
        first, second = self.order()
        batch = x.shape[:-1]
        table = np.empty_like(out, order="C", shape=(*batch, second.length, first.length))
        first.run(x.reshape((*batch, first.length, -1)).swapaxes(-1, -2), table)

        wide = table if second.length < first.length else table.swapaxes(-1, -2)
        slots = in_order(wide.shape[-2])
        twiddle = Rotate(twiddles(self.length), slots)
        kernels.sweep(len(slots), Load(wide, slots), twiddle, Store(wide, slots))

        second.run(table.swapaxes(-1, -2), out.reshape(table.shape).swapaxes(-1, -2))

    def work(self) -> work.Work:
        n = self.length
        inner = (part.work().times(runs) for runs, part in self.parts())
        return work.total(*inner, work.products(n), work.stream(n), work.storage(n))

    def parts(self) -> Parts:
        first, second = self.order()
        return (second.length, first), (first.length, second)

    def describe(self) -> str:
        return f"split {self.of_l.length} × {self.of_m.length}, decimation in {self.decimation}"
