"""gzip, bzip2 and xz, unpacked as they are read."""

import bz2
import io
import lzma
import re
import zlib
from collections.abc import Iterator
from typing import TYPE_CHECKING

from chirpdft.errors import ChirpdftError
from chirpdft.reading.streaming.incoming import Incoming
from chirpdft.reading.streaming.source import Remarks

if TYPE_CHECKING:
    from _typeshed import WriteableBuffer

_NAMES = {b"\x1f\x8b": "gzip", b"BZ": "bzip2", b"\xfd7": "xz"}
_PACKED_PIECE, _PIECE = 1 << 16, 1 << 20
"""No more than the second is unpacked at once, however little it takes packed."""

_XZ_MEMORY = 1 << 28


class _Gzip:
    """zlib, behind the interface of the other two."""

    def __init__(self) -> None:
        self._zlib, self.needs_input, self.eof, self.unused_data = (
            zlib.decompressobj(31),
            True,
            False,
            b"",
        )

    def decompress(self, data: bytes, max_length: int) -> bytes:
        found = self._zlib.decompress(self._zlib.unconsumed_tail + data, max_length)
        self.needs_input = len(found) < max_length and not self._zlib.unconsumed_tail
        self.eof, self.unused_data = self._zlib.eof, self._zlib.unused_data
        return found


class _Pieces(io.RawIOBase):
    def __init__(self, pieces: Iterator[bytes]) -> None:
        self._pieces, self._held = pieces, memoryview(b"")

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: "WriteableBuffer") -> int:
        room = memoryview(buffer)
        self._held = self._held or memoryview(next(self._pieces, b""))
        taken, self._held = self._held[: len(room)], self._held[len(room) :]
        room[: len(taken)] = taken
        return len(taken)


def unpacked(incoming: Incoming, remarks: Remarks) -> Incoming:
    kind = _NAMES[incoming.peek(2)]
    remarks.notes.append(f"unpacked from {kind}")
    name = re.sub(r"(?i)\.(gz|bz2|xz|z)$", "", incoming.name)
    inner = incoming.inner(io.BufferedReader(_Pieces(_pieces(incoming, kind, remarks))), name)
    if not inner.peek(1):
        raise ChirpdftError(f"Its {kind} data unpacks to nothing. Give a file that holds samples.")
    return inner


def _codec(kind: str) -> _Gzip | bz2.BZ2Decompressor | lzma.LZMADecompressor:
    if kind == "xz":
        return lzma.LZMADecompressor(memlimit=_XZ_MEMORY)
    return _Gzip() if kind == "gzip" else bz2.BZ2Decompressor()


def _pieces(incoming: Incoming, kind: str, remarks: Remarks) -> Iterator[bytes]:
    """Packed streams may be joined end to end, with zeros between."""
    while _NAMES.get(incoming.peek(2)) == kind:
        codec = _codec(kind)
        while not codec.eof:
            data = next(incoming.pieces(None, _PACKED_PIECE), b"") if codec.needs_input else b""
            if codec.needs_input and not data:
                remarks.warnings.append(f"The {kind} data is cut short. What it holds was read.")
                return
            try:
                piece = codec.decompress(data, _PIECE)
            except (zlib.error, lzma.LZMAError, OSError, EOFError):
                raise ChirpdftError(f"Its {kind} data is damaged. Copy or pack it again.") from None
            if piece:
                yield piece
        incoming.put_back(codec.unused_data)
        while zeros := len(ahead := incoming.peek(_PACKED_PIECE)) - len(ahead.lstrip(b"\0")):
            incoming.read(zeros)
    if incoming.peek(1):
        remarks.warnings.append(f"More bytes follow the {kind} data, and were left out.")
