"""What `goertzel --block` keeps of each block: on disk for -o, pooled for a chart, and listed."""

from collections.abc import Iterable, Iterator
from fractions import Fraction

import numpy as np

from chirpdft import limits
from chirpdft.analysis import pooling
from chirpdft.analysis.grid import decibels, sides
from chirpdft.analysis.tones import Blockwise
from chirpdft.cli import reports
from chirpdft.cli.jobs import Targets
from chirpdft.display.charts import Curves
from chirpdft.display.pages.tones import MOST_ROWS
from chirpdft.display.wording import Report, Words
from chirpdft.errors import UsageError
from chirpdft.io import results
from chirpdft.io.spool import Spool
from chirpdft.io.stream import Stream
from chirpdft.io.writing import Result
from chirpdft.kernels.arrays import Complexes, Floats, Indices, Samples

MOST_LISTED = 100_000
"""A report is held in memory, so more values than this must go to a file."""

MOST_CURVES = 8


class BlockValues:
    def __init__(
        self,
        stream: Stream,
        frequencies: list[Fraction],
        block: int,
        targets: Targets,
        listing: bool,
    ) -> None:
        held = min(block, stream.length or block) * len(stream.channels)
        limits.require(32 * held, "One block", "Give a shorter --block.")
        self._stream, self._block, self._listing = stream, block, listing
        self._frequencies, self._rate = np.array(frequencies, float), stream.rate or 1.0
        self._blockwise = Blockwise(frequencies, self._rate, block)
        self._sides = sides(self._frequencies, self._rate, stream.complex)
        shape = len(frequencies), len(stream.channels)
        self._timeline = pooling.Timeline((min(shape[0] * shape[1], MOST_CURVES),))
        row = (shape[0], *results.channel_axis(shape[1]))
        self._spool = Spool(row, complex, targets.spool_folder()) if targets.output else None
        self._samples = 0
        self.count = 0
        self.listed: list[Report] = []

    def feed(self, samples: Samples) -> None:
        self._add(self._blockwise.feed(samples))

    def finish(self) -> None:
        self._add(self._blockwise.finish())

    def _add(self, batches: Iterable[tuple[int, Complexes]]) -> None:
        """Take blocks' lengths with their sums as (block, tone, channel)."""
        for length, sums in batches:
            first, self.count = self.count, self.count + len(sums)
            self._samples += length * len(sums)
            if self._spool:
                self._spool.append(sums)
            amplitudes = np.abs(sums) * (self._sides / length)[:, np.newaxis]
            self._timeline.add(amplitudes.reshape(len(sums), -1)[:, :MOST_CURVES])
            if self._listing and len(self.listed) + sums.size > MOST_LISTED:
                raise UsageError(
                    f"--json lists up to {MOST_LISTED:,} block values. Give -o for more."
                )
            if self._listing or len(self.listed) < MOST_ROWS:
                wanted = (
                    sums.size if self._listing else min(sums.size, MOST_ROWS - len(self.listed))
                )
                blocks, tones, channels = np.unravel_index(np.arange(wanted), sums.shape)
                rows = results.rows(
                    self._columns(first + blocks, tones, sums[blocks, tones, channels])
                )
                names = (self._stream.channels[channel] for channel in channels)
                self.listed += ({"channel": n} | row for n, row in zip(names, rows, strict=True))

    def result(self, report: Report) -> Result | None:
        if not (spool := self._spool):
            return None

        def pieces(channel: int) -> Iterator[results.Columns]:
            return (self._columns(*run) for run in results.over_time(spool, channel))

        starts = self._starts(np.arange(self.count))
        arrays = {"time": starts, "frequency": self._frequencies, "spectrum": spool}
        fields = reports.facts(report, "block", "spans", "keys") | arrays
        return Result(
            "goertzel", fields, results.by_channel(self._stream.channels, pieces), "spectrum"
        )

    def chart(self, report: Report) -> Curves:
        words, (blocks, amplitudes) = Words(report), self._timeline.result()
        names = tuple(
            words.frequency(tone) + (f", {words.channel(name)}" if len(words.channels) > 1 else "")
            for tone in self._frequencies[:MOST_CURVES].tolist()
            for name in words.channels
        )
        levels = decibels(amplitudes.T)
        return Curves(words.time_axis(), words.level_axis(), self._starts(blocks), levels, names)

    def _starts(self, blocks: Indices | Floats) -> Floats:
        return self._stream.start + blocks * self._block / self._rate

    def _columns(self, blocks: Indices, tones: Indices, sums: Complexes) -> results.Columns:
        samples = np.minimum(self._samples - blocks * self._block, self._block)
        place = {
            "time": self._starts(blocks),
            "samples": samples,
            "frequency": self._frequencies[tones],
        }
        return place | results.described(sums, np.abs(sums) * self._sides[tones] / samples)
