"""Recognise a file by its content, and open it with the right reader."""

from collections.abc import Iterator
from contextlib import closing, contextmanager

from chirpdft.errors import ChirpdftError, UsageError, explained
from chirpdft.reading import memory, pcm, wav
from chirpdft.reading.streaming.incoming import Incoming, name_of, opened
from chirpdft.reading.streaming.source import Options, Remarks, Source
from chirpdft.reading.streaming.stream import Stream

_PACKED = {
    b"\x1f\x8b\x08": "zcat",
    b"BZh9": "bzcat",
    b"\xfd7zXZ": "xzcat",
    b"(\xb5/\xfd": "zstdcat",
}
_NUMPY = (b"\x93NUMPY", b"PK\x03\x04", b"PK\x05\x06")
_HEAD_BYTES = 1 << 14


@contextmanager
def open_file(path: str, options: Options) -> Iterator[Stream]:
    remarks = Remarks()
    with explained(name_of(path)), opened(path) as incoming:
        stream = Stream(name_of(path), _source(incoming, options, remarks), options, remarks)
        stream.is_piped = not incoming.is_file
        with closing(stream):
            yield stream


def open_samples(samples: object, options: Options) -> Stream:
    _refuse(options, ("raw", *_FOR_TABLES), "samples in memory")
    return Stream("samples", memory.source(samples), options, Remarks())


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

    from chirpdft.reading import text
    from chirpdft.reading.tables import columns

    if head.startswith(_NUMPY):
        from chirpdft.reading import npy

        _refuse(options, _FOR_TEXT, "a NumPy file")
        return columns.source(npy.table(incoming.whole(), remarks), options, remarks)
    if text.recognises(incoming.peek(_HEAD_BYTES)):
        return columns.source(text.table(incoming, options, remarks), options, remarks)

    from chirpdft.reading import sndfile

    source = sndfile.read(incoming.whole(), remarks)
    _refuse(options, _FOR_TABLES, "audio")
    return source


_FOR_TEXT = ("decimal", "skip_rows")
_FOR_TABLES = ("time_column", "time_unit", "resample", *_FOR_TEXT)


def _refuse(options: Options, names: tuple[str, ...], kind: str) -> None:
    for name in names:
        if getattr(options, name):
            raise UsageError(f"--{name.replace('_', '-')} does not apply to {kind}. Leave it out.")
