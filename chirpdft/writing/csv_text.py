"""CSV whose numbers read back exactly, and whose names start no formula."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

ROWS_AT_ONCE = 4096

_FORMULA_STARTS = ("=", "+", "-", "@")


def cell(value: object) -> str:
    """A spreadsheet shows a leading apostrophe's text as it stands."""
    if not isinstance(value, str):
        return "" if value is None else repr(value)
    text = "".join(letter if letter.isprintable() else " " for letter in value)
    if text.lstrip().startswith(_FORMULA_STARTS):
        text = "'" + text
    for start in _FORMULA_STARTS:  # some locales split at a semicolon, and see no quotes there
        text = text.replace(f";{start}", f";'{start}")
    return '"' + text.replace('"', '""') + '"' if set(text) & set(',";') else text


def line(values: Iterable[object]) -> bytes:
    return ",".join(map(cell, values)).encode() + b"\n"


def records(header: Sequence[str], rows: Iterable[Mapping[str, Any]]) -> Iterator[bytes]:
    yield line(header)
    for row in rows:
        yield line(row.get(name) for name in header)


def numbers(label: str | None, *columns: NDArray[Any]) -> bytes:
    """Return rows of finite numbers, each after the label if there is one.

    orjson formats a matrix twenty times as fast as Python does. A NaN after each column of
    integers marks the ".0" to remove.
    """
    import orjson

    whole = [column.dtype.kind == "i" for column in columns]
    matrix = np.full((len(columns[0]), len(columns) + sum(whole)), np.nan)
    for at, column in enumerate(columns):
        matrix[:, at + sum(whole[:at])] = column
    start = b"" if label is None else cell(label).encode() + b","
    text = orjson.dumps(matrix, option=orjson.OPT_SERIALIZE_NUMPY)[2:-2]
    return start + text.replace(b".0,null", b"").replace(b"],[", b"\n" + start) + b"\n"


def slices(count: int) -> Iterator[slice]:
    return (slice(at, at + ROWS_AT_ONCE) for at in range(0, count, ROWS_AT_ONCE))
