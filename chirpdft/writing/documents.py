"""A result to a file, in the format of its extension."""

import json
import os
import struct
from collections.abc import Callable, Iterable
from typing import IO, Any, NamedTuple

import numpy as np
from numpy.lib import format as npy
from numpy.typing import NDArray

from chirpdft.errors import ChirpdftError
from chirpdft.units import size
from chirpdft.writing import atomic
from chirpdft.writing.spool import Array, Spool, chunks

FORMAT_VERSION = 1
"""Of the JSON and NPZ files. Every version that was ever released must stay readable."""

ARRAYS, RECORDS, SIGNALS = ("csv", "npy", "npz", "json"), ("csv", "json"), ("wav", "csv", "npy")
IMAGES = ("png", "svg", "pdf")


class Document(NamedTuple):
    kind: str
    fields: dict[str, Any]
    """For JSON and NPZ. A value may be an `Array`, or a function that returns one."""
    csv: Callable[[], Iterable[bytes]]
    main: str = ""
    """The field that an NPY or WAV file holds."""
    text: Callable[[], list[str]] = list
    """The lines of a TXT file."""
    sound: Callable[[], NDArray[Any]] | None = None
    """Returns the samples of a WAV file, if they are not the main field."""


def extension(path: str) -> str:
    return "csv" if path == atomic.STANDARD_OUTPUT else os.path.splitext(path)[1][1:].lower()


def write(document: Document, path: str) -> None:
    with atomic.replacing(path) as file:
        _WRITERS[extension(path)](document, file)


def _fields(document: Document) -> Iterable[tuple[str, Any]]:
    fields = {"format_version": FORMAT_VERSION, "kind": document.kind} | document.fields
    return ((name, value() if callable(value) else value) for name, value in fields.items())


def _csv(document: Document, file: IO[bytes]) -> None:
    file.writelines(document.csv())


def _txt(document: Document, file: IO[bytes]) -> None:
    file.writelines(f"{line}\n".encode() for line in document.text())


def _npy(document: Document, file: IO[bytes]) -> None:
    _array(document.fields[document.main], file)


def _array(array: Array, file: IO[bytes]) -> None:
    header = {"descr": array.dtype.str, "fortran_order": False, "shape": array.shape}
    npy.write_array_header_1_0(file, header)
    for chunk in chunks(array if array.shape else np.reshape(np.asarray(array), 1)):
        file.write(chunk.reshape(-1).view(np.uint8).data)


def _npz(document: Document, file: IO[bytes]) -> None:
    import zipfile

    with zipfile.ZipFile(file, "w") as archive:
        for name, value in _fields(document):
            array = value if isinstance(value, Spool) else np.asarray(value)
            if array.dtype != object or value is None:  # lists of records are for JSON alone
                with archive.open(f"{name}.npy", "w", force_zip64=True) as member:
                    _array(np.array(np.nan) if value is None else array, member)


def _json(document: Document, file: IO[bytes]) -> None:
    """JSON has no complex numbers, so such an array becomes `real` and `imag`."""
    import orjson

    opening = b"{"
    for name, value in _fields(document):
        if not isinstance(value, np.ndarray | Spool):
            file.write(opening + json.dumps({name: value}, allow_nan=False)[1:-1].encode())
            opening = b", "
            continue
        for part in ("real", "imag") if value.dtype.kind == "c" else ("",):
            file.write(f', "{part or name}": ['.encode())
            for number, chunk in enumerate(chunks(value)):
                values = np.ascontiguousarray(chunk.imag if part == "imag" else chunk.real)
                text = orjson.dumps(values, option=orjson.OPT_SERIALIZE_NUMPY)
                file.write(b"," * bool(number) + text[1:-1])
            file.write(b"]")
    file.write(b"}\n")


def _wav(document: Document, file: IO[bytes]) -> None:
    """32-bit float, so that nothing is rounded to a coarser grid or clipped on the way out."""
    samples = document.sound() if document.sound else document.fields[document.main]
    rate = round(document.fields["rate"])
    dtype = np.dtype("<c8" if samples.dtype.kind == "c" else "<f4")
    total = samples.size * dtype.itemsize
    frame = total // len(samples)
    if total >= 2**32 - 64 or frame >= 2**16 or rate * frame >= 2**32:
        raise ChirpdftError(
            f"A WAV file cannot hold this signal of {size(total)}. Write NPY instead."
        )
    layout = struct.pack("<IHHIIHHH", 18, 3, frame // 4, rate, rate * frame, frame, 32, 0)
    head = b"WAVEfmt " + layout + b"fact" + struct.pack("<II", 4, len(samples)) + b"data"
    file.write(b"RIFF" + struct.pack("<I", len(head) + 4 + total) + head + struct.pack("<I", total))
    file.writelines(chunk.astype(dtype).tobytes() for chunk in chunks(samples))


_WRITERS = {"csv": _csv, "npy": _npy, "npz": _npz, "json": _json, "wav": _wav, "txt": _txt}
