"""Dates and clock times, as seconds."""

import math
import re
from collections.abc import Iterable
from datetime import date
from functools import lru_cache

from chirpdft.units import DAY, MONTH

_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_CLOCK = re.compile(
    r"(?<![\d:])(?:(\d{1,4}):)?(\d{1,4}):(\d\d)(?:[.,:](\d{1,30}))?"
    r" ?(?:([ap])\.?m\.?)? ?(?:z|utc|gmt)?(?:([-+])(\d\d):?(\d\d)?)?(?![\d:])",
    re.I,
)
_DATE = re.compile(
    r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? )?"
    r"(\d{1,4}|[a-z]{3,9})([-/.]| )(\d{1,2}|[a-z]{3,9})(?:\2|, )(\d{4}|\d{1,2})",
    re.I,
)
_PERIOD = re.compile(
    r"(?P<year>[12]\d{3})(?:[-/m](?P<month>\d\d?)|[- ]?q(?P<quarter>[1-4])"
    r"|[- ](?P<name>[a-z]{3,9}))"
    r"|(?:(?P<before>[a-z]{3,9})[- ]|(?P<number>\d\d?)/)(?P<after>[12]\d{3})",
    re.I,
)
_ORIGIN = date(2025, 1, 1).toordinal()
"""Counting from a recent day keeps more digits for the fraction of a second."""


def _parts(cell: str) -> tuple[re.Match[str] | None, str]:
    """Return the clock, and the rest of the cell."""
    clock = _CLOCK.search(cell)
    rest = cell[: clock.start()] + cell[clock.end() :] if clock else cell
    return clock, rest.strip(" ,Tt_[]")


def kind(cell: str) -> str:
    """Return "date", "clock", "both", or nothing if the cell is no stamp."""
    clock, rest = _parts(cell)
    if not rest:
        return "clock" if clock else ""
    if all(math.isnan(_day(rest, day_first)) for day_first in (True, False)):
        return ""
    return "both" if clock else "date"


def seconds(cell: str, expected: str, day_first: bool) -> float:
    clock, rest = _parts(cell)
    if bool(rest) == (expected == "clock") or (not clock and expected == "clock"):
        return math.nan
    days = _day(rest, day_first) if rest else 0
    if not clock:
        return 86_400 * days
    hours, minutes, whole, fraction, half, sign, zone_hours, zone_minutes = clock.groups()
    if hours is None and fraction is None:  # 12:30 is hours and minutes; 12:30.5 is not
        hours, minutes, whole = minutes, whole, "0"
    hour = int(hours or 0) % 12 + 12 * (half in "pP") if half else int(hours or 0)
    zone = int(f"{sign}1") * (60 * int(zone_hours) + int(zone_minutes or 0)) if sign else 0
    total = 86_400 * days + 3600 * hour + 60 * (int(minutes) - zone) + int(whole)
    return total + float(f"0.{fraction or 0}")


def day_first(cells: Iterable[str]) -> bool:
    """Choose the order in which more dates exist, and then that in which they lie closer."""
    texts = [rest for _, rest in map(_parts, cells) if rest]

    def merit(order: bool) -> tuple[int, float]:
        days = [day for text in texts if not math.isnan(day := _day(text, order))]
        return len(days), min(days, default=0) - max(days, default=0)

    return max((True, False), key=merit)


@lru_cache(maxsize=256)
def _day(text: str, day_first: bool) -> float:
    if period := _PERIOD.fullmatch(text):
        return _mean_day(period)
    match = _DATE.fullmatch(text)
    if not match or (match[2] == " " and (match[1] + match[3]).isdigit()):
        return math.nan
    a, b, c = match[1].lower(), match[3].lower(), match[4]
    if len(a) == 4 and a.isdigit():
        year, month, day = a, b, c
    elif len(c) < 2:
        return math.nan
    else:
        year, month, day = (c, b, a) if b.isalpha() or (day_first and a.isdigit()) else (c, a, b)
    try:
        number = int(month) if month.isdigit() else _MONTHS.index(month[:3]) + 1
        return date(int(year) + 2000 * (len(year) == 2), number, int(day)).toordinal() - _ORIGIN
    except ValueError:
        return math.nan


def _mean_day(period: re.Match[str]) -> float:
    """Every month is a twelfth of a year, so that monthly rows are even."""
    name = (period["name"] or period["before"] or "").lower()
    month = int(period["month"] or period["number"] or 3 * int(period["quarter"] or 0))
    month = _MONTHS.index(name[:3]) + 1 if name[:3] in _MONTHS else month
    months = 12 * (int(period["year"] or period["after"]) - 2025) + month
    return months * MONTH / DAY if 1 <= month <= 12 else math.nan
