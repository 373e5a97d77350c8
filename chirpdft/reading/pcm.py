"""Uncompressed samples, from a WAV file's data or with no header at all."""

import io
import re
from collections.abc import Iterable, Iterator
from functools import cache
from typing import NamedTuple

import numpy as np

from chirpdft.errors import UsageError
from chirpdft.reading.streaming.incoming import Incoming
from chirpdft.reading.streaming.source import (
    MOST_CHANNELS,
    Options,
    Raw,
    Remarks,
    Source,
    block_length,
    numbered,
)
from chirpdft.units import plural

RADIO_TYPES = {"cu8": "mid8", "cs8": "s8", "cs16": "s16", "cf32": "f32", "cfile": "f32"}
"""Interleaved I and Q, and the type of each."""

RAW_TYPES = "u8, s8, s16, s24, s32, f32, f64, ulaw, alaw, or a radio's cu8, cs8, cs16 or cf32"

_RAW = re.compile(r"(?:(u8|s8|s16|s24|s32|f32|f64)_?(le|be)?|(ulaw|alaw))(?::(\d{1,4}))?", re.I)
_NUMPY_NAMES = {"uint": "u", "int": "s", "float": "f"}


class Encoding(NamedTuple):
    kind: str
    """One of "u" or "s" for unsigned or signed integers, "f" for floats, "ulaw" or "alaw";
    or "mid" for a radio's unsigned bytes, whose zero lies between 127 and 128."""
    width: int
    """The bytes that one sample takes."""
    bits: int
    order: str = "<"

    def describe(self) -> str:
        names = {"ulaw": "µ-law", "alaw": "A-law", "f": f"{self.bits}-bit float"}
        return names.get(self.kind, f"{self.bits}-bit")

    def full_scale(self) -> float:
        """Return the decoded value that stands for 1."""
        if self.kind in ("f", "mid"):
            return 1.0 if self.kind == "f" else 255.0
        return 2.0 ** (
            15 if self.kind.endswith("law") else 31 if self.width == 3 else 8 * self.width - 1
        )

    def ceiling(self) -> float:
        if self.kind.endswith("law"):
            return float(_g711(self.kind).max())
        return self.full_scale() * (1 - 2.0 ** (1 - (16 if self.kind == "f" else self.bits)))

    def decode(self, data: bytes) -> Raw:
        codes = np.frombuffer(data, np.uint8)
        if self.kind.endswith("law"):
            return _g711(self.kind).take(codes)
        if self.kind == "mid":
            return np.asarray(2 * codes.astype(np.int16) - 255)
        if self.kind == "u":
            words = codes.view(f"{self.order}u{self.width}") ^ (1 << 8 * self.width - 1)
            return np.asarray(words.view(f"i{self.width}"))
        if self.width == 3:  # read four bytes at every third, and drop the neighbour's
            padded = b"\0" + data if self.order == "<" else data + b"\0"
            words = np.ndarray(len(data) // 3, f"{self.order}i4", padded, strides=3)
            return np.asarray(words & ~0xFF)
        return codes.view(f"{self.order}{'f' if self.kind == 'f' else 'i'}{self.width}")


@cache
def _g711(kind: str) -> Raw:
    """Return the value of each of the 256 codes, as libsndfile has it."""
    import soundfile

    codes = io.BytesIO(bytes(range(256)))
    layout = {"format": "RAW", "subtype": kind.upper(), "samplerate": 8000, "channels": 1}
    return np.asarray(soundfile.read(codes, dtype="int16", **layout)[0])


def source(
    container: str,
    encoding: Encoding,
    channels: int,
    pieces: Iterable[bytes],
    size: int | None,
    remarks: Remarks,
) -> Source:
    """Describe interleaved samples of so many bytes in all, if that is known."""
    frame = channels * encoding.width

    def blocks() -> Iterator[Raw]:
        data = b""
        for piece in pieces:
            data += piece
            if whole := len(data) - len(data) % frame:
                yield encoding.decode(data[:whole]).reshape(-1, channels).T
                data = data[whole:]
        if data:
            remarks.warnings.append(
                f"The input ends in the middle of a sample; {plural(len(data), 'byte')} left out."
            )

    return Source(
        f"{container}, {encoding.describe()}",
        numbered(channels),
        None if size is None else size // frame,
        blocks(),
        scale=1 / encoding.full_scale(),
        ceiling=encoding.ceiling(),
    )


def piece_size(encoding: Encoding, channels: int) -> int:
    return block_length(channels) * channels * encoding.width


class Layout(NamedTuple):
    encoding: Encoding
    channels: int
    is_complex: bool = False


def parse_raw(text: str) -> Layout:
    """Return what a type such as s16be:2 names."""
    if part := RADIO_TYPES.get(text.lower()):
        bits = int(part.lstrip("midsf"))
        return Layout(Encoding(part.rstrip("0123456789"), bits // 8, bits), 2, True)
    match = _RAW.fullmatch(re.sub("^(uint|int|float)", lambda m: _NUMPY_NAMES[m[0]], text))
    if not match or not 1 <= int(match[4] or 1) <= MOST_CHANNELS:
        raise UsageError(
            f"{text!r} is not a raw type. Give {RAW_TYPES}; add be for big-endian and :2 for two "
            "channels, as in s16be:2."
        )
    if match[3]:
        return Layout(Encoding(match[3].lower(), 1, 8), int(match[4] or 1))
    bits, order = int(match[1][1:]), ">" if (match[2] or "").lower() == "be" else "<"
    return Layout(Encoding(match[1][0].lower(), bits // 8, bits, order), int(match[4] or 1))


def read(incoming: Incoming, options: Options, remarks: Remarks) -> Source:
    """--iq implies two channels, unless the type says otherwise."""
    kind = options.raw or ""
    encoding, channels, is_complex = parse_raw(kind)
    channels = 2 if options.iq and ":" not in kind else channels
    if incoming.peek(4) == b"RIFF":
        remarks.warnings.append("This looks like a WAV file: --raw reads its header as samples.")
    if re.search(r"(?i)\.(gz|bz2|xz)$", incoming.name):
        remarks.warnings.append("--raw reads packed bytes as they are. Pipe it in through zcat.")
    size = incoming.left() if incoming.is_file else None
    pieces = incoming.pieces(None, piece_size(encoding, channels))
    return source("raw", encoding, channels, pieces, size, remarks)._replace(paired=is_complex)
