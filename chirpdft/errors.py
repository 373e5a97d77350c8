"""Faults that the user can mend. Each message gives the cause and the fix."""


class ChirpdftError(ValueError):
    """Bad input, or a result that could not be written."""

    status = 1


class UsageError(ChirpdftError):
    """A request that makes no sense, whatever the file holds or given what it holds."""

    status = 2


class InputWarning(UserWarning):
    """A file was read, but something about it may make the result misleading."""
