"""Tables in unusual shapes, put into the usual one."""

import re

import numpy as np

from chirpdft.kernels.arrays import Floats
from chirpdft.reading.streaming.source import Remarks
from chirpdft.reading.text import cells, layouts

_NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"
_VECTOR = re.compile(
    rf'"?(?:\[ *({_NUMBER}(?:[ ,;]+{_NUMBER})*) *\]'
    rf"|\((?!\d+,\d+\)|[\d,]+\.\d+\)) *({_NUMBER}(?:[ ,;]+{_NUMBER})+) *\))\"?"
)
"""In round brackets, a single number is a negative one."""

_RUN_TOGETHER = re.compile(r"(?<=[.\d]\d[eED][-+]\d\d)(?=-\d*\.\d)")
_COUNT = re.compile(
    r"(?<![a-z])(?:npts|ndat|nsamp\w*|n|(?:number|no\.?) of (?:data )?(?:points|samples|values))"
    r" *[=:] *(\d{1,12})|(\d{1,12}) +(?:points|samples|values)",
    re.I,
)


def plain(lines: list[str]) -> list[str]:
    """Open vectors in brackets, and part numbers that fixed columns have run together."""
    sample = [line[:2000] for line in layouts.sampled(lines)]
    if any(map(_RUN_TOGETHER.search, sample)):
        lines = [_RUN_TOGETHER.sub(" ", line) for line in lines]
    if 2 * sum(bool(_VECTOR.search(line)) for line in sample if "(" in line or "[" in line) <= len(
        sample
    ):
        return lines
    separator = layouts.separator_of([_VECTOR.sub("0", line) for line in sample])
    joint = "\t" if separator == layouts.NONE else separator

    def opened(match: re.Match[str]) -> str:
        return joint.join(re.split("[ ,;]+", match[1] or match[2]))

    return [_VECTOR.sub(opened, line) for line in lines]


def transposed(lines: list[str]) -> list[str] | None:
    """Return the usual layout for a few long lines that are each a whole channel."""
    rows = [line for line in lines if line.strip()] if len(lines) <= 40 else []
    if not rows or min(map(len, rows)) < 16:
        return None
    separator = layouts.separator_of(rows)
    table = [layouts.split(line.rstrip(separator), separator) for line in rows]
    width = len(table[0])
    if width < 8 * len(rows) or any(len(row) != width for row in table):
        return None
    if not all(cells.form(row[width // 2]) for row in table):  # a header, above wide rows
        return None
    return ["\t".join(column) for column in zip(*table, strict=True)]


def unwrapped(values: Floats, preamble: list[str], remarks: Remarks) -> Floats | None:
    """Return the one channel that runs along the rows of (column, row), if the header counts so."""
    width, rows = values.shape
    found = _COUNT.findall(" ; ".join(line[:200] for line in preamble[-100:])) if width > 1 else []
    for count in (int(a or b) for a, b in found):
        if rows < count and width * (rows - 1) < count <= width * rows:
            remarks.notes.append(f"one channel of {count:,} samples, {width} to a line")
            return values.T.ravel()[:count]
    if (
        re.search(r"NPTS *=.*DT *=", " ".join(preamble[-3:]))
        and found
        and int(found[-1][0] or 0) > width * rows
    ):
        remarks.warnings.append("It is cut short: it holds fewer samples than its NPTS says.")
        line = values.T.ravel()
        return line[: len(line) - int(np.isnan(values[:, -1]).sum())]
    return None
