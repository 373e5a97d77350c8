"""Whether a burst is a key.

Some limits are absolute. Within them, a real key may be poor in one or two ways: off tune, or
under a dial tone, or in an echoing room. Speech and music that come this far are poor in several
at once. So each flaw adds to a doubt, and a burst whose doubt reaches 1 is not a key.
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


RECORDINGS = Limits((-15.0, 15.0), -66.0, 0.033)
"""Microphones and loudspeakers tilt a pair by 12 dB, and handsets break an onset for 26 ms."""

NETWORK = Limits((-9.0, 5.0), -42.0, 0.02)
"""Q.24's limits with a margin: twist from -8 to +4 dB, and a 10 ms drop-out bridged."""

SHORTEST = 0.032
"""Seconds. Q.24 has a receiver accept 40 ms, and reject 23 ms."""

ONSET = 0.5
"""At least one tone must have been below this level just before, or nothing was pressed."""

RIVAL = 0.45
"""A third line at this level is doubt enough. Distortion stays below half of it."""

HARMONIC_RIVAL, IN_TUNE = 0.25, 0.15
"""Less will do if the three lines are harmonics of one pitch, as a vowel's are. A clipped key has
such products too, but is in tune to within this fraction of the tolerance."""

VOICE, VOICE_DOUBT = 0.4, 0.3
"""A low line adds its doubt in full from this level, and no more, since it may be a dial tone."""

DETUNING_DOUBT = 0.45
"""At the tolerance. Keys come from crystals, while a voice's harmonics fall anywhere."""

NOISY_WOBBLE, WOBBLE = 0.2, 0.6
"""Noise as strong as the key causes the first. So much more, as in a glide, is doubt enough."""

NOISY_EDGE, EDGE = 0.25, 0.9
"""Likewise for what is left of a tone outside the burst. A note rings on, and a key does not."""

USUAL_SECONDS, BREVITY_DOUBT = 0.06, 0.35
"""A shorter burst adds doubt, in full at the shortest: for a moment, anything can look steady."""


def could_be_key(envelope: Envelope) -> Mask:
    """The part of the verdict that needs no spectrum."""
    lasts = (envelope.stop - envelope.start) * BLOCK_SECONDS >= SHORTEST
    return np.asarray(lasts & has_onset(envelope) & (_envelope_doubt(envelope) < 1))


def has_onset(envelope: Envelope) -> Mask:
    return np.asarray(envelope.before.min(axis=-1) < ONSET)


def is_key(bursts: Bursts, envelope: Envelope, content: Content, limits: Limits) -> Mask:
    low, high = decibels(content.amplitudes).T
    allowed = (limits.twist[0] < high - low) & (high - low < limits.twist[1])
    allowed &= (np.minimum(low, high) > limits.faintest) & (_detuning(bursts, content) < 1)
    return np.asarray(allowed & (doubt(bursts, envelope, content) < 1))


def doubt(bursts: Bursts, envelope: Envelope, content: Content) -> Floats:
    detuning = _detuning(bursts, content)
    return np.asarray(
        content.rival / np.where(content.is_harmonic & (detuning > IN_TUNE), HARMONIC_RIVAL, RIVAL)
        + VOICE_DOUBT * np.minimum(content.voice / VOICE, 1)
        + DETUNING_DOUBT * detuning
        + _envelope_doubt(envelope)
    )


def _envelope_doubt(envelope: Envelope) -> Floats:
    edge = np.maximum(envelope.before, envelope.after).max(axis=-1)
    seconds = (envelope.stop - envelope.start) * BLOCK_SECONDS
    return np.asarray(
        np.maximum(edge - NOISY_EDGE, 0) / EDGE
        + np.maximum(envelope.wobble - NOISY_WOBBLE, 0) / WOBBLE
        + np.maximum(USUAL_SECONDS - seconds, 0) / (USUAL_SECONDS - SHORTEST) * BREVITY_DOUBT
    )


def _detuning(bursts: Bursts, content: Content) -> Floats:
    """Return the further tone's distance from its place, as a fraction of the tolerance."""
    return np.asarray(
        np.abs(content.frequencies / TONES[bursts.tones] - 1).max(axis=-1) / TOLERANCE
    )
