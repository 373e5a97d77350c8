"""The page of `transfer`."""

import math

from chirpdft.display import layout
from chirpdft.display.pages import Page
from chirpdft.display.wording import Words
from chirpdft.reports.transfer import TransferReport
from chirpdft.units import listed


def _transfer(report: TransferReport, plot: list[str]) -> list[str]:
    words, cause = Words(report.input), report.stimulus
    method = f"{report.segments:,} {report.window} segments of {report.segment:,} samples, averaged"
    delays = (
        f"{words.length(d)} ({d * (words.rate or 1):,.1f} samples)"
        if words.rate
        else f"{d:,.1f} samples"
        for d in report.delays[:4]
    )
    (_, read), signal = words.about_input()
    facts = [
        ("Stimulus", f"{cause.file}: {listed([words.channel(name) for name in cause.channels])}"),
        ("Response", read),
        signal,
        (
            "Method",
            f"{'the whole records, divided' if report.whole else method}; resolution "
            f"{words.width(report.resolution)}",
        ),
        ("Delay", "; ".join(delays)),
    ]
    rows: list[tuple[str, ...]] = [
        (
            peak.channel,
            words.frequency(peak.frequency, 10 * report.resolution),
            f"{peak.gain:#.4g}",
            words.level(peak.db, "dB"),
            f"{math.degrees(peak.phase):.1f}°",
            *([] if peak.coherence is None else [f"{peak.coherence:.3f}"]),
        )
        for peak in report.peaks
    ]
    header = ["Resonance", "Gain", "Level", "Phase", "Coherence"][: 4 if report.whole else 5]
    return layout.sections(
        layout.facts(facts), plot, words.table(header, rows) or ["No resonance stands out."]
    )


TRANSFER = Page(_transfer)
