"""Parts that several commands' reports and charts share."""

import math
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from chirpdft.analysis import pooling
from chirpdft.analysis.grid import EVERYTHING, Band, Grid, decibels
from chirpdft.analysis.peaks import Peak
from chirpdft.display.charts import Curves, Mark
from chirpdft.display.wording import Report, Words
from chirpdft.errors import UsageError
from chirpdft.io.stream import Stream
from chirpdft.kernels.arrays import Floats
from chirpdft.signals import Signal

MOST_MARKS = 8


def grid_of(stream: Stream, length: int, band: Band = EVERYTHING) -> Grid:
    """Return the bins of a transform of this stream, having checked that the band holds some."""
    grid = Grid(length, stream.rate or 1.0, stream.complex, band)
    grid.bins()
    return grid


def check_frequencies(frequencies: Iterable[float], stream: Stream, option: str) -> None:
    """Refuse a frequency that the signal cannot hold, since it would only show an alias."""
    top = (stream.rate or 1) / 2
    for frequency in frequencies:
        if not (-top if stream.complex else 0) <= frequency <= top * (1 + 1e-12):
            fix = "Give a lower one" if stream.rate else "No rate is known: give --rate"
            if frequency < 0 and not stream.complex:
                raise UsageError(
                    f"{option} has {frequency:g}. Negative frequencies need complex input (--iq)."
                )
            raise UsageError(
                f"{option} has {frequency:g}, beyond the Nyquist frequency of {top:g}. {fix}."
            )


def band_of(grid: Grid) -> list[float] | None:
    """Return the band that was asked for, within the frequencies that exist."""
    low = -grid.rate / 2 if grid.complex else 0.0
    ends = [max(grid.band[0], low), min(grid.band[1], grid.rate / 2)]
    return ends if any(map(math.isfinite, grid.band)) else None


def level(amplitude: float) -> dict[str, float]:
    return {"amplitude": float(amplitude), "db": float(decibels(amplitude))}


def peak(channel: str, found: Peak) -> Report:
    place = {"channel": channel, "frequency": found.frequency}
    return place | level(found.amplitude) | {"phase": found.phase}


def rms(channel: str, value: float) -> Report:
    return {"channel": channel, "rms": float(value), "rms_db": float(decibels(value))}


def signal(made: Signal) -> Report:
    shape = {"samples": made.samples.shape[1], "rate": made.rate, "channels": list(made.channels)}
    return shape | level(max(float(np.abs(line).max()) for line in made.samples))


def strongest_first(peaks: Iterable[Report]) -> list[Report]:
    return sorted(peaks, key=lambda peak: -peak["db"])


def facts(report: Report, *names: str) -> dict[str, Any]:
    """Return what a result file says besides its arrays."""
    read = report["input"]
    shared = {name: read[name] for name in ("rate", "samples", "start", "channels", "complex")}
    return shared | {name: report[name] for name in names}


def curves(
    report: Report,
    amplitudes: Floats,
    first: float,
    step: float,
    marks: Sequence[Mark] | None = None,
) -> Curves:
    """Return the chart of (channel, point). By default the report's peaks are marked."""
    words = Words(report)
    x, y = pooling.pooled(amplitudes, first, step)
    if marks is None:
        peaks = report["peaks"][:MOST_MARKS]
        labels = {words.frequency(p["frequency"], 10 * step): p for p in reversed(peaks)}
        marks = [Mark(p["frequency"], p["db"], text) for text, p in labels.items()]
        marks.sort(key=lambda mark: -mark.y)
    names = tuple(map(words.channel, words.channels))
    return Curves(words.frequency_axis(), words.level_axis(), x, decibels(y), names, tuple(marks))


def spectrum_curves(
    report: Report, amplitudes: Floats, grid: Grid, marks: Sequence[Mark] | None = None
) -> Curves:
    first = grid.bins()[0] * grid.spacing
    return curves(report, grid.rising(amplitudes), first, grid.spacing, marks)
