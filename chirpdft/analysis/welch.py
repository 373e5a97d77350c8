"""Welch's estimate of the power spectral density: the mean of the segments' periodograms."""

import numpy as np

from chirpdft.analysis.grid import Grid
from chirpdft.analysis.peaks import DEPTH
from chirpdft.analysis.segments import Segments
from chirpdft.kernels.arrays import Floats
from chirpdft.notation import EVERYTHING
from chirpdft.signals import Blocks

SHORTEST_DEFAULT, LONGEST_DEFAULT = 256, 65536
SEGMENTS_WANTED = 8
"""With half overlap that is fifteen or more averages, which steady the noise to about 1 dB."""

PROMINENCE = 4.0
"""A peak is this many times the median of its surroundings: 6 dB, which averaged noise is not."""

_SUMMIT, _SURROUNDINGS, _TRIED = 3, 24, 50


def default_segment(samples: int) -> int:
    wanted = min(max(samples // SEGMENTS_WANTED, SHORTEST_DEFAULT), LONGEST_DEFAULT)
    return min(samples, 1 << wanted.bit_length() - 1)


def density(blocks: Blocks, segments: Segments) -> Floats:
    """Return (channel, bin) in units squared per hertz, one-sided for real input."""
    parts = (spectra.view(np.float64) for spectra in segments.spectra(blocks))
    squares = np.asarray(sum(np.einsum("csk,csk->ck", part, part) for part in parts))
    power = segments.grid.fold(squares[:, 0::2] + squares[:, 1::2])
    return power / (segments.count * segments.grid.rate * segments.energy)


def rms(density: Floats, grid: Grid) -> Floats:
    """Return each channel's level within the band."""
    return np.asarray(np.sqrt(grid.stored(density).sum(axis=1) * grid.spacing))


def peaks(line: Floats, grid: Grid, count: int) -> list[tuple[float, float]]:
    """Return the frequency and density of one channel's highest peaks within the band."""
    whole, band = grid.whole(), grid.bins()
    levels = grid._replace(band=EVERYTHING).rising(line)
    padded = np.pad(levels, 1, mode="edge")
    summits = np.flatnonzero((levels > padded[:-2]) & (levels >= padded[2:]))
    summits = summits[(summits >= band.start - whole.start) & (summits < band.stop - whole.start)]
    deepest = DEPTH**2 * levels.max()
    found: list[tuple[float, float]] = []
    for at in summits[np.argsort(-levels[summits])[: _TRIED * count]].tolist():
        near, around = (levels[max(at - r, 0) : at + r + 1] for r in (_SUMMIT, _SURROUNDINGS))
        floor = max(PROMINENCE * np.sort(around)[len(around) // 2], deepest)
        if len(found) < count and levels[at] == near.max() and levels[at] > floor:
            a, b, c = np.log(np.maximum(padded[at : at + 3], 1e-6 * levels[at]))
            shift = 0.5 * (c - a) / (2 * b - a - c) if at + 1 < len(levels) else 0
            found.append((float(whole.start + at + shift) * grid.spacing, float(levels[at])))
    return found
