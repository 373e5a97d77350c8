"""Columns of numbers, as the readers of text and of arrays find them."""

import re
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from chirpdft.kernels.arrays import Floats, Indices
from chirpdft.reading.streaming.source import Raw
from chirpdft.reading.tables.stored import Stored

Values = Raw | Stored

HEAD = 4096
"""A column is judged by this many rows."""


class Column(NamedTuple):
    number: int
    """Its place in the file, from 1."""
    name: str
    unit: str
    values: Values
    """Whatever is not a number is NaN."""
    stamp: str = ""
    """For stamps, which are now seconds, what they showed: "date", "clock" or "both"."""

    def label(self) -> str:
        return f"column {self.number}" + (f" ({self.name})" if self.name else "")

    def words(self) -> str:
        """Return its name in lower case, without the struct that it is in."""
        name = re.sub(r"^[^\W\d]\w*(\(\d+\))?\.(?=[^\W\d])", "", self.name)
        return re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).casefold()

    def head(self) -> Floats:
        with np.errstate(all="ignore"):
            values = np.asarray(self.values[:HEAD], float)
        return np.where(np.abs(values) < 1e100, values, np.nan)


class Stated(NamedTuple):
    """A rate that the file gives in so many words."""

    rate: float
    where: str


def _cell(row: int, column: Column) -> str:
    return str(column.values[row : row + 1 or None][0])


class Table(NamedTuple):
    format: str
    columns: list[Column]
    stated: Stated | None = None
    row_name: Callable[[int], str] = lambda row: f"row {row + 1:,}"
    cell: Callable[[int, Column], str] = _cell
    """Returns a cell as it is written."""
    bare: bool = False
    """True of plain arrays, in which a ramp is more likely a signal than an axis."""

    def fault(self, row: int, column: Column) -> str:
        cell = self.cell(row, column)
        found = "is empty" if not cell else f"holds {cell[:40]!r}"
        return f"{self.row_name(row).capitalize()}, {column.label()}, {found}"

    def only(self, rows: Indices) -> "Table":
        return self._replace(
            columns=[c._replace(values=np.asarray(c.values)[rows]) for c in self.columns],
            row_name=lambda row: self.row_name(int(rows[row])),
            cell=lambda row, column: self.cell(int(rows[row]), column),
        )
