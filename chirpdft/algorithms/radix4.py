"""Radix-4: quarter a power of four until nothing is left.

Its butterfly multiplies only by powers of -i, so it is all additions.

Cost: (3N/8)·log2 N complex multiplications, a quarter fewer than radix-2's.
"""

from chirpdft.algorithms import radix2
from chirpdft.algorithms.shared.passes import Passes


def fits(n: int) -> bool:
    return radix2.fits(n) and n.bit_length() % 2 == 1


def passes(n: int) -> Passes:
    return Passes("radix-4", (4,) * (n.bit_length() // 2))
