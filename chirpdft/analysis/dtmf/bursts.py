"""The screen: stretches in which one row tone and one column tone lead, at a steady level.

It sees only the eight Goertzel sums of each 10 ms block, so it is cheap, and it is lenient:
speech passes it about three times a second. `evidence` then looks closely.
"""

from typing import NamedTuple

import numpy as np

from chirpdft.kernels.arrays import Complexes, Floats, Indices, Mask

BLOCK_SECONDS = 0.01
"""The shortest key, 40 ms, then fills three blocks however it falls."""

CORE = 3
"""The blocks over which the leading tones are chosen, and a burst's spectrum is taken."""

MARGIN = 6
"""The blocks needed before a burst to judge its edge, beyond a lost packet."""

SETTLED = 5
"""The blocks that are waited for after it."""

JUDGED = 25
"""A longer burst is judged by this many blocks, so a held key is known before it ends."""

LEAD = 0.6
"""The pair's least share of the eight tones' power. Leakage alone leaves a key over 0.8."""

WIDEST_TWIST = 40.0
"""As a ratio of powers, 16 dB. A lone tone leaks less than this into the other group."""

STEADY_PAIR, STEADY_TONE = 0.15, 0.05
"""Within a core, the least ratio of two blocks' powers. A lower one is an edge."""

LEVEL_JUMP = 5.0
"""Cores that touch are of one burst, unless their powers differ by this factor, as a key's and its
reverberation's do."""


class Bursts(NamedTuple):
    """One row for each burst. Places are in blocks."""

    tones: Indices
    """(burst, 2): the row's and the column's place in `TONES`."""
    first: Indices
    stop: Indices
    core: Indices
    """The start of its best core: a strong one, whose phases advance evenly."""

    def where(self, wanted: Indices | Mask) -> "Bursts":
        return Bursts(*(field[wanted] for field in self))


def find(sums: Complexes, least_power: float) -> Bursts:
    """Screen (block, tone) sums, in which a tone must reach that power."""
    power = np.square(np.abs(sums).T, order="C")
    at, tones = _leaders(power[:, MARGIN:], CORE * least_power)
    at += MARGIN
    low, high = power[tones.T[:, np.newaxis], at + np.arange(CORE)[:, np.newaxis]]
    steady = _is_steady(low + high, STEADY_PAIR)
    steady &= _is_steady(low, STEADY_TONE) & _is_steady(high, STEADY_TONE)
    at, tones, strength = at[steady], tones[steady], (low + high).sum(axis=0)[steady]

    begins = np.ones(len(at), bool)
    begins[1:] = (tones[1:] != tones[:-1]).any(axis=1) | (np.diff(at) > CORE)
    begins[1:] |= np.abs(np.diff(np.log(strength))) > np.log(LEVEL_JUMP)
    firsts, burst = np.flatnonzero(begins), np.cumsum(begins) - 1
    strength[at + CORE > at[firsts][burst] + JUDGED] = 0
    a, b, c = sums[at + np.arange(CORE)[:, np.newaxis], tones.T[:, np.newaxis]].swapaxes(0, 1)
    strength *= np.prod(1 + np.cos(np.angle(a * c * (b * b).conj())), axis=0) ** 2
    strongest = np.lexsort((-strength, burst))[firsts]
    return Bursts(tones[firsts], at[firsts], at[np.roll(begins, -1)] + CORE, at[strongest])


def _leaders(power: Floats, least: float) -> tuple[Indices, Indices]:
    """Return the cores that a pair leads, and each one's pair."""
    cores = power[:, :-2] + power[:, 1:-1]
    cores += power[:, 2:]
    low, high = cores[:4].max(axis=0), cores[4:].max(axis=0)
    weaker, both = np.minimum(low, high), low + high
    paired = weaker > np.maximum(both / WIDEST_TWIST, least)
    at = np.flatnonzero(paired & (both > LEAD * cores.sum(axis=0)))
    return at, cores.T[at].reshape(-1, 2, 4).argmax(axis=-1) + np.array([0, 4])


def _is_steady(blocks: Floats, ratio: float) -> Mask:
    return np.asarray(blocks.min(axis=0) > ratio * blocks.max(axis=0))
