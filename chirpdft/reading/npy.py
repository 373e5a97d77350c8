"""NPY and NPZ files. Nothing is unpickled, and no size is believed before it is checked."""

import math
import mmap
import re
import tokenize
import warnings
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from typing import IO

import numpy as np
from numpy.lib import format as npy_format

from chirpdft import limits
from chirpdft.errors import ChirpdftError
from chirpdft.reading.streaming.source import MOST_CHANNELS, Raw, Remarks
from chirpdft.reading.tables.table import Column, Stated, Table
from chirpdft.units import listed, size

_RATE = re.compile(r"rate|fs|sr|sfreq|sampl(e|ing)_?(rate|freq\w*)", re.I)
_INTERVAL = re.compile(r"dt|(sampl(e|ing)_?)?(interval|period)", re.I)
_UNNAMED = re.compile(r"arr_\d+|")


def load(file: IO[bytes]) -> tuple[dict[str, Raw], mmap.mmap | None]:
    """Return an NPZ's arrays by name, or an NPY's under the name "" with its mapping."""
    total = file.seek(0, 2)
    file.seek(0)
    zipped = file.read(2) == b"PK"
    file.seek(0)
    with _damage_reported():
        if zipped:
            return _unpacked(zipfile.ZipFile(file)), None
        shape, dtype, order = _header(file, total)
        mapping = mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ)
        flat = np.frombuffer(mapping, dtype, math.prod(shape), file.tell())
        return {"": flat.reshape(shape[::order]).transpose(range(len(shape))[::order])}, mapping


@contextmanager
def _damage_reported() -> Iterator[None]:
    faults = (ValueError, TypeError, EOFError, SyntaxError, OverflowError, RuntimeError, OSError)
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except ChirpdftError:
        raise
    except (*faults, tokenize.TokenError, zipfile.BadZipFile, zlib.error) as error:
        cause = str(error).partition("\n")[0][:80].rstrip(". ")
        raise ChirpdftError(f"Cannot read the NumPy file ({cause}). Save it again.") from None


def _header(file: IO[bytes], total: int) -> tuple[tuple[int, ...], np.dtype[np.generic], int]:
    """Return the shape, the type, and -1 if the axes are stored in reverse or else 1."""
    old = npy_format.read_magic(file) == (1, 0)
    shape, fortran, dtype = (
        npy_format.read_array_header_1_0 if old else npy_format.read_array_header_2_0
    )(file)
    if dtype.hasobject:
        raise ChirpdftError(
            "It holds pickled objects, which are unsafe to load. Save a numeric array instead."
        )
    declared, held = math.prod(shape) * dtype.itemsize, total - file.tell()
    if min(shape, default=0) < 0 or declared > held:
        raise ChirpdftError(
            f"It is cut short: its header declares {size(declared)} and {size(held)} follow. "
            "Save it again."
        )
    return shape, dtype, -1 if fortran else 1


def _unpacked(archive: zipfile.ZipFile) -> dict[str, Raw]:
    members = [member for member in archive.infolist() if member.filename.endswith(".npy")]
    if not members:
        raise ChirpdftError(
            "It is a ZIP archive with no NumPy array. Unpack it, or save a spreadsheet as CSV."
        )
    unpacked = sum(member.file_size for member in members)
    limits.require(
        1.1 * unpacked, "Unpacking it", "Save the array as NPY, which is read in blocks."
    )
    arrays = {}
    for member in members:
        with archive.open(member) as file:
            _header(file, member.file_size)
            file.seek(0)
            arrays[member.filename[:-4]] = npy_format.read_array(file, allow_pickle=False)
    return arrays


def table(file: IO[bytes], remarks: Remarks) -> Table:
    arrays, mapping = load(file)
    if "format_version" in arrays:
        raise ChirpdftError(
            "It holds a result, not a signal. `chirpdft inverse` undoes a spectrum."
        )
    stated, lines, skipped = None, [], []
    for name, array in _fields(arrays):
        if array.dtype.kind not in "biufcmM":
            skipped.append(name or str(array.dtype))
        elif array.size == 1 and len(arrays) > 1:
            stated = stated or _stated(name, array)
        else:
            lines += _lines(name, array)
    if not lines:
        raise ChirpdftError("It holds no array of numbers. Save the samples as one.")
    length = max(len(values) for _, values in lines)
    if skipped := skipped + [name for name, values in lines if len(values) < length]:
        remarks.warnings.append(f"Left out, as shorter or not numbers: {listed(skipped)}.")
    kept = [line for line in lines if len(line[1]) == length]
    columns = [_column(number, *line) for number, line in enumerate(kept, 1)]

    def release() -> None:
        if mapping and hasattr(mmap, "MADV_DONTNEED"):
            mapping.madvise(mmap.MADV_DONTNEED)

    kind = f"{'NPY' if mapping else 'NPZ'}, {kept[-1][1].dtype.name}"
    return Table(
        kind, columns, stated, lambda row: f"sample {row + 1:,}", bare=True, release=release
    )


def _fields(arrays: dict[str, Raw]) -> Iterator[tuple[str, Raw]]:
    for name, array in arrays.items():
        if array.dtype.names:
            yield from _fields({field: array[field] for field in array.dtype.names})
        else:
            yield "" if _UNNAMED.fullmatch(name) else name, array


def _stated(name: str, array: Raw) -> Stated | None:
    if array.dtype.kind in "iuf" and 1e-100 < (value := float(array.item())) < 1e100:
        if _RATE.fullmatch(name):
            return Stated(value, f"the array {name}")
        if _INTERVAL.fullmatch(name):
            return Stated(1 / value, f"the array {name}")
    return None


def _lines(name: str, array: Raw) -> list[tuple[str, Raw]]:
    """Return an array's channels. Time runs along its longer axis."""
    if not array.size:
        return []
    matrix = np.atleast_2d(array.squeeze())
    if matrix.ndim > 2 or min(matrix.shape) > MOST_CHANNELS:
        raise ChirpdftError(
            f"An array of shape {array.shape} is not a signal. Save one axis of samples, "
            f"and at most one of up to {MOST_CHANNELS} channels."
        )
    matrix = matrix if matrix.shape[0] < matrix.shape[1] else matrix.T
    numbered = name and len(matrix) > 1
    return [(f"{name} {i}" if numbered else name, line) for i, line in enumerate(matrix, 1)]


def _column(number: int, name: str, values: Raw) -> Column:
    if values.dtype.kind in "mM":
        with _damage_reported():
            return Column(number, name, "", (values - values[0]) / np.timedelta64(1, "s"), "both")
    return Column(number, name, "", values)
