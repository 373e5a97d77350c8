"""A report's values in words and units. Without a rate, time is in samples."""

import math
from collections.abc import Sequence
from itertools import groupby

from chirpdft.analysis.grid import SILENCE_DB
from chirpdft.display import layout
from chirpdft.display.charts import Axis
from chirpdft.reading.streaming.source import FULL_SCALE, numbered
from chirpdft.reports import Input
from chirpdft.units import engineering, listed, plural

MOST_ROWS = 40
"""A longer table is left to `--json` or `-o`."""

_LONGEST_UNIT = 6


class Words:
    def __init__(self, read: Input) -> None:
        self.input = read
        self.rate, self.channels = self.input.rate, self.input.channels
        unit = self.input.unit or ""
        self.unit = unit if len(unit) <= _LONGEST_UNIT else ""
        self.db_unit = {FULL_SCALE: "dBFS", "V": "dBV"}.get(self.unit, "dB")

    def frequency(self, value: float, spacing: float = 0.0) -> str:
        """Given the bins' spacing, show a hundredth of it. Audio tones are known in hertz."""
        digits = math.ceil(math.log10(abs(value) / spacing + 1)) + 2 if spacing else 6
        if self.input.center and not spacing:
            digits += math.ceil(math.log10(abs(self.input.center) / (self.rate or 1) + 1))
        digits = min(max(digits, 4), 12)
        if self.rate and not 1 <= abs(value) < 1e4:
            return engineering(value, "Hz", digits)
        return f"{float(f'{value:.{digits}g}'):.12g}" + (" Hz" if self.rate else "")

    def band(self, ends: Sequence[float] | None) -> str:
        return " to ".join(map(self.frequency, ends or ()))

    def width(self, value: float) -> str:
        return engineering(value, "Hz") if self.rate else f"{value:.4g} cycles per sample"

    def time(self, value: float) -> str:
        if not self.rate:
            return f"{value:,.0f}"
        return f"{value:.3f} s" if self.rate <= 2e5 and value >= 0.1 else self.length(value)

    def length(self, value: float) -> str:
        if not self.rate:
            return f"{value:,.0f}"
        return engineering(value, "s", 3 + (value >= 1)) if value < 1000 else f"{value:,.0f} s"

    def amplitude(self, value: float) -> str:
        if self.unit in ("V", "A", "Pa", "W", "N", "T", "m"):
            return engineering(value, self.unit)
        return f"{value:#.4g} {'' if self.unit == FULL_SCALE else self.unit}".strip()

    def level(self, db: float | None, unit: str = "") -> str:
        if db is None or db <= SILENCE_DB:
            return "-" if db is None else "silence"
        return f"{round(db, 2) + 0.0:.2f} {unit or self.db_unit}"

    def span(self) -> tuple[float, float]:
        """Return when the signal starts and ends."""
        return self.input.start, self.input.start + self.input.samples / (self.rate or 1)

    def frequency_axis(self) -> Axis:
        return Axis("Frequency", "Hz") if self.rate else Axis("Cycles per sample", "")

    def time_axis(self) -> Axis:
        return Axis("Time", "s") if self.rate else Axis("Samples", "")

    def level_axis(self) -> Axis:
        return Axis("Amplitude", self.db_unit)

    def density_axis(self) -> Axis:
        return Axis("Power density", "dB/Hz" if self.rate else "dB")

    def channel(self, name: str) -> str:
        return f"channel {name}" if name.isdecimal() else name

    def about_input(self) -> list[tuple[str, str]]:
        """Return the facts that open every report."""
        read, count = self.input, len(self.channels)
        named = f" ({listed(self.channels)})" if tuple(self.channels) != numbered(count) else ""
        samples = plural(read.samples, "complex sample" if read.complex else "sample")
        span = f" from {self.time(read.start)}" if read.start else ""
        if self.rate:
            origin = "" if read.rate_from == "the header" else f", rate from {read.rate_from}"
            seconds = self.length(read.samples / self.rate)
            about = f" around {engineering(read.center, 'Hz', 10)}" if read.center else ""
            pace = f" at {engineering(self.rate, 'Hz', 7)}{about}, {seconds}{span}{origin}"
        else:
            pace = f"{span}; no rate is known, so frequencies are in cycles per sample (see --rate)"
        notes = f"; {'; '.join(read.notes)}" if read.notes else ""
        return [
            (
                "Input",
                f"{read.file}: {read.format}, {plural(count, 'channel')}{named}{notes}",
            ),
            ("Signal", samples + pace),
        ]

    def table(
        self, header: Sequence[str], rows: list[tuple[str, ...]], total: int = 0
    ) -> list[str]:
        """Each row starts with its channel, which is shown if there are several.

        `total` is the number of rows that there were, if these are only some.
        """
        first = 0 if len(self.channels) > 1 else 1
        shown = [row[first:] for row in rows]
        lines = layout.table(["Channel", *header][first:], shown, left=1 - first) if rows else []
        more = f"and {total - len(rows):,} more; --json lists them all"
        return lines + (layout.paragraph(more, "dim") if total > len(rows) else [])


def factors(primes: Sequence[int]) -> str:
    if len(primes) < 2:
        return "prime" if primes else "no factors"
    powers = ((prime, len(list(run))) for prime, run in groupby(primes))
    return " × ".join(f"{prime}^{power}" if power > 1 else str(prime) for prime, power in powers)


def length(n: int, primes: Sequence[int]) -> str:
    return f"{n:,}{' = ' if len(primes) > 1 else ', '}{factors(primes)}"
