"""The page of `measure`."""

from chirpdft.display import layout
from chirpdft.display.pages import Page
from chirpdft.display.wording import Words
from chirpdft.reports.distortion import Measurement, MeasureReport
from chirpdft.units import plural


def _ratio(db: float | None, percent: bool = False) -> str:
    share = f" ({100 * 10 ** (db / 20):.3g}%)" if percent and db is not None else ""
    return "-" if db is None else f"{db:.2f} dB{share}"


def _measurement(found: Measurement, words: Words, spacing: float) -> list[str]:
    start = [("Channel", found.channel)] if len(words.channels) > 1 else []
    if found.frequency is None or found.amplitude is None:
        fix = (
            "Give a steady sine of two cycles or more; --start, --duration and --band pick a part."
        )
        return layout.facts(
            [*start, ("Tone", f"none is dominant, so there is nothing to measure. {fix}")]
        )
    size = f"amplitude {words.amplitude(found.amplitude)}, {words.level(found.db)}"
    counted = f", from {plural(len(found.harmonics), 'harmonic')}"
    facts = [
        ("Tone", f"{words.frequency(found.frequency, spacing)}, {size}"),
        ("THD", _ratio(found.thd_db, True) + counted),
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
        for line in found.harmonics
    ]
    table = (
        layout.table(["Harmonic", "Frequency", "Level", "Relative", ""], rows, 0) if rows else []
    )
    return layout.sections(layout.facts(start + facts), table)


def _measure(report: MeasureReport, plot: list[str]) -> list[str]:
    words = Words(report.input)
    band = words.band(report.band)
    spacing = (words.rate or 1) / report.input.samples
    found = (_measurement(each, words, spacing) for each in report.measurements)
    return layout.sections(layout.facts([*words.about_input(), ("Band", band)]), *found)


def _measure_cells(report: MeasureReport) -> tuple[str, ...]:
    """Of several channels, the table shows the worst."""
    worst = min(report.measurements, key=lambda each: (each.sinad_db is None, each.sinad_db))
    if worst.frequency is None:
        return "no tone", "-", "-"
    tone = Words(report.input).frequency(worst.frequency)
    return tone, _ratio(worst.thd_db), _ratio(worst.snr_db)


MEASURE = Page(_measure, ("Tone", "THD", "SNR"), _measure_cells)
