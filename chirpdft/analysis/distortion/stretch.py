"""Where the tone is steady, from its level and phase in short frames."""

import math
from typing import NamedTuple

import numpy as np

from chirpdft.kernels.arrays import Complexes, Floats

FRAME_CYCLES, FRAME_SAMPLES = 4, 256
"""A Hann frame of four cycles has nulls on the offset, the harmonics and the tone's image."""

FRAME_NOISE = 2000
"""In noise as strong as the tone, so many samples give its level to 3%."""

SOUNDING, SETTLED, RESTING = 0.5, 0.03, 1e-4
"""Beside its usual level: above the first the tone sounds. A fade ends within the second of that
level, once a frame gains less than the third."""


class Stretch(NamedTuple):
    start: int
    stop: int
    cycle: float
    """Cycles per sample of the carrier that the values are measured against."""
    times: Floats
    """The frames' middles, in samples from `start`."""
    values: Complexes
    """The tone's complex amplitude in each."""
    interruption: int | None = None
    """Where, from `start`, it breaks off, if it sounds again beyond."""


def find(samples: Floats, cycle: float, share: float, slow: float) -> Stretch:
    """`slow` is the samples within which the tone does not change."""
    n, room = len(samples), max(min(cycle, 1 - 2 * cycle), 1 / len(samples))
    wanted = min(max(FRAME_SAMPLES, FRAME_NOISE * (1 - share) / share), slow / 2, n / 16)
    hop = min(round(max(FRAME_CYCLES, math.ceil(wanted * room)) / room / 2), n // 2)
    times, values = _frames(samples, cycle, hop)
    levels = np.abs(values)
    ordered = np.sort(levels)
    usual = ordered[np.searchsorted(np.cumsum(ordered**2), (ordered**2).sum() / 2)]

    edges = np.flatnonzero(np.diff(levels >= SOUNDING * usual, prepend=False, append=False))
    runs = edges.reshape(-1, 2)
    longest = int(np.diff(runs).argmax())
    first, stop = runs[longest].tolist()
    others = np.flatnonzero(np.diff(runs)[:, 0] > max(2, (stop - first) / 100))
    breaks = [times[stop - 1]] if others.max(initial=-1) > longest else []
    breaks += [times[first]] if others.min(initial=longest) < longest else []

    run = levels[first:stop]
    run = run / (np.sort(run)[len(run) // 2] or 1)
    first, last = first + _fade(run), stop - 1 - _fade(run[::-1])
    first, last = sorted((first, last))
    # A frame that hangs a little over an edge loses next to nothing, so its outer half is dropped.
    spare = hop if last - first >= FRAME_CYCLES else 0
    begin = first * hop + spare if first else 0
    end = (last + 2) * hop - spare if last < len(levels) - 1 else n
    kept = slice(first, last + 1)
    turned = values[kept] * np.exp(2j * np.pi * (cycle * begin % 1))
    at = round(breaks[0]) - begin if breaks else None
    return Stretch(begin, end, cycle, times[kept] - begin, turned, at)


def _frames(samples: Floats, cycle: float, hop: int) -> tuple[Floats, Complexes]:
    n = np.arange(2 * hop)
    taper = np.sin(np.pi * (n + 0.5) / (2 * hop)) ** 2
    wave = np.exp(-2j * np.pi * cycle * n)
    kernel = (wave - taper @ wave / hop) * taper * (2 / hop)  # deaf to an offset, however large
    halves = np.ascontiguousarray(kernel.reshape(2, hop).T).view(np.float64)
    sums = (samples[: len(samples) // hop * hop].reshape(-1, hop) @ halves).view(np.complex128)
    starts = hop * np.arange(len(sums) - 1)
    values = (sums[:-1, 0] + sums[1:, 1]) * np.exp(-2j * np.pi * (cycle * starts % 1))
    return np.add(starts, hop - 0.5), values


def _fade(levels: Floats) -> int:
    """Return the frames that the level takes to settle at 1."""
    settled = int(np.argmax(np.abs(levels - 1) < SETTLED))
    rising = np.diff(levels[settled : settled + len(levels) // 8 + 2]) > RESTING
    return settled + int(np.argmin(np.append(rising, False))) * bool(settled)
