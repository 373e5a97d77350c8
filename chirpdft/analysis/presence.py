"""When a chosen tone is present.

Each tone is watched through half-overlapping Hann frames, by one Goertzel filter on it and seven
probes beside it. It is present while it is the top of a peak that stands clear of the probes, so
the test follows the noise and needs no level to be set.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from chirpdft.algorithms.goertzel import Resonators
from chirpdft.analysis.dtmf.keypad import key_of
from chirpdft.analysis.grid import sides
from chirpdft.analysis.windows import Window
from chirpdft.kernels.arrays import Floats, Indices, Mask, Samples
from chirpdft.signals import Segmenter

PROBES = np.array([0, -1.5, 1.5, -3, 3, -4.5, 4.5, 6])
"""In bins of a frame: the tone, its two shoulders, and five that hear only the surroundings."""

FRAME_SECONDS, FRAME_CYCLES, FRAME_BINS_APART = 0.025, 17, 2.5
"""A frame is at least this long, and long enough to part the nearest two tones."""

SHORTEST_FRAME, LONGEST_FRAME = 64, 1 << 18

CLEAR = 3.0
"""A frame joins a run if the tone has this many times the surroundings' power."""

SURE, LUCK = 8.0, 100.0
"""A run of n frames is a span if that ratio passes SURE + LUCK/n, which noise does about once
in a million frames."""

DEEPEST = 1e-7
"""A tone with less of a frame's power than this, -70 dB, may be a product of rounding."""

TOGETHER_SECONDS, TOGETHER_RATIO = 0.03, 6.0
"""Two spans are a key if they overlap this long, with amplitudes within this ratio."""

_ENDS = 4


class Presence(NamedTuple):
    channel: int
    frequency: float
    start: float
    stop: float
    amplitude: float


def frame_length(frequency: float, others: Sequence[float], rate: float, real: bool) -> int:
    room = min(frequency, rate / 2 - frequency) if real else np.inf
    apart = min((abs(frequency - other) for other in others if other != frequency), default=np.inf)
    seconds = max(FRAME_SECONDS, FRAME_CYCLES / (room or np.inf), FRAME_BINS_APART / apart)
    return int(min(max(seconds * rate, SHORTEST_FRAME), LONGEST_FRAME))


@dataclass
class _Run:
    """Successive frames in which the tone is clear. Only the ends' amplitudes are kept."""

    first: int
    count: int = 0
    power: float = 0.0
    noise: float = 0.0
    head: list[float] = field(default_factory=list)
    tail: list[float] = field(default_factory=list)

    def add(self, power: Floats, noise: Floats) -> None:
        self.count += len(power)
        self.power, self.noise = self.power + float(power.sum()), self.noise + float(noise.sum())
        self.head = (self.head + np.sqrt(power[:_ENDS]).tolist())[:_ENDS]
        self.tail = (self.tail + np.sqrt(power[-_ENDS:]).tolist())[-_ENDS:]

    def amplitude(self) -> float:
        if self.count <= 2 * _ENDS:
            return max(self.head + self.tail)
        partial = sum(value * value for value in self.head[:2] + self.tail[-2:])
        return float(np.sqrt(max(self.power - partial, 0) / (self.count - 4)))


def _is_sure(count: Indices | int, power: Floats | float, noise: Floats | float) -> Mask:
    return np.asarray((count >= 2) & (power > (SURE + LUCK / np.maximum(count, 1)) * noise))


def _edge(amplitudes: list[float]) -> float:
    """Return the hops from the first frame to where the tone reaches half its level."""
    top = max(amplitudes)
    at = next(i for i, value in enumerate(amplitudes) if value > 0.1 * top)
    return at + 0.5 - amplitudes[at] / top


class Watcher:
    def __init__(self, frequency: float, rate: float, frame: int, like: Samples) -> None:
        """`like` is an empty block of the signal."""
        self._frequency, self._rate, self._hop = frequency, rate, max(frame // 2, 1)
        scale = sides(np.array(frequency), rate, np.iscomplexobj(like)) / self._hop
        self._taper = Window("hann").samples(2 * self._hop) * scale
        self._bank = Resonators((frequency + PROBES * rate / (2 * self._hop)).tolist(), rate)
        self._segmenter = Segmenter(2 * self._hop, self._hop)
        self._silence = np.zeros_like(like, shape=(len(like), self._hop))
        self._frames = 0
        self._open: dict[int, _Run] = {}
        self._spans: list[Presence] = []
        self.feed(self._silence)  # so that frame j is centred on sample j·hop

    def feed(self, block: Samples) -> None:
        for frames in self._segmenter.feed(block):
            tapered = frames * self._taper
            sums = self._bank.segments(tapered.reshape(-1, tapered.shape[-1]))
            power = np.abs(sums).reshape(*frames.shape[:2], -1) ** 2
            tone, noise = power[..., 0], np.sort(power[..., 3:])[..., 2]
            parts = tapered.view(np.float64)
            floor = DEEPEST * self._hop * np.einsum("cfk,cfk->cf", parts, parts)
            clear = tone > np.maximum(
                power[..., 1:3].max(axis=-1), np.maximum(CLEAR * noise, floor)
            )
            for channel, rows in enumerate(zip(clear, tone, noise, strict=True)):
                self._follow(channel, *rows)
            self._frames += frames.shape[1]

    def finish(self, samples: int) -> list[Presence]:
        for _ in range(2):
            self.feed(self._silence)
        for channel in list(self._open):
            self._close(channel)
        return [span._replace(stop=min(span.stop, samples / self._rate)) for span in self._spans]

    def _follow(self, channel: int, clear: Mask, power: Floats, noise: Floats) -> None:
        if not clear[0]:
            self._close(channel)
        edges = np.flatnonzero(np.diff(clear, prepend=False, append=False))
        starts, stops = edges[0::2], edges[1::2]
        totals = (np.add.reduceat(np.append(values, 0), edges)[0::2] for values in (power, noise))
        wanted = _is_sure(stops - starts, *totals) | (starts == 0) | (stops == len(clear))
        for start, stop in zip(starts[wanted].tolist(), stops[wanted].tolist(), strict=True):
            run = self._open.setdefault(channel, _Run(self._frames + start))
            run.add(power[start:stop], noise[start:stop])
            if stop < len(clear):
                self._close(channel)

    def _close(self, channel: int) -> None:
        run = self._open.pop(channel, None)
        if run and _is_sure(run.count, run.power, run.noise):
            first, last = run.first + _edge(run.head), run.first + run.count - 1
            last_edge, seconds = last - _edge(run.tail[::-1]), self._hop / self._rate
            times = max(first, 0) * seconds, last_edge * seconds
            self._spans.append(Presence(channel, self._frequency, *times, run.amplitude()))


def keys(spans: list[Presence], seconds: float) -> Iterator[tuple[int, str, float, float]]:
    """Yield the channel, key, start and stop wherever a DTMF pair sounds together.

    The spans are in order of their start, in a signal of so many seconds.
    """
    sounding: list[Presence] = []
    for span in spans:
        sounding = [other for other in sounding if other.stop > span.start]
        for other in sounding:
            low, high = sorted((other, span), key=lambda each: each.frequency)
            stop, ratio = min(low.stop, high.stop), low.amplitude / high.amplitude
            lasts = stop - span.start >= min(TOGETHER_SECONDS, seconds / 2)
            alike = low.channel == high.channel and 1 / TOGETHER_RATIO < ratio < TOGETHER_RATIO
            if lasts and alike and (key := key_of(low.frequency, high.frequency)):
                yield span.channel, key, span.start, stop
        sounding.append(span)
