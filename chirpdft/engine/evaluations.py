"""`goertzel`, `zoom` and `czt`: the spectrum at chosen points, on a bin or not."""

import cmath
import math
import operator
from fractions import Fraction

import numpy as np
from numpy.typing import ArrayLike

from chirpdft.algorithms import chirp_z
from chirpdft.algorithms.chirp_z import Polar
from chirpdft.algorithms.goertzel import Resonators
from chirpdft.engine import planner
from chirpdft.errors import ChirpdftError
from chirpdft.kernels.arrays import Complexes, Samples
from chirpdft.kernels.phase import turns
from chirpdft.signals import as_samples


def goertzel(x: ArrayLike, frequencies: ArrayLike, rate: float = 1.0) -> Complexes:
    """Return Σ x[n]·exp(-2πi·f·n/rate) for each frequency f, along the last axis of x.

    That axis is replaced by the shape of `frequencies`.
    """
    samples, wanted = _signal(x), as_samples(frequencies)
    if wanted.dtype != np.float64 or not np.isfinite(wanted).all():
        raise ValueError("The frequencies must be finite real numbers.")
    bank = Resonators(wanted.ravel().tolist(), _rate(rate))
    with np.errstate(all="ignore"):
        sums = bank.segments(samples.reshape(-1, samples.shape[-1]))
    return sums.reshape(samples.shape[:-1] + wanted.shape)


def zoom(x: ArrayLike, start: float, stop: float, points: int, rate: float = 1.0) -> Complexes:
    """Return the sums of `goertzel` at evenly spaced frequencies, both ends included.

    It is a chirp-z transform whose grid is exact: no frequency is rounded on the way.
    """
    if not (math.isfinite(start) and math.isfinite(stop)):
        raise ValueError("start and stop must be finite.")
    return on_spiral(_signal(x), (float(start), float(stop)), _count(points), _rate(rate))


def on_spiral(
    x: Samples,
    band: tuple[float, float],
    points: int,
    rate: float,
    radii: tuple[float, float] = (1.0, 1.0),
) -> Complexes:
    """Return the z-transform as the frequency and the radius go from one end to the other."""
    start, stop = (Fraction(frequency) / Fraction(rate) for frequency in band)
    inner, outer = (Polar.of(radius).log for radius in radii)
    steps = max(points - 1, 1)
    w = Polar((inner - outer) / steps, turns(stop - start, steps))
    return _evaluate(x, points, Polar(inner, -turns(start)), w)


def czt(
    x: ArrayLike, m: int | None = None, w: complex | None = None, a: complex = 1, *, axis: int = -1
) -> Complexes:
    """Return Σ x[n]·z^(-n) at z = a·w^(-k) for k below m, along an axis, as SciPy's `czt`.

    By default m is the length and w = exp(-2πi/m), which is the DFT. Each value is right to about
    1e-12 of the sum of its terms' sizes; if one is too large for a double, ValueError is raised.
    See Rabiner, Schafer and Rader, "The Chirp z-Transform Algorithm" (1969).
    """
    samples = as_samples(x)
    samples = _signal(samples.swapaxes(axis, -1) if samples.ndim else samples)
    m = samples.shape[-1] if m is None else _count(m)
    ratio = Polar(Fraction(0), turns(1, m)) if w is None else _polar(w, "w")
    return _evaluate(samples, m, _polar(a, "a"), ratio).swapaxes(axis, -1)


def _evaluate(x: Samples, m: int, a: Polar, w: Polar) -> Complexes:
    try:
        return chirp_z.evaluate(x, m, a, w, planner.padded_convolution)
    except OverflowError:
        raise ChirpdftError(
            "The z-transform overflows on this spiral: its true values pass 1e308. "
            "Keep the radius nearer to 1, or use fewer samples."
        ) from None


def _signal(x: ArrayLike) -> Samples:
    samples = as_samples(x)
    if samples.ndim == 0 or samples.shape[-1] == 0:
        raise ValueError("x must hold at least one sample along its last axis.")
    return samples


def _polar(value: complex, name: str) -> Polar:
    if value == 0 or not cmath.isfinite(value):
        raise ValueError(f"{name} must be finite and not zero; got {value}.")
    return Polar.of(complex(value))


def _count(points: int) -> int:
    if operator.index(points) < 1:
        raise ValueError(f"The number of points must be at least 1; got {points}.")
    return operator.index(points)


def _rate(rate: float) -> float:
    if not 0 < rate < math.inf:
        raise ValueError(f"The rate must be positive and finite; got {rate}.")
    return float(rate)
