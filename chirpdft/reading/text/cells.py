"""What one cell holds: a number, perhaps with a label or a unit, or a time stamp."""

import math
import re
from typing import NamedTuple

from chirpdft.reading.text import stamps
from chirpdft.units import PREFIXES

_NUMBER = re.compile(
    r"(?:(?P<label>[A-Za-z_][\w ]{0,30})[:=] *|[$€£] ?)?"
    r"(?P<number>[-+]? ?(?:\d{1,3}(?:[ '’]\d{3})+|\d+|(?=[.,]\d))"
    r"(?:[.,]\d*){0,7}(?:[eED][-+]?\d+)?)"
    r" ?(?P<unit>[^\W\d_][^\W\d_]{0,7}(?:/[^\W\d_]{1,3}(?:\^?2)?)?|[%€]|°[CF]?)?;?"
)
_NEGATIVE = re.compile(r"\(([$€£])? ?([\d.,][^()]*)\)|([$€£])?([\d.,][\d.,' ]*)-")
_NOT_FINITE = re.compile(r"[-+]?(nan(\(\w*\))?|inf(inity)?|∞|1\.#\w+)|#?n/?a|null|none", re.I)
_GROUPED = {
    ",": re.compile(r"[-+]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?"),
    ".": re.compile(r"[-+]?[1-9]\d{0,2}(\.\d{3})+(,\d*)?"),
}
OTHER_MARK = {".": ",", ",": "."}
_PREFIXED = re.compile(r"([fpnµumkMG]?)(V|A|s|Hz|W|Pa|g|m|N|T|F|H|Ω|Ohm)")


class Form(NamedTuple):
    """What the cells of one column have in common."""

    label: str = ""
    unit: str = ""
    stamp: str = ""
    mark: str = "."
    """The decimal mark."""
    day_first: bool = True


PLAIN = Form()


def form(cell: str) -> Form | None:
    """Return the form of a value, leaving the decimal mark and the order of dates open."""
    if len(cell) > 100:
        return None
    if _NOT_FINITE.fullmatch(cell):
        return PLAIN
    if stamp := stamps.kind(cell):
        return Form(stamp=stamp)
    match = _NUMBER.fullmatch(_signed(cell))
    if not match or all(math.isnan(_float(match["number"], mark)) for mark in ".,"):
        return None
    return Form(match["label"] or "", _unit(match["unit"])[0])


def value(cell: str, column: Form) -> float:
    """Return a cell's number, or NaN if it does not have its column's form."""
    if len(cell) > 400:
        return math.nan
    if column.stamp:
        return stamps.seconds(cell, column.stamp, column.day_first)
    if match := _NUMBER.fullmatch(_signed(cell)):
        unit, scale = _unit(match["unit"])
        if unit == column.unit and (match["label"] or "") == column.label:
            return _float(match["number"], column.mark) * scale
    return math.nan


def mark(cell: str) -> tuple[str, bool]:
    """Return the decimal mark that a number shows, if any, and whether it might group thousands."""
    match = _NUMBER.fullmatch(_signed(cell))
    marks = re.findall("[.,]", match["number"]) if match else []
    if not match or not marks:
        return "", False
    if len(marks) > 1:
        return marks[-1] if marks[-1] != marks[0] else OTHER_MARK[marks[0]], False
    return marks[0], bool(_GROUPED[marks[0]].fullmatch(match["number"]))


def _signed(cell: str) -> str:
    """Accounts write a negative number as (1.85) or 1.85-."""
    if cell[-1:] in (")", "-") and (match := _NEGATIVE.fullmatch(cell)):
        return f"{match[1] or match[3] or ''}-{match[2] or match[4]}"
    return cell


def _float(number: str, mark: str) -> float:
    if _GROUPED[OTHER_MARK[mark]].fullmatch(number):
        number = number.replace(OTHER_MARK[mark], "")
    try:
        return float(re.sub("[ '’]", "", number).replace(",", ".").replace("D", "e"))
    except ValueError:
        return math.nan


def _unit(text: str | None) -> tuple[str, float]:
    """Return a unit without its prefix, which may change from row to row, and the prefix."""
    if text and (match := _PREFIXED.fullmatch(text)):
        return match[2], 10.0 ** PREFIXES[match[1].replace("u", "µ")]
    return text or "", 1.0
