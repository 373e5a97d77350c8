"""The pages of `goertzel`, `dtmf` and `measure`."""

from chirpdft.display import layout
from chirpdft.display.pages import Page
from chirpdft.display.wording import Report, Words
from chirpdft.units import plural

MOST_ROWS = 40


def _goertzel(report: Report, plot: list[str]) -> list[str]:
    words = Words(report)

    def values(tone: Report) -> tuple[str, ...]:
        size = words.amplitude(tone["amplitude"]), words.level(tone["db"])
        return words.frequency(tone["frequency"]), *size, f"{round(tone['phase'], 4) + 0.0:.4f} rad"

    def times(span: Report) -> tuple[str, str]:
        return words.time(span["start"]), words.length(span["duration"])

    header = ["Tone", "Amplitude", "Level", "Phase"]
    whole = words.table(header, [(tone["channel"], *values(tone)) for tone in report["tones"]])
    spans: list[tuple[str, ...]] = [
        (span["channel"], words.frequency(span["frequency"]), *times(span), words.level(span["db"]))
        for span in report["spans"]
    ]
    keys: list[tuple[str, ...]] = [
        (key["channel"], key["key"], *times(key)) for key in report["keys"]
    ]
    blocks = [(row["channel"], words.time(row["time"]), *values(row)) for row in report["blocks"]]
    unlisted = report["block_count"] * len(report["tones"]) - len(blocks[:MOST_ROWS])
    return layout.sections(
        layout.facts(words.about_input()),
        ["Over the whole signal:", *whole],
        words.table(["Present", "Start", "Duration", "Level"], spans[:MOST_ROWS], len(spans))
        or ["No tone stands clear of its surroundings at any time."],
        words.table(["DTMF key", "Start", "Duration"], keys[:MOST_ROWS], len(keys)),
        words.table(["Block", *header], blocks[:MOST_ROWS])
        + (
            layout.paragraph(f"and {unlisted:,} more; -o writes them all", "dim")
            if unlisted
            else []
        ),
    )


def _goertzel_cells(report: Report) -> tuple[str, ...]:
    words, tone = Words(report), max(report["tones"], key=lambda tone: tone["db"])
    strongest = words.frequency(tone["frequency"]), words.level(tone["db"])
    return *strongest, str(len(report["spans"])), dialled(report)


def dialled(report: Report) -> str:
    return "".join(key["key"] for key in report["keys"])


def key_cells(key: Report, words: Words) -> tuple[str, ...]:
    levels = (f"{key[name]:.1f} {words.db_unit}" for name in ("low_db", "high_db"))
    times = f"{key['start']:.3f} s", words.length(key["duration"])
    return key["channel"], key["key"], *times, *levels, f"{round(key['twist_db'], 1) + 0.0:+.1f} dB"


KEY_HEADER = ("Key", "Start", "Duration", "Low tone", "High tone", "Twist")


def dtmf_summary(report: Report) -> list[str]:
    words, found = Words(report), []
    for name in words.channels:
        keys = "".join(key["key"] for key in report["keys"] if key["channel"] == name)
        found.append(
            keys if len(words.channels) == 1 else keys and f"{keys} in {words.channel(name)}"
        )
    limits = ", within the telephone network's limits" if report["strict"] else ""
    keys = ("; ".join(filter(None, found)) or "none") + limits
    return layout.facts([*words.about_input(), ("Keys", keys)])


def _dtmf(report: Report, plot: list[str]) -> list[str]:
    words = Words(report)
    rows = [key_cells(key, words) for key in report["keys"]]
    return layout.sections(dtmf_summary(report), words.table(KEY_HEADER, rows))


def _ratio(db: float | None, percent: bool = False) -> str:
    share = f" ({100 * 10 ** (db / 20):.3g}%)" if percent and db is not None else ""
    return "-" if db is None else f"{db:.2f} dB{share}"


def _measurement(found: Report, words: Words, spacing: float) -> list[str]:
    start = [("Channel", found["channel"])] if len(words.channels) > 1 else []
    if found["frequency"] is None:
        fix = (
            "Give a steady sine of two cycles or more; --start, --duration and --band pick a part."
        )
        return layout.facts(
            [*start, ("Tone", f"none is dominant, so there is nothing to measure. {fix}")]
        )
    size = f"amplitude {words.amplitude(found['amplitude'])}, {words.level(found['db'])}"
    counted = f", from {plural(len(found['harmonics']), 'harmonic')}"
    facts = [
        ("Tone", f"{words.frequency(found['frequency'], spacing)}, {size}"),
        ("THD", _ratio(found["thd_db"], True) + counted),
        ("THD+N", _ratio(found["thd_n_db"], True)),
        *((name, _ratio(found[f"{name.lower()}_db"])) for name in ("SNR", "SINAD", "SFDR")),
        ("ENOB", f"{found['enob']:.2f} bits"),
    ]
    rows = [
        (
            str(line["order"]),
            words.frequency(line["frequency"], spacing),
            words.level(line["db"]),
            f"{line['dbc']:.2f} dBc",
            "aliased" if line["aliased"] else "",
        )
        for line in found["harmonics"]
    ]
    table = (
        layout.table(["Harmonic", "Frequency", "Level", "Relative", ""], rows, 0) if rows else []
    )
    return layout.sections(layout.facts(start + facts), table)


def _measure(report: Report, plot: list[str]) -> list[str]:
    words = Words(report)
    band = words.band(report["band"])
    spacing = (words.rate or 1) / report["input"]["samples"]
    found = (_measurement(each, words, spacing) for each in report["measurements"])
    return layout.sections(layout.facts([*words.about_input(), ("Band", band)]), *found)


def _measure_cells(report: Report) -> tuple[str, ...]:
    """Of several channels, the table shows the worst."""
    measured = [each for each in report["measurements"] if each["frequency"] is not None]
    if not measured:
        return "no tone", "-", "-"
    worst = min(measured, key=lambda each: each["sinad_db"])
    return (
        Words(report).frequency(worst["frequency"]),
        _ratio(worst["thd_db"]),
        _ratio(worst["snr_db"]),
    )


GOERTZEL = Page(_goertzel, ("Strongest", "Level", "Spans", "Keys"), _goertzel_cells)
DTMF = Page(_dtmf, ("Keys",), lambda report: (dialled(report) or "-",))
MEASURE = Page(_measure, ("Tone", "THD", "SNR"), _measure_cells)
