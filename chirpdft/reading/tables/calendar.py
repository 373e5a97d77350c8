"""Time that is written as numbers: 19580329, or a year, a month and so on in a column each."""

import re
from typing import NamedTuple

import numpy as np

from chirpdft.kernels.arrays import Floats
from chirpdft.reading.tables.spacing import rises
from chirpdft.reading.tables.table import Column
from chirpdft.units import DAY, MONTH

YEARS = (1000, 2300)


class Field(NamedTuple):
    names: str
    least: int
    most: int
    seconds: float


FIELDS = (
    Field("years?|yr|yy|yyyy|jahr|année|annee|año|ano|anno", *YEARS, 12 * MONTH),
    Field("mou?nths?|mon?|mm|mth|monat|mois|mes|mese", 1, 12, MONTH),
    Field("days?|dy|dd|da|tag|jour|día|dia|doy|day.of.(year|month)", 1, 366, DAY),
    Field("hours?|hr|hh|stunde|heure|hora", 0, 24, 3600),
    Field("minutes?|min?|mm|mn", 0, 59, 60),
    Field("seconds?|sec|ss", 0, 60, 1),
)


class Joined(NamedTuple):
    time: Column
    numbers: list[int]
    """Of the columns that spell it."""


def named_fields(columns: list[Column]) -> dict[int, Column]:
    """Return, by their place in `FIELDS`, the columns whose name and values fit one."""
    found: dict[int, Column] = {}
    for column in columns:
        for place, field in enumerate(FIELDS):
            named = re.fullmatch(rf"\W*({field.names})\W*", column.words())
            if named and place not in found and _fits(column, field):
                found[place] = column
                break
    return found


def joined(columns: list[Column]) -> Joined | None:
    """Return the time that several columns spell, by their names or else as the first ones."""
    fields = named_fields(columns)
    if len(fields) < 2 and not any(column.name for column in columns[:2]):
        fields = _leading(columns[:-1])
    if 0 in fields and len(fields) > 1:
        parts = {place: np.asarray(column.values, float) for place, column in fields.items()}
        seconds = _seconds(parts)
        if rises(seconds):
            numbers = sorted(column.number for column in fields.values())
            return Joined(fields[0]._replace(values=seconds, stamp="both"), numbers)
    return _split_clock(columns)


def from_digits(column: Column, is_named: bool) -> Column | None:
    """Read YYYYMM, YYYYMMDD and so on to seconds. Unless named, they must leap as no count does."""
    head = column.head()
    if not (np.isfinite(head).all() and (head % 1 == 0).all() and len(head) > 1):
        return None
    digits = len(str(int(head[0])))
    if digits not in (6, 8, 10, 12, 14) or not (is_named or np.ptp(np.diff(head)) >= 69):
        return None
    rest, parts = np.asarray(column.values, float), {}
    for place in reversed(range(digits // 2 - 1)):
        rest, parts[place] = np.divmod(rest, 100 if place else 10_000)
        if (
            not FIELDS[place].least
            <= parts[place].min()
            <= parts[place].max()
            <= FIELDS[place].most
        ):
            return None
    seconds = _seconds(parts)
    return (
        column._replace(values=seconds, stamp="both")
        if rises(seconds) and parts.get(2, head[:0]).max(initial=0) <= 31
        else None
    )


def _fits(column: Column, field: Field) -> bool:
    """A field is whole and in range, and rises until it starts again."""
    head = column.head()
    if column.stamp or not ((head >= field.least) & (head <= field.most)).all():
        return False
    steps = np.diff(head)
    falls = steps[steps < 0]
    restarts = not len(falls) or (falls.max() < -np.ptp(head) / 3 and field is not FIELDS[0])
    return bool(restarts and (field is FIELDS[-1] or (head % 1 == 0).all()))


def _leading(columns: list[Column]) -> dict[int, Column]:
    """Take as many as are needed to tell the rows apart."""
    found: dict[int, Column] = {}
    for place, (column, field) in enumerate(zip(columns, FIELDS, strict=False)):
        if not _fits(column, field) or (place == 0 and not 1600 <= column.head()[0] <= 2100):
            return {}
        found[place] = column
        if (np.diff(_seconds({at: each.head() for at, each in found.items()})) > 0).all():
            return found
    return {}


def _seconds(parts: dict[int, Floats]) -> Floats:
    """Without days, every month is a twelfth of a year, so that monthly rows are even."""
    with np.errstate(invalid="ignore"):
        months = 12 * (parts[0] - 1970) + parts.get(1, 1) - 1
        if 2 not in parts:
            return np.asarray(
                months * MONTH + sum(parts[p] * FIELDS[p].seconds for p in parts if p > 2)
            )
        days = np.nan_to_num(months).clip(-1e5, 1e5).astype(np.int64).view("M8[M]").astype("M8[D]")
        rest = sum(parts[place] * FIELDS[place].seconds for place in parts if place > 1)
        return np.asarray(days.view(np.int64) * DAY + rest + 0 * months)


def _split_clock(columns: list[Column]) -> Joined | None:
    """Return the time that four leading columns spell: hours, minutes, seconds and ms or µs."""
    if len(columns) < 5 or len(columns[0].values) < 8:
        return None
    for column, bound in zip(columns, (24, 60, 60), strict=False):
        if not np.isin(column.head(), np.arange(bound)).all():
            return None
    hours, minutes, seconds, parts = (np.asarray(column.values, float) for column in columns[:4])
    if not (0 <= parts.min() < parts.max() < 1e6 and np.ptp(parts) > 10):
        return None
    time = 3600 * hours + 60 * minutes + seconds + parts * (1e-3 if parts.max() < 1000 else 1e-6)
    numbers = [column.number for column in columns[:4]]
    return Joined(Column(numbers[0], "", "", time, "clock"), numbers) if rises(time) else None
