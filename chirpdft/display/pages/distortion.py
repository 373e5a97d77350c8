"""The page of `measure`."""

from chirpdft.display import layout
from chirpdft.display.pages import Page
from chirpdft.display.wording import Words
from chirpdft.reports.distortion import Measurement, MeasureReport
from chirpdft.units import listed, plural


def _ratio(db: float | None, percent: bool = False) -> str:
    share = f" ({100 * 10 ** (db / 20):.3g}%)" if percent and db is not None else ""
    return "-" if db is None else f"{db:.2f} dB{share}"


def _measurement(found: Measurement, words: Words) -> list[str]:
    start = [("Channel", found.channel)] if len(words.channels) > 1 else []
    if found.frequency is None or found.amplitude is None or not found.duration:
        return layout.facts([*start, ("Tone", "none is dominant, so there is nothing to measure")])
    spacing, clear = 1 / found.duration, [line for line in found.harmonics if not line.in_noise]
    size = f"amplitude {words.amplitude(found.amplitude)}, {words.level(found.db)}"
    lost = [str(line.order) for line in found.harmonics if line.in_noise]
    counted = f", from {plural(len(found.harmonics), 'harmonic')}"
    facts = [
        ("Tone", f"{words.frequency(found.frequency, spacing)}, {size}"),
        ("Steady", _stretch(found, words)),
        ("THD", "at most " * bool(lost and not clear) + _ratio(found.thd_db, True) + counted),
        ("THD+N", _ratio(found.thd_n_db, True)),
        ("SNR", _ratio(found.snr_db)),
        ("SINAD", _ratio(found.sinad_db)),
        ("SFDR", _ratio(found.sfdr_db)),
        ("ENOB", f"{found.enob:.2f} bits"),
    ]
    rows = [
        (
            str(line.order),
            words.frequency(line.frequency, spacing),
            words.level(line.db),
            f"{line.dbc:.2f} dBc",
            "aliased" if line.aliased else "",
        )
        for line in clear
    ]
    header = ["Harmonic", "Frequency", "Level", "Relative", ""]
    table = layout.table(header, rows, 0) if rows else []
    if lost:
        table += layout.paragraph(f"Lost in the noise: harmonic {listed(lost, 12)}.")
    return layout.sections(layout.facts(start + facts), table)


def _stretch(found: Measurement, words: Words) -> str:
    start, duration, (begin, end) = found.start or 0.0, found.duration or 0.0, words.span()
    part = f"from {words.time(start)} to {words.time(start + duration)}"
    wander = f", wandering by ±{words.width(float(f'{found.wander:.2g}'))}" if found.wander else ""
    return ("throughout" if duration > 0.99 * (end - begin) else part) + wander


def _measure(report: MeasureReport, plot: list[str]) -> list[str]:
    words = Words(report.input)
    facts = layout.facts([*words.about_input(), ("Band", words.band(report.band))])
    return layout.sections(facts, *(_measurement(each, words) for each in report.measurements))


def _measure_cells(report: MeasureReport) -> tuple[str, ...]:
    """Of several channels, the table shows the worst."""
    worst = min(report.measurements, key=lambda each: (each.sinad_db is None, each.sinad_db))
    if worst.frequency is None:
        return "no tone", "-", "-"
    tone = Words(report.input).frequency(worst.frequency)
    return tone, _ratio(worst.thd_db), _ratio(worst.snr_db)


MEASURE = Page(_measure, ("Tone", "THD", "SNR"), _measure_cells)
