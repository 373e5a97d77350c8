"""The page of `bands`."""

from chirpdft.display import layout
from chirpdft.display.pages import Page
from chirpdft.display.wording import Words
from chirpdft.reports.bands import BandLevel, BandsReport, Overall

_FRACTIONS = {1: "octaves", 2: "half octaves", 3: "thirds of an octave"}
_MOST_CHANNELS = 4


def _level(found: BandLevel | Overall, words: Words) -> str:
    in_pascals = found.spl_db is not None and found.rms > 0
    return words.level(found.spl_db, "dB SPL") if in_pascals else words.level(found.rms_db, "dB")


def _bands(report: BandsReport, plot: list[str]) -> list[str]:
    words, count = Words(report.input, report.unit), len(report.bands) // len(report.levels)
    kind = _FRACTIONS.get(report.fraction or 0, f"bands of 1/{report.fraction} octave")
    overall = (
        f"{words.amplitude(each.rms)} ({_level(each, words)})"
        for each in report.levels[:_MOST_CHANNELS]
    )
    within = f" from {words.band(report.band)}" if report.band else ""
    facts = [
        ("Bands", f"{count} {kind}, as ideal filters" if report.fraction else ""),
        ("Applied", words.shaping(report.weighting, report.integrate)),
        ("Overall", f"RMS {'; '.join(overall)}{within}"),
    ]
    return layout.sections(
        layout.facts(words.about_input() + facts), plot, _table(report, words, count)
    )


def _table(report: BandsReport, words: Words, count: int) -> list[str]:
    """Many bands are set side by side in several columns."""
    names = words.channel_names()[:_MOST_CHANNELS]
    rows = []
    for number, band in enumerate(report.bands[:count]):
        found = report.bands[number::count][:_MOST_CHANNELS]
        if report.fraction:
            cells = [_level(each, words).partition(" ")[0] for each in found]
        else:
            cells = [f"{words.amplitude(each.rms)} ({_level(each, words)})" for each in found]
        rows.append(
            [words.slot(band.nominal, band.low, band.high) + "?" * (not band.resolved), *cells]
        )
    unit = "RMS" if not report.fraction else "dB" if report.levels[0].spl_db is None else "dB SPL"
    header = ["Band", *([unit] if len(names) == 1 else (n.replace("channel", unit) for n in names))]
    return layout.columns(header, rows)


def _cells(report: BandsReport) -> tuple[str, ...]:
    words, top = Words(report.input, report.unit), max(report.bands, key=lambda band: band.rms)
    loudest = max(report.levels, key=lambda level: level.rms)
    return _level(loudest, words), words.slot(top.nominal, top.low, top.high)


BANDS = Page(_bands, ("Overall", "Strongest"), _cells, overlays=True)
