"""Columns of numbers, as the text and NumPy readers find them."""

from collections.abc import Callable
from typing import NamedTuple

from chirpdft.reading.streaming.source import Raw


class Column(NamedTuple):
    number: int
    """Its place in the file, from 1."""
    name: str
    unit: str
    values: Raw
    """Whatever is not a number is NaN."""
    stamp: str = ""
    """For stamps, which are now seconds, what they showed: "date", "clock" or "both"."""

    def label(self) -> str:
        return f"column {self.number}" + (f" ({self.name})" if self.name else "")


class Stated(NamedTuple):
    """A rate that the file gives in so many words."""

    rate: float
    where: str


class Table(NamedTuple):
    format: str
    columns: list[Column]
    stated: Stated | None = None
    row_name: Callable[[int], str] = lambda row: f"row {row + 1:,}"
    cell: Callable[[int, Column], str] = lambda row, column: str(column.values[row])
    """Returns a cell as it is written."""
    bare: bool = False
    """True of a plain array, in which a ramp is more likely a signal than an axis."""
    release: Callable[[], None] = lambda: None
    """Lets go of the memory behind the values read so far, if they can be read again."""

    def fault(self, row: int, column: Column) -> str:
        cell = self.cell(row, column)
        found = "is empty" if not cell else f"holds {cell[:40]!r}"
        return f"{self.row_name(row).capitalize()}, {column.label()}, {found}"
