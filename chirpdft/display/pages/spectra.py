"""The pages of `transform`, `zoom`, `envelope`, `psd` and `spectrogram`."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import TypeVar

from chirpdft.analysis.grid import SILENCE_DB
from chirpdft.display import layout, wording
from chirpdft.display.pages import Page
from chirpdft.display.wording import Words
from chirpdft.reports.spectra import (
    EnvelopeReport,
    Place,
    PsdReport,
    Segmented,
    SpectrogramReport,
    SpectrumReport,
    Windowed,
    WithPeaks,
    ZoomReport,
)
from chirpdft.units import plural

USUAL_PEAKS = 5
"""With no more than so many for each channel, the table is cut to fit a screen."""

_ROWS_ON_SCREEN = 6
_P = TypeVar("_P", bound=Place)


def _window(report: Windowed, words: Words) -> str:
    trend = f", {report.detrend} trend removed" if report.detrend else ""
    return f"{report.window}{trend}; resolution {words.width(report.resolution)}"


def _levels(report: SpectrumReport | PsdReport, words: Words) -> tuple[str, str]:
    texts = []
    for level in report.levels[:4]:
        dc = level.dc or 0.0
        offset = f", DC {words.amplitude(dc)}" if abs(dc) > level.rms / 100 else ""
        texts.append(f"{words.amplitude(level.rms)} ({words.level(level.rms_db, 'dB')}){offset}")
    within = f" from {words.band(report.band)}" if report.band else ""
    within += ", seen through the window" * bool(within and report.window != "rectangular")
    return "RMS", "; ".join(texts) + ("; ..." if len(report.levels) > 4 else "") + within


def _shown(peaks: Sequence[_P]) -> Sequence[_P]:
    counts = Counter(peak.channel for peak in peaks)
    if max(counts.values(), default=0) > USUAL_PEAKS:
        return peaks
    each = max(1, _ROWS_ON_SCREEN // max(len(counts), 1))
    shown: list[_P] = []
    for peak in peaks:
        if sum(other.channel == peak.channel for other in shown) < each:
            shown.append(peak)
    return shown[: 2 * _ROWS_ON_SCREEN]


def _peak_table(report: WithPeaks, words: Words) -> list[str]:
    rows: list[tuple[str, ...]] = [
        (
            peak.channel,
            words.frequency(peak.frequency, report.resolution),
            words.amplitude(peak.amplitude),
            words.level(peak.db),
        )
        for peak in _shown(report.peaks)
    ]
    return words.table(["Peak", "Amplitude", "Level"], rows, len(report.peaks)) or ["No peaks."]


def _strongest(
    report: WithPeaks | PsdReport | SpectrogramReport, unit: str = ""
) -> tuple[str, ...]:
    words = Words(report.input)
    for peak in report.peaks:
        return words.frequency(peak.frequency), words.level(peak.db, unit)
    return "-", "-"


def _densest(report: PsdReport) -> tuple[str, ...]:
    return _strongest(report, Words(report.input).density_axis().unit)


def _transform(report: SpectrumReport, plot: list[str]) -> list[str]:
    words, spare = Words(report.input, report.unit), report.length - report.input.samples
    change = f" (padded with {plural(spare, 'zero')})" if spare > 0 else ""
    facts = [
        ("Length", wording.length(report.length, report.factors) + change),
        ("Method", f"{report.algorithm}, on the {report.kernels} kernels"),
        ("Window", _window(report, words)),
        ("Applied", words.shaping(report.weighting, report.integrate)),
        _levels(report, words),
    ]
    return layout.sections(
        layout.facts(words.about_input() + facts), plot, _peak_table(report, words)
    )


def _zoom(report: ZoomReport, plot: list[str]) -> list[str]:
    words, (low, high), (inner, outer) = Words(report.input), report.band, report.radius
    apart = words.width((high - low) / max(report.points - 1, 1))
    radius = f"{inner:.12g}" if inner == outer else f"{inner:.12g} to {outer:.12g}"
    facts = [
        (
            "Band",
            f"{words.band(report.band)}, {plural(report.points, 'point')}, {apart} apart",
        ),
        (
            "Method",
            "chirp-z, " + ("on the unit circle" if radius == "1" else f"at radius {radius}"),
        ),
        ("Window", _window(report, words)),
    ]
    return layout.sections(
        layout.facts(words.about_input() + facts), plot, _peak_table(report, words)
    )


def _envelope(report: EnvelopeReport, plot: list[str]) -> list[str]:
    read, words = Words(report.input), Words(replace(report.input, center=None))
    facts = [
        ("Carrier", read.band(report.carrier) or "the whole signal"),
        ("Window", f"{report.window}; resolution {words.width(report.resolution)}"),
    ]
    return layout.sections(
        layout.facts(read.about_input() + facts), plot, _peak_table(report, words)
    )


def _segments(report: Segmented, words: Words) -> list[tuple[str, str]]:
    left = report.input.samples - report.covered
    rest = f"; the last {plural(left, 'sample')} fill none" if left else ""
    sizes = f"of {report.segment:,} samples, overlapping by {report.overlap:,}"
    return [
        ("Segments", f"{report.segments:,} {sizes}{rest}"),
        ("Window", _window(report, words)),
    ]


def _psd(report: PsdReport, plot: list[str]) -> list[str]:
    words = Words(report.input, report.unit)
    unit = (
        f"{f'({words.unit})' if '/' in words.unit else words.unit}²/Hz"
        if words.unit and words.rate
        else ""
    )
    rows: list[tuple[str, ...]] = [
        (
            peak.channel,
            words.frequency(peak.frequency, 10 * report.resolution),
            f"{peak.density:.4g} {unit}".strip(),
            words.level(peak.db, words.density_axis().unit),
        )
        for peak in _shown(report.peaks)
    ]
    applied = (
        "the maximum is held" * (report.average == "max"),
        words.shaping(report.weighting, report.integrate),
    )
    facts = [
        *words.about_input(),
        *_segments(report, words),
        ("Applied", "; ".join(filter(None, applied))),
        _levels(report, words),
    ]
    table = words.table(["Peak", "Density", "Level"], rows, len(report.peaks))
    return layout.sections(layout.facts(facts), plot, table or ["No peak stands out."])


def _spectrogram(report: SpectrogramReport, plot: list[str]) -> list[str]:
    words, top = Words(report.input), report.peaks[0]
    where = f" in {words.channel(top.channel)}" if len(words.channels) > 1 else ""
    frequency = words.frequency(top.frequency, 100 * report.resolution)
    place = f"{frequency}, {words.time(top.time)}"
    highest = f"{words.level(top.db)} at {place}{where}" if top.db > SILENCE_DB else "silence"
    facts = [*_segments(report, words), ("Band", words.band(report.band)), ("Highest", highest)]
    return layout.sections(layout.facts(words.about_input() + facts), plot)


TRANSFORM = Page(_transform, ("Peak", "Level"), _strongest, overlays=True)
ZOOM = Page(_zoom, ("Peak", "Level"), _strongest, overlays=True)
ENVELOPE = Page(_envelope, ("Peak", "Level"), _strongest, overlays=True)
PSD = Page(_psd, ("Peak", "Level"), _densest, overlays=True)
SPECTROGRAM = Page(_spectrogram, ("Highest", "Level"), _strongest)
