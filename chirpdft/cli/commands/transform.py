"""`chirpdft transform`"""

from collections.abc import Iterator
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from chirpdft import kernels, limits, plans
from chirpdft.algorithms.integers import factorize
from chirpdft.analysis import peaks, spectrum
from chirpdft.analysis.grid import Band
from chirpdft.analysis.spectrum import Spectrum
from chirpdft.analysis.windows import Window
from chirpdft.cli import jobs, options, reports, values
from chirpdft.cli.jobs import Outcome, Targets
from chirpdft.cli.running import Request, analysis
from chirpdft.display.pages.spectra import TRANSFORM
from chirpdft.display.wording import Report
from chirpdft.io import csv_text, results
from chirpdft.io.stream import Stream
from chirpdft.io.writing import Result


class Settings(NamedTuple):
    algorithm: str
    length: int | None
    window: Window
    detrend: str | None
    band: Band
    peaks: int


@analysis(
    "transform",
    options.ARRAYS,
    options.option("--length", values.COUNT, "Pad with zeros, or cut, to this many samples."),
    options.window("rectangular"),
    options.band(),
    options.peaks,
    options.method,
    options.log_frequency,
)
def command(
    request: Request, algorithm: str, split: str | None, decimation: str | None, **own: Any
) -> None:
    """The spectrum of a signal, and its peaks.

    One DFT of every channel, at the signal's own length. Nothing is padded, windowed or mixed
    unless you ask.

    \b
    Examples:
      chirpdft transform in.wav
      chirpdft transform scope.csv --window hann --band 0:5k -o spectrum.csv
    """
    settings = Settings(options.algorithm_of(algorithm, split, decimation), **own)
    request.run(partial(analyse, settings), TRANSFORM)


def analyse(settings: Settings, stream: Stream, targets: Targets) -> Outcome:
    found = _transform(settings, stream)
    grid, levels, listed = found.grid, [], []
    for channel, (name, rms) in enumerate(zip(stream.channels, found.rms(), strict=True)):
        offset, tones = peaks.find(found, channel, settings.peaks)
        levels.append(reports.rms(name, rms) | {"dc": abs(offset) if grid.complex else offset.real})
        listed += [reports.peak(name, tone) for tone in tones]
    report = {
        "input": jobs.about(stream, stream.length or found.samples),
        "length": grid.length,
        "factors": factorize(grid.length),
        "algorithm": plans.tree(grid.length, settings.algorithm, not grid.complex).method,
        "kernels": kernels.selected(),
        "window": settings.window.name,
        "detrend": settings.detrend,
        "resolution": found.resolution,
        "band": reports.band_of(grid),
        "levels": levels,
        "peaks": reports.strongest_first(listed),
    }
    result = _result(found, report) if targets.output else None
    return Outcome(report, result, reports.spectrum_curves(report, found.amplitudes, grid))


def _transform(settings: Settings, stream: Stream) -> Spectrum:
    def check(length: int) -> None:
        plans.runnable(length, settings.algorithm, not stream.complex, len(stream.channels))
        grid, held = (
            reports.grid_of(stream, length, settings.band),
            min(length, stream.length or length),
        )
        needed = spectrum.memory(
            grid, held, len(stream.channels), settings.window, settings.algorithm
        )
        fix = "Give a smaller --length. " if held < length else ""
        limits.require(needed, f"A transform of {length:,} points", fix + limits.SHORTER)

    length = settings.length or stream.length_up_to()
    check(length)
    samples = stream.load(length)
    if not settings.length and samples.shape[1] < length:  # the header promised more
        check(length := samples.shape[1])
    if settings.length == samples.shape[1] and (stream.length or np.inf) > length:
        stream.remarks.notes.append(f"cut by --length to its first {length:,} samples")
    spectrum.detrend(samples, settings.detrend)
    grid = reports.grid_of(stream, length, settings.band)
    return spectrum.transform(samples, grid, settings.window, settings.algorithm)


def _result(found: Spectrum, report: Report) -> Result:
    grid = found.grid
    stored, amplitudes = grid.stored(found.values), grid.stored(found.amplitudes)

    def pieces(channel: int) -> Iterator[results.Columns]:
        bins = grid.signed()
        for rows in csv_text.slices(len(bins)):
            place = {"bin": bins[rows], "frequency": grid.frequencies(bins[rows])}
            yield place | results.described(stored[channel, rows], amplitudes[channel, rows])

    fields = reports.facts(report, "length", "window", "detrend") | {
        "samples": found.samples,
        "bin": grid.signed,
        "frequency": lambda: grid.frequencies(grid.signed()),
        "spectrum": results.channels_last(stored),
        "amplitude": results.channels_last(amplitudes),
    }
    return Result(
        "spectrum", fields, results.by_channel(report["input"]["channels"], pieces), "spectrum"
    )
