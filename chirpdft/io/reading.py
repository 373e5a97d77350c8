"""Recognise a file by its content, and open it with the right reader."""

import os
import warnings
from collections.abc import Iterator
from contextlib import closing, contextmanager

from chirpdft.errors import ChirpdftError, InputWarning, UsageError
from chirpdft.io import pcm, wav
from chirpdft.io.incoming import Incoming, opened
from chirpdft.io.source import Options, Remarks, Source
from chirpdft.io.stream import Stream
from chirpdft.signals import Signal

_PACKED = {
    b"\x1f\x8b\x08": "zcat",
    b"BZh9": "bzcat",
    b"\xfd7zXZ": "xzcat",
    b"(\xb5/\xfd": "zstdcat",
}
_NUMPY = (b"\x93NUMPY", b"PK\x03\x04", b"PK\x05\x06")
_HEAD_BYTES = 1 << 14


def read(
    path: str | os.PathLike[str],
    *,
    rate: float | None = None,
    channel: int | str | None = None,
    start: float = 0.0,
    duration: float | None = None,
    iq: bool = False,
    raw: str | None = None,
    time_column: int | str | None = None,
    time_unit: str | None = None,
    resample: bool = False,
    fill: str | None = None,
    decimal: str | None = None,
    skip_rows: int = 0,
) -> Signal:
    """Return the signal in an audio, text, NPY or NPZ file.

    The keywords are the command line's options of the same names. A file that cannot be read
    safely raises ChirpdftError, which is a ValueError; a doubtful one issues an InputWarning.
    """
    channel, time_column = (None if key is None else str(key) for key in (channel, time_column))
    span = rate, channel, start, duration, iq, raw
    options = Options(*span, time_column, time_unit, resample, fill, decimal, skip_rows)
    options.check()
    with open_stream(os.fspath(path), options) as stream:
        samples = stream.load()
    for warning in stream.remarks.warnings:
        warnings.warn(warning, InputWarning, stacklevel=2)
    return Signal(samples, stream.rate, stream.channels)


@contextmanager
def open_stream(path: str, options: Options) -> Iterator[Stream]:
    remarks = Remarks()
    with opened(path) as incoming:
        stream = Stream(path, _source(incoming, options, remarks), options, remarks)
        stream.is_piped = not incoming.is_file
        with closing(stream):
            yield stream


def _source(incoming: Incoming, options: Options, remarks: Remarks) -> Source:
    """The readers are imported as they are needed, to keep start-up short."""
    if options.raw:
        _refuse(options, _FOR_TABLES, "raw samples")
        return pcm.read_raw(incoming, options.raw, options.iq, remarks)
    head = incoming.peek(12)
    if wav.recognises(head) and (source := wav.read(incoming, remarks)):
        _refuse(options, _FOR_TABLES, "audio")
        return source
    for magic, tool in _PACKED.items():
        if head.startswith(magic):
            raise ChirpdftError(f"It is compressed. Unpack it, or pipe it in through {tool}.")

    from chirpdft.io import columns, text

    if head.startswith(_NUMPY):
        from chirpdft.io import arrays

        _refuse(options, _FOR_TEXT, "a NumPy file")
        return columns.source(arrays.table(incoming.whole(), remarks), options, remarks)
    if text.recognises(incoming.peek(_HEAD_BYTES)):
        return columns.source(text.table(incoming, options, remarks), options, remarks)

    from chirpdft.io import audio

    source = audio.read(incoming.whole(), remarks)
    _refuse(options, _FOR_TABLES, "audio")
    return source


_FOR_TEXT = ("decimal", "skip_rows")
_FOR_TABLES = ("time_column", "time_unit", "resample", *_FOR_TEXT)


def _refuse(options: Options, names: tuple[str, ...], kind: str) -> None:
    for name in names:
        if getattr(options, name):
            raise UsageError(f"--{name.replace('_', '-')} does not apply to {kind}. Leave it out.")
