"""Distortion and noise of a steady tone: the `measure` command."""

from dataclasses import fields
from typing import Unpack

from chirpdft import limits, notation
from chirpdft.analysis import dft, distortion
from chirpdft.api import frequencies
from chirpdft.api.frequencies import OnGrid
from chirpdft.api.sources import Reading, Source, opened
from chirpdft.display.charts import Curves, Mark
from chirpdft.display.wording import Words
from chirpdft.errors import SHORTER, UsageError
from chirpdft.kernels.arrays import Floats
from chirpdft.notation import Ends
from chirpdft.reports import report
from chirpdft.reports.distortion import Measurement, MeasureReport
from chirpdft.writing import documents, layouts
from chirpdft.writing.documents import Document

HARMONICS = notation.between(2, 100)


def measure(
    source: Source, *, harmonics: int = 10, band: Ends | None = None, **reading: Unpack[Reading]
) -> "Measurements":
    """Return THD, THD+N, SNR, SINAD, SFDR and ENOB of the tone in each channel."""
    with opened(source, reading) as stream:
        highest, ends = HARMONICS(harmonics, "--harmonics"), frequencies.band_given(band)
        if stream.complex:
            raise UsageError(
                "measure takes a real signal. Leave out --iq, or measure I and Q apart."
            )
        length, count = stream.length_up_to(), len(stream.channels)
        grid = frequencies.grid_of(stream, length)
        needed = dft.memory(grid, length, count + 1, distortion.WINDOW)
        limits.require(needed, f"Measuring {length:,} samples", SHORTER)
        samples = stream.load()
        grid = frequencies.grid_of(stream, samples.shape[1], ends)
        whole = dft.transform(samples, grid, distortion.WINDOW)

        measurements = []
        for channel, name in enumerate(stream.channels):
            found = distortion.measure(whole, channel, samples[channel], highest)
            measurements.append(distortion.figures(name, found, grid.rate))
            if not found:
                stream.remarks.warnings.append(f"Channel {name} has no dominant tone to measure.")
            elif not found.is_steady:
                stream.remarks.warnings.append(
                    f"The tone in channel {name} is not steady, and its wandering counts as noise. "
                    "Pick a steady part with --start and --duration."
                )
        return Measurements(
            input=stream.about(),
            warnings=stream.warnings(),
            band=frequencies.band_of(grid),
            measurements=tuple(measurements),
            _grid=grid,
            _amplitudes=whole.amplitudes,
        )


@report
class Measurements(MeasureReport, OnGrid):
    kind = "measurements"
    formats = documents.RECORDS
    _amplitudes: Floats

    def _gist(self) -> str:
        for found in self.measurements:
            if found.frequency is not None:
                tone = Words(self.input).frequency(found.frequency)
                return f"{tone}, THD+N {found.thd_n_db:.1f} dB, SNR {found.snr_db:.1f} dB"
        return "no dominant tone"

    def chart(self) -> Curves:
        return self._curves(self._amplitudes, self._marks())

    def _marks(self) -> list[Mark]:
        for found in self.measurements:
            if found.frequency is not None and found.db is not None:
                tone = Mark(found.frequency, found.db, Words(self.input).frequency(found.frequency))
                lines = sorted(found.harmonics, key=lambda line: -line.db)[: frequencies.MOST_MARKS]
                return [tone, *(Mark(h.frequency, h.db, f"H{h.order}") for h in lines)]
        return []

    def document(self) -> Document:
        columns = [field.name for field in fields(Measurement) if field.name != "harmonics"]
        return layouts.records(self.kind, self._fields("band", "measurements"), columns)
