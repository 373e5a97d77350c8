"""The chirp-z transform, X[k] = Σ x[n]·a^(-n)·w^(n·k): Bluestein's identity on an arc or a spiral.

On the unit circle this is `bluestein` with other chirps. Off it, the chirp w^(j²/2) grows without
bound and its round-off swamps the answer. So the plane of (n, k) is cut into tiles small enough
to bound that growth, each tile is scaled by its own largest term, and tiles too small to matter
are skipped.

Cost on the circle: one convolution of length N + M - 1.
"""

import cmath
import math
from collections.abc import Callable
from decimal import Context
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from chirpdft.algorithms.bluestein import chirp_filter
from chirpdft.algorithms.shared.convolution import Convolution
from chirpdft.kernels.arrays import Complexes, Floats, Samples
from chirpdft.kernels.phase import TURN, Chirp, multiples, phasors, turns

GROWTH = 2.0
"""The most that a chirp's logarithm may change across a tile. It costs e^6 in round-off."""

NEGLIGIBLE = 50.0
"""A block whose terms are e^50 below another's cannot reach the last bit of their sum."""

_LOG_LARGEST = math.log(np.finfo(np.float64).max)

Planner = Callable[[int], Convolution]
"""Returns a convolution of at least so many points."""


class Polar(NamedTuple):
    """exp(log - 2πi·angle), with both parts precise enough to be multiplied by n·k."""

    log: Fraction
    angle: int

    @classmethod
    def of(cls, z: complex) -> "Polar":
        re, im = Fraction(z.real), Fraction(z.imag)
        squared, digits = re * re + im * im, Context(prec=50)
        log = Fraction(digits.ln(digits.divide(squared.numerator, squared.denominator))) / 2
        return cls(log, -_angle(re, im))

    def inverse(self) -> "Polar":
        return Polar(-self.log, -self.angle)


def _angle(re: Fraction, im: Fraction) -> int:
    """Each squaring doubles the angle, so after forty of them a double sees forty more bits."""
    scale = 2**200 / max(abs(re), abs(im))
    x, y, angle = int(re * scale), int(im * scale), 0
    for shift in (0, 40, 80):
        seen = turns(cmath.phase(complex(x, y)) / math.tau)
        angle += ((seen - (angle << shift) + TURN // 2) % TURN - TURN // 2) >> shift
        for _ in range(40):
            x, y = x * x - y * y, 2 * x * y
            excess = max(abs(x), abs(y)).bit_length() - 200
            x, y = x >> excess, y >> excess
    return angle


def evaluate(x: Samples, m: int, a: Polar, w: Polar, plan: Planner) -> Complexes:
    """Transform along the last axis. Raises OverflowError if a value is beyond a double."""
    n, out = x.shape[-1], np.empty((*x.shape[:-1], m), np.complex128)
    if a.log or w.log:
        spiral = _Spiral(n, m, a.inverse(), w, plan)
        for line in np.ndindex(x.shape[:-1]):
            spiral.run(x[line], out[line])
    elif out.size:
        convolution, chirp = plan(n + m - 1), Chirp(square=w.angle // 2)
        spectrum = convolution.spectrum(chirp_filter(chirp, n))
        convolution.run(x, spectrum, out, n - 1, chirp._replace(linear=-a.angle), chirp)
    return out


class _Spiral:
    """With n = n0 + i and k = k0 + j, a term is x[n]·(b·w^k0)^n · w^(i·j) · w^(n0·j)."""

    def __init__(self, n: int, m: int, b: Polar, w: Polar, plan: Planner) -> None:
        self.b, self.w, self.log = b, w, float(w.log)
        side = int(math.sqrt(2 * GROWTH / max(abs(self.log), 1e-30))) + 1
        self.height, self.width = min(side, n), min(side, m)
        self.convolution = plan(self.height + self.width - 1)
        j = np.arange(1 - self.height, max(self.height, self.width))
        chirp = np.exp(self.log / 2 * j**2) * phasors(multiples(w.angle // 2, j**2))
        self.spectrum = self.convolution.spectrum(1 / chirp[: self.height + self.width - 1])
        self.chirp = chirp[self.height - 1 :]

    @np.errstate(all="ignore")
    def run(self, x: Samples, out: Complexes) -> None:
        if not np.isfinite(x).all():
            out[:] = np.nan
            return
        blocks = np.pad(x, (0, -len(x) % self.height)).reshape(-1, self.height)
        logs, units = np.log(np.abs(blocks)), np.exp(1j * np.angle(blocks))
        largest = logs.max(axis=1)
        for k0 in range(0, len(out), self.width):
            tile = out[k0 : k0 + self.width]
            rows = np.flatnonzero(self._matter(largest, k0, k0 + len(tile) - 1))
            tile[:] = self._tiles(logs[rows], units[rows], rows * self.height, k0, len(tile))
            if not np.isfinite(tile).all():
                raise OverflowError

    def _slope(self, k: int) -> float:
        """Return how fast the logarithm of output k's terms rises with n."""
        return float(self.b.log + k * self.w.log)

    def _matter(self, largest: Floats, *ends: int) -> Samples:
        """Say which blocks could count beside the leading one, anywhere between two outputs."""
        n0 = np.arange(len(largest)) * self.height
        leader = np.argmax(largest + n0 * self._slope(ends[0]))
        leads = [
            largest - largest[leader] + (n0 - n0[leader]) * slope + abs(slope) * self.height
            for slope in map(self._slope, ends)
        ]
        return np.asarray(np.maximum(*leads) > -NEGLIGIBLE)

    def _tiles(self, logs: Floats, units: Complexes, n0: Samples, k0: int, count: int) -> Complexes:
        if not len(n0):
            return np.zeros(count, np.complex128)
        n, j = n0[:, np.newaxis] + np.arange(self.height), np.arange(count)
        logs = logs + n * self._slope(k0)
        scales = logs.max(axis=1, keepdims=True)
        if scales.max() > _LOG_LARGEST + NEGLIGIBLE:
            raise OverflowError
        turned = units * phasors(multiples(self.b.angle + k0 * self.w.angle, n))
        terms = np.exp(logs - scales) * turned * self.chirp[: self.height]

        sums = np.empty((len(n0), count), np.complex128)
        self.convolution.run(terms, self.spectrum, sums, self.height - 1)
        n0_j = np.outer(n0, j)
        scales = scales + self.log * n0_j
        common = scales.max(axis=0)
        sums *= np.exp(scales - common) * phasors(multiples(self.w.angle, n0_j))
        half = np.exp(common / 2)  # in two halves, since exp(common) alone may overflow
        total: Complexes = sums.sum(axis=0) * self.chirp[:count] * half * half
        return total
