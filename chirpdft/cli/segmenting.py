"""The `--segment` and `--overlap` options of `psd` and `spectrogram`, applied to a stream."""

from collections.abc import Callable
from typing import NamedTuple

from chirpdft import limits
from chirpdft.analysis.grid import Band
from chirpdft.analysis.segments import Segments
from chirpdft.analysis.windows import Window
from chirpdft.cli import jobs, reports
from chirpdft.cli.values import Extent
from chirpdft.display.wording import Report
from chirpdft.errors import UsageError
from chirpdft.io.stream import Stream

LOOK_AHEAD = 1 << 21
"""No default segment grows beyond this many samples, so a pipe is read no further to choose one."""

FACTS = ("segment", "overlap", "segments", "window", "detrend")
_BYTES_PER_POINT = 100


class Segmenting(NamedTuple):
    segment: Extent | None
    overlap: Extent
    window: Window
    detrend: str | None
    band: Band

    def of(self, stream: Stream, default: Callable[[int], int]) -> Segments:
        if self.segment:
            length = self.segment.samples(stream.rate, "--segment")
        else:
            length = default(stream.length_up_to(LOOK_AHEAD))
        overlap = self.overlap.samples(stream.rate, "--overlap", length)
        if length < 1:
            raise UsageError("--segment is shorter than one sample. Give a longer one.")
        if overlap >= length:
            raise UsageError(
                f"--overlap of {overlap:,} must be less than the segment of {length:,} samples. "
                "Give less, such as 50%."
            )
        if (held := stream.length_up_to(length)) < length:
            raise UsageError(
                f"--segment of {length:,} is longer than the {held:,} samples. Shorten it."
            )
        needed = _BYTES_PER_POINT * length * (1 + len(stream.channels))
        limits.require(needed, f"A segment of {length:,} samples", "Give a shorter --segment.")
        grid = reports.grid_of(stream, length, self.band)
        return Segments(grid, overlap, self.window, self.detrend)

    def report(self, stream: Stream, segments: Segments) -> Report:
        """Describe the segments, once all have been read."""
        length = segments.grid.length
        return {
            "input": jobs.about(stream),
            "segment": length,
            "overlap": length - segments.hop,
            "segments": segments.count,
            "covered": segments.covered,
            "window": self.window.name,
            "detrend": self.detrend,
            "resolution": segments.resolution,
            "band": reports.band_of(segments.grid),
        }
