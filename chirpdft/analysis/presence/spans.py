"""Where one tone sounds, from its baseband values. Times are in values, frequencies per value.

No one frame length serves a 40 ms dot, a faint carrier, and a tone beside a neighbour. So frames
of several lengths are tried, the shortest first. What they find is kept if it is crisp; a longer
frame then replaces whatever was only a piece of something.
"""

from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from chirpdft.analysis.presence.baseband import droop
from chirpdft.engine import planner
from chirpdft.engine.transforms import fft
from chirpdft.kernels.arrays import Complexes, Floats, Indices

FRAMES = (8, 32, 128, 512)

CLEAR = 2.5
"""A frame joins a run if the tone has this many times the power of the bins beside it..."""

DIP = 0.4
"""...and this share of the next frames' amplitude. Beyond a span's ends it has less."""

SURE, LUCK = 6.0, 40.0
"""A run of n frames must have SURE + LUCK/n times the noise's power."""

LINE = 40.0
"""A line has this many times the median power around it, which narrow noise has not."""

LEVEL = 0.35
"""A steady tone's power varies by less than this share, and that of noise by 1."""

FLAT = 0.8
"""A crisp span keeps this share of its amplitude up to its edges, and loses as much beyond them.
The swells of two tones that beat do neither."""

EXPLAINED = 0.7
"""A run is nothing new if one span, or the crisp ones together, have this share of its energy."""

SHORTEST = 5.0
"""A click lasts for fewer values."""

_FLANK_BINS, _CONTEXT_FRAMES = 12, 256


class Band(NamedTuple):
    """What counts as the tone."""

    low: float
    high: float
    hop: int


class Found(NamedTuple):
    start: float
    stop: float
    frequency: float
    amplitude: float
    is_crisp: bool

    @property
    def energy(self) -> float:
        return self.amplitude**2 * (self.stop - self.start)


def find(values: Complexes, band: Band, floor: Floats) -> list[Found]:
    """`floor` is the power, at each value, below which a tone may be a product of rounding."""
    scale = float(np.abs(values.view(np.float64)).max(initial=0))
    if scale < 1e-140:
        return []
    found: list[Found] = []
    for frame in FRAMES:
        covered = sum(span.stop - span.start for span in found if span.is_crisp)
        if (frame > len(values) and frame > FRAMES[0]) or covered > len(values) - frame:
            break
        frames = _Frames(values, frame, band)
        starts, stops, energies, crisp = (
            np.array([getattr(span, name) for span in found])
            for name in ("start", "stop", "energy", "is_crisp")
        )
        replaced, new = np.zeros(len(found), bool), list[Found]()
        for first, stop in frames.runs(floor):
            within = (stops > (first - 1) * frames.step) & (starts < stop * frames.step)
            explained = max(energies[within] @ crisp[within], energies[within].max(initial=0))
            if explained > EXPLAINED * frames.power[first:stop].sum() * frames.step:
                continue
            if span := frames.span(first, stop):
                replaced |= (stops > span.start) & (starts < span.stop)
                append(new, span, frames.step * (frame > FRAMES[0]))
        found = sorted([span for span, gone in zip(found, replaced, strict=True) if not gone] + new)
    return found


def append(found: list[Found], span: Found, reach: float) -> None:
    """Join it to the last if a chunk's end has parted them, or a gap too short for its frames."""
    if found and span.start <= found[-1].stop + reach:
        last = found.pop()
        lengths = last.stop - last.start, span.stop - span.start
        frequency = float(np.average([last.frequency, span.frequency], weights=lengths))
        amplitude = ((last.energy + span.energy) / sum(lengths)) ** 0.5
        span = span._replace(start=last.start, frequency=frequency, amplitude=amplitude)
    found.append(span)


class _Frames:
    """Half-overlapping Hann frames. Frame j is centred on value j·step."""

    def __init__(self, values: Complexes, length: int, band: Band) -> None:
        self._values, self._length, self._band, self.step = values, length, band, length // 2
        padded = np.pad(values, (self.step, length))
        frames = sliding_window_view(padded, length)[:: self.step][: len(values) // self.step + 1]
        zone, sides, gains = _bins(length, band)
        tapered = np.multiply(frames.T, _hann(length)[:, np.newaxis], order="C")
        parts = fft(tapered, axis=0, out=np.empty_like(tapered)).view(np.float64)
        parts *= parts
        power = parts[:, 0::2] + parts[:, 1::2]
        power /= gains
        self.power = power[zone].max(axis=0)
        self._beside = power[[zone[0] - 1, zone[-1] + 1]].max(axis=0)
        lower, upper = (power[side].mean(axis=0) for side in sides)
        # A neighbour may fill one side, if the frame is long enough to keep it there.
        is_long = length > FRAMES[0]
        self._noise = 1.3 * np.minimum(lower, upper) if is_long else (lower + upper) / 2

    def runs(self, floor: Floats) -> Iterator[tuple[int, int]]:
        power, around = self.power, np.pad(self.power, 1)
        on = (power > CLEAR * self._noise) & (power > DIP**2 * np.maximum(around[:-2], around[2:]))
        on &= power > floor.take(np.arange(len(power)) * self.step, mode="clip")
        edges = np.flatnonzero(np.diff(on, prepend=False, append=False))
        if not len(edges):
            return iter(())
        first, stop = edges[0::2], edges[1::2]
        own, noise, beside = (
            np.add.reduceat(np.append(a, 0), edges)[0::2]
            for a in (power, self._noise, self._beside)
        )
        has_ends = np.maximum(around[first], around[stop + 1]) < 2 * DIP**2 * own / (stop - first)
        wanted = (own > _needed(stop - first) * noise) & (own > 0.9 * beside)
        wanted &= has_ends | (self._length == FRAMES[-1])
        return zip(first[wanted].tolist(), stop[wanted].tolist(), strict=True)

    def span(self, first: int, stop: int) -> Found | None:
        """Measure a run, and return it if it is the tone."""
        begin, end = max((first - 1) * self.step, 0), min(stop * self.step, len(self._values))
        mean = float(self.power[first:stop].mean())
        if (frequency := _frequency(self._values[begin:end], self._band, mean)) is None:
            return None
        stands = self._is_level(first, stop) or self._rises(first, stop, mean)
        if not (stands or self._is_line(begin, end, frequency)):
            return None
        begin, end = max(begin - self.step, 0), min(end + self.step, len(self._values))
        steady = self._values[begin:end] * np.exp(-2j * np.pi * frequency * np.arange(end - begin))
        gain = float(droop(np.array([frequency]), self._band.hop)[0])
        start, last, amplitude, is_crisp = _shape(
            steady / gain, self._length, (stop - first) * self.step
        )
        found = Found(begin + start, begin + last, frequency, amplitude, is_crisp)
        return found if last - start >= min(SHORTEST, len(self._values) / 2) else None

    def _rises(self, first: int, stop: int, mean: float) -> bool:
        """Say whether the run towers over what this frequency holds at other times."""
        reach = max(_CONTEXT_FRAMES, stop - first)
        low, high = max(first - reach, 0), stop + reach
        finest = np.abs(self._values[low * self.step : high * self.step]) ** 2
        for power in map(np.sort, (self.power[low:high], finest)):
            # Of noise, a fifth is below 0.22 of the mean, and a twentieth below 0.05.
            noise = min(power[len(power) // 5] / 0.22, 3 * power[len(power) // 20] / 0.05)
            if mean > _needed(np.array(stop - first)) * noise:
                return True
        return False

    def _is_line(self, begin: int, end: int, frequency: float) -> bool:
        reach = max(8 * (end - begin), 2 * FRAMES[-1])
        values = self._values[max(begin - reach, 0) : end + reach]
        power = np.abs(fft(values * _hann(len(values)))) ** 2
        near = power.take(round(frequency * len(values)) + np.arange(-32, 33), mode="wrap")
        wide, close = np.sort(near)[32], np.sort(near[24:41])[8]
        return bool(near[31:34].max() > LINE * max(wide, close / 3))

    def _is_level(self, first: int, stop: int) -> bool:
        """A tone that wanders is no line, but keeps its power for longer than noise does."""
        power = self.power[first:stop]
        is_long = len(power) >= min(_CONTEXT_FRAMES / 2, len(self.power) - 2)
        return bool(is_long and self._length == FRAMES[0] and power.std() < LEVEL * power.mean())


def _needed(frames: Indices) -> Floats:
    return np.asarray(SURE + LUCK / frames)


@lru_cache(maxsize=64)
def _hann(length: int) -> Floats:
    taper = np.sin(np.pi * (np.arange(length) + 0.5) / length) ** 2
    return np.asarray(taper / taper.sum())


@lru_cache(maxsize=256)
def _bins(length: int, band: Band) -> tuple[list[int], list[list[int]], Floats]:
    """Return the tone's bins, those on either side, and each bin's gain in power."""
    low, high = round(band.low * length), round(band.high * length)
    gap = 3 if length > FRAMES[0] else 2 + (low == high)
    sides = [
        [sign * k for k in range(edge + gap, min(edge + gap + _FLANK_BINS, length // 2 + 1))]
        for sign, edge in ((-1, -low), (1, high))
    ]
    cycles = (np.arange(length) / length + 0.5) % 1 - 0.5
    gains = droop(cycles, band.hop)[:, np.newaxis] ** 2
    return list(range(low, high + 1)), [side or [length // 2] for side in sides], gains


def _frequency(values: Complexes, band: Band, power: float) -> float | None:
    """Return that of the highest peak within the band, if the run's power is there."""
    n, size = len(values), planner.fast_length(max(2 * len(values), 64))
    taper = np.sqrt(_hann(n))
    spectrum = np.abs(fft(values * taper, size)) ** 2 / size
    slack = 0.05 / n
    bins = np.arange(round((band.low - slack) * size) - 1, round((band.high + slack) * size) + 2)
    a, b, c = (np.log(spectrum.take(bins + step, mode="wrap") + 1e-300) for step in (-1, 0, 1))
    places = (bins + 0.5 * (c - a) / np.maximum(2 * b - a - c, 1e-12)) / size
    fits = (b >= a) & (b > c) & (places >= band.low - slack) & (places <= band.high + slack)
    if not fits.any():
        return None
    top = int(np.where(fits, b, -np.inf).argmax())
    # A sidelobe of a stronger tone has higher ground beside it, or little of the power.
    near = spectrum.take(bins[top] + np.arange(-2 * size // n, 2 * size // n + 1), mode="wrap")
    held = max(near.sum(), spectrum.take(bins, mode="wrap").sum())
    return float(places[top]) if np.log(near.max()) <= b[top] + 0.7 and held > power / 4 else None


def _shape(steady: Complexes, frame: int, length: int) -> tuple[float, float, float, bool]:
    """Return where the level first and last passes a half, the level, and whether it is crisp."""

    def smoothed(width: int) -> Floats:
        return np.asarray(
            np.abs(np.convolve(steady, _hann(width | 1))[width // 2 :][: len(steady)])
        )

    quick = smoothed(frame // 2)
    ends, is_crisp = [], True
    for levels in (quick, quick[::-1]):
        top = int(levels[: 3 * frame].argmax())
        half = levels[top] / 2
        at = int(np.cumsum(np.append(0, levels[:top] - half)).argmin())
        ends.append(float(np.interp(half, levels[at - 1 : at + 1], (at - 1, at))) if at else 0.0)
        inside = levels[min(round(ends[-1] + frame / 3), len(levels) - 1)]
        outside = levels[max(round(ends[-1] - 2 * frame / 3), 0)] * bool(at)
        is_crisp &= bool(inside > FLAT * 2 * half and outside < (1 - FLAT) * 2 * half)
    start, stop = ends[0], len(steady) - 1 - ends[1] + (not ends[1])
    width = int(min(max(frame, FRAMES[1]), max(min(stop - start, length) - 4, 1)))
    inner = slice(round(start + width / 2 + 1), max(round(stop - width / 2 - 1), 0) + 1)
    calm = smoothed(width)
    amplitude = float(np.sqrt(np.mean(calm[inner] ** 2)) if len(calm[inner]) else calm.max())
    return start, stop, amplitude, is_crisp
