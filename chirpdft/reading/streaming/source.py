"""What a reader is asked for, and what it hands back."""

import math
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

from numpy.typing import NDArray

from chirpdft.errors import UsageError
from chirpdft.units import seconds_in

FILLS = ("linear", "previous", "zero")
DECIMALS = ("point", "comma")

BLOCK_POINTS = 1 << 17
"""Samples are read in blocks of about this many, over all channels."""

MOST_CHANNELS = 4096

FULL_SCALE = "FS"
"""The unit of audio."""

Raw = NDArray[Any]
"""A block as the file holds it: (channel, sample), of any numeric type."""


class Options(NamedTuple):
    """The reading options of the command line. None of them is needed for an ordinary file."""

    rate: float | None = None
    channel: str | None = None
    start: float = 0.0
    duration: float | None = None
    iq: bool = False
    raw: str | None = None
    time_column: str | None = None
    time_unit: str | None = None
    resample: bool = False
    fill: str | None = None
    decimal: str | None = None
    skip_rows: int = 0
    center: float | None = None
    scale: float | None = None
    unit: str | None = None

    def check(self) -> None:
        """Refuse values that no file could make sense of."""
        positive = (0 < value < 1e100 for value in (self.rate, self.duration) if value is not None)
        faults = {
            "rate and duration must be positive": not all(positive),
            "start and skip_rows cannot be negative": not (self.start >= 0 <= self.skip_rows),
            f"fill must be one of {', '.join(FILLS)}": self.fill not in (None, *FILLS),
            "scale must be finite and not zero": not 1e-100
            < abs(1 if self.scale is None else self.scale)
            < 1e100,
            "center must be finite": not abs(self.center or 0) < 1e100,
            "decimal must be point or comma": self.decimal not in (None, *DECIMALS),
            "time_unit must be such as s, ms or us": not seconds_in(self.time_unit or "s"),
        }
        for message, found in faults.items():
            if found:
                raise UsageError(f"{message}.")


class Remarks:
    """What a reader has to say: notes go in the report, warnings to standard error."""

    def __init__(self) -> None:
        self.notes: list[str] = []
        self.warnings: list[str] = []


class Source(NamedTuple):
    """An open file. `blocks` can be read once."""

    format: str
    channels: tuple[str, ...]
    length: int | None
    blocks: Iterator[Raw]
    rate: float | None = None
    rate_from: str = "the header"
    unit: str = FULL_SCALE
    complex: bool = False
    scale: float = 1.0
    """Turns raw values into the unit."""
    ceiling: float = math.inf
    """The largest raw value that the format can hold, where clipping is a danger."""
    locate: Callable[[int, int], tuple[str, str]] | None = None
    """Given a sample and a channel, says where in the file and what that is, and what to do."""
    paired: bool = False
    """True if the channels are I and Q by turns."""
    center: float | None = None


def numbered(count: int) -> tuple[str, ...]:
    """Return names for channels that have none."""
    return tuple(str(number) for number in range(1, count + 1))


def block_length(channels: int) -> int:
    return max(256, BLOCK_POINTS // channels)


def find(wanted: str, names: tuple[str, ...]) -> int | None:
    """Return the index for a number from 1 or a name, whose case and unit may be left out."""
    if wanted.isdecimal() and len(wanted) < 9 and 1 <= int(wanted) <= len(names):
        return int(wanted) - 1
    folded = [name.casefold() for name in names]
    bare = [name.split("(")[0].split("[")[0].strip() for name in folded]
    for text, spellings in ((wanted, names), *((wanted.casefold(), s) for s in (folded, bare))):
        if spellings.count(text) == 1:
            return spellings.index(text)
    return None
