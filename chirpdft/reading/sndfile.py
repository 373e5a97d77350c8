"""Everything else that libsndfile reads: FLAC, OGG, MP3, AIFF, compressed WAV and more."""

import os
import re
from collections.abc import Iterator
from contextlib import closing
from typing import IO

import soundfile

from chirpdft.errors import ChirpdftError
from chirpdft.reading.streaming.source import Raw, Remarks, Source, block_length, numbered

_UNKNOWN_LENGTH = 1 << 60
_UNRECOGNISED = 1
_STEP = 4096
"""A read that meets damage returns nothing, so little is asked for at a time."""

_SHORTFALL = re.compile(r"(?:SSND|data|Data Size) *: (\d+) \(should be (\d+)\)")


class _Sequential(soundfile.SoundFile):  # type: ignore[misc]
    """soundfile seeks after every read, which fails in a FLAC stream of unknown length."""

    def seekable(self) -> bool:
        return False


def read(file: IO[bytes], remarks: Remarks) -> Source:
    os.lseek(file.fileno(), 0, os.SEEK_SET)
    try:
        sound = _Sequential(os.dup(file.fileno()))
    except soundfile.LibsndfileError as error:
        cause = (
            "It is neither text, NPY nor an audio format that libsndfile knows"
            if error.code == _UNRECOGNISED
            else f"The audio is damaged or unsupported ({error.error_string.rstrip('.')})"
        )
        raise ChirpdftError(
            f"{cause}. Convert it to WAV, or give the type of headerless samples with --raw."
        ) from None
    length = sound.frames if sound.frames < _UNKNOWN_LENGTH else None
    return Source(
        f"{sound.format}, {sound.subtype_info}",
        numbered(sound.channels),
        length,
        _blocks(sound, length, remarks),
        float(sound.samplerate),
        ceiling=1 - 2.0 ** (-7 if sound.subtype in ("PCM_S8", "PCM_U8") else -15),
    )


def _blocks(sound: _Sequential, length: int | None, remarks: Remarks) -> Iterator[Raw]:
    shortfall = _SHORTFALL.search(sound.extra_info)
    found, damaged = 0, bool(shortfall and int(shortfall[2]) < int(shortfall[1]) < 1 << 31)
    with closing(sound):
        try:
            while len(
                block := sound.read(min(_STEP, block_length(sound.channels)), always_2d=True)
            ):
                found += len(block)
                yield block.T
        except soundfile.LibsndfileError:
            damaged = True
        # An MP3's length may be an estimate from its bit rate.
        if damaged or found < (length or 0) * (0.9 if sound.format == "MP3" else 1):
            remarks.warnings.append(
                f"The file is cut short or damaged: only its first {found:,} samples were read."
            )
