"""What every node of a plan offers."""

from typing import Protocol

from chirpdft.algorithms.shared.work import Work
from chirpdft.kernels.arrays import Complexes, Samples

Parts = tuple[tuple[int, "Described"], ...]
"""Inner nodes, each with the number of times that it runs."""


class Described(Protocol):
    """A line in the tree that `explain` prints."""

    @property
    def length(self) -> int: ...

    @property
    def method(self) -> str: ...

    def describe(self) -> str: ...

    def parts(self) -> Parts: ...

    def work(self) -> Work: ...


class Node(Described, Protocol):
    """A way to compute one length's DFT."""

    def run(self, x: Samples, out: Complexes) -> None:
        """Transform along the last axis. The arrays may be strided, and must not overlap."""


def turned(values: Complexes, quarters: int) -> Complexes:
    """Multiply by i**quarters, by moving parts and signs, as hardware would."""
    re, im = values.real, values.imag
    for _ in range(quarters % 4):
        re, im = -im, re
    result = values.copy()
    result.real, result.imag = re, im
    return result
