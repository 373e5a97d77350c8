"""Read back a spectrum that `transform` wrote."""

import csv
import io
import math
from collections.abc import Iterator
from typing import IO, Any, NamedTuple

import numpy as np

from chirpdft import limits
from chirpdft.errors import ChirpdftError
from chirpdft.kernels.arrays import Complexes, Floats, Indices
from chirpdft.reading import npy
from chirpdft.reading.streaming.incoming import opened
from chirpdft.reading.streaming.source import numbered
from chirpdft.writing.documents import FORMAT_VERSION

CSV_HEADER = b"channel,bin,frequency,real,imag,amplitude"
_BYTES_PER_BYTE = 6
_CSV_ROWS = 1 << 14


class Saved(NamedTuple):
    """All that a file tells. Whatever it does not is None."""

    format: str
    channels: tuple[str, ...]
    values: Complexes
    """(channel, bin)"""
    bins: Indices | None = None
    length: int | None = None
    samples: int | None = None
    complex: bool | None = None
    window: str | None = None
    rate: float | None = None
    spacing: float | None = None
    gain: float | None = None
    """The size of a value over its amplitude, at a bin that is not doubled."""
    center: float | None = None
    changes: tuple[str, ...] | None = None
    """The options that made its values differ from the samples' DFT."""


def load(path: str) -> Saved:
    with opened(path) as incoming:
        head = incoming.peek(64).removeprefix(b"\xef\xbb\xbf")
        file = incoming.whole(_check_size)
        try:
            if head.startswith(CSV_HEADER):
                saved = _from_csv(file)
            elif head.lstrip().startswith(b"{"):
                saved = _from_json(file)
            elif head.startswith((b"\x93NUMPY", b"PK")):
                found = npy.load(file)
                saved = _from_array(found[""]) if "" in found else _from_fields("NPZ", found)
            else:
                raise _not_a_spectrum("It is no spectrum file")
            _validate(saved)
        except ChirpdftError:
            raise
        except (ValueError, TypeError, KeyError, IndexError, OverflowError, csv.Error) as error:
            cause = f"{error} is missing" if isinstance(error, KeyError) else str(error)[:80]
            raise _not_a_spectrum(f"The spectrum is damaged ({cause.rstrip('. ')})") from None
    return saved


def _check_size(count: int) -> None:
    limits.require(_BYTES_PER_BYTE * count, "Reading this spectrum", "Use a larger machine.")


def _not_a_spectrum(cause: str) -> ChirpdftError:
    return ChirpdftError(f"{cause}. Write one with `chirpdft transform FILE -o spectrum.npz`.")


def _validate(saved: Saved) -> None:
    if not saved.values.size or not (np.abs(saved.values) < 1e290).all():
        raise ValueError("it has no values, or one that is not finite")
    if saved.values.shape[0] != len(saved.channels):
        raise ValueError("its channels do not match its values")
    if saved.bins is not None and saved.bins.shape != saved.values.shape[1:]:
        raise ValueError("its bins do not match its values")
    sizes = (saved.length, saved.samples, saved.rate, saved.spacing)
    if not all(0 < value < 1e100 for value in sizes if value is not None):
        raise ValueError("its length or rate is not positive")


def _rows(array: Any) -> Complexes:
    values = np.array(array, np.complex128)
    if values.ndim not in (1, 2):
        raise ValueError(f"it has the shape {values.shape}")
    return np.atleast_2d(values.T)


def _from_array(array: Any) -> Saved:
    if array.dtype.kind != "c":
        raise _not_a_spectrum("It holds real numbers, and a spectrum is complex")
    values = _rows(array)
    return Saved("NPY", numbered(len(values)), values)


def _from_json(file: IO[bytes]) -> Saved:
    import orjson

    fields = orjson.loads(file.read().removeprefix(b"\xef\xbb\xbf"))
    if "real" in fields:
        fields["spectrum"] = np.array(fields["real"], float) + 1j * np.array(fields["imag"], float)
    return _from_fields("JSON", fields)


def _from_fields(form: str, fields: dict[str, Any]) -> Saved:
    if str(fields.get("kind")) != "spectrum":
        raise _not_a_spectrum("It is no spectrum of a whole signal")
    if (version := int(fields["format_version"])) > FORMAT_VERSION:
        raise ChirpdftError(f"Its format, version {version}, is a later one. Upgrade chirpdft.")
    rate = math.nan if fields["rate"] is None else float(fields["rate"])
    center = _given(fields, "center")
    return Saved(
        form,
        tuple(map(str, fields["channels"])),
        _rows(fields["spectrum"]),
        np.array(fields["bin"], np.intp),
        int(fields["length"]),
        int(fields["samples"]),
        bool(fields["complex"]),
        str(fields["window"]),
        None if math.isnan(rate) else rate,
        center=None if center is None else float(center),
        changes=tuple(
            f"--{name} {value}"
            for name in ("scale", "weighting", "integrate")
            if (value := _given(fields, name))
        ),
    )


def _given(fields: dict[str, Any], name: str) -> Any:
    """A field may be absent from an older file. An NPZ has NaN for none."""
    value = np.asarray(fields.get(name)).item()
    return None if isinstance(value, float) and math.isnan(value) else value


def _from_csv(file: IO[bytes]) -> Saved:
    channels: dict[str, list[Any]] = {}
    for name, rows in _csv_runs(file):
        channels.setdefault(name, []).append(np.array(rows, float))
    table = np.array([np.concatenate(parts) for parts in channels.values()])
    bins, frequencies, real, imag, amplitudes = np.moveaxis(table, -1, 0)
    if (bins != bins[0]).any() or not np.isfinite(table).all():
        raise ValueError("its channels differ in their bins, or a value is not finite")
    values, (spacing, center) = real + 1j * imag, _axis(bins[0], frequencies[0])
    seen = amplitudes > 1e-290
    gains = np.abs(values[seen]) / amplitudes[seen]
    two_sided = bool(bins.min() < 0)
    gain = None
    if len(gains):
        # With real input every bin is doubled, but for DC and Nyquist.
        edges = (bins == 0) | ((bins == bins.max()) & (imag == 0))
        undoubled = two_sided or (bins[seen] == 0).any() or edges[seen].all()
        gain = float(gains.max() if undoubled else 2 * gains.min())
    saved = Saved("CSV", tuple(channels), values, bins[0].astype(np.intp))
    return saved._replace(complex=two_sided or None, spacing=spacing, gain=gain, center=center)


def _axis(bins: Floats, frequencies: Floats) -> tuple[float | None, float | None]:
    """Return the bins' spacing, and the frequency of bin 0 if that is a radio's centre."""
    near, far = np.abs(bins).argmin(), np.abs(bins).argmax()
    if not bins[far]:
        return None, None
    spacing = float(frequencies[far] / bins[far])
    if bins[near] == bins[far] or math.isclose(
        frequencies[near], spacing * bins[near], rel_tol=1e-13
    ):
        return spacing, None
    spacing = float((frequencies[far] - frequencies[near]) / (bins[far] - bins[near]))
    return spacing, float(f"{frequencies[near] - spacing * bins[near]:.12g}")


def _csv_runs(file: IO[bytes]) -> Iterator[tuple[str, list[list[str]]]]:
    reader = csv.reader(io.StringIO(file.read().decode("utf-8-sig"), newline=""))
    next(reader)
    name, rows = "", list[list[str]]()
    for row in filter(None, reader):
        if rows and (row[0] != name or len(rows) == _CSV_ROWS):
            yield name, rows
            rows = []
        name = row[0]
        rows.append(row[1:6])
    if not rows:
        raise ValueError("it has no rows")
    yield name, rows
