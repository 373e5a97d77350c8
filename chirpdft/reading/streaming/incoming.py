"""Bytes from a file or a pipe, with a look ahead."""

import io
import os
import stat
import tempfile
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from typing import IO

from chirpdft.errors import ChirpdftError
from chirpdft.units import size

STANDARD_INPUT = "-"
LARGEST_SPOOL = 8 << 30
"""Formats that need seeking are copied from a pipe to a temporary file, up to this size."""

_PIECE = 1 << 20


class Incoming:
    def __init__(self, file: io.BufferedReader, closing: ExitStack) -> None:
        self._file, self._closing, self._ahead = file, closing, b""
        self.is_file = stat.S_ISREG(os.fstat(file.fileno()).st_mode)

    def peek(self, count: int) -> bytes:
        self._ahead += self._file.read(max(0, count - len(self._ahead)))
        return self._ahead[:count]

    def read(self, count: int) -> bytes:
        """Return so many bytes, or fewer at the end."""
        taken = self.peek(count)
        self._ahead = self._ahead[count:]
        return taken

    def pieces(self, count: int | None, most: int = _PIECE) -> Iterator[bytes]:
        """Yield so many bytes, or all. From a live pipe, yield whatever has arrived."""
        while count != 0:
            wanted = most if count is None else min(most, count)
            if self._ahead:
                piece = self.read(min(wanted, len(self._ahead)))
            elif not (piece := (self._file.read if self.is_file else self._file.read1)(wanted)):
                return
            count = None if count is None else count - len(piece)
            yield piece

    def skip(self, count: int) -> None:
        if self.is_file:
            self.seek(self.tell() + min(count, self.left()))
        else:
            for _ in self.pieces(count):
                pass

    def tell(self) -> int:
        return self._file.tell() - len(self._ahead)

    def seek(self, position: int) -> None:
        self._file.seek(position)
        self._ahead = b""

    def left(self) -> int:
        """Return the bytes still to come from a regular file."""
        return os.fstat(self._file.fileno()).st_size - self.tell()

    def whole(self, check: Callable[[int], None] = lambda size: None) -> IO[bytes]:
        """Return all the input as a file that can seek. `check` sees its size, as it grows."""
        if self.is_file:
            self.seek(0)
            check(self.left())
            return self._file
        spool = self._closing.enter_context(tempfile.TemporaryFile())  # noqa: SIM115
        for piece in iter(lambda: self.read(16 * _PIECE), b""):
            spool.write(piece)
            check(spool.tell())
            if spool.tell() > LARGEST_SPOOL:
                raise ChirpdftError(
                    f"The pipe has sent over {size(LARGEST_SPOOL)} in a format that cannot be "
                    "read as it arrives. Send WAV, or headerless samples with --raw."
                )
        spool.seek(0)
        return spool


def name_of(path: str) -> str:
    return "standard input" if path == STANDARD_INPUT else path


@contextmanager
def opened(path: str) -> Iterator[Incoming]:
    with ExitStack() as closing:
        try:
            piped = path == STANDARD_INPUT
            file = closing.enter_context(open(0 if piped else path, "rb", closefd=not piped))
        except OSError as error:
            fix = "Name a file in it" if os.path.isdir(path) else "Check the path and permissions"
            raise ChirpdftError(f"Cannot open it: {error.strerror}. {fix}.") from None
        incoming = Incoming(file, closing)
        if not incoming.peek(1):
            raise ChirpdftError("It is empty. Give a WAV, CSV or NPY file that holds samples.")
        yield incoming
