"""A tone's harmonics and noise, by a least-squares sine fit.

The fundamental, its harmonics and an offset are fitted to the samples and taken out. What is
left is the noise, exactly: no window's skirt is counted in it, and no bin is left out of it.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from chirpdft import kernels
from chirpdft.analysis import dft, peaks
from chirpdft.analysis.dft import Dft
from chirpdft.analysis.grid import Grid, decibels, power_decibels
from chirpdft.analysis.windows import Window
from chirpdft.kernels.arrays import Floats
from chirpdft.kernels.phase import Chirp, turns
from chirpdft.reports.distortion import Harmonic, Measurement

WINDOW = Window("blackman-harris")

FEWEST_SAMPLES, FEWEST_CYCLES = 64, 2
LEAST_SHARE = 0.1
"""A dominant tone has this much of the power in the band..."""

LEAST_LEAD = 2.0
"""...and this many times the amplitude of any line that is not its harmonic."""

CLOSE = 0.01
"""Noise within this fraction of the tone's frequency is the tone's own unsteadiness."""

_CHUNK = 1 << 13


class Partial(NamedTuple):
    order: int
    frequency: float
    """Where it is found, which is folded back if it lies above Nyquist."""
    amplitude: float
    power: float


class Distortion(NamedTuple):
    fundamental: Partial
    harmonics: list[Partial]
    """Those within the band that fall on no lower one."""
    noise: float
    """Its power."""
    spur: float
    """The amplitude of the strongest other line, harmonic or not."""
    is_steady: bool


def measure(whole: Dft, channel: int, samples: Floats, highest: int) -> Distortion | None:
    """Measure one channel, given its spectrum under `WINDOW`. None means no dominant tone."""
    grid, n = whole.grid, len(samples)
    found = peaks.find(whole, channel, 2)[1] if n >= FEWEST_SAMPLES else []
    if not found or not FEWEST_CYCLES <= found[0].frequency / grid.spacing <= n / 2 - 1:
        return None
    cycle = found[0].frequency / grid.rate
    orders = _distinct_orders(cycle, n, min(highest, n // 8))

    # A tone a·cos + b·sin that is δ too high also holds 2πδ·t·(b·cos - a·sin).
    _, a, b, *_, of_cosine, of_sine = _fit(samples, cycle, orders, drifting=True)
    size = math.hypot(a, b) or 1.0
    cycle += float(of_cosine / size * b - of_sine / size * a) / size / (2 * math.pi * n)
    weights = _fit(samples, cycle, orders, drifting=False)
    left = np.concatenate([samples[at] - weights @ rows for at, rows in _basis(n, cycle, orders)])

    lines = [_harmonic(grid, cycle, h, *weights[2 * i + 1 :][:2]) for i, h in enumerate(orders)]
    harmonics = [line for line in lines[1:] if grid.band[0] <= line.frequency <= grid.band[1]]
    rest = dft.transform(left[np.newaxis], grid, WINDOW)
    limited = grid.bins() != grid.whole()
    noise = float(rest.rms()[0]) ** 2 if limited else float(left @ left) / (n - len(weights) - 1)
    other = max((peak.amplitude for peak in peaks.find(rest, 0, 1)[1]), default=0.0)

    tone, total = lines[0], noise + sum(line.power for line in (lines[0], *harmonics))
    if tone.power <= LEAST_SHARE * total or tone.amplitude < LEAST_LEAD * other:
        return None
    spur = max([other, *(line.amplitude for line in harmonics)])
    return Distortion(tone, harmonics, noise, spur, _is_steady(rest, tone, noise))


def figures(channel: str, found: Distortion | None, rate: float) -> Measurement:
    if not found:
        return Measurement(channel, None, None, None, None, None, None, None, None, None, ())
    tone, harmonic_power = found.fundamental, math.fsum(line.power for line in found.harmonics)

    def relative(power: float) -> float:
        return float(power_decibels(power / tone.power))

    def harmonic(line: Partial) -> Harmonic:
        levels = line.amplitude, float(decibels(line.amplitude)), relative(line.power)
        return Harmonic(line.order, line.frequency, *levels, line.order * tone.frequency > rate / 2)

    sinad = -relative(harmonic_power + found.noise)
    return Measurement(
        channel,
        tone.frequency,
        tone.amplitude,
        float(decibels(tone.amplitude)),
        thd_db=relative(harmonic_power) if found.harmonics else None,
        thd_n_db=-sinad,
        snr_db=-relative(found.noise),
        sinad_db=sinad,
        sfdr_db=-float(decibels(found.spur / tone.amplitude)),
        enob=(sinad - 10 * math.log10(1.5)) / (20 * math.log10(2)),
        harmonics=tuple(map(harmonic, found.harmonics)),
    )


def _folded(cycle: float) -> float:
    return abs(cycle - round(cycle))


def _distinct_orders(cycle: float, n: int, highest: int) -> list[int]:
    """Leave out a harmonic that folds to within a bin of DC or of a lower one."""
    orders = [0, 1]
    for order in range(2, highest + 1):
        if all(abs(_folded(order * cycle) - _folded(lower * cycle)) * n >= 1 for lower in orders):
            orders.append(order)
    return orders[1:]


def _basis(
    n: int, cycle: float, orders: list[int], drifting: bool = False
) -> Iterator[tuple[slice, Floats]]:
    """Yield stretches of the rows 1, cos, sin, cos, sin, ...; and t·cos, t·sin if drifting."""
    for at in range(0, n, _CHUNK):
        count = min(_CHUNK, n - at)
        angles = (-order * turns(cycle) for order in orders)
        waves = [kernels.table(Chirp(angle * at, angle), count) for angle in angles]
        if drifting:
            waves.append(waves[0] * (np.arange(at, at + count) / n - 0.5))
        parts = (part for wave in waves for part in (wave.real, wave.imag))
        yield slice(at, at + count), np.array([np.ones(count), *parts])


def _fit(samples: Floats, cycle: float, orders: list[int], drifting: bool) -> Floats:
    size = 1 + 2 * (len(orders) + drifting)
    gram, products = np.zeros((size, size)), np.zeros(size)
    for at, rows in _basis(len(samples), cycle, orders, drifting):
        gram += rows @ rows.T
        products += rows @ samples[at]
    return np.asarray(np.linalg.lstsq(gram, products, rcond=1e-4)[0])  # a sine vanishes at Nyquist


def _harmonic(grid: Grid, cycle: float, order: int, a: float, b: float) -> Partial:
    place, amplitude = _folded(order * cycle), math.hypot(a, b)
    at_nyquist = (0.5 - place) * grid.length < 0.01
    return Partial(order, place * grid.rate, amplitude, amplitude**2 / (1 if at_nyquist else 2))


def _is_steady(rest: Dft, tone: Partial, noise: float) -> bool:
    reach = max(CLOSE * tone.frequency, WINDOW.lobe * rest.grid.spacing)
    close = rest.grid._replace(band=(tone.frequency - reach, tone.frequency + reach))
    if 8 * len(close.bins()) > len(rest.grid.bins()) or noise < peaks.DEPTH**2 * tone.power:
        return True
    return float(rest._replace(grid=close).rms()[0]) ** 2 < noise / 2
