"""The page of `goertzel`."""

from chirpdft.display import layout
from chirpdft.display.pages import Page
from chirpdft.display.wording import MOST_ROWS, Words
from chirpdft.reports.tones import Pair, Span, Tone, TonesReport


def _goertzel(report: TonesReport, plot: list[str]) -> list[str]:
    words = Words(report.input)

    def values(tone: Tone) -> tuple[str, ...]:
        size = words.amplitude(tone.amplitude), words.level(tone.db)
        return words.frequency(tone.frequency), *size, f"{round(tone.phase, 4) + 0.0:.4f} rad"

    def times(span: Span | Pair) -> tuple[str, str]:
        return words.time(span.start), words.length(span.duration)

    header = ["Tone", "Amplitude", "Level", "Phase"]
    whole = words.table(header, [(tone.channel, *values(tone)) for tone in report.tones])
    spans: list[tuple[str, ...]] = [
        (
            span.channel,
            words.frequency(span.frequency),
            words.frequency(span.measured_frequency, 10 / span.duration),
            *times(span),
            words.level(span.db),
        )
        for span in report.spans
    ]
    keys: list[tuple[str, ...]] = [(key.channel, key.key, *times(key)) for key in report.keys]
    blocks = [(row.channel, words.time(row.time), *values(row)) for row in report.blocks]
    unlisted = report.block_count * len(report.tones) - len(blocks[:MOST_ROWS])
    return layout.sections(
        layout.facts(words.about_input()),
        ["Over the whole signal:", *whole],
        words.table(
            ["Present", "Measured", "Start", "Duration", "Level"], spans[:MOST_ROWS], len(spans)
        )
        or ["No tone stands clear of its surroundings at any time."],
        words.table(["DTMF key", "Start", "Duration"], keys[:MOST_ROWS], len(keys)),
        words.table(["Block", *header], blocks[:MOST_ROWS])
        + (
            layout.paragraph(f"and {unlisted:,} more; -o writes them all", "dim")
            if unlisted
            else []
        ),
    )


def _goertzel_cells(report: TonesReport) -> tuple[str, ...]:
    words, tone = Words(report.input), max(report.tones, key=lambda tone: tone.db)
    strongest = words.frequency(tone.frequency), words.level(tone.db)
    return *strongest, str(len(report.spans)), "".join(pair.key for pair in report.keys)


GOERTZEL = Page(_goertzel, ("Strongest", "Level", "Spans", "Keys"), _goertzel_cells)
