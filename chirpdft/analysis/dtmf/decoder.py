"""From one channel's samples, as they arrive, to one key for each press."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from chirpdft.algorithms.goertzel import Resonators
from chirpdft.analysis.dtmf import bursts, evidence, verdict
from chirpdft.analysis.dtmf.bursts import BLOCK_SECONDS, CORE, JUDGED, MARGIN, SETTLED, Bursts
from chirpdft.analysis.dtmf.evidence import Envelope
from chirpdft.analysis.dtmf.keypad import KEYS, TONES
from chirpdft.analysis.grid import decibels
from chirpdft.kernels.arrays import Complexes, Floats

LOWEST_RATE = 3800
"""This holds the highest tone, with room for its spectrum."""

OFFSET = 0.2
"""A mean this large, beside the rest, is taken out of each block."""

INTERRUPTION = 0.3
"""Seconds. A key that is found again within this, with no new onset, was only talked over."""

REVERBERATION = 0.5
"""A piece below this fraction of its key's amplitude is the room's answer, not more of the key."""

BROKEN_ONSET = 0.25
"""A piece just before a key, above this fraction of its amplitude, is where the press began."""

NEW_PHASE = 0.5
"""Radians. Across a lost packet the phases run on, but seldom across two presses."""

ECHO_SECONDS, ECHO_LOSS_DB, ECHO_DBFS = 0.5, 20.0, -40.0
"""An echo follows a key this soon and this much weaker, at a level that no network must accept."""


@dataclass
class Key:
    key: str
    start: float
    stop: float
    """Seconds. It grows for as long as the key is held."""
    frequencies: list[float]
    levels: list[float]
    """The low and the high tone, in dBFS."""
    released: bool = False


class _Piece(NamedTuple):
    key: str = ""
    start: float = 0.0
    stop: float = 0.0
    amplitude: float = 0.0
    has_onset: bool = True
    phase_break: float = 0.0


class Decoder:
    def __init__(self, rate: float, limits: verdict.Limits, batch: int = 0) -> None:
        """Samples are looked at when `batch` are waiting. More at a time cost less."""
        self._rate, self._limits, self._batch = rate, limits, batch
        self._block = round(rate * BLOCK_SECONDS)
        self._bank = Resonators(TONES.tolist(), rate)
        self._of_offset = self._bank.blocks(np.ones((1, self._block)))[0]
        self._buffer = np.zeros(MARGIN * self._block)
        self._held = self._seen = len(self._buffer)
        self._origin = -MARGIN
        """The place of the first held sample, in blocks from the start."""
        self._done = 0
        """Bursts that stop by this block have been dealt with."""
        self._last: Key | None = None
        self._last_amplitude = 0.0
        self._previous = _Piece()

    def feed(self, samples: Floats) -> list[Key]:
        """Return the keys that have become certain. The last may not be released yet."""
        self._hold(samples)
        return self._look() if self._held - self._seen >= self._batch else []

    def finish(self) -> list[Key]:
        self._hold(np.zeros((SETTLED + 1) * self._block))
        keys = self._look()
        if self._last:
            self._last.released = True
        return keys

    def _hold(self, samples: Floats) -> None:
        """Copying each block while it is in cache is quicker than joining them later."""
        at, self._held = self._held, self._held + len(samples)
        if self._held > len(self._buffer):
            self._buffer, old = np.empty(2 * self._held + self._batch), self._buffer
            self._buffer[:at] = old[:at]
        self._buffer[at : self._held] = samples

    def _look(self) -> list[Key]:
        samples = self._buffer[: self._held]
        blocks = len(samples) // self._block
        rows = samples[: blocks * self._block].reshape(blocks, self._block)
        sums = self._bank.blocks(rows)
        some = samples[:: len(samples) // 512 | 1]
        if abs(some.mean()) > OFFSET * some.std():
            sums -= np.outer(rows.mean(axis=1), self._of_offset)
        faintest = 10 ** (self._limits.faintest / 20) * self._block / 2
        found = bursts.find(sums, faintest**2 / 2)

        unsettled = (found.stop + SETTLED > blocks) & (found.stop - found.first < JUDGED)
        unsettled = np.logical_or.accumulate(unsettled)
        ready = found.where(~unsettled & (found.stop + self._origin > self._done))
        keys = self._judge(samples, sums, ready) if len(ready.first) else []

        resume = int(found.first[unsettled].min(initial=blocks - CORE))
        quiet_until = self._seconds(np.array(resume - 1))
        if self._last and quiet_until > self._last.stop + self._limits.pause:
            self._last.released = True
        self._done = int(ready.stop.max(initial=self._done - self._origin)) + self._origin
        passed = max(resume - MARGIN, 0)
        self._held = self._seen = len(samples) - passed * self._block
        self._buffer[: self._held] = samples[passed * self._block :]
        self._origin += passed
        return keys

    def _judge(self, samples: Floats, sums: Complexes, found: Bursts) -> list[Key]:
        envelope = evidence.envelope(sums, found, self._block / self._rate)
        new = {}
        if len(rows := np.flatnonzero(verdict.could_be_key(envelope))):
            likely, edges = found.where(rows), Envelope(*(field[rows] for field in envelope))
            content = evidence.content(samples, self._rate, self._block, likely)
            accepted = verdict.is_key(likely, edges, content, self._limits)
            tones = content.frequencies[accepted], decibels(content.amplitudes[accepted])
            new = dict(zip(rows[accepted].tolist(), np.stack(tones, 1).tolist(), strict=True))

        codes = (4 * found.tones[:, 0] + found.tones[:, 1] - 4).tolist()
        times = self._seconds(np.array([envelope.start, envelope.stop])).clip(0)
        facts, keys = (
            np.array(
                [*times, envelope.amplitude, verdict.has_onset(envelope), envelope.phase_break]
            ).T,
            [],
        )
        heeded = {*new, *(row - 1 for row in new), len(codes) - 1}  # a key, or what may lead one
        for row, code in enumerate(codes):
            if row in heeded or (self._last and self._last.key == KEYS[code]):
                keys.append(self._join(_Piece(KEYS[code], *facts[row].tolist()), new.get(row)))
        return [key for key in keys if key]

    def _join(self, piece: _Piece, tones: list[list[float]] | None) -> Key | None:
        """Add a burst to the last key, or return a new one if it has passed as such tones."""
        last, lead, self._previous = self._last, self._previous, piece
        reach = self._limits.pause if piece.has_onset else INTERRUPTION
        if is_fresh := bool(tones) and piece.phase_break > NEW_PHASE:
            reach = self._limits.quick_pause
        if last and piece.key == last.key and piece.start < last.stop + reach:
            if piece.amplitude > REVERBERATION * self._last_amplitude:
                last.stop = piece.stop
            return None
        if not tones:
            return None
        key = Key(piece.key, piece.start, piece.stop, tones[0], tones[1])
        if last and _is_echo(key, last):
            return None
        near = lead.key == piece.key and piece.start < lead.stop + self._limits.pause
        if near and not is_fresh and lead.amplitude > BROKEN_ONSET * piece.amplitude:
            key.start = lead.start
        if last:
            last.released = True
        self._last, self._last_amplitude = key, piece.amplitude
        return key

    def _seconds(self, blocks: Floats) -> Floats:
        return (self._origin + blocks) * (self._block / self._rate)


def _is_echo(key: Key, last: Key) -> bool:
    faint = min(key.levels) < ECHO_DBFS and max(key.levels) < max(last.levels) - ECHO_LOSS_DB
    return faint and key.start < last.stop + ECHO_SECONDS
