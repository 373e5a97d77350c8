"""`chirpdft psd`"""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np

from chirpdft.analysis import welch
from chirpdft.analysis.grid import power_decibels
from chirpdft.cli import options, reports
from chirpdft.cli.jobs import Outcome, Targets
from chirpdft.cli.running import Request, analysis
from chirpdft.cli.segmenting import FACTS, Segmenting
from chirpdft.display.pages.spectra import PSD
from chirpdft.display.wording import Words
from chirpdft.io import csv_text, results
from chirpdft.io.stream import Stream
from chirpdft.io.writing import Result


@analysis("psd", options.ARRAYS, options.segments, options.peaks, options.log_frequency)
def command(request: Request, peaks: int, **own: Any) -> None:
    """Power spectral density, by Welch's averaging.

    The file is read in blocks, so it may be of any length.

    \b
    Examples:
      chirpdft psd noise.wav
      chirpdft psd motor.csv --segment 4096 --log-frequency --plot psd.png
    """
    request.run(partial(analyse, Segmenting(**own), peaks), PSD)


def analyse(settings: Segmenting, peaks: int, stream: Stream, targets: Targets) -> Outcome:
    segments = settings.of(stream, welch.default_segment)
    grid, density = segments.grid, welch.density(stream, segments)
    stored, bins = grid.stored(density), grid.signed()
    rms = np.sqrt(stored.sum(axis=1) * grid.spacing)
    report = settings.report(stream, segments) | {
        "levels": list(map(reports.rms, stream.channels, rms)),
        "peaks": reports.strongest_first(
            {"channel": name, "frequency": at, "density": value, "db": float(power_decibels(value))}
            for name, line in zip(stream.channels, density, strict=True)
            for at, value in welch.peaks(line, grid, peaks)
        ),
    }

    def pieces(channel: int) -> Iterator[results.Columns]:
        for rows in csv_text.slices(len(bins)):
            place = {"bin": bins[rows], "frequency": grid.frequencies(bins[rows])}
            values = stored[channel, rows]
            yield place | {"density": values, "db": power_decibels(values)}

    arrays = {
        "bin": bins,
        "frequency": grid.frequencies(bins),
        "density": results.channels_last(stored),
    }
    fields = reports.facts(report, *FACTS) | arrays
    result = Result("psd", fields, results.by_channel(stream.channels, pieces), "density")
    chart = reports.spectrum_curves(report, np.sqrt(density), grid)
    return Outcome(report, result, chart._replace(y_axis=Words(report).density_axis()))
