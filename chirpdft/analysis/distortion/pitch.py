"""Which line of a spectrum is the tone."""

from typing import NamedTuple

import numpy as np

from chirpdft.analysis import dft, peaks
from chirpdft.analysis.dft import Dft
from chirpdft.analysis.grid import Grid
from chirpdft.analysis.windows import Window
from chirpdft.engine.transforms import rfft
from chirpdft.kernels.arrays import Floats

WINDOW = Window("blackman-harris")

PART, CYCLES_IN_PART = 1 << 18, 32
"""Of a longer signal a part is looked at, if it holds so many cycles."""

FEWEST_SAMPLES, FEWEST_CYCLES = 64, 2

NEAR = 0.03
"""A fundamental that the user names may be this far off."""

HIGHEST_PARTIAL = 8
"""The strongest line may be up to this harmonic. Hum is further below a test tone."""

PRESENT, STRONG = 0.03, 0.1
"""The amplitudes, beside the strongest line's, at which a lower one is named and is believed."""


class Pitch(NamedTuple):
    frequency: float
    share: float
    """Of all the power, in the band or not."""
    is_chosen: bool
    """True if it need not be the strongest line."""
    rival: float | None = None
    """Another line that could be taken for the fundamental."""


def clearest_part(samples: Floats, grid: Grid, wanted: float | None) -> Dft:
    """Return the spectrum of the part in which the strongest line is strongest."""
    if len(samples) <= 2 * PART:
        return _spectrum(samples, grid)
    part = grid._replace(length=PART, band=_near(wanted, grid) if wanted else grid.band)
    if part.band[1] - max(part.band[0], 0) < CYCLES_IN_PART * part.spacing:
        return _spectrum(samples, grid)
    bins, taper = part.bins(), WINDOW.samples(PART)
    total, starts = np.zeros(len(bins)), range(0, len(samples) - PART + 1, PART)
    best, where = np.zeros(len(bins)), np.zeros(len(bins), np.intp)
    for start in (*starts, len(samples) - PART):
        piece = samples[start : start + PART]
        power = np.abs(rfft((piece - piece.mean()) * taper)[bins.start : bins.stop]) ** 2
        total += power
        where[power > best] = start
        np.maximum(best, power, out=best)
    if bins[top := int(total.argmax())] < CYCLES_IN_PART:
        return _spectrum(samples, grid)
    return _spectrum(samples[where[top] :][:PART], grid)


def middle(samples: Floats, grid: Grid, cycle: float) -> Dft:
    length = max(2 * PART, round(CYCLES_IN_PART / cycle))
    return _spectrum(samples[max(0, len(samples) - length) // 2 :][:length], grid)


def of(view: Dft, wanted: float | None) -> Pitch | None:
    grid = view.grid
    if view.samples < FEWEST_SAMPLES:
        return None
    band = _near(wanted, grid) if wanted else grid.band
    lines = peaks.find_between(view, 0, band, 1)
    if not lines or not FEWEST_CYCLES <= lines[0].frequency / grid.spacing <= view.samples / 2 - 1:
        return None
    power = (view.amplitudes[0] / lines[0].amplitude) ** 2
    power[: round(WINDOW.lobe) * (lines[0].frequency > 2 * WINDOW.lobe * grid.spacing)] = 0

    def share(frequency: float) -> float:
        at = frequency / grid.spacing
        reach = min(max(WINDOW.lobe, 0.01 * at), at / 2)
        return float(power[round(at - reach) : round(at + reach) + 1].sum() / power.sum())

    top = lines[0].frequency
    for order in () if wanted else range(2, HIGHEST_PARTIAL + 1):
        lower = top / order
        if lower < max(grid.band[0], 2 * WINDOW.lobe * grid.spacing):
            break
        others = (k * lower for k in range(1, 2 * order + 2) if k % order)
        sizes = [_line_at(view, frequency, lower) / lines[0].amplitude for frequency in others]
        if sizes[0] > PRESENT and sum(size > STRONG for size in sizes[1:]) >= 2:
            return Pitch(lower, share(lower), True, top)
        has_series = order <= 3 or max(sizes[1:]) > PRESENT
        if (sizes[0] > PRESENT and has_series) or sum(size > STRONG for size in sizes) >= 3:
            return Pitch(top, share(top), False, lower)
    return Pitch(top, share(top), bool(wanted))


def _line_at(view: Dft, frequency: float, apart: float) -> float:
    """Return the amplitude there, if it stands above what lies between a pitch's harmonics."""
    at, step, levels = frequency / view.grid.spacing, apart / view.grid.spacing, view.amplitudes[0]
    reach = max(1.0, 0.005 * at)
    around = np.sort(levels[round(at - step / 2) : round(at + step / 2) + 1])
    top = float(levels[round(at - reach) : round(at + reach) + 1].max(initial=0))
    return top if len(around) and top > peaks.ABOVE_NOISE * around[len(around) // 4] else 0.0


def _near(wanted: float, grid: Grid) -> tuple[float, float]:
    reach = max(NEAR * wanted, grid.spacing)
    return wanted - reach, wanted + reach


def _spectrum(samples: Floats, grid: Grid) -> Dft:
    return dft.transform(samples[np.newaxis], grid._replace(length=len(samples)), WINDOW)
