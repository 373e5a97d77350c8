"""`chirpdft zoom`"""

import cmath
from collections.abc import Iterator
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from chirpdft import limits
from chirpdft.analysis import peaks, spectrum
from chirpdft.analysis.grid import Band, sides
from chirpdft.analysis.peaks import Peak
from chirpdft.analysis.spectrum import Spectrum
from chirpdft.analysis.windows import Window
from chirpdft.cli import jobs, options, reports, values
from chirpdft.cli.jobs import Outcome, Targets
from chirpdft.cli.running import Request, analysis
from chirpdft.display.pages.spectra import ZOOM
from chirpdft.evaluations import on_spiral
from chirpdft.io import csv_text, results
from chirpdft.io.stream import Stream
from chirpdft.io.writing import Result

_BYTES_PER_POINT = 80


class Settings(NamedTuple):
    band: Band
    points: int
    radius: tuple[float, float]
    window: Window
    detrend: str | None
    peaks: int


@analysis(
    "zoom",
    options.ARRAYS,
    options.option("--band", values.BAND, "From here to there, both included.", required=True),
    options.option("--points", values.COUNT, "Evenly spaced.  [default: 1001]", default=1001),
    options.option(
        "--radius",
        values.RADII,
        "Evaluate at this |z|, or spiral from one to another.",
        default="1",
    ),
    options.window("rectangular"),
    options.peaks,
    options.log_frequency,
)
def command(request: Request, **own: Any) -> None:
    """A fine grid over one band, by chirp-z.

    More points draw the curve more finely; only a longer signal parts closer tones.

    \b
    Examples:
      chirpdft zoom hum.wav --band 49:51 --points 2001
      chirpdft zoom ring.csv --band 0:2k --radius 0.998 -o poles.csv
    """
    request.run(partial(analyse, Settings(**own)), ZOOM)


def analyse(settings: Settings, stream: Stream, targets: Targets) -> Outcome:
    rate, count = stream.rate or 1.0, len(stream.channels)
    ends = (-rate / 2 if stream.complex else 0.0, rate / 2)
    low, high = (
        given if np.isfinite(given) else end for given, end in zip(settings.band, ends, strict=True)
    )
    reports.check_frequencies([low, high], stream, "--band")
    length = stream.length_up_to()
    needed = _BYTES_PER_POINT * (length + settings.points) * (1 + count)
    limits.require(
        needed, f"A zoom of {length:,} samples", f"Give fewer --points. {limits.SHORTER}"
    )

    samples = stream.load()
    spectrum.detrend(samples, settings.detrend)
    whole = spectrum.transform(samples, reports.grid_of(stream, samples.shape[1]), settings.window)
    if not settings.window.is_flat:
        samples *= settings.window.samples(samples.shape[1])
    sums = on_spiral(samples, (low, high), settings.points, rate, settings.radius)
    frequencies = np.linspace(low, high, settings.points)
    amplitudes = np.abs(sums) * (sides(frequencies, rate, stream.complex) / whole.gain)

    listed = []
    for channel, name in enumerate(stream.channels):
        top = amplitudes[channel].argmax()
        found = [
            Peak(float(frequencies[top]), amplitudes[channel, top], cmath.phase(sums[channel, top]))
        ]
        if settings.radius == (1, 1):  # off the circle a steady tone is no model for a peak
            found = _tones(whole, channel, (low, high), settings.peaks)
        listed += [reports.peak(name, peak) for peak in found[: settings.peaks]]
    report = {
        "input": jobs.about(stream),
        "band": [low, high],
        "points": settings.points,
        "radius": settings.radius,
        "window": settings.window.name,
        "detrend": settings.detrend,
        "resolution": whole.resolution,
        "peaks": reports.strongest_first(listed),
    }

    def pieces(channel: int) -> Iterator[results.Columns]:
        for rows in csv_text.slices(settings.points):
            place = {"frequency": frequencies[rows]}
            yield place | results.described(sums[channel, rows], amplitudes[channel, rows])

    fields = reports.facts(report, "radius", "window", "detrend") | {
        "frequency": frequencies,
        "spectrum": results.channels_last(sums),
        "amplitude": results.channels_last(amplitudes),
    }
    result = Result("zoom", fields, results.by_channel(stream.channels, pieces), "spectrum")
    step = (high - low) / max(settings.points - 1, 1)
    return Outcome(report, result, reports.curves(report, amplitudes, low, step))


def _tones(whole: Spectrum, channel: int, band: Band, count: int) -> list[Peak]:
    """The band may be narrower than a bin, so the search takes one more on each side."""
    grid = whole.grid
    wider = grid._replace(band=(band[0] - grid.spacing, band[1] + grid.spacing))
    found = peaks.find(whole._replace(grid=wider), channel, count)[1]
    return [peak for peak in found if band[0] <= peak.frequency <= band[1]]
