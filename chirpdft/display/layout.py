"""Paragraphs, labelled facts and tables, as safe lines that fit the terminal.

Rich could lay these out, but importing it takes as long as analysing a short file.
"""

import textwrap
from collections.abc import Iterable, Sequence
from itertools import zip_longest

from chirpdft.display.terminal import cells, safe, styled, width

_LONGEST_CELL = 32


def paragraph(text: str, style: str = "") -> list[str]:
    lines = _wrapped(text, width())
    return [styled(line, style) for line in lines] if style else lines


def facts(pairs: Iterable[tuple[str, str]]) -> list[str]:
    """Return each label with its text beside it. A pair with no text is left out."""
    kept = [(safe(label), text) for label, text in pairs if text]
    indent = max((len(label) for label, _ in kept), default=0) + 2
    return [
        (" " * indent if number else styled(label.ljust(indent), "bold")) + line
        for label, text in kept
        for number, line in enumerate(_wrapped(text, width() - indent))
    ]


def table(header: Sequence[str], rows: Iterable[Sequence[str]], left: int = 1) -> list[str]:
    """The first `left` columns are aligned to the left, and the rest to the right."""
    texts = [[shortened(cell, _LONGEST_CELL) for cell in row] for row in (header, *rows)]
    widths = [max(map(cells, column)) for column in zip(*texts, strict=True)]
    gap = 3 if sum(widths) + 3 * len(widths) <= width() else 1
    lines = [row_of(row, widths, left, gap) for row in texts]
    return [styled(lines[0], "bold"), *lines[1:]]


def columns(header: Sequence[str], rows: Sequence[Sequence[str]]) -> list[str]:
    """A long, narrow table, cut into as many parts side by side as fit."""
    each = sum(max(map(len, column)) + 3 for column in zip(header, *rows, strict=True))
    height = -(-len(rows) // max(min((width() + 2) // each, len(rows) // 4), 1))
    parts = [rows[at : at + height] for at in range(0, len(rows), height)]
    lines = zip_longest(*parts, fillvalue=[""] * len(header))
    return table(
        [*header] * len(parts), ([cell for row in line for cell in row] for line in lines), 0
    )


def row_of(texts: Sequence[str], widths: Sequence[int], left: int, gap: int = 2) -> str:
    """The texts must be safe already."""
    padded = []
    for number, (text, wanted) in enumerate(zip(texts, widths, strict=False)):
        padding = " " * (wanted - cells(text))
        padded.append(text + padding if number < left else padding + text)
    return (" " * gap).join(padded).rstrip()


def shortened(text: str, most: int) -> str:
    """Return safe text, without its middle if it is long."""
    text = safe(text)
    return (
        text if len(text) <= most else text[: most // 3] + safe("…") + text[most // 3 + 1 - most :]
    )


def sections(*parts: list[str]) -> list[str]:
    """Join the parts that are not empty, with a blank line between."""
    return [line for part in parts if part for line in ("", *part)][1:]


def _wrapped(text: str, columns: int) -> list[str]:
    return textwrap.wrap(safe(text), columns, break_on_hyphens=False)
