"""`chirpdft goertzel`"""

from fractions import Fraction
from functools import partial
from typing import NamedTuple

import numpy as np

from chirpdft import limits
from chirpdft.analysis import presence
from chirpdft.analysis.grid import sides
from chirpdft.analysis.presence import Span, Watcher
from chirpdft.analysis.tones import Totals
from chirpdft.cli import jobs, options, reports, values
from chirpdft.cli.block_values import BlockValues
from chirpdft.cli.jobs import Outcome, Targets
from chirpdft.cli.running import Request, analysis
from chirpdft.cli.values import Extent
from chirpdft.display.charts import Bar, Bars
from chirpdft.display.pages.tones import GOERTZEL
from chirpdft.display.wording import Report, Words
from chirpdft.errors import UsageError
from chirpdft.io import csv_text, results
from chirpdft.io.stream import Stream
from chirpdft.io.writing import Result
from chirpdft.kernels.arrays import Complexes, Floats

MOST_TONES = 1024


class Settings(NamedTuple):
    numbers: tuple[float, ...]
    are_bins: bool
    block: Extent | None
    listing: bool
    """Whether the report must hold every block."""


@analysis(
    "goertzel",
    options.ARRAYS,
    options.option("--bins", values.FREQUENCIES, "The tones in Hz, such as 697,1209."),
    options.option(
        "--index",
        values.INDICES,
        "DFT bin numbers instead, of the block or the whole signal. Alone, it makes --bins those.",
        is_flag=False,
        flag_value="",
    ),
    options.option("--block", values.EXTENT, "Values for each block of samples, or of a time."),
)
def command(
    request: Request,
    bins: tuple[float, ...] | None,
    index: tuple[float, ...] | str | None,
    block: Extent | None,
) -> None:
    """Chosen tones: how strong, and when present.

    Any frequency will do, on a bin or not. The file is read in blocks, so it may be of any length.

    \b
    Examples:
      chirpdft goertzel --bins 697,1209 call.wav
      chirpdft goertzel --bins 50,100,150 --block 200ms mains.csv -o hum.csv
    """
    if isinstance(index, str):  # --index alone has taken the next word, which is a file
        request = request._replace(files=(*filter(None, [index]), *request.files))
    listed = index if isinstance(index, tuple) else None
    if bool(bins) == bool(listed):
        raise UsageError(
            "Name the tones once: --bins 697,1209 in Hz, or --index 18,31 as DFT bins."
        )
    numbers = bins or listed or ()
    if len(numbers) > MOST_TONES:
        raise UsageError(f"That is over {MOST_TONES} tones. Use `chirpdft zoom` for a grid.")
    listing = request.as_json and not (request.targets.output or request.many.output_dir)
    request.run(partial(analyse, Settings(numbers, index is not None, block, listing)), GOERTZEL)


def analyse(settings: Settings, stream: Stream, targets: Targets) -> Outcome:
    rate, count = stream.rate or 1.0, len(stream.channels)
    block = settings.block.samples(stream.rate, "--block") if settings.block else None
    if block == 0:
        raise UsageError("--block is shorter than one sample. Give a longer one.")
    exact = _frequencies(settings, stream, block)
    frequencies = [float(frequency) for frequency in exact]
    totals, watchers = Totals(exact, rate, count), _watchers(frequencies, stream)
    kept = BlockValues(stream, exact, block, targets, settings.listing) if block else None
    for samples in stream:
        totals.feed(samples)
        for watcher in watchers:
            watcher.feed(samples)
        if kept:
            kept.feed(samples)
    if kept:
        kept.finish()

    sums = totals.sums()
    amplitudes = np.abs(sums) * sides(np.array(frequencies), rate, stream.complex) / totals.samples
    spans = [span for watcher in watchers for span in watcher.finish(totals.samples)]
    spans.sort(key=lambda span: span.start)
    keys = presence.keys(spans, totals.samples / rate) if stream.rate else ()
    report = {
        "input": jobs.about(stream),
        "tones": [
            {"channel": name} | row
            for name, *lines in zip(stream.channels, sums, amplitudes, strict=True)
            for row in results.rows(
                {"frequency": np.array(frequencies)} | results.described(*lines)
            )
        ],
        "spans": [_span(span, stream) for span in spans],
        "keys": [
            {"channel": stream.channels[channel], "key": key} | _times(start, stop, stream)
            for channel, key, start, stop in keys
        ],
        "block": block,
        "block_count": kept.count if kept else 0,
        "blocks": kept.listed if kept else [],
    }
    if kept:
        return Outcome(report, kept.result(report), kept.chart(report))
    return Outcome(
        report, _result(report, frequencies, sums, amplitudes), _chart(report, frequencies)
    )


def _frequencies(settings: Settings, stream: Stream, block: int | None) -> list[Fraction]:
    numbers, rate = [Fraction(number) for number in settings.numbers], Fraction(stream.rate or 1)
    if not settings.are_bins:
        reports.check_frequencies(settings.numbers, stream, "--bins")
        return numbers
    n = block or stream.length_up_to()
    low, high = (-(n // 2), n - 1) if stream.complex else (0, n / 2)
    if outside := [number for number in settings.numbers if not low <= number <= high]:
        raise UsageError(
            f"--index has {outside[0]:g}, and the bins of {n:,} samples run from {low} to "
            f"{int(high)}{'' if stream.complex else ', at Nyquist'}. Give one of those."
        )
    return [(number - n * (number > n / 2)) * rate / n for number in numbers]


def _watchers(frequencies: list[float], stream: Stream) -> list[Watcher]:
    rate, distinct = stream.rate or 1.0, list(dict.fromkeys(frequencies))
    frames = [presence.frame_length(f, distinct, rate, not stream.complex) for f in distinct]
    longest = stream.length_up_to(2 * max(frames)) // 2
    needed = 32 * len(stream.channels) * sum(min(frame, longest) for frame in frames)
    limits.require(needed, "Watching these tones", "Ask for fewer, or give --channel.")
    like = np.empty((len(stream.channels), 0), complex if stream.complex else float)
    return [Watcher(f, rate, min(n, longest), like) for f, n in zip(distinct, frames, strict=True)]


def _times(start: float, stop: float, stream: Stream) -> Report:
    return {"start": stream.start + start, "duration": stop - start}


def _span(span: Span, stream: Stream) -> Report:
    place = {"channel": stream.channels[span.channel], "frequency": span.frequency}
    return place | _times(span.start, span.stop, stream) | reports.level(span.amplitude)


def _result(
    report: Report, frequencies: list[float], sums: Complexes, amplitudes: Floats
) -> Result:
    fields = reports.facts(report, "spans", "keys") | {
        "frequency": np.array(frequencies),
        "spectrum": results.channels_last(sums),
        "amplitude": results.channels_last(amplitudes),
    }
    tones = report["tones"]
    return Result("goertzel", fields, lambda: csv_text.records(list(tones[0]), tones), "spectrum")


def _chart(report: Report, frequencies: list[float]) -> Bars:
    words, distinct = Words(report), sorted(set(frequencies), reverse=True)
    bars = (
        Bar(
            distinct.index(s["frequency"]),
            s["start"],
            s["start"] + s["duration"],
            f"{s['db']:.0f} dB",
        )
        for s in report["spans"]
    )
    return Bars(words.time_axis(), tuple(map(words.frequency, distinct)), tuple(bars), words.span())
