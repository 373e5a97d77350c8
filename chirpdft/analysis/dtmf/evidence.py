"""What a burst is made of: its edges and phases from the block sums, the rest from a spectrum.

All bursts are measured at once, one in each row.
"""

from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from chirpdft.analysis.dtmf.bursts import CORE, JUDGED, MARGIN, SETTLED, Bursts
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

HOLE, RESUMED = 0.45, 0.7
"""Both tones fall below the first in a lost packet, and come back to above the second."""

ALIKE = 0.2
"""Two presses of one key differ by less in level. A broken onset begins weaker."""

JUMP = 0.6
"""No change from one block to the next counts for more, in radians or nepers."""

STEADY = 1.15
"""A line that sounds on both sides of a burst may be this much higher within it."""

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
    resumed: Floats
    """The blocks in which the pair sounds again, just beyond a hole on either side."""
    before: Floats
    after: Floats
    """(burst, 2): each tone's level just outside the burst, or beyond what is resumed there."""
    wobble: Floats
    """0 if both phases advance evenly from block to block. A few jumps count for little."""
    ripple: Floats
    """How much the two levels change from block to block."""
    detuning: Floats
    twist: Floats
    """Roughly: the further tone's distance from its place as a share of that, and decibels."""
    fade: Floats
    """The share of their level that both have lost towards the end."""
    phase_break: Floats
    """Radians by which a phase fails to run on from before a short silence, if any."""


class Content(NamedTuple):
    frequencies: Floats
    amplitudes: Floats
    """(burst, 2)"""
    rival: Floats
    voice: Floats
    """The strongest other line in each band, less the noise, as a fraction of the weaker tone.
    What also sounds before and after the burst is discounted."""
    company: Floats
    """Likewise, the strongest line that sounds only before the burst, or only after it."""
    clutter: Floats
    """The most that noise and steady lines could put into a tone's block sums."""
    is_harmonic: Mask
    """Whether the two tones and the rival are all harmonics of one pitch."""


def values(sums: Complexes, bursts: Bursts, first: Indices, count: int) -> Complexes:
    """Return (block, tone, burst): sums along the short axes are then quick."""
    blocks = np.minimum(first + np.arange(count)[:, np.newaxis, np.newaxis], len(sums) - 1)
    return np.asarray(sums.take(blocks * len(TONES) + bursts.tones.T))


def envelope(sums: Complexes, bursts: Bursts, seconds: float) -> Envelope:
    """`seconds` is the exact length of a block."""

    def filled(blocks: Floats) -> Floats:
        return np.asarray(np.minimum((blocks * core**2).sum(axis=1) / power, 1).sum(axis=0))

    def outside(blocks: Floats) -> tuple[Floats, Floats]:
        """Given the blocks from an edge outwards, return the level there and the blocks resumed."""
        pair, level = blocks.min(axis=1), np.sqrt((blocks[1] ** 2 + blocks[2] ** 2) / 2)
        is_hole = np.minimum.accumulate(blocks.max(axis=1)) < HOLE
        again = is_hole & (pair > RESUMED) & (blocks.max(axis=1) < 2 - RESUMED)
        resumes = (is_hole & (pair > HOLE))[:4].any(axis=0) & (
            blocks.max(axis=(0, 1)) < 2 - RESUMED
        )
        return np.where(resumes, blocks[:3].min(axis=0), level).T, again.sum(axis=0) * resumes

    inner, cycles = values(sums, bursts, bursts.core, CORE), TONES[bursts.tones.T] * seconds
    length, blocks = bursts.stop - bursts.first, np.abs(inner)
    advance = (inner[1:] * inner[:-1].conj()).sum(axis=0)
    slip = (np.angle(advance) / (2 * np.pi) - cycles + 0.5) % 1 - 0.5
    # Of the shortest burst, only the middle block is surely full.
    core = np.where(length > CORE, np.sqrt(np.square(blocks).mean(axis=0)), blocks[1])
    last = np.abs(values(sums, bursts, bursts.first + np.minimum(length, JUDGED) - 2, 1))[0]
    head = np.abs(values(sums, bursts, bursts.first - MARGIN, MARGIN + 1))[::-1] / core
    tail = np.abs(values(sums, bursts, bursts.stop - 1, SETTLED + 1)) / core
    power = np.square(core).sum(axis=0)
    (before, earlier), (after, later) = outside(head[1:]), outside(tail[1:])
    has_ended = length < JUDGED
    return Envelope(
        bursts.first + 1 - filled(head[:2]),
        bursts.stop - 1 + filled(tail[:2]),
        np.sqrt(power),
        earlier + later * has_ended,
        before,
        after * has_ended[:, np.newaxis],
        *_unevenness(sums, bursts, advance, np.minimum(length, JUDGED) - 1),
        np.abs(slip / cycles).max(axis=0),
        20 * np.log10(core[1] / core[0]),
        1 - (last / core).max(axis=0),
        _phase_break(sums, bursts, head[1:], earlier),
    )


def _phase_break(sums: Complexes, bursts: Bursts, before: Floats, resumed: Floats) -> Floats:
    """Carry each phase back from the burst's first whole blocks to the furthest block before it."""
    breaks = np.zeros(len(resumed))
    is_alike = (np.abs(before[-1] - 1) < ALIKE).all(axis=0)
    length = bursts.stop - bursts.first
    if len(rows := np.flatnonzero((resumed > 1) & is_alike & (length > CORE + 1))):
        some = bursts.where(rows)
        then, now = (
            values(sums, some, some.first - MARGIN, 2),
            values(sums, some, some.first + 1, 9),
        )
        now *= np.arange(len(now))[:, np.newaxis, np.newaxis] < length[rows] - 2
        advance = np.angle((now[1:] * now[:-1].conj()).sum(axis=0))
        slip = now[0] * then[1].conj() * np.exp(-1j * MARGIN * advance)
        breaks[rows] = np.abs(np.angle(slip)).max(axis=0)
    return breaks


def _unevenness(
    sums: Complexes, bursts: Bursts, advance: Complexes, steps: Indices
) -> tuple[Floats, Floats]:
    """The steps from block to block of all the bursts are laid end to end."""
    starts = np.cumsum(steps) - steps
    blocks = np.arange(steps.sum()) + np.repeat(bursts.first - starts, steps)
    at = blocks * len(TONES) + np.repeat(bursts.tones.T, steps, axis=1)
    ratios = sums.take(at + len(TONES)) / sums.take(at)
    usual = np.repeat(advance, steps, axis=1)
    changes = np.abs(np.angle(ratios * usual.conj())), np.abs(np.log(np.abs(ratios)))
    wobble, ripple = (np.add.reduceat(np.minimum(a, JUMP), starts, axis=1) / steps for a in changes)
    return wobble.max(axis=0), ripple.max(axis=0)


def content(samples: Floats, rate: float, block: int, bursts: Bursts) -> Content:
    """Fit the two tones in the spectrum of each core, take them out, and see what is left."""
    n = CORE * block
    length = planner.fast_length(2 * n)
    hertz = np.arange(int(min(SIGNAL_BAND[1] / rate, 0.5) * length)) * (rate / length)
    hann = np.sin(np.pi / n * (np.arange(n) + 0.5)) ** 2
    has_ended = bursts.stop - bursts.first < JUDGED
    earlier = bursts.first - 1 - CORE
    places = np.array([bursts.core, earlier, np.where(has_ended, bursts.stop + 1, earlier)])
    frames = sliding_window_view(samples, n)[places * block]
    frames -= (frames @ hann * (2 / n))[..., np.newaxis]
    spectra = rfft(frames * (hann * 4 / n), length)[..., : len(hertz)]
    # With time counted from the core's middle, the window's response is real.
    left = spectra[0] * np.exp(1j * np.pi * hertz * (n - 1) / rate)
    around = np.abs(spectra[1:])

    rows, bins = np.arange(len(left))[:, np.newaxis], np.arange(len(hertz))
    levels = np.abs(left)
    near = np.abs(hertz / TONES[:, np.newaxis] - 1) < SEARCH
    top = (levels[:, np.newaxis] * near[bursts.tones]).argmax(axis=-1).clip(1, len(hertz) - 2)
    a, b, c = (np.log(levels[rows, top + step] + 1e-300) for step in (-1, 0, 1))
    positions = top + (0.5 * (c - a) / np.maximum(2 * b - a - c, 1e-9)).clip(-1, 1)
    lobes = _hann_lobe((bins - positions[..., np.newaxis]) * (n / length))
    tones = left[rows, top] / lobes[rows, [0, 1], top]
    left = np.abs(left - tones[:, :1] * lobes[:, 0] - tones[:, 1:] * lobes[:, 1])

    voice, signal = (slice(*np.searchsorted(hertz, band)) for band in (VOICE_BAND, SIGNAL_BAND))
    noise = NOISE_CREST * np.sort(left[:, signal], axis=-1)[:, (signal.stop - signal.start) // 2]
    steady = around.min(axis=0)
    left -= np.maximum(STEADY * steady, noise[:, np.newaxis])
    changing = (around.max(axis=0) - STEADY * steady) * (np.abs(lobes).sum(axis=1) < 0.05)
    weaker = np.abs(tones).min(axis=-1) + 1e-300
    rival, low_line, company = (
        band.max(axis=-1).clip(0) / weaker
        for band in (
            left[:, signal],
            left[:, voice],
            changing[:, voice.start :] - noise[:, np.newaxis],
        )
    )
    # A block is a plain 10 ms, whose sidelobes fall as 1/distance.
    apart = np.abs(hertz - TONES[:, np.newaxis]) * (np.pi * block / rate)
    leaks = np.sqrt(np.square(steady) @ (1 / (1 + 2 * apart**2)).T * (n / length / 1.5))
    clutter = (leaks[rows, bursts.tones] / (np.abs(tones) + 1e-300)).max(axis=-1)
    frequencies = positions * (rate / length)
    third = hertz[signal][left[:, signal].argmax(axis=-1)]
    harmonic = _share_a_pitch(frequencies[:, 1], frequencies[:, 0], third)
    return Content(frequencies, np.abs(tones), rival, low_line, company, clutter, harmonic)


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
