"""Columns that stay on the disk. They are not mapped: a mapped file that shrinks is a crash."""

from typing import IO, Any

import numpy as np

from chirpdft import limits
from chirpdft.errors import ChirpdftError
from chirpdft.reading.streaming.source import Raw


class Rows:
    """Records of one type. The last run is kept, since each column asks for it in turn."""

    def __init__(self, file: IO[bytes], start: int, dtype: np.dtype[Any], count: int) -> None:
        self._file, self._start, self.dtype, self.count = file, start, dtype, count
        self._run, self._held = range(0), np.empty(0, dtype)

    def take(self, run: range) -> Raw:
        if run != self._run:
            self._file.seek(self._start + run.start * self.dtype.itemsize)
            data = self._file.read(len(run) * self.dtype.itemsize)
            if len(data) < len(run) * self.dtype.itemsize:
                raise ChirpdftError("It shrank while it was read. Wait until it is written.")
            self._run, self._held = run, np.frombuffer(data, self.dtype)
        return self._held


class Stored:
    """One field of the rows. It has a length and slices, and `np.asarray` loads it."""

    def __init__(self, rows: Rows, field: str) -> None:
        self._rows, self._field, self.dtype = rows, field, rows.dtype[field]

    def __len__(self) -> int:
        return self._rows.count

    def __getitem__(self, part: slice) -> Raw:
        return self._rows.take(range(len(self))[part])[self._field]

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Raw:
        limits.require(len(self) * self.dtype.itemsize, "Holding a column", "Save a shorter array.")
        whole, step = (
            np.empty(len(self), dtype or self.dtype),
            (1 << 20) // self._rows.dtype.itemsize + 1,
        )
        for at in range(0, len(self), step):
            whole[at : at + step] = self[at : at + step]
        return whole
