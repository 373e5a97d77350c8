"""Angles as 128-bit fractions of a turn.

Integer wrap-around reduces such an angle exactly, and 128 bits leave n² times an angle right
to the last bit of a double for any n that fits in memory.
"""

import math
from functools import lru_cache
from typing import NamedTuple, Protocol

import numpy as np

from chirpdft.kernels.arrays import Complexes, Indices

TURN = 1 << 128

_QUARTER_TURNS = np.array([1, -1j, -1, 1j])


class Ratio(Protocol):
    """An int, a float or a Fraction."""

    def as_integer_ratio(self) -> tuple[int, int]: ...


def turns(numerator: Ratio, denominator: Ratio = 1) -> int:
    """Return numerator/denominator of a turn, the division being exact."""
    a, b = numerator.as_integer_ratio()
    c, d = denominator.as_integer_ratio()
    return a * d * TURN // (b * c)


def pack(*angles: int) -> bytes:
    """Return the angles, reduced to one turn, as the kernels take them."""
    return b"".join([(angle % TURN).to_bytes(16, "little") for angle in angles])


def unpack(packed: bytes) -> list[int]:
    """Undo `pack`."""
    return [int.from_bytes(packed[at : at + 16], "little") for at in range(0, len(packed), 16)]


class Chirp(NamedTuple):
    """The sequence exp(-2πi·(constant + linear·j + square·j²)), for j = 0, 1, 2, ..."""

    constant: int = 0
    linear: int = 0
    square: int = 0

    def conjugate(self) -> "Chirp":
        return Chirp(-self.constant, -self.linear, -self.square)

    def delayed(self, by: int) -> "Chirp":
        """Return the sequence whose element j is this one's element j - by."""
        constant, linear, square = self
        return Chirp(constant - linear * by + square * by * by, linear - 2 * square * by, square)

    def on_grid(self, width: int) -> bytes:
        """Return the angles of a `Rotate` step that sees element j at row·width + column."""
        constant, linear, square = self
        cross = 2 * square * width
        return pack(constant, linear * width, square * width * width, cross, linear, square)


@lru_cache(maxsize=256)
def twiddles(n: int) -> bytes:
    """Return the angles of a `Rotate` step by exp(-2πi·row·column/n); n < 0 conjugates."""
    return pack(0, 0, 0, TURN // n, 0, 0)


def multiples(angle: int, counts: Indices) -> Indices:
    """Return the top 64 bits of angle·counts. The low half only carries, so floats will do."""
    high, low = divmod(angle % TURN, 1 << 64)
    carry = (counts * (low / (1 << 64))).astype(np.uint64)
    return (counts.astype(np.uint64) * np.uint64(high) + carry).view(np.intp)


def phasors(turn: Indices) -> Complexes:
    """Return exp(-2πi·turn/2^64), the nearest quarter turn taken off in integers."""
    quarters = (turn + (1 << 61)) >> 62
    angle = (turn - (quarters << 62)) * (math.pi / (1 << 63))
    rotated: Complexes = (np.cos(angle) - 1j * np.sin(angle)) * _QUARTER_TURNS[quarters]
    return rotated
