"""`chirpdft dtmf`"""

import sys
from collections.abc import Callable
from functools import partial

from chirpdft.analysis import dtmf
from chirpdft.analysis.dtmf import Decoder, Key
from chirpdft.analysis.dtmf.decoder import LOWEST_RATE
from chirpdft.analysis.dtmf.keypad import KEYS
from chirpdft.cli import jobs, options, reports
from chirpdft.cli.jobs import Job, Outcome, Targets
from chirpdft.cli.running import Request, analysis, warn
from chirpdft.display import layout, terminal
from chirpdft.display.charts import Bar, Bars
from chirpdft.display.pages import tones as pages
from chirpdft.display.wording import Report, Words
from chirpdft.errors import ChirpdftError, UsageError
from chirpdft.io import results
from chirpdft.io.stream import Stream

_TONES = ("low_db", "high_db", "twist_db", "low_frequency", "high_frequency")
COLUMNS = ("channel", "key", "start", "duration", *_TONES)

BATCH_POINTS = 1 << 20
"""A file's samples are looked at so many at a time, and a pipe's as they come."""

HIGHEST_RATE = 1e7


@analysis(
    "dtmf",
    options.RECORDS,
    options.option("--keys only_keys", bool, "Print only the keys, on one line."),
    options.option("--strict", bool, "Keep to the telephone network's limits of twist and level."),
)
def command(request: Request, only_keys: bool, strict: bool) -> None:
    """Telephone keys, with their times and levels.

    From a pipe, each key is printed as soon as it is certain.

    \b
    Examples:
      chirpdft dtmf call.wav
      arecord -q -r 8000 -f S16_LE | chirpdft dtmf --keys
    """
    if only_keys and (request.as_json or request.targets.output == "-"):
        raise UsageError("--keys needs standard output to itself. Leave out --json or -o -.")
    live = _Live(only_keys)
    job = Job(partial(analyse, strict, None), request.options)
    if request.is_many:
        from chirpdft.cli import batch

        batch.run(request, job, _keys_printer if only_keys else batch.table_printer(pages.DTMF))
        return
    if not (request.as_json or request.targets.output == "-"):
        job = Job(partial(analyse, strict, live), request.options, is_live=True)
    outcome = request.outcome(job)
    if only_keys:
        terminal.show(["" if live.printed else pages.dialled(outcome.report)])
        warn(outcome)
    elif live.printed:
        terminal.show(["", *layout.sections(pages.dtmf_summary(outcome.report), request.closing())])
        warn(outcome)
    else:
        request.present(outcome, pages.DTMF)


def _keys_printer(files: list[str]) -> Callable[[str, Report], str]:
    def line(path: str, report: Report) -> str:
        if "error" in report:
            terminal.complain("error", f"{path}: {report['error']}")
        return f"{terminal.safe(path)}\t{pages.dialled(report) if 'keys' in report else ''}"

    return line


class _Live:
    """Prints a pipe's keys as they come: a bare key when it is certain, a row when it has ended."""

    _WIDTHS = (7, 3, 10, 8, 10, 10, 8)

    def __init__(self, only_keys: bool) -> None:
        self._only_keys, self.printed = only_keys, 0

    def update(self, found: list[tuple[str, Key]], stream: Stream) -> None:
        for name, key in found[self.printed :]:
            if self._only_keys:
                sys.stdout.write(key.key)
                sys.stdout.flush()
            elif key.released:
                cells = pages.key_cells(
                    _record(name, key, stream), Words({"input": jobs.about(stream)})
                )
                rows = [("Channel", *pages.KEY_HEADER), cells][bool(self.printed) :]
                terminal.show(
                    [
                        layout.row_of(list(map(terminal.safe, row)), self._WIDTHS, 1, 1)
                        for row in rows
                    ]
                )
            else:
                return
            self.printed += 1


def analyse(strict: bool, live: _Live | None, stream: Stream, targets: Targets) -> Outcome:
    if stream.complex:
        raise UsageError("dtmf takes audio, not a complex signal. Demodulate it first.")
    if not stream.rate:
        raise UsageError("DTMF tones are in Hz, and no rate is known. Give --rate.")
    if not LOWEST_RATE <= stream.rate <= HIGHEST_RATE:
        raise ChirpdftError(
            f"Its rate is {stream.rate:g} Hz, and dtmf needs 8 kHz to 10 MHz. Resample it."
        )
    live = live if stream.is_piped else None
    batch = 0 if live else BATCH_POINTS // len(stream.channels)
    limits = dtmf.NETWORK if strict else dtmf.RECORDINGS
    decoders = {name: Decoder(stream.rate, limits, batch) for name in stream.channels}
    found: list[tuple[str, Key]] = []

    def take(new: list[tuple[str, Key]]) -> None:
        found.extend(sorted(new, key=lambda pair: pair[1].start))
        if live:
            live.update(found, stream)

    for block in stream:
        lines = zip(decoders.items(), block, strict=True)
        take([(name, key) for (name, decoder), line in lines for key in decoder.feed(line)])
    take([(name, key) for name, decoder in decoders.items() for key in decoder.finish()])

    keys = sorted((_record(*pair, stream) for pair in found), key=lambda key: key["start"])
    report = {"input": jobs.about(stream), "strict": strict, "keys": keys}
    result = results.records("keys", reports.facts(report, "strict", "keys"), COLUMNS)
    return Outcome(report, result, _chart(report))


def _record(channel: str, key: Key, stream: Stream) -> Report:
    low, high = key.levels
    times = stream.start + key.start, key.stop - key.start
    values = (
        channel,
        key.key,
        *(round(t, 4) for t in times),
        low,
        high,
        high - low,
        *key.frequencies,
    )
    return dict(zip(COLUMNS, values, strict=True))


def _chart(report: Report) -> Bars:
    words, order = Words(report), sorted(KEYS, key="1234567890*#ABCD".index)
    bars = (
        Bar(order.index(key["key"]), key["start"], key["start"] + key["duration"], key["key"])
        for key in report["keys"]
    )
    return Bars(words.time_axis(), tuple(f"key {key}" for key in order), tuple(bars), words.span())
