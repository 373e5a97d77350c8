"""libsndfile, run over the parts of a file: it stops at the end of each stream."""

import os
import sys
import tempfile
import threading
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager, nullcontext
from typing import IO, NamedTuple

import numpy as np
import soundfile

from chirpdft.errors import ChirpdftError
from chirpdft.reading.streaming.source import Raw, Remarks, Source, block_length, numbered
from chirpdft.units import engineering

_UNKNOWN_LENGTH = 1 << 60
_CEILINGS = {"PCM_S8": 127 / 128, "PCM_U8": 127 / 128, "ULAW": 32124 / 32768, "ALAW": 32256 / 32768}
_standard_error = threading.Lock()


class Part(NamedTuple):
    """One stream: these runs of the file's bytes, after a header of our own if it needs one."""

    runs: Sequence[range]
    header: bytes = b""
    is_whole: bool = False
    """True if its end is known to be sound, whatever the decoder makes of it."""


class _Sequential(soundfile.SoundFile):  # type: ignore[misc]
    """soundfile seeks after every read, which fails in a FLAC stream of unknown length."""

    def seekable(self) -> bool:
        return False


def source(file: IO[bytes], parts: list[Part], remarks: Remarks, noisy: bool = False) -> Source:
    """A `noisy` decoder prints its own complaints, which are kept from the terminal."""
    first = _open(file, parts[0], noisy)
    rate, channels = first.samplerate, first.channels
    known = len(parts) == 1 and first.frames < _UNKNOWN_LENGTH

    def blocks() -> Iterator[Raw]:
        count = 0
        for number, part in enumerate(parts):
            with closing(_open(file, part, noisy) if number else first) as sound:
                if (sound.samplerate, sound.channels) != (rate, channels):
                    remarks.warnings.append(
                        f"At {engineering(count / rate, 's')} it goes on at another rate or with "
                        "other channels, which is left out. Convert it to one WAV, as with ffmpeg."
                    )
                    return
                for block in _blocks(sound, part, noisy, remarks):
                    count += block.shape[1]
                    yield block

    if len(parts) > 1:
        remarks.notes.append(f"{len(parts):,} streams joined end to end")
    return Source(
        f"{first.format}, {first.subtype_info}",
        numbered(channels),
        first.frames if known else None,
        blocks(),
        float(rate),
        ceiling=_CEILINGS.get(first.subtype, 1 - 2.0**-15),
    )


def cut_short(remarks: Remarks) -> None:
    if not any("cut short" in warning for warning in remarks.warnings):
        remarks.warnings.append("The file is cut short or damaged. What it holds was read.")


def _open(file: IO[bytes], part: Part, noisy: bool) -> _Sequential:
    is_all = not part.header and list(part.runs) == [range(file.seek(0, 2))]
    with nullcontext(file) if is_all else tempfile.TemporaryFile() as held:
        if not is_all:
            held.write(part.header)
            for run in part.runs:
                file.seek(run.start)
                held.writelines(file.read(min(1 << 20, run.stop - at)) for at in run[:: 1 << 20])
            held.flush()
        os.lseek(held.fileno(), 0, os.SEEK_SET)
        try:
            with _hushed() if noisy else nullcontext():
                return _Sequential(os.dup(held.fileno()))
        except soundfile.LibsndfileError as error:
            raise ChirpdftError(
                f"The audio is damaged or unsupported ({error.error_string.rstrip('.')}). Convert "
                "it to WAV, or give the type of headerless samples with --raw."
            ) from None


def _blocks(sound: _Sequential, part: Part, noisy: bool, remarks: Remarks) -> Iterator[Raw]:
    found, damaged = 0, False
    while not damaged:
        # A read that meets damage does not say how far it came, but the untouched NaNs do.
        room = np.full((block_length(sound.channels), sound.channels), np.nan)
        try:
            with _hushed() if noisy else nullcontext():
                block = sound.read(out=room)
        except soundfile.LibsndfileError:
            block, damaged = room[: int((~np.isnan(room[:, 0])).sum())], True
        if not len(block):
            break
        found += len(block)
        yield block.T
    stated = sound.frames if sound.frames < _UNKNOWN_LENGTH else 0
    if (damaged or found < stated) and not part.is_whole:
        if found == stated:
            remarks.warnings.append("More bytes follow the audio, and were left out.")
        else:
            cut_short(remarks)


@contextmanager
def _hushed() -> Iterator[None]:
    """libsndfile has no way to quieten mpg123, so standard error is closed to it for one call."""
    if sys.__stderr__ is None:
        yield
        return
    with _standard_error, open(os.devnull, "wb") as nowhere:
        kept = os.dup(2)
        try:
            os.dup2(nowhere.fileno(), 2)
            yield
        finally:
            os.dup2(kept, 2)
            os.close(kept)
