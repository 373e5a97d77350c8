"""Faults that the user can mend. Each message gives the cause and the fix."""

import errno
from collections.abc import Iterator
from contextlib import contextmanager
from importlib.util import find_spec

SHORTER = "Take a part with --start and --duration, or average with `chirpdft psd`."
"""The way out of a job that is too large."""


class ChirpdftError(ValueError):
    """Bad input, or a result that could not be written."""

    status = 1
    file: str | None = None
    """The input that it concerns."""


class UsageError(ChirpdftError):
    """A request that makes no sense, whatever the file holds or given what it holds."""

    status = 2


class InputWarning(UserWarning):
    """A file was read, but something about it may make the result misleading."""


@contextmanager
def explained(file: str | None = None) -> Iterator[None]:
    """Turn the system's faults into ours, and note the file that they concern."""
    try:
        try:
            yield
        except BrokenPipeError:
            raise
        except MemoryError:
            raise ChirpdftError(f"Memory ran out. {SHORTER}") from None
        except OSError as error:
            fix = "Check the disk and its free space"
            fix = "Raise the limit, as with ulimit -n" if error.errno == errno.EMFILE else fix
            raise ChirpdftError(f"{error.strerror or error}. {fix}.") from None
    except ChirpdftError as error:
        error.file = error.file or file
        raise


def require_extra(module: str, extra: str, subject: str) -> None:
    if not find_spec(module):
        raise ChirpdftError(
            f"{subject} needs {module}. Install it with: pip install 'chirpdft[{extra}]' "
            f"(in a checkout, pip install '.[{extra}]')."
        )
