"""Files that are replaced whole or not at all."""

import os
import re
import stat
import sys
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from contextvars import ContextVar
from typing import IO

from chirpdft.errors import ChirpdftError, UsageError

STANDARD_OUTPUT = "-"

run = ContextVar("run", default="")
"""On a cluster's worker, the command that this job belongs to."""

_PART = re.compile(r"\.chirpdft-[0-9a-f]{12}\.part")
_unfinished: dict[str, str] = {}
_abandoned: set[str] = set()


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
    is_there, is_replaced = os.path.exists(path), os.path.isfile(path) or not os.path.exists(path)
    if not all(os.access(each, os.W_OK) for each in [path] * is_there + [folder] * is_replaced):
        raise ChirpdftError(f"Cannot write {path}: permission denied. Choose another place.")
    if is_replaced:
        clear_litter(folder)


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
    """The bytes reach the disk before the name does, so a power cut cannot leave half a result."""
    name = os.path.join(os.path.dirname(target), f".chirpdft-{os.urandom(6).hex()}.part")
    _unfinished[name] = run.get()
    try:
        _refuse_if_abandoned()
        with open(name, "xb") as file, _locked(name):
            with suppress(OSError):
                old = os.stat(target)
                os.chmod(name, stat.S_IMODE(old.st_mode))
                if sys.platform != "win32":
                    os.fchown(file.fileno(), old.st_uid, old.st_gid)
            yield file
            file.flush()
            os.fsync(file.fileno())
            file.close()
            _refuse_if_abandoned()
            os.replace(name, target)
    finally:
        _remove(name)


@contextmanager
def _locked(name: str) -> Iterator[bool]:
    """Yield whether we hold the file's lock, which a process loses when it is killed.

    Windows needs none, since it removes no file that is open.
    """
    with ExitStack() as holding:
        is_held = sys.platform == "win32"
        if sys.platform != "win32":
            import fcntl

            with suppress(OSError):
                fcntl.flock(holding.enter_context(open(name, "r+b")), fcntl.LOCK_EX | fcntl.LOCK_NB)
                is_held = True
        yield is_held


def clear_litter(folder: str) -> None:
    """Remove the part files of killed runs. One that is empty and new may be about to lock."""
    with suppress(OSError), os.scandir(folder) as entries:
        for entry in entries:
            if _PART.fullmatch(entry.name) and entry.is_file(follow_symlinks=False):
                with suppress(OSError):
                    found = entry.stat()
                    if found.st_size or time.time() - found.st_mtime > 1:
                        with _locked(entry.path) as is_ours:
                            if is_ours:
                                os.remove(entry.path)


def abandon(name: str) -> None:
    """Let no job of this run leave a result."""
    _abandoned.add(name)
    for path, owner in list(_unfinished.items()):
        if owner == name:
            _remove(path)


def _refuse_if_abandoned() -> None:
    if run.get() in _abandoned:
        raise ChirpdftError("The command was interrupted.")


def discard_unfinished() -> None:
    """For a process that is about to end without unwinding."""
    for name in list(_unfinished):
        _remove(name)


def _remove(name: str) -> None:
    with suppress(OSError):
        os.remove(name)
    _unfinished.pop(name, None)
