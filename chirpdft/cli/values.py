"""The kinds of value that options take."""

import math
import re
from collections.abc import Callable
from typing import Any, NamedTuple

import click

from chirpdft.analysis.grid import Band
from chirpdft.analysis.windows import Window
from chirpdft.errors import UsageError
from chirpdft.io import pcm
from chirpdft.units import PREFIXES, seconds_in

_QUANTITY = re.compile(r" *([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d{1,3})?) *([^\d]*?) *")
_LARGEST = 1e30


class Parsed(click.ParamType):  # type: ignore[type-arg, unused-ignore]
    """A type from a function that raises ValueError."""

    def __init__(self, name: str, parse: Callable[[str], Any], wanted: str = "") -> None:
        self.name, self._parse, self._wanted = name, parse, wanted

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        try:
            return self._parse(value) if isinstance(value, str) else value
        except UsageError as error:
            self.fail(str(error), param, ctx)
        except ValueError:
            self.fail(f"{value[:60]!r} is not {self._wanted}.", param, ctx)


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


def _radii(text: str) -> tuple[float, float]:
    parts = [_positive(float(part)) for part in text.split(":")]
    _require(len(parts) <= 2 and max(parts) < _LARGEST)
    return parts[0], parts[-1]


def _frequencies(text: str) -> tuple[float, ...]:
    return tuple(_frequency(part) for part in text.removesuffix(",").split(","))


def _indices(text: str) -> tuple[float, ...] | str:
    """As a bare flag, --index takes nothing, or the file's name that follows it."""
    return _frequencies(text) if re.fullmatch(r"[-+\d., ]*\d,?", text) else text


def _raw(text: str) -> str:
    pcm.parse_raw(text)
    return text


def _time_unit(text: str) -> str:
    _require(bool(seconds_in(text)))
    return text


def _split(text: str) -> str:
    text = text.lower().replace("×", "x").replace("*", "x")
    _require(bool(re.fullmatch(r"\d+x\d+", text)))
    return text


RATE = Parsed("hz", lambda text: _positive(_frequency(text)), "a rate such as 8000 or 44.1k")
FREQUENCIES = Parsed("list", _frequencies, "a list such as 697,1.209k")
INDICES = Parsed("list", _indices, "a list such as 18,31")
BAND = Parsed("lo:hi", _band, "a rising band such as 300:3.4k")
START = Parsed("time", _seconds, "a time such as 1.5, 200ms or 2:30")
DURATION = Parsed("time", lambda text: _positive(_seconds(text)), "a time such as 1.5 or 200ms")
COUNT = Parsed("n", _count, "a whole number from 1, such as 44100 or 2^20")
EXTENT = Parsed("size", _extent, "a number of samples such as 1024, or a time such as 20ms")
OVERLAP = Parsed("size", _overlap, "samples such as 512, a share such as 75%, or a time")
RADII = Parsed("r[:r]", _radii, "a positive radius such as 0.999, or two such as 1:0.99")
WINDOW = Parsed("name", Window.named)
RAW = Parsed("type", _raw)
TIME_UNIT = Parsed("unit", _time_unit, "a unit such as s, ms, us, ns, min or h")
SPLIT = Parsed("lxm", _split, "a split such as 2x500")
