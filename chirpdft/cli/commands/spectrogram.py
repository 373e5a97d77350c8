"""`chirpdft spectrogram`"""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np

from chirpdft.analysis import spectrogram
from chirpdft.analysis.segments import Segments
from chirpdft.cli import options, reports
from chirpdft.cli.jobs import Outcome, Targets
from chirpdft.cli.running import Request, analysis
from chirpdft.cli.segmenting import FACTS, Segmenting
from chirpdft.display.charts import Map
from chirpdft.display.pages.spectra import SPECTROGRAM
from chirpdft.display.wording import Report, Words
from chirpdft.io import results
from chirpdft.io.spool import Spool
from chirpdft.io.stream import Stream
from chirpdft.io.writing import Result


@analysis("spectrogram", options.ARRAYS, options.segments, options.log_frequency)
def command(request: Request, **own: Any) -> None:
    """Amplitude over time and frequency.

    The file is read in blocks, so it may be of any length. Each cell of a picture shows the
    largest value in it, so a click or a narrow tone stays visible.

    \b
    Examples:
      chirpdft spectrogram call.wav
      chirpdft spectrogram birds.flac --band 2k:9k --plot birds.png
    """
    request.run(partial(analyse, Segmenting(**own)), SPECTROGRAM)


def analyse(settings: Segmenting, stream: Stream, targets: Targets) -> Outcome:
    segments, count = settings.of(stream, spectrogram.default_segment), len(stream.channels)
    spool = None
    if targets.output:
        row = (len(segments.grid.bins()), *results.channel_axis(count))
        spool = Spool(row, float, targets.spool_folder(), (stream.length or 0) // segments.hop)
    picture, summits = spectrogram.run(stream, segments, count, spool.append if spool else None)
    if count > spectrogram.PICTURED_CHANNELS:
        shown = spectrogram.PICTURED_CHANNELS
        stream.remarks.notes.append(f"the first {shown} are pictured; --channel picks another")

    report = settings.report(stream, segments)
    report["peaks"] = reports.strongest_first(
        {"channel": name, "time": stream.start + top.time, "frequency": top.frequency}
        | reports.level(top.amplitude)
        for name, top in zip(stream.channels, summits, strict=True)
    )
    words = Words(report)
    axes = words.time_axis(), words.frequency_axis(), words.level_axis()
    names = tuple(map(words.channel, stream.channels[: spectrogram.PICTURED_CHANNELS]))
    span = stream.start, stream.start + segments.covered / segments.grid.rate
    chart = Map(*axes, stream.start + picture.times, *picture[1:], names, span)
    return Outcome(report, _result(spool, segments, report) if spool else None, chart)


def _result(spool: Spool, segments: Segments, report: Report) -> Result:
    bins = segments.grid.signed()
    frequencies = segments.grid.frequencies(bins)
    times = report["input"]["start"] + spectrogram.times(segments, np.arange(segments.count))

    def pieces(channel: int) -> Iterator[results.Columns]:
        for rows, places, values in results.over_time(spool, channel):
            place = {"time": times[rows], "bin": bins[places], "frequency": frequencies[places]}
            yield place | results.levels(values)

    arrays = {"time": times, "bin": bins, "frequency": frequencies, "amplitude": spool}
    lines = results.by_channel(report["input"]["channels"], pieces)
    return Result("spectrogram", reports.facts(report, *FACTS) | arrays, lines, "amplitude")
