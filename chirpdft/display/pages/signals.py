"""The pages of `inverse` and `convolve`, whose result is a signal."""

from chirpdft.display import layout, wording
from chirpdft.display.pages import Page
from chirpdft.display.wording import Words
from chirpdft.reports.signals import ConvolveReport, InverseReport, SignalReport
from chirpdft.units import plural


def _made(report: SignalReport, words: Words) -> tuple[str, str]:
    made = report.output
    samples = f"{plural(made.samples, 'sample')} in {plural(len(made.channels), 'channel')}"
    return "Result", f"{samples}, peak amplitude {words.amplitude(made.amplitude)}"


def _inverse(report: InverseReport, plot: list[str]) -> list[str]:
    words = Words(report.input)
    facts = [
        ("Length", wording.length(report.length, report.factors)),
        ("Method", report.algorithm),
        _made(report, words),
    ]
    return layout.facts(words.about_input() + facts)


def _convolve(report: ConvolveReport, plot: list[str]) -> list[str]:
    words, taps = Words(report.input), report.filter
    facts = [
        ("Filter", f"{taps.file}: {plural(taps.samples, 'tap')}"),
        ("Method", f"overlap-save in blocks of {report.block:,}; mode {report.mode}"),
        _made(report, words),
    ]
    return layout.facts(words.about_input() + facts)


INVERSE, CONVOLVE = Page(_inverse), Page(_convolve)
