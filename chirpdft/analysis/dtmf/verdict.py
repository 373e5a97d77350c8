"""Whether a burst is a key.

Some limits are absolute. Within them, a real key may be poor in one or two ways: off tune, or
under a dial tone, or in an echoing room. Speech and music that come this far are poor in several
at once. So each flaw adds to a doubt, and a burst whose doubt reaches 1 is not a key. The
weights were fitted together, to keys through codecs, rooms and noise, and to speech and music.
"""

from typing import NamedTuple

import numpy as np

from chirpdft.analysis.dtmf.bursts import BLOCK_SECONDS, Bursts
from chirpdft.analysis.dtmf.evidence import Content, Envelope
from chirpdft.analysis.dtmf.keypad import TOLERANCE, TONES
from chirpdft.analysis.grid import decibels
from chirpdft.kernels.arrays import Floats, Mask


class Limits(NamedTuple):
    twist: tuple[float, float]
    """The high tone's level less the low tone's, in dB."""
    faintest: float
    """For each tone, in dBFS."""
    pause: float
    """The seconds of silence that part two presses of one key."""
    quick_pause: float
    """Those that do if a phase jumps across them."""


RECORDINGS = Limits((-15.0, 15.0), -66.0, 0.033, 0.0105)
"""Microphones and loudspeakers tilt a pair by 12 dB, and handsets break an onset for 26 ms."""

NETWORK = Limits((-9.0, 5.0), -42.0, 0.02, 0.02)
"""Q.24's limits with a margin: twist from -8 to +4 dB, and a 10 ms drop-out bridged."""

SHORTEST = 0.0255
"""Seconds. Q.24 has a receiver accept 40 ms and reject 23 ms, and a codec takes 12 ms off a key."""

ONSET = 0.6
"""At least one tone must have been below this level just before, or nothing was pressed."""

THIRD_TONE = 0.8
"""With a rival at this level it is a chord."""


class Flaw(NamedTuple):
    """Adds its weight for each unit of a measure, from one value up to another."""

    weight: float
    least: float = 0.0
    most: float = np.inf

    def of(self, measure: Floats) -> Floats:
        return np.asarray(self.weight * (measure.clip(self.least, self.most) - self.least))


RIVAL = Flaw(0.7)
"""A third line. Distortion stays below 0.3."""

VOWEL, IN_TUNE = Flaw(0.45, most=0.3), 0.15
"""More, if the three lines are harmonics of one pitch. A clipped key has such products too, but is
in tune to within this fraction of the tolerance."""

VOICE, LOUD_VOICE = Flaw(1.85, most=0.1), Flaw(0.05, 0.5, 2.0)
"""A low line that comes and goes with the burst, as a voice's pitch or a chord's root does."""

COMPANY = Flaw(0.12, most=0.4)
"""Other sounds just before or after. A key is more often between silences than a syllable is."""

DETUNING, SLIGHT_DETUNING = Flaw(0.65), Flaw(0.55, most=0.3)
"""In tolerances. Keys come from crystals, while a voice's harmonics fall anywhere."""

EDGE, SLIGHT_EDGE, BOTH_EDGES = Flaw(0.2), Flaw(0.8, most=0.15), Flaw(0.3)
"""What is left of one tone outside the burst, and of both. A note rings on, and a key does not."""

WOBBLE, RIPPLE = Flaw(0.75, 0.1), Flaw(0.15, 0.1)
"""A glide, and a swell."""

FADE, SMOOTH_FADE = Flaw(0.8, 0.45), Flaw(2.0, 0.5)
"""A struck or plucked note dies away. It does so smoothly, unlike a key in an echoing room."""

CLUTTER = Flaw(1.65, most=0.3)
"""It excuses soft edges and a wobble, and so leaves less to judge by."""

TWIST = Flaw(0.037, 3, 10)
"""In decibels."""

USUAL_SECONDS, BREVITY = 0.06, Flaw(3.0)
"""For a moment, anything can look steady."""

ROUGH_DETUNING, ROUGH_TWIST = 0.15, 2.0
"""How far the block sums may overstate these."""


def could_be_key(envelope: Envelope) -> Mask:
    """The part of the verdict that needs no spectrum, with the benefit of every doubt."""
    detuning = envelope.detuning / TOLERANCE - ROUGH_DETUNING
    twist, clutters = np.abs(envelope.twist) - ROUGH_TWIST, np.array([[0], [0.1], [0.2]])
    is_fair = (_own_doubt(envelope, detuning, twist, clutters).min(axis=0) < 1) & (detuning < 1)
    return np.asarray((_seconds(envelope) >= SHORTEST) & has_onset(envelope) & is_fair)


def has_onset(envelope: Envelope) -> Mask:
    return np.asarray(envelope.before.min(axis=-1) < ONSET)


def is_key(bursts: Bursts, envelope: Envelope, content: Content, limits: Limits) -> Mask:
    low, high = decibels(content.amplitudes).T
    allowed = (limits.twist[0] < high - low) & (high - low < limits.twist[1])
    allowed &= (np.minimum(low, high) > limits.faintest) & (_detuning(bursts, content) < 1)
    return np.asarray(
        allowed & (content.rival < THIRD_TONE) & (doubt(bursts, envelope, content) < 1)
    )


def doubt(bursts: Bursts, envelope: Envelope, content: Content) -> Floats:
    detuning, clutter = _detuning(bursts, content), np.minimum(content.clutter, CLUTTER.most)
    twist = np.abs(np.diff(decibels(content.amplitudes))[:, 0])
    return np.asarray(
        RIVAL.of(content.rival)
        + VOWEL.of(content.rival * content.is_harmonic * (detuning > IN_TUNE))
        + VOICE.of(content.voice)
        + LOUD_VOICE.of(content.voice)
        + COMPANY.of(content.company)
        + _own_doubt(envelope, detuning, twist, clutter)
    )


def _own_doubt(envelope: Envelope, detuning: Floats, twist: Floats, clutter: Floats) -> Floats:
    """The flaws of the two tones themselves."""
    (a, b), (c, d) = envelope.before.T, envelope.after.T
    one = np.maximum(np.maximum(a, b), np.maximum(c, d)) - 2 * clutter
    both = np.maximum(np.minimum(a, b), np.minimum(c, d)) - 2 * clutter
    return np.asarray(
        DETUNING.of(detuning)
        + SLIGHT_DETUNING.of(detuning)
        + TWIST.of(twist)
        + FADE.of(envelope.fade)
        + SMOOTH_FADE.of(envelope.fade - 2 * (envelope.ripple - RIPPLE.least).clip(0))
        + BREVITY.of(USUAL_SECONDS - _seconds(envelope))
        + EDGE.of(one)
        + SLIGHT_EDGE.of(one)
        + BOTH_EDGES.of(both)
        + WOBBLE.of(envelope.wobble - clutter)
        + RIPPLE.of(envelope.ripple - clutter)
        + CLUTTER.of(clutter)
    )


def _seconds(envelope: Envelope) -> Floats:
    return (envelope.stop - envelope.start + envelope.resumed) * BLOCK_SECONDS


def _detuning(bursts: Bursts, content: Content) -> Floats:
    """Return the further tone's distance from its place, as a fraction of the tolerance."""
    return np.asarray(
        np.abs(content.frequencies / TONES[bursts.tones] - 1).max(axis=-1) / TOLERANCE
    )
