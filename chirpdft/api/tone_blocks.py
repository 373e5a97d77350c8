"""What `tones` keeps of each block: all on disk, pooled for a chart, and the first few listed."""

from collections.abc import Iterable, Iterator
from fractions import Fraction

import numpy as np

from chirpdft import limits
from chirpdft.analysis import pooling
from chirpdft.analysis.grid import decibels, sides
from chirpdft.analysis.sums import Blockwise
from chirpdft.api.callers import caller
from chirpdft.display.charts import Curves
from chirpdft.display.wording import MOST_ROWS, Words
from chirpdft.errors import UsageError
from chirpdft.kernels.arrays import Complexes, Floats, Indices, Samples
from chirpdft.reading.streaming.stream import Stream
from chirpdft.reports.tones import BlockTone
from chirpdft.writing import layouts
from chirpdft.writing.spool import Spool

MOST_LISTED = 100_000
"""A report is held in memory, so more values than this must go to a file."""

MOST_CURVES = 8


class BlockValues:
    def __init__(
        self, stream: Stream, frequencies: list[Fraction], block: int, trend: str | None
    ) -> None:
        held = min(block, stream.length or block) * len(stream.channels)
        limits.require(32 * held, "One block", "Give a shorter --block.")
        self._channels, self._start, self._block = stream.channels, stream.start, block
        self._frequencies, self._rate = np.array(frequencies, float), stream.rate or 1.0
        self._blockwise = Blockwise(frequencies, self._rate, block, trend)
        self._sides = sides(self._frequencies, self._rate, stream.complex)
        self._frequencies += stream.center or 0.0
        shape, folder = (len(frequencies), len(stream.channels)), caller.get().spool_folder
        self._timeline = pooling.Timeline((min(shape[0] * shape[1], MOST_CURVES),))
        self.spool = Spool(
            (shape[0], *layouts.channel_axis(shape[1])), complex, folder and folder()
        )
        self._samples = self.count = 0
        self.listed: list[BlockTone] = []

    def feed(self, samples: Samples) -> None:
        self._add(self._blockwise.feed(samples))

    def finish(self) -> None:
        self._add(self._blockwise.finish())

    def _add(self, batches: Iterable[tuple[int, Complexes]]) -> None:
        """Take blocks' lengths with their sums as (block, tone, channel)."""
        for length, sums in batches:
            self._samples += length * len(sums)
            self.spool.append(sums)
            amplitudes = np.abs(sums) * (self._sides / length)[:, np.newaxis]
            self._timeline.add(amplitudes.reshape(len(sums), -1)[:, :MOST_CURVES])
            self._list(sums)
            self.count += len(sums)

    def _list(self, sums: Complexes) -> None:
        wanted = sums.size if caller.get().lists_blocks else MOST_ROWS - len(self.listed)
        if len(self.listed) + wanted > MOST_LISTED:
            raise UsageError(f"--json lists up to {MOST_LISTED:,} block values. Give -o for more.")
        if wanted > 0:
            blocks, tones, channels = np.unravel_index(
                np.arange(min(wanted, sums.size)), sums.shape
            )
            columns = self._columns(self.count + blocks, tones, sums[blocks, tones, channels])
            rows = zip(channels, layouts.rows(columns), strict=True)
            self.listed += (BlockTone(self._channels[channel], **row) for channel, row in rows)

    def pieces(self, channel: int) -> Iterator[layouts.Columns]:
        return (self._columns(*run) for run in layouts.over_time(self.spool, channel))

    def chart(self, words: Words) -> Curves:
        blocks, amplitudes = self._timeline.result()
        names = tuple(
            words.frequency(tone) + (f", {words.channel(name)}" if len(words.channels) > 1 else "")
            for tone in self._frequencies[:MOST_CURVES].tolist()
            for name in words.channels
        )
        levels = decibels(amplitudes.T)
        return Curves(words.time_axis(), words.level_axis(), self._starts(blocks), levels, names)

    def _starts(self, blocks: Indices | Floats) -> Floats:
        return self._start + blocks * self._block / self._rate

    def _columns(self, blocks: Indices, tones: Indices, sums: Complexes) -> layouts.Columns:
        samples = np.minimum(self._samples - blocks * self._block, self._block)
        place = {
            "time": self._starts(blocks),
            "samples": samples,
            "frequency": self._frequencies[tones],
        }
        return place | layouts.described(sums, np.abs(sums) * self._sides[tones] / samples)
