"""The strongest peaks of a spectrum, without their skirts and sidelobes.

The highest bin is fitted as a tone (`fitting`) and taken out, and then the highest of what is
left. A clean tone goes wholly. Anything else, such as a burst, leaves something behind, and that
casts a shadow in which lower summits count as its own skirt. So that the cost does not grow with
the length, only some probes are watched: the summit of each stretch, and more near each peak.
"""

import cmath
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from chirpdft.analysis.dft import Dft
from chirpdft.analysis.fitting import EDGE, REACH, Model, Tone
from chirpdft.kernels.arrays import Floats, Indices, Mask
from chirpdft.notation import Band

DEPTH = 10 ** (-140 / 20)
"""Further below the strongest peak lie the rounding products of a float WAV."""

ABOVE_NOISE = 5.5
"""One bin of noise in a billion is this many times the median."""

ALONE = 4.0
"""A summit this far above the median of its neighbours is a line, in a shadow or not."""

SHADOW = 3.0
"""A skirt starts at no more than this times what a fit leaves, and falls as 1/distance."""

UNSTEADY = 0.5
"""A fit that leaves this much of its tone is of no steady tone. Its bin is read instead."""

APART = 1.2
"""Tones fewer bins apart than this are one peak."""

_STRETCHES, _NEAR_STRETCHES, _NEAR_BINS, _NOISE_PROBES = 1024, 64, 24, 255
_FITTED_TOGETHER, _POLISHED_TOGETHER = 6, 32
_COMPANION_GAIN = 10
_SPARE_ROUNDS = 12
_FEWEST_FOR_NOISE = 64


class Line(NamedTuple):
    frequency: float
    amplitude: float
    phase: float


def find(spectrum: Dft, channel: int, count: int) -> tuple[complex, list[Line]]:
    """Return a channel's DC offset, and its peaks within the band, strongest first.

    The offset counts as a peak only if there is no other.
    """
    search = _Search(spectrum, channel)
    for _ in range(2 * count + _SPARE_ROUNDS):
        if len(search.listed()) >= count or not search.advance():
            break
    search.polish()
    model, per_tone = search.model, spectrum.grid.rate / spectrum.samples
    scale = model.scale * (2 if model.real else 1)
    offset = search.tones[0].value * scale
    readings = (
        (tone.position * per_tone, search.reading(tone) * scale) for tone in search.listed()
    )
    peaks = [Line(frequency, *cmath.polar(value)) for frequency, value in readings]
    if not peaks and offset and count and 0 in spectrum.grid.bins():
        peaks = [Line(0.0, abs(offset), cmath.phase(offset))]
    return offset, sorted(peaks, key=lambda peak: -peak.amplitude)[:count]


def find_between(spectrum: Dft, channel: int, band: Band, count: int) -> list[Line]:
    """The band may be narrower than a bin, so the search takes one more on each side."""
    grid = spectrum.grid
    wider = grid._replace(band=(band[0] - grid.spacing, band[1] + grid.spacing))
    found = find(spectrum._replace(grid=wider), channel, count)[1]
    return [peak for peak in found if band[0] <= peak.frequency <= band[1]]


class _Search:
    def __init__(self, spectrum: Dft, channel: int) -> None:
        self.model = model = Model(spectrum, channel)
        self._spectrum, self._levels = spectrum, spectrum.amplitudes[channel]
        grid, band = spectrum.grid, spectrum.grid.bins()
        self._band = [f / grid.rate * spectrum.samples for f in grid.band]
        self._stretch = -(-len(band) // _STRETCHES)

        dc = complex(model.residual([], np.zeros(1, np.intp))[0])
        self.tones = [Tone(0.0, dc / 2 if model.real else dc, pinned=True)]
        self._skirts = [(0.0, 1.0)]  # each tone's height and breadth; DC casts no shadow

        sampled = band if len(band) * model.per_bin >= _FEWEST_FOR_NOISE else grid.whole()
        noise = np.linspace(sampled[0], sampled[-1], _NOISE_PROBES).round().astype(np.intp)
        summits = self._summits(band, _STRETCHES)
        outside = self._summits(grid.whole(), _STRETCHES if band != grid.whole() else 1)
        self._bins = np.concatenate([noise, summits, outside])
        self._left = model.residual(self.tones, self._bins)
        self._spent = np.zeros(len(self._bins), bool)
        self._alone = self._spent.copy()
        self._alone[_NOISE_PROBES:][: len(summits)] = _lines(self._levels[summits])
        self._watch(0.0)

    def listed(self) -> list[Tone]:
        low, high = self._band
        inside = (tone for tone in self.tones[1:] if low - 1e-6 <= tone.position <= high + 1e-6)
        return [tone for tone in inside if abs(tone.value) > DEPTH / 2]

    def advance(self) -> bool:
        """Try the best candidate, and say whether there was one."""
        model, positions, levels = self.model, self._bins * self.model.per_bin, np.abs(self._left)
        floor = DEPTH / 2
        if self.listed() and self._spectrum.samples >= 2 * _FEWEST_FOR_NOISE:
            floor = max(floor, ABOVE_NOISE * self._noise())
        # A tone outside the band matters only through what it may leak into it.
        beyond = np.maximum(1, np.maximum(self._band[0] - positions, positions - self._band[1]))
        shadows = np.where(self._alone, 0, self._shadows(positions))
        merits = np.where(~self._spent & self._is_free(positions) & (levels > shadows), levels, 0)
        best = int(np.argmax(merits / beyond))
        if merits[best] / beyond[best] <= floor:
            return False
        self._spent[best] = True
        near = model.around(positions[best], _NEAR_BINS)
        position, level = self._highest(near, lit=not self._alone[best])
        self._take(self._fitted(position, level) or self._on_bin(position))
        self._try_companion()
        return True

    def polish(self) -> None:
        """Fit a short list all together, since early tones were fitted without the later ones."""
        if _FITTED_TOGETHER < len(self.tones) <= _POLISHED_TOGETHER:
            tones = self.model.refined(self.tones, [])
            if self._is_plausible(tones, [abs(tone.value) for tone in self.tones]):
                self.tones = tones

    def reading(self, tone: Tone) -> complex:
        near = self.model.around(tone.position, REACH)
        if np.abs(self.model.residual(self.tones, near)).max() < UNSTEADY * abs(tone.value):
            return tone.value
        others = [other for other in self.tones if other is not tone]
        alone = self.model.residual(others, self.model.around(tone.position, 1))
        edge = self.model.real and 2 * tone.position == self._spectrum.samples
        return complex(alone[np.abs(alone).argmax()]) / (2 if edge else 1)

    def _try_companion(self) -> None:
        """A poor fit may be two tones, too close for one to escape the other's shadow."""
        reach = 2 * self._spectrum.window.lobe + 2
        near = self.model.around(self.tones[-1].position, reach)
        position, level = self._highest(near, lit=False)
        if level > max(DEPTH, _COMPANION_GAIN * self._noise()):
            tones = self._fitted(position, level)
            if tones and np.abs(self.model.residual(tones, near)).max() < level / _COMPANION_GAIN:
                self._take(tones)

    def _noise(self) -> float:
        return float(np.sort(np.abs(self._left[:_NOISE_PROBES]))[_NOISE_PROBES // 2])

    def _is_free(self, positions: Floats) -> Mask:
        distances = self._distances(positions)
        return np.asarray((distances[1:] > APART).all(axis=0) & (distances[0] > 2 * EDGE))

    def _shadows(self, positions: Floats) -> Floats:
        heights, breadths = np.array(self._skirts).T[..., np.newaxis]
        shadows = heights * breadths / np.maximum(self._distances(positions), breadths)
        return np.asarray(shadows.max(axis=0))

    def _highest(self, bins: Indices, lit: bool) -> tuple[float, float]:
        """Return the position and level of the highest free bin; with `lit`, outside shadows."""
        positions: Floats = np.multiply(bins, self.model.per_bin)
        levels = np.abs(self.model.residual(self.tones, bins))
        levels *= self._is_free(positions) & (levels > (self._shadows(positions) if lit else 0))
        return float(positions[np.argmax(levels)]), float(levels.max())

    def _fitted(self, position: float, level: float) -> list[Tone] | None:
        """Return the tones with one more, fitted along with its nearest neighbours."""
        tones = [*self.tones, self.model.guess(self.tones, position)]
        nearest = np.argsort(self._distances(np.array([position]))[:, 0])[: _FITTED_TOGETHER - 1]
        group = [*nearest.tolist(), len(self.tones)]
        others = [tone for i, tone in enumerate(tones) if i not in group]
        refined = self.model.refined([tones[i] for i in group], others)
        if not self._is_plausible(refined, [*(abs(tones[i].value) for i in group[:-1]), 2 * level]):
            return None
        for i, tone in zip(group, refined, strict=True):
            tones[i] = tone
        return tones

    def _on_bin(self, position: float) -> list[Tone]:
        """Return the tones with one more, read straight from its bin."""
        model = self.model
        value = complex(model.residual(self.tones, np.array([round(position / model.per_bin)]))[0])
        edge = model.real and 2 * position == self._spectrum.samples
        return [*self.tones, Tone(position, value / 2 if edge else value, pinned=True)]

    def _is_plausible(self, tones: list[Tone], expected: list[float]) -> bool:
        """On what is no tone, a fit may slide tones together and cancel huge values."""
        positions, n = np.sort([tone.position for tone in tones]), self._spectrum.samples
        inside = not self.model.real or (positions[0] >= 0 and positions[-1] <= n / 2)
        bounded = max(abs(tone.value) for tone in tones) < 2 * max(expected)
        return bool(inside and bounded and np.diff(positions).min() > 2 * EDGE)

    def _take(self, tones: list[Tone]) -> None:
        moved = [i for i, tone in enumerate(self.tones) if tone is not tones[i]]
        undone = [self.tones[i]._replace(value=-self.tones[i].value) for i in moved]
        self._left -= self.model.of([*undone, *(tones[i] for i in moved), tones[-1]], self._bins)
        self.tones = tones
        self._watch(tones[-1].position)
        self._skirts.append((0.0, 1.0))
        for i in {*moved, len(tones) - 1} - {0}:
            self._skirts[i] = self._skirt(tones[i])

    def _watch(self, position: float) -> None:
        """Add probes near a peak, where the old ones may only have seen its shoulders."""
        whole, middle = self._spectrum.grid.whole(), round(position / self.model.per_bin)
        reach = 2 * self._stretch
        bins = self.model.around(position, _NEAR_BINS)
        span = range(max(whole.start, middle - reach), min(whole.stop, middle + reach))
        if reach > bins[-1] - middle and span:
            bins = np.concatenate([bins, self._summits(span, _NEAR_STRETCHES)])
        self._alone &= np.abs(self._bins - middle) > max(reach, 4 / self.model.per_bin)
        self._bins = np.concatenate([self._bins, bins])
        self._left = np.concatenate([self._left, self.model.residual(self.tones, bins)])
        self._spent, self._alone = (np.pad(a, (0, len(bins))) for a in (self._spent, self._alone))

    def _skirt(self, tone: Tone) -> tuple[float, float]:
        distances = np.abs(self._bins * self.model.per_bin - tone.position)
        levels, breadth = np.abs(self._left), self._spectrum.window.lobe
        misfit = float(levels[distances <= REACH + 0.5].max(initial=0))
        height = max(abs(tone.value), misfit)
        for distance in np.sort(distances[levels > height / 2]).tolist():
            if distance > 5 * breadth + 2:
                break
            breadth = max(breadth, distance)
        return min(1.5 * height, SHADOW * misfit), breadth

    def _distances(self, positions: Floats) -> Floats:
        """Return (tone, position). A complex spectrum is a circle."""
        n, tones = self._spectrum.samples, np.array([[tone.position] for tone in self.tones])
        apart = np.abs(positions - tones)
        return np.asarray(np.minimum(apart, np.abs(n - apart)))

    def _summits(self, bins: range, count: int) -> Indices:
        """Return the highest bin in each of about so many stretches."""
        size, found = -(-len(bins) // count), []
        for start, stop in ((bins.start, min(bins.stop, 0)), (max(bins.start, 0), bins.stop)):
            if start < stop:
                levels = self._spectrum.grid.take(self._levels, range(start, stop))
                whole = len(levels) // size * size
                found.append(
                    levels[:whole].reshape(-1, size).argmax(axis=1)
                    + np.arange(start, start + whole, size)
                )
                if whole < len(levels):
                    found.append(np.array([start + whole + levels[whole:].argmax()]))
        return np.concatenate(found)


def _lines(levels: Floats) -> Mask:
    """Say which summits are the highest of their neighbourhood, and far above its median."""
    neighbours = np.sort(sliding_window_view(np.pad(levels, 8, mode="reflect"), 17), axis=1)
    return np.asarray((levels == neighbours[:, -1]) & (levels > ALONE * neighbours[:, 8]))
