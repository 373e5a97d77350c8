"""Many values to few, keeping the largest of each group, so that no peak or click is lost."""

import numpy as np

from chirpdft.kernels.arrays import Floats, Indices

POINTS = 2048
"""More than any picture has across."""


def groups(count: int, points: int = POINTS) -> Indices:
    """Return where groups start. They are fine enough for a logarithmic axis too."""
    if count <= points:
        return np.arange(count)
    even, growing = np.linspace(0, count, points + 1), np.geomspace(1, count, points // 2)
    starts: Indices = np.sort(np.append(even, growing)).astype(np.intp)
    return starts[(np.diff(starts, prepend=-1) > 0) & (starts < count - 1)]


def middles(starts: Indices, count: int) -> Floats:
    return np.asarray((starts + np.append(starts[1:], count) - 1) / 2)


def pooled(values: Floats, first: float, step: float) -> tuple[Floats, Floats]:
    """Pool along the last axis, whose places are first + step·j. Return places and values."""
    starts = groups(values.shape[-1])
    places = first + step * middles(starts, values.shape[-1])
    return places, np.maximum.reduceat(values, starts, axis=-1)


def onto(places: Floats, values: Floats, edges: Floats, axis: int = -1) -> Floats:
    """Return the largest value between each two edges, interpolated where there is none."""
    starts = np.searchsorted(places, edges[:-1])
    filled = np.diff(starts, append=len(places)) > 0
    nearest = np.interp((edges[:-1] + edges[1:]) / 2, places, np.arange(len(places)))
    below, above = (
        values.take(side(nearest).astype(np.intp), axis).swapaxes(axis, 0)
        for side in (np.floor, np.ceil)
    )
    cells: Floats = below + (above - below) * (nearest % 1).reshape(-1, *[1] * (values.ndim - 1))
    cells[filled] = np.maximum.reduceat(values, starts[filled], axis).swapaxes(axis, 0)
    return cells.swapaxes(axis, 0)


class Timeline:
    """Pools rows as they arrive. When it is full, each place takes twice as many."""

    def __init__(self, shape: tuple[int, ...], points: int = POINTS) -> None:
        self._rows = np.zeros((points, *shape))
        self._each = 1
        self.count = 0

    def add(self, rows: Floats) -> None:
        """Take values that are not negative, as (row, *shape)."""
        held = self._rows
        while self.count + len(rows) > self._each * len(held):
            held[: len(held) // 2] = np.maximum(held[0::2], held[1::2])
            held[len(held) // 2 :], self._each = 0, 2 * self._each
        at = 0
        while at < len(rows):
            place, used = divmod(self.count + at, self._each)
            whole = 0 if used else (len(rows) - at) // self._each
            taken = rows[at : at + (whole * self._each or self._each - used)]
            tops = taken.reshape(whole or 1, -1, *rows.shape[1:]).max(axis=1)
            np.maximum(held[place:][: len(tops)], tops, out=held[place:][: len(tops)])
            at += len(taken)
        self.count += len(rows)

    def result(self) -> tuple[Floats, Floats]:
        """Return each place's middle row, and its values."""
        starts = np.arange(0, self.count, self._each)
        return middles(starts, self.count), self._rows[: len(starts)]
