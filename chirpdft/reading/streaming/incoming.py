"""Bytes from a file or a pipe, with a look ahead."""

import io
import os
import stat
import tempfile
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager
from typing import IO, TypeVar, cast

from chirpdft import limits
from chirpdft.errors import ChirpdftError
from chirpdft.units import size

STANDARD_INPUT = "-"
LARGEST_SPOOL = 8 << 30
"""Formats that need seeking are copied from a pipe to a temporary file, up to this size."""

_PIECE = 1 << 20
_T = TypeVar("_T")


class Incoming:
    def __init__(
        self, file: io.BufferedIOBase, name: str, closing: ExitStack, is_file: bool
    ) -> None:
        self._file, self.name, self._closing, self.is_file = file, name, closing, is_file
        self._ahead, self._is_unpacked = b"", False
        self._origin = file.tell() if is_file else 0

    def inner(self, file: io.BufferedIOBase, name: str, is_file: bool = False) -> "Incoming":
        """Return the bytes of a file that this one holds or names."""
        inner = Incoming(self.keep(file), name, self._closing, is_file)
        inner._is_unpacked = not is_file
        return inner

    def keep(self, opened: AbstractContextManager[_T]) -> _T:
        """Close something along with the file."""
        return self._closing.enter_context(opened)

    def put_back(self, data: bytes) -> None:
        self._ahead = data + self._ahead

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
        if self.is_file and not self._origin:  # standard input may be a file that is part read
            self.seek(0)
            check(self.left())
            return cast(IO[bytes], self._file)
        if self.is_file:
            self.seek(self._origin)
        spool = self.keep(tempfile.TemporaryFile())  # noqa: SIM115
        for piece in iter(lambda: self.read(16 * _PIECE), b""):
            spool.write(piece)
            check(spool.tell())
            if self._is_unpacked:  # the temporary folder may itself be in memory
                limits.require(spool.tell(), "Unpacking it", "Unpack it to a disk first.")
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
        incoming = Incoming(file, path, closing, stat.S_ISREG(os.fstat(file.fileno()).st_mode))
        if not incoming.peek(1):
            raise ChirpdftError("It is empty. Give a WAV, CSV or NPY file that holds samples.")
        yield incoming
