"""The page of `explain`."""

import re
import textwrap
from collections.abc import Iterator

from chirpdft.display import layout, wording
from chirpdft.display.terminal import safe, width
from chirpdft.reports.cost import Branch, CostReport, Timed
from chirpdft.units import duration, plural, size

COUNTED = (
    "Those formulas are as published, for complex input, each by its own rules of counting. The "
    "counts "
    "below "
    "are exact: of real operations on the data in one run. A fused multiply-add is one of each. "
    "Within a pass, twiddles of 1 and a butterfly's quarter turns are free; between sweeps every "
    "twiddle is counted. Making tables and twiddles is not counted, but is in the predicted time, "
    "which is for a first call on one core."
)


def _count(number: int) -> str:
    return f"{number:,}" if number < (10**13 if width() >= 80 else 10**8) else f"{number:.3e}"


def _times(ratio: float) -> str:
    return f"{ratio:,.0f}×" if 100 <= ratio < 1e7 else f"{ratio:.3g}×"


def _tree(node: Branch, before: str = "", joint: str = "") -> list[str]:
    runs = f"{node.runs:,} × " if joint else ""
    below = before + {"": "", "├─ ": "│  ", "└─ ": "   "}[joint]
    text = safe(f"{runs}{node.algorithm} {node.length}: {node.description}")
    first, *rest = textwrap.wrap(text, max(width() - len(below) - 3, 30))
    lines = [safe(before + joint) + first, *(safe(below + "   ") + line for line in rest)]
    for number, part in enumerate(node.parts, 1):
        lines += _tree(part, below, "└─ " if number == len(node.parts) else "├─ ")
    return lines


def _terms(node: Branch) -> Iterator[str]:
    if node.algorithm == "qft":
        yield "qft is the quick Fourier transform: direct sums, folded by symmetry."
    if node.algorithm != "radix-4" and re.search(r"radix [\d, ]*\b[48]\b", node.description):
        yield "A pass of radix 4 or 8 is two or three radix-2 stages, fused."
    for part in node.parts:
        yield from _terms(part)


def _alternatives(report: CostReport) -> list[str]:
    table = report.alternatives
    columns = {
        "Method": [row.algorithm + (" *" if row.chosen else "") for row in table],
        "Mults": [_count(row.multiplications) for row in table],
        "Adds": [_count(row.additions) for row in table],
        "Saving": [_times(row.saving) for row in table],
        "Predicted": [duration(row.predicted_seconds) for row in table],
    }
    if times := [row.measured_seconds for row in table if isinstance(row, Timed)]:
        columns["Measured"] = [duration(seconds) if seconds else "-" for seconds in times]
    if width() < 80:
        del columns["Saving"]
    return layout.table(list(columns), zip(*columns.values(), strict=True))


def _textbook(report: CostReport) -> list[str]:
    rows, others = [], []
    for name, counts in report.textbook.items():
        for kind in ("complex", "real"):
            keys = f"{kind}_multiplications", f"{kind}_additions"
            if keys[0] in counts and (name, kind) != ("direct", "real"):  # that is counted exactly
                rows.append([name, f"{kind} operations", *(_count(counts[key]) for key in keys)])
        if "operations" in counts:
            padded = f" at length {counts['padded_length']:,}" if "padded_length" in counts else ""
            others.append(f"{name}: {_count(counts['operations'])} operations{padded}")
        if "multipliers" in counts:
            others.append(f"{name}: {_count(counts['multipliers'])} multipliers")
    table = layout.table(["Textbook formula", "Counts", "Mults", "Adds"], rows, 2)
    return table + [line for other in others for line in layout.paragraph(other)]


def _neighbours(report: CostReport) -> str:
    found = [
        f"{near.length:,} {side} takes {near.operations_saved:.0%} fewer operations"
        for side, near in vars(report.cheaper_lengths).items()
        if near
    ]
    return "; ".join(found) or "no nearby length"


def _bins(report: CostReport) -> str:
    if not (bins := report.bins):
        return ""
    winner = "Goertzel" if bins.cheaper == "goertzel" else "the full transform"
    return (
        f"for {plural(bins.count, 'bin')} {winner} is cheaper: Goertzel takes "
        f"{_count(bins.multiplications)} multiplications and {_count(bins.additions)} "
        f"additions. It takes fewer operations up to {plural(bins.crossover, 'bin')}, and "
        f"should take less time up to {bins.time_crossover:,}."
    )


def _steps(report: CostReport) -> list[list[str]]:
    def grid(rows: list[list[int]]) -> list[str]:
        digits = max(len(str(value)) for row in rows for value in row)
        each = (width() - 2) // (digits + 1)
        pieces = (row[at : at + each] for row in rows for at in range(0, len(row), each))
        return ["  " + " ".join(f"{value:>{digits}}" for value in piece) for piece in pieces]

    return [layout.paragraph(s.title, "bold") + grid(s.rows) for s in report.steps or ()]


def lines(report: CostReport) -> list[str]:
    """The answer comes last, since that is what stays on a small screen."""
    counts = f"{report.multiplications:,} multiplications and {report.additions:,} additions"
    saving = f"; the direct DFT takes {_times(report.saving)} as many" if report.saving > 1 else ""
    kind = "real" if report.real else "complex"
    facts = [
        (
            "Length",
            f"{wording.length(report.length, report.factors)}; {kind} input",
        ),
        ("Method", f"{report.algorithm}. {report.reason}"),
        ("Cost", counts + saving),
        ("Memory", f"{size(report.memory)}, with input and output"),
        ("Cheaper", _neighbours(report)),
        ("Bins", _bins(report)),
    ]
    return layout.sections(
        _textbook(report),
        layout.paragraph(COUNTED, "dim"),
        *_steps(report),
        _alternatives(report),
        _tree(report.plan) + layout.paragraph(" ".join(dict.fromkeys(_terms(report.plan))), "dim"),
        layout.facts(facts),
    )
