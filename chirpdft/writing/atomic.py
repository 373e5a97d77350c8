"""Files that are replaced whole or not at all."""

import os
import stat
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import IO

from chirpdft.errors import ChirpdftError, UsageError

STANDARD_OUTPUT = "-"

_unfinished: set[str] = set()


def check(path: str, inputs: list[str]) -> None:
    """Refuse, before any work is done, an output that cannot or must not be written."""
    if path == STANDARD_OUTPUT:
        return
    for name in inputs:
        with suppress(OSError):
            if os.path.samestat(os.stat(path), os.stat(0 if name == "-" else name)):
                raise UsageError(f"The output {path} is the input itself. Give another name.")
    folder = os.path.dirname(os.path.realpath(path))
    if os.path.isdir(path):
        raise ChirpdftError(f"Cannot write {path}: it is a folder. Give a file's name.")
    if not os.path.isdir(folder):
        raise ChirpdftError(f"Cannot write {path}: its folder does not exist. Create it first.")
    if not os.access(path if os.path.exists(path) else folder, os.W_OK):
        raise ChirpdftError(f"Cannot write {path}: permission denied. Choose another place.")


@contextmanager
def replacing(path: str) -> Iterator[IO[bytes]]:
    """Yield a file that takes the place of `path` only if all goes well."""
    try:
        if path == STANDARD_OUTPUT or (os.path.exists(path) and not os.path.isfile(path)):
            piped = path == STANDARD_OUTPUT
            with open(1 if piped else path, "wb", closefd=not piped) as file:
                yield file
        else:
            with _temporary(os.path.realpath(path)) as file:
                yield file
    except BrokenPipeError:
        raise
    except OSError as error:
        raise ChirpdftError(
            f"Cannot write {path}: {error.strerror or error}. Make room, or choose another place."
        ) from None


@contextmanager
def _temporary(target: str) -> Iterator[IO[bytes]]:
    name = os.path.join(os.path.dirname(target), f".chirpdft-{os.urandom(6).hex()}.part")
    _unfinished.add(name)
    try:
        with open(name, "xb") as file:
            with suppress(FileNotFoundError):
                os.chmod(name, stat.S_IMODE(os.stat(target).st_mode))
            yield file
        os.replace(name, target)
    finally:
        _remove(name)


def discard_unfinished() -> None:
    """For a process that is about to end without unwinding."""
    for name in list(_unfinished):
        _remove(name)


def _remove(name: str) -> None:
    with suppress(OSError):
        os.remove(name)
    _unfinished.discard(name)
