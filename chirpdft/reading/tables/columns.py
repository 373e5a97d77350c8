"""From a table to a source: which columns are time, and which are signals."""

import re
from collections.abc import Iterator

import numpy as np

from chirpdft.errors import ChirpdftError, UsageError
from chirpdft.reading.streaming.source import Options, Raw, Remarks, Source, block_length, find
from chirpdft.reading.tables import timebase
from chirpdft.reading.tables.table import Column, Table
from chirpdft.units import listed

_TIME_NAME = re.compile(
    r"(?<![a-z])(date|datetime|datum|time|times|timer|timestamps?|elapsed|epoch|millis|micros"
    r"|zeit|uhrzeit|zeitstempel|temps|tiempo|tempo|tijd|tid|czas|время|時間|时间)(?![a-z])"
)
"""Time, even if it is unusable, when it comes first. Elsewhere ("rise time") it must rise."""

_MAYBE_TIME = re.compile(r"(t|ts|x|x[-_ ]?(axis|value))(\W.*|_[a-zµ]+)?")
_INDEX_NAME = re.compile(
    r"(index|idx|i|n|k|no|nr|#|id|row|seq\w*|frames?|counter|unnamed\W+0"
    r"|samples?([-_ ]?(index|idx|number|num|no|nr|count|#|interval))?)\W*"
)

FEWEST_TO_JUDGE = 8
"""In fewer rows than this, a column may rise by chance."""


def source(table: Table, options: Options, remarks: Remarks) -> Source:
    time, axes = _axes(table, options.time_column)
    signals = [column for column in table.columns if column.number not in axes]
    if not signals:
        raise ChirpdftError(
            "It has times but no column of samples. If that is a signal, give --time-column none."
        )
    if len(table.columns) > 1 and not (table.bare and not axes):
        used = _runs([column.number for column in signals])
        remarks.notes.insert(0, "; ".join([f"samples in {used}", *filter(None, axes.values())]))
    base = timebase.of(table, time, options, remarks)
    length = len(signals[0].values) if base.rows is None else len(base.rows)

    def blocks() -> Iterator[Raw]:
        step = block_length(len(signals))
        for at in range(0, length, step):
            yield np.array([base.samples(column.values, at, at + step) for column in signals])
            table.release()

    def locate(sample: int, channel: int) -> str:
        column, row = signals[channel], sample if base.rows is None else int(base.rows[sample])
        later = base.rows is not None and np.isfinite(column.values[row])
        return table.fault(min(row + later, len(column.values) - 1), column)

    units = {column.unit for column in signals}
    return Source(
        table.format,
        _distinct([column.name or str(i) for i, column in enumerate(signals, 1)]),
        length,
        blocks(),
        base.rate,
        base.rate_from,
        units.pop() if len(units) == 1 else "",
        any(np.iscomplexobj(column.values) for column in signals),
        locate=locate,
    )


def _runs(numbers: list[int]) -> str:
    if len(numbers) > 2 and numbers[-1] - numbers[0] == len(numbers) - 1:
        return f"columns {numbers[0]} to {numbers[-1]}"
    return f"column{'s' * (len(numbers) > 1)} {listed([str(number) for number in numbers])}"


def _distinct(names: list[str]) -> tuple[str, ...]:
    seen: dict[str, None] = {}
    for place, name in enumerate(names, 1):
        while name in seen:
            name = f"{name} #{place}"
        seen[name] = None
    return tuple(seen)


def _axes(table: Table, wanted: str | None) -> tuple[Column | None, dict[int, str]]:
    """Return the time column, and by number each column that is no signal, with what it is."""
    columns = [column for column in table.columns if not np.iscomplexobj(column.values)]
    if wanted is not None and wanted.lower() == "none":
        return None, {c.number: f"column {c.number} is a clock" for c in columns if c.stamp}
    if wanted is None and (clock := _split_clock(columns)):
        return clock, dict.fromkeys(range(clock.number + 1, clock.number + 4), "") | {
            clock.number: f"hours, minutes, seconds and fractions from column {clock.number}"
        }
    roles: dict[int, str] = {}
    for place, column in enumerate(columns):
        leading = len(roles) == place and "time" not in roles.values()
        if role := _role(column, table, leading and place + 1 < len(table.columns), not place):
            roles[column.number] = role
    times = [column for column in columns if roles.get(column.number) == "time"]
    time = _named(wanted, columns) if wanted else _best(times)
    if time:
        roles[time.number] = "time"
        twins = (c for c in columns if c is not time and _same(c.values, time.values))
        roles |= {column.number: "time" for column in twins}
    return time, {number: f"{role} in column {number}" for number, role in roles.items()}


def _named(wanted: str, columns: list[Column]) -> Column:
    by_number = {str(column.number): column for column in columns}
    if wanted in by_number:
        return by_number[wanted]
    if not wanted.isdecimal() and (at := find(wanted, tuple(c.name for c in columns))) is not None:
        return columns[at]
    raise UsageError(
        f"No column of numbers is called {wanted!r}. Give --time-column one of "
        f"{listed([column.name or str(column.number) for column in columns])}, or none."
    )


def _best(times: list[Column]) -> Column | None:
    """Prefer a number in a stated unit to a clock, and join a clock to its date."""
    stamps = {column.stamp: column for column in reversed(times)}
    if "date" in stamps and "clock" in stamps:
        clock = stamps["clock"]
        times = [clock._replace(values=clock.values + stamps["date"].values, stamp="both"), *times]

    def merit(column: Column) -> tuple[bool, bool, bool]:
        values = column.values
        return values[-1] > values[0], bool(timebase.stated_unit(column)), column.stamp == "both"

    return max(times, key=merit, default=None)


def _role(column: Column, table: Table, leading: bool, first: bool) -> str:
    """`leading` means that only an index stands before it, and something after it."""
    name = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", column.name).casefold()
    called_time = bool(_TIME_NAME.search(name))
    if column.stamp or (called_time and (first or leading) and name.count(" ") < 3):
        return "time"
    may_be_time = called_time or _MAYBE_TIME.fullmatch(name) or timebase.stated_unit(column)
    may_be_index = _INDEX_NAME.fullmatch(name) or _INDEX_NAME.fullmatch(column.unit.casefold())
    if len(table.columns) == 1 or not (leading or may_be_time or may_be_index):
        return ""
    if not _rises(column.values[:4096]) or (column.unit and not (may_be_time or may_be_index)):
        return ""
    steps = np.diff(column.values[:4096].astype(float))
    steps = steps[np.isfinite(steps)]
    even = np.ptp(steps) <= 0.01 * steps.mean()
    counts = np.mean(steps == 1) > 0.9 and column.values[0] % 1 == 0
    if called_time or timebase.stated_unit(column) or name in ("t", "ts"):
        return "time" if leading or even or len(steps) >= FEWEST_TO_JUDGE else ""
    if may_be_index:
        return "index" if counts or (even and steps[0] % 1 == 0) else ""
    if not leading or (table.bare and not name and (not even or steps[0] % 1 == 0)):
        return ""
    if len(steps) < (FEWEST_TO_JUDGE if table.bare or not even else 2):
        return ""
    if counts:
        return "index"
    # With a name that says nothing of time, only an even rise counts.
    return "time" if (even or not name or may_be_time) and _rises(column.values) else ""


def _rises(values: Raw) -> bool:
    """Say whether values keep rising, as times do. Stamps may repeat, or be set back once."""
    with np.errstate(all="ignore"):
        steps = np.diff(values.astype(float))
    up, down = int((steps > 0).sum()), int((steps < 0).sum())
    return up >= max(1, len(steps) / 1000) and down <= (up > 50) and (up > 2 or up == len(steps))


def _same(a: Raw, b: Raw) -> bool:
    return bool(a[-1] == b[-1] and len(a) >= FEWEST_TO_JUDGE and np.array_equal(a, b))


def _split_clock(columns: list[Column]) -> Column | None:
    """Return the time that four leading columns spell: hours, minutes, seconds and ms or µs."""
    if len(columns) < 5 or len(columns[0].values) < FEWEST_TO_JUDGE:
        return None
    for column, bound in zip(columns, (24, 60, 60), strict=False):
        if not np.isin(column.values[:4096], np.arange(bound)).all():
            return None
    hours, minutes, seconds, parts = (column.values.astype(float) for column in columns[:4])
    unit = 1e-3 if parts.max() < 1000 else 1e-6
    time = 3600 * hours + 60 * minutes + seconds + parts * unit
    if 0 <= parts.min() < parts.max() < 1e6 and _rises(time) and np.ptp(parts) > 10:
        return Column(columns[0].number, "", "", time, "clock")
    return None
