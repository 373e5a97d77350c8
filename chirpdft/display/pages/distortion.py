"""The page of `measure`."""

from chirpdft.display import layout
from chirpdft.display.pages import Page
from chirpdft.display.terminal import width
from chirpdft.display.wording import Words
from chirpdft.reports.distortion import Measurement, MeasureReport
from chirpdft.units import listed, plural

_COLUMN = 24


def _ratio(db: float | None, percent: bool = False) -> str:
    share = f" ({100 * 10 ** (db / 20):.3g}%)" if percent and db is not None else ""
    return "-" if db is None else f"{db:.2f} dB{share}"


def _measurement(found: Measurement, words: Words) -> list[str]:
    if found.frequency is None or found.amplitude is None or not found.duration:
        return layout.facts([("Tone", "none is dominant, so there is nothing to measure")])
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
    return layout.sections(layout.facts(facts), table)


def _figures(found: Measurement, words: Words) -> dict[str, str]:
    if found.frequency is None or not found.duration:
        return {"Tone": "none is dominant"}
    is_bound = bool(found.harmonics) and all(line.in_noise for line in found.harmonics)
    return {
        "Tone": words.frequency(found.frequency, 1 / found.duration),
        "Level": words.level(found.db),
        "THD": "at most " * is_bound + _ratio(found.thd_db, not is_bound),
        "THD+N": _ratio(found.thd_n_db, True),
        "SNR": _ratio(found.snr_db),
        "SINAD": _ratio(found.sinad_db),
        "SFDR": _ratio(found.sfdr_db),
        "ENOB": f"{found.enob:.2f} bits",
    }


def caption(found: Measurement, words: Words) -> str:
    """Return the figures on one line, for a picture."""
    name = f"{words.channel(found.channel)}: " * (len(words.channels) > 1)
    shown = _figures(found, words)
    shown.pop("SINAD", None)
    return name + "   ".join(f"{label} {text}" for label, text in shown.items())


def _side_by_side(found: tuple[Measurement, ...], words: Words) -> list[str]:
    columns = [
        _figures(each, words)
        | ({"Steady": _stretch(each, words).partition(", w")[0]} if each.duration else {})
        | {f"Harmonic {h.order}": f"{h.dbc:.2f} dBc" for h in each.harmonics if not h.in_noise}
        for each in found
    ]
    labels = list(dict.fromkeys(label for column in columns for label in column))
    labels.sort(key=lambda label: int(label.partition(" ")[2] or 0))
    rows = ([label, *(column.get(label, "-") for column in columns)] for label in labels)
    return layout.table(["", *(words.channel(each.channel) for each in found)], rows)


def _stretch(found: Measurement, words: Words) -> str:
    start, duration, (begin, end) = found.start or 0.0, found.duration or 0.0, words.span()
    part = f"from {words.time(start)} to {words.time(start + duration)}"
    wander = f", wandering by ±{words.width(float(f'{found.wander:.2g}'))}" if found.wander else ""
    return ("throughout" if duration > 0.99 * (end - begin) else part) + wander


def _measure(report: MeasureReport, plot: list[str]) -> list[str]:
    words = Words(report.input)
    facts = layout.facts([*words.about_input(), ("Band", words.band(report.band))])
    if len(found := report.measurements) == 1:
        return layout.sections(facts, _measurement(found[0], words))
    each = max(width() // _COLUMN - 1, 1)
    parts = (_side_by_side(found[at : at + each], words) for at in range(0, len(found), each))
    return layout.sections(facts, *parts)


def _measure_cells(report: MeasureReport) -> tuple[str, ...]:
    """Of several channels, the table shows the worst."""
    worst = min(report.measurements, key=lambda each: (each.sinad_db is None, each.sinad_db))
    if worst.frequency is None:
        return "no tone", "-", "-"
    tone = Words(report.input).frequency(worst.frequency)
    return tone, _ratio(worst.thd_db), _ratio(worst.snr_db)


MEASURE = Page(_measure, ("Tone", "THD", "SNR"), _measure_cells, overlays=True)
