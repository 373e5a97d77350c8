"""The pages of `inverse` and `convolve`, whose result is a signal."""

from chirpdft.display import layout, wording
from chirpdft.display.pages import Page
from chirpdft.display.wording import Report, Words
from chirpdft.units import plural


def _made(report: Report, words: Words) -> tuple[str, str]:
    made = report["output"]
    samples = f"{plural(made['samples'], 'sample')} in {plural(len(made['channels']), 'channel')}"
    return "Result", f"{samples}, peak amplitude {words.amplitude(made['amplitude'])}"


def _inverse(report: Report, plot: list[str]) -> list[str]:
    words = Words(report)
    facts = [
        ("Length", wording.length(report)),
        ("Method", report["algorithm"]),
        _made(report, words),
    ]
    return layout.facts(words.about_input() + facts)


def _convolve(report: Report, plot: list[str]) -> list[str]:
    words, taps = Words(report), report["filter"]
    facts = [
        ("Filter", f"{taps['file']}: {plural(taps['samples'], 'tap')}"),
        ("Method", f"overlap-save in blocks of {report['block']:,}; mode {report['mode']}"),
        _made(report, words),
    ]
    return layout.facts(words.about_input() + facts)


INVERSE, CONVOLVE = Page(_inverse), Page(_convolve)
