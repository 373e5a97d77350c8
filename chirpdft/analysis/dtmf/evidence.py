"""What a burst is made of: its edges and phases from the block sums, the rest from a spectrum.

All bursts are measured at once, one in each row.
"""

from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from chirpdft.analysis.dtmf.bursts import CORE, JUDGED, Bursts
from chirpdft.analysis.dtmf.keypad import TONES
from chirpdft.engine import planner
from chirpdft.engine.transforms import rfft
from chirpdft.kernels.arrays import Complexes, Floats, Indices, Mask

SEARCH = 0.04
"""A tone is sought this far around its place, which is further than it may be."""

VOICE_BAND, SIGNAL_BAND = (150, 520), (520, 3600)
"""Hertz. The first holds a dial tone or a voice's pitch; below it lie hum and rumble."""

NOISE_CREST = 3.3
"""The highest of a hundred bins of noise is about this many times their median."""

PITCH_ORDERS, LOWEST_PITCH, ON_HARMONIC = np.arange(3, 13), 120, 0.05
"""The high tone may be one of these harmonics of a pitch. Others must then lie this close to
whole multiples of it."""


class Envelope(NamedTuple):
    """Levels are fractions of the tone's own level in the core."""

    start: Floats
    stop: Floats
    """In blocks, the edges placed by how full their blocks are."""
    amplitude: Floats
    """Of the two tones together, as a block's sum."""
    before: Floats
    after: Floats
    """(burst, 2): each tone's level 10 to 30 ms outside the burst."""
    wobble: Floats
    """0 if both phases advance evenly from block to block, 1 if one does so at random."""


class Content(NamedTuple):
    frequencies: Floats
    amplitudes: Floats
    """(burst, 2)"""
    rival: Floats
    voice: Floats
    """The strongest other line in each band, less the noise, as a fraction of the weaker tone."""
    is_harmonic: Mask
    """Whether the two tones and the rival are all harmonics of one pitch."""


def envelope(sums: Complexes, bursts: Bursts) -> Envelope:
    def magnitudes(first: Indices, count: int) -> Floats:
        """Return (block, tone, burst): sums along the short axes are then quick."""
        blocks = np.minimum(first + np.arange(count)[:, np.newaxis, np.newaxis], len(sums) - 1)
        return np.asarray(np.abs(sums.take(blocks * len(TONES) + bursts.tones.T)))

    def level(blocks: Floats) -> Floats:
        return np.asarray(np.sqrt(np.square(blocks).sum(axis=0) / len(blocks)))

    def filled(blocks: Floats) -> Floats:
        return np.asarray(np.minimum((blocks * core).sum(axis=1) / power, 1).sum(axis=0))

    core = level(magnitudes(bursts.core, CORE))
    head, tail = magnitudes(bursts.first - 3, 4), magnitudes(bursts.stop - 1, 4)
    power, length = np.square(core).sum(axis=0), bursts.stop - bursts.first
    return Envelope(
        bursts.first + 1 - filled(head[2:]),
        bursts.stop - 1 + filled(tail[:2]),
        np.sqrt(power),
        (level(head[:2]) / core).T,
        (level(tail[2:]) / core * (length < JUDGED)).T,
        _wobble(sums, bursts, np.minimum(length, JUDGED) - 1),
    )


def _wobble(sums: Complexes, bursts: Bursts, steps: Indices) -> Floats:
    """The steps from block to block of all the bursts are laid end to end."""
    starts = np.cumsum(steps) - steps
    blocks = np.arange(steps.sum()) + np.repeat(bursts.first - starts, steps)
    at = blocks * len(TONES) + np.repeat(bursts.tones.T, steps, axis=1)
    advances = sums.take(at + len(TONES)) * sums.take(at).conj()
    together, apart = (np.add.reduceat(a, starts, axis=1) for a in (advances, np.abs(advances)))
    return np.asarray(np.sqrt(np.abs(1 - (np.abs(together) / apart).min(axis=0))))


def content(samples: Floats, rate: float, block: int, bursts: Bursts) -> Content:
    """Fit the two tones in the spectrum of each core, take them out, and see what is left."""
    n = CORE * block
    length = planner.fast_length(2 * n)
    hertz = np.arange(int(SIGNAL_BAND[1] / rate * length)) * (rate / length)
    hann = np.sin(np.pi / n * (np.arange(n) + 0.5)) ** 2
    cores = sliding_window_view(samples, n)[bursts.core * block] * (hann * 4 / n)
    # With time counted from the core's middle, the window's response is real.
    left = rfft(cores, length)[:, : len(hertz)] * np.exp(1j * np.pi * hertz * (n - 1) / rate)

    rows, bins = np.arange(len(left))[:, np.newaxis], np.arange(len(hertz))
    levels = np.abs(left)
    near = np.abs(hertz / TONES[:, np.newaxis] - 1) < SEARCH
    top = (levels[:, np.newaxis] * near[bursts.tones]).argmax(axis=-1).clip(1)
    a, b, c = (np.log(levels[rows, top + step] + 1e-300) for step in (-1, 0, 1))
    positions = top + (0.5 * (c - a) / np.maximum(2 * b - a - c, 1e-9)).clip(-1, 1)
    lobes = _hann_lobe((bins - positions[..., np.newaxis]) * (n / length))
    values = left[rows, top] / lobes[rows, [0, 1], top]
    left = np.abs(left - values[:, :1] * lobes[:, 0] - values[:, 1:] * lobes[:, 1])

    voice, signal = (left[:, slice(*np.searchsorted(hertz, b))] for b in (VOICE_BAND, SIGNAL_BAND))
    noise = NOISE_CREST * np.sort(signal, axis=-1)[:, signal.shape[1] // 2]
    weaker = np.abs(values).min(axis=-1) + 1e-300
    rival, low_line = (
        np.maximum(band.max(axis=-1) - noise, 0) / weaker for band in (signal, voice)
    )
    frequencies = positions * (rate / length)
    third = hertz[len(hertz) - signal.shape[1] + signal.argmax(axis=-1)]
    harmonic = _share_a_pitch(frequencies[:, 1], frequencies[:, 0], third)
    return Content(frequencies, np.abs(values), rival, low_line, harmonic)


def _share_a_pitch(high: Floats, *others: Floats) -> Mask:
    pitches = high[:, np.newaxis] / PITCH_ORDERS
    orders = np.array(others)[..., np.newaxis] / np.maximum(pitches, 1)
    fits = (np.abs(orders - orders.round()) < ON_HARMONIC).all(axis=0)
    return np.asarray((fits & (pitches > LOWEST_PITCH)).any(axis=-1))


def _hann_lobe(bins: Floats) -> Floats:
    """Single precision is ample here, and has a vector sine."""
    u = np.abs(bins).astype(np.float32)
    u[np.abs(u - 1) < 1e-3] = 1.001  # where the limit is a half
    return np.asarray(np.sinc(u) / (1 - u * u))
