"""Paragraphs, labelled facts and tables, laid out by Rich as safe lines that fit the terminal."""

from collections.abc import Iterable, Sequence
from itertools import zip_longest

from chirpdft.display.terminal import rendered, safe, width

_LONGEST_CELL = 32


def paragraph(text: str, style: str = "") -> list[str]:
    from rich.text import Text

    return rendered(Text(safe(text), style)) if text else []


def facts(pairs: Iterable[tuple[str, str]]) -> list[str]:
    """Return each label with its text beside it. A pair with no text is left out."""
    from rich.table import Table
    from rich.text import Text

    grid = Table.grid(padding=(0, 2, 0, 0))
    grid.add_column(no_wrap=True)
    grid.add_column(overflow="fold")
    for label, text in pairs:
        if text:
            grid.add_row(Text.styled(safe(label), "bold"), Text(safe(text)))
    return rendered(grid)


def table(header: Sequence[str], rows: Iterable[Sequence[str]], left: int = 1) -> list[str]:
    """The first `left` columns are aligned to the left. No number is cut to fit the terminal."""
    from rich.cells import cell_len
    from rich.table import Table
    from rich.text import Text

    texts = [[shortened(cell, _LONGEST_CELL) for cell in row] for row in (header, *rows)]
    widths = [max(map(cell_len, column)) for column in zip(*texts, strict=True)]
    gap = 3 if sum(widths) + 3 * len(widths) <= width() else 1
    grid = Table(box=None, padding=(0, gap, 0, 0), pad_edge=False, header_style="bold")
    for number, (name, wide) in enumerate(zip(texts[0], widths, strict=True)):
        grid.add_column(Text(name), justify="left" if number < left else "right", width=wide or 1)
    # Rich is several times quicker with one tall row than with many.
    grid.add_row(*(Text("\n".join(column)) for column in zip(*texts[1:], strict=True)))
    return rendered(grid, sum(widths) + (gap + 1) * len(widths))


def columns(header: Sequence[str], rows: Sequence[Sequence[str]]) -> list[str]:
    """A long, narrow table, cut into as many parts side by side as fit."""
    each = sum(max(map(len, column)) + 1 for column in zip(header, *rows, strict=True))
    height = -(-len(rows) // max(min(width() // (each + 1), len(rows) // 4), 1))
    parts = [rows[at : at + height] for at in range(0, len(rows), height)]
    lines = zip_longest(*parts, fillvalue=[""] * len(header))
    return table(
        [*header] * len(parts), ([cell for row in line for cell in row] for line in lines), 0
    )


def row_of(texts: Sequence[str], widths: Sequence[int], left: int, gap: int = 2) -> str:
    """One row of a table that is printed as it grows. The texts must be safe already."""
    from rich.text import Text

    cells = [Text(text) for text in texts]
    for number, (cell, wanted) in enumerate(zip(cells, widths, strict=False)):
        cell.align("left" if number < left else "right", max(wanted, cell.cell_len))
    return (" " * gap).join(cell.plain for cell in cells).rstrip()


def shortened(text: str, most: int) -> str:
    """Return safe text, without its middle if it is long."""
    text = safe(text)
    return (
        text if len(text) <= most else text[: most // 3] + safe("…") + text[most // 3 + 1 - most :]
    )


def sections(*parts: list[str]) -> list[str]:
    """Join the parts that are not empty, with a blank line between."""
    return [line for part in parts if part for line in ("", *part)][1:]
