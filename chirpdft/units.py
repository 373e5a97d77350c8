"""Numbers as engineers read and write them."""

import math

PREFIXES = {"f": -15, "p": -12, "n": -9, "µ": -6, "m": -3, "": 0, "k": 3, "M": 6, "G": 9, "T": 12}
_BY_EXPONENT = {exponent: prefix for prefix, exponent in PREFIXES.items()}


def engineering(value: float, unit: str = "", digits: int = 4) -> str:
    """Return a value such as '1.209 kHz', without trailing zeros."""
    value = float(f"{value:.{digits}g}")  # first, so that 999.99 moves up a prefix
    exponent = 3 * math.floor(math.log10(abs(value)) / 3) if value and math.isfinite(value) else 0
    if exponent not in _BY_EXPONENT:
        exponent = 0
    number = f"{value / 10.0**exponent:.{max(digits, 3)}g}"
    return f"{number} {_BY_EXPONENT[exponent]}{unit}".rstrip()


def duration(seconds: float) -> str:
    """Return a rough running time."""
    for size, unit in ((31_557_600, "years"), (86_400, "days"), (3600, "hours"), (60, "minutes")):
        if seconds >= 2 * size:
            return f"{seconds / size:.3g} {unit}"
    return engineering(seconds, "s", digits=2)


def size(count: float) -> str:
    """Return a number of bytes."""
    return engineering(count, "B", digits=3)


def plural(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
