"""The sixteen keys and their tones, from ITU-T Q.23."""

import numpy as np

KEYS = "123A456B789C*0#D"
TONES = np.array([697.0, 770, 852, 941, 1209, 1336, 1477, 1633])
"""The four rows, then the four columns."""

TOLERANCE = 0.023
"""Q.24 has a receiver accept a tone 1.5% off, and reject one 3.5% off."""


def key_of(low: float, high: float) -> str | None:
    """Return the key that two frequencies spell, if any."""
    row, column = (np.flatnonzero(np.abs(f / TONES - 1) <= TOLERANCE) for f in (low, high))
    if len(row) and len(column) and row[0] < 4 <= column[0]:
        return KEYS[4 * row[0] + column[0] - 4]
    return None
