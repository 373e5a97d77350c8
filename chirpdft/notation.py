"""How settings are written: 44.1k, 20ms, 300:3.4k, 75%. Options and keywords share these."""

import math
import re
from collections.abc import Callable, Iterable
from typing import Generic, NamedTuple, TypeVar

from chirpdft.errors import UsageError
from chirpdft.units import PREFIXES, seconds_in

Band = tuple[float, float]
EVERYTHING = (-math.inf, math.inf)

Number = float | str
Ends = tuple[Number | None, Number | None] | str
"""A band as a program gives it."""

MOST_PEAKS = 200

_QUANTITY = re.compile(r" *([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d{1,3})?) *([^\d]*?) *")
_LARGEST = 1e30
_T = TypeVar("_T")


class Notation(Generic[_T]):
    """Reads one kind of value. Numbers are taken as their text, so there is one set of rules."""

    def __init__(self, name: str, parse: Callable[[str], _T], wanted: str, joint: str = "") -> None:
        """`parse` raises ValueError. `joint` stands between the items of a list."""
        self.name, self._parse, self._wanted, self._joint = name, parse, wanted, joint

    def __call__(self, value: object, option: str = "") -> _T:
        if self._joint and isinstance(value, Iterable) and not isinstance(value, str):
            open_ends = (None, math.inf, -math.inf)
            value = self._joint.join("" if item in open_ends else str(item) for item in value)
        text = str(value)
        try:
            return self._parse(text)
        except ValueError:
            subject = f"{option}: " if option else ""
            raise UsageError(f"{subject}{text[:60]!r} is not {self._wanted}.") from None


def choice(*names: str) -> Notation[str]:
    def parse(text: str) -> str:
        return names[names.index(text.lower())]

    return Notation("name", parse, f"one of {', '.join(names)}")


def between(least: int, most: int) -> Notation[int]:
    def parse(text: str) -> int:
        _require(least <= int(text) <= most)
        return int(text)

    return Notation("n", parse, f"a whole number from {least} to {most}")


def _quantity(text: str) -> tuple[float, str]:
    match = _QUANTITY.fullmatch(text)
    if not match or abs(float(match[1])) > _LARGEST:
        raise ValueError
    return float(match[1]), match[2]


def _require(condition: bool) -> None:
    if not condition:
        raise ValueError


def _frequency(text: str) -> float:
    number, unit = _quantity(text)
    prefix = re.sub("(?i)hz$", "", unit).replace("K", "k").replace("u", "µ")
    _require(prefix in PREFIXES)
    return float(f"{number * 10.0 ** PREFIXES[prefix]:.15g}") if prefix else number


def _positive(value: float) -> float:
    _require(value > 1 / _LARGEST)
    return value


def _factor(text: str) -> float:
    return math.copysign(_positive(abs(value := _frequency(text))), value)


def _levels(text: str) -> Band:
    low, high = (float(end.lower().removesuffix("db")) for end in text.split(":"))
    _require(-1e4 < low < high - 1e-6 < 1e4)
    return low, high


def _band(text: str) -> Band:
    low, high = text.split(":")
    band = _frequency(low) if low else -math.inf, _frequency(high) if high else math.inf
    _require(band[0] < band[1])
    return band


def _seconds(text: str) -> float:
    *larger, last = text.split(":")
    number, unit = _quantity(last)
    scale = seconds_in(unit or "s") or 0.0
    _require(scale > 0 and number >= 0 and len(larger) <= 2 and all(map(str.isdecimal, larger)))
    return number * scale + sum(int(part[:9]) * 60**i for i, part in enumerate(larger[::-1], 1))


def _count(text: str) -> int:
    """Return a whole number, which may be written as 44.1k, 1e6 or 2^20."""
    from decimal import Decimal

    text = text.replace("_", "")
    if power := re.fullmatch(r"(\d{1,19})(?:\^|\*\*)(\d{1,2})", text):
        return int(_positive(min(int(power[1]) ** int(power[2]), 10**99)))
    match = _QUANTITY.fullmatch(text)
    if not match or match[2] not in ("", "k", "M", "G"):
        raise ValueError
    value = Decimal(match[1]).scaleb(PREFIXES[match[2]])
    _require(value == int(value) >= 1)
    return int(value)


class Extent(NamedTuple):
    """So many samples, seconds or parts of a segment."""

    amount: float
    unit: str

    def samples(self, rate: float | None, option: str, whole: int = 0) -> int:
        if self.unit == "s" and not rate:
            raise UsageError(f"{option} is a time, and no rate is known. Give --rate, or samples.")
        if self.unit == "part":
            return math.floor(self.amount * whole + 1e-9)
        return round(self.amount * (rate if rate and self.unit == "s" else 1))


def _extent(text: str) -> Extent:
    if re.search(r"[^\dkMG. ]$", text):
        return Extent(_positive(_seconds(text)), "s")
    return Extent(min(_count(text), 2**62), "samples")


def _overlap(text: str) -> Extent:
    number, unit = _quantity(text)
    if unit == "%" or (not unit and number < 1):
        _require(number >= 0)
        return Extent(number / (100 if unit else 1), "part")
    return _extent(text)


def _tolerance(text: str) -> tuple[float, bool]:
    """Return the amount, and whether it is a share of the frequency."""
    is_share = text.endswith("%")
    return _positive(_frequency(text.removesuffix("%")) / (100 if is_share else 1)), is_share


def _radii(text: str) -> tuple[float, float]:
    parts = [_positive(float(part)) for part in text.split(":")]
    _require(len(parts) <= 2 and max(parts) < _LARGEST)
    return parts[0], parts[-1]


def _frequencies(text: str) -> tuple[float, ...]:
    return tuple(_frequency(part) for part in text.removesuffix(",").split(","))


def _time_unit(text: str) -> str:
    _require(bool(seconds_in(text)))
    return text


def _split(text: str) -> str:
    text = text.lower().replace("×", "x").replace("*", "x")
    _require(bool(re.fullmatch(r"\d+x\d+", text)))
    return text


FREQUENCY = Notation("hz", lambda text: _positive(_frequency(text)), "a frequency such as 1.5k")
CENTER = Notation("hz", _frequency, "a frequency such as 433.92M")
FACTOR = Notation("factor", _factor, "a factor such as 14.1 or 2.5m")
RATE = Notation("hz", lambda text: _positive(_frequency(text)), "a rate such as 8000 or 44.1k")
FREQUENCIES = Notation("list", _frequencies, "a list such as 697,1.209k", ",")
LEVELS = Notation("lo:hi", _levels, "a rising range in dB such as -100:0", ":")
BAND = Notation("lo:hi", _band, "a rising band such as 300:3.4k", ":")
START = Notation("time", _seconds, "a time such as 1.5, 200ms or 2:30")
DURATION = Notation("time", lambda text: _positive(_seconds(text)), "a time such as 1.5 or 200ms")
COUNT = Notation("n", _count, "a whole number from 1, such as 44100 or 2^20")
EXTENT = Notation("size", _extent, "a number of samples such as 1024, or a time such as 20ms")
OVERLAP = Notation("size", _overlap, "samples such as 512, a share such as 75%, or a time")
TOLERANCE = Notation("hz|%", _tolerance, "a frequency such as 38, or a share such as 2%")
RADII = Notation("r[:r]", _radii, "a positive radius such as 0.999, or two such as 1:0.99", ":")
TIME_UNIT = Notation("unit", _time_unit, "a unit such as s, ms, us, min, h, d, mo or y")
SPLIT = Notation("lxm", _split, "a split such as 2x500", "x")
PEAKS = between(0, MOST_PEAKS)
