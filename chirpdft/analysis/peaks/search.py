"""The lines of one DFT, without their skirts and sidelobes.

The highest bin is fitted as a tone (`fitting`) and taken out, and then the highest of what is
left. A clean tone goes wholly. Anything else, such as a burst, leaves something behind, and that
casts a shadow in which lower summits count as its own skirt. So that the cost does not grow with
the length, only some probes are watched: the summit of each stretch, and more near each peak.
A tone is listed if it then stands above what is left around it.
"""

import cmath

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from chirpdft.analysis.dft import Dft
from chirpdft.analysis.peaks.fitting import EDGE, REACH, Model, Tone
from chirpdft.analysis.shaping import Shaping
from chirpdft.kernels.arrays import Floats, Indices, Mask, Samples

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

RIVAL = 0.35
"""A summit with this share of its neighbour's height is no sidelobe of it."""

_STRETCHES, _NEAR_STRETCHES, _NEAR_BINS = 1024, 64, 24
_FITTED_TOGETHER, _POLISHED_TOGETHER = 6, 32
_COMPANION_GAIN, _COMPANION_RISE = 10, 3.0
_SCALLOP, _FEW_BINS = 0.6, 12
_BESIDE, _CLOSE_FIT, _ROUNDING = 4.0, 0.1, 1e-14
_AROUND_BINS, _MOST_PASSED = 64, 48
_FEWEST_FOR_NOISE = 64


class Search:
    def __init__(self, spectrum: Dft, channel: int, prominent: list[int], shaping: Shaping) -> None:
        """`prominent` are bins that are known to stand out."""
        self._shaping = shaping
        self.model = model = Model(spectrum, channel)
        self._spectrum, self._levels = spectrum, spectrum.amplitudes[channel]
        grid, band = spectrum.grid, spectrum.grid.bins()
        self._band = [f / grid.rate * spectrum.samples for f in grid.band]
        self._stretch = -(-len(band) // _STRETCHES)

        dc = complex(model.residual([], np.zeros(1, np.intp))[0])
        self.tones = [Tone(0.0, dc / 2 if model.real else dc, pinned=True)]
        self._skirts = [(0.0, 1.0)]  # each tone's height and breadth; DC casts no shadow

        summits = self._summits(band, _STRETCHES)
        outside = self._summits(grid.whole(), _STRETCHES if band != grid.whole() else 1)
        inside = [at for at in prominent if at in band][:_STRETCHES]
        self._bins = np.concatenate([summits, outside, np.array(inside, np.intp)])
        self._left = model.residual(self.tones, self._bins)
        self._spent = np.zeros(len(self._bins), bool)
        self._alone = self._spent.copy()
        self._alone[: len(summits)] = _lines(self._levels[summits])
        self._prominent = np.array(inside, np.intp)
        self._watch(0.0)
        # An offset is exact, so depth is counted from the strongest of the rest.
        rest = np.abs(self._left[self._is_free(self._bins * model.per_bin)]).max(initial=0)
        exactness = DEPTH if spectrum.window.beta else _ROUNDING
        self._floor = max(DEPTH * rest, exactness * abs(dc), 1e-150)
        self._passed, self._lenient = 0, False

    def offset(self) -> complex:
        return self.tones[0].value * self._scale()

    def lines(self) -> list[tuple[float, float, float]]:
        """Return each one's frequency, amplitude and phase."""
        per_bin = self._spectrum.grid.rate / self._spectrum.samples
        return [
            (
                self._wrapped(tone.position) * per_bin,
                *cmath.polar(self.reading(tone) * self._scale()),
            )
            for tone in self.listed()
        ]

    def count(self) -> int:
        """Return the tones within the band, whether or not they prove to be lines."""
        return len(self._inside())

    def listed(self) -> list[Tone]:
        return list(filter(self._is_line, self._inside()))

    def _inside(self) -> list[Tone]:
        low, high = self._band
        inside = (
            t for t in self.tones[1:] if low - 1e-6 <= self._wrapped(t.position) <= high + 1e-6
        )
        return [tone for tone in inside if abs(tone.value) > self._floor]

    def is_new(self, at: float, width: int) -> bool:
        """Say whether a summit of this many bins is more than the leakage of steady tones."""
        position, model = at * self.model.per_bin, self.model
        others = (t for t in self.tones[1:] if abs(t.position - position) > 2 * width)
        steady = [self.tones[0], *(t for t in others if self.reading(t) == t.value)]
        bins = model.around(position, min(max(width * model.per_bin / 2, 1), _NEAR_BINS))
        left, whole = (np.abs(model.residual(tones, bins)).max() for tones in (steady, []))
        return bool(left > max(whole / 2, self._floor))

    def advance(self, count: int) -> bool:
        """Take the best candidate that stands above its surroundings, if it may join so many."""
        listed = self.listed() if self.count() >= count else []
        sizes = np.sort(
            [abs(t.value) for t in listed] * self._gain(np.array([t.position for t in listed]))
        )
        least = sizes[-count] * _SCALLOP if len(sizes) >= count else 0.0
        positions = self._bins * self.model.per_bin
        while (best := self._best(positions, least)) is not None:
            self._spent[best] = True
            if self._stands_out(positions[best], abs(self._left[best])):
                self._take_near(best)
                return True
            # Its neighbours are of the same noise, or of the same broad peak.
            self._passed += 1
            near = np.abs(positions - positions[best]) < _AROUND_BINS / 4
            self._spent |= (near | (self._passed > _MOST_PASSED)) & ~np.isin(
                self._bins, self._prominent
            )
        return False

    def take_highest(self) -> bool:
        """Where nothing stands out, take the highest point."""
        self._spent[:], self._lenient = False, True
        if not self.count() and (best := self._best(self._bins * self.model.per_bin)) is not None:
            self._take_near(best)
        return bool(self.count())

    def _gain(self, positions: Floats) -> Floats:
        return self._shaping.gain(positions * (self._spectrum.grid.rate / self._spectrum.samples))

    def _best(self, positions: Floats, least: float = 0.0) -> int | None:
        # A tone outside the band matters only through what it may leak into it.
        beyond = np.maximum(1, np.maximum(self._band[0] - positions, positions - self._band[1]))
        levels = np.abs(self._left)
        lit = self._alone | (levels > self._shadows(positions))
        merits = np.where(~self._spent & self._is_free(positions) & lit, levels, 0) / beyond
        # Strong tones still go first, since their skirts cover the ones that shaping favours.
        wanted = (merits > self._floor) & (levels * self._gain(positions) > least)
        return int((merits * wanted).argmax()) if wanted.any() else None

    def _take_near(self, probe: int) -> None:
        near = self.model.around(self._bins[probe] * self.model.per_bin, _NEAR_BINS)
        position, level = self._highest(near, lit=not self._alone[probe])
        self._take(self._fitted(position, level) or self._on_bin(position))
        self._try_companion()

    def _stands_out(self, position: float, level: float) -> bool:
        """A short signal has too few bins to tell its noise."""
        if self._spectrum.samples < 2 * _FEWEST_FOR_NOISE:
            return True
        return level > ABOVE_NOISE * self._noise(position)

    def _is_line(self, tone: Tone) -> bool:
        """Say whether a tone stands above what is left beside it, as no spike on a slope does."""
        model, size, at = self.model, abs(tone.value), tone.position
        if self._lenient or self._spectrum.samples < 2 * _FEWEST_FOR_NOISE:
            return True
        if (np.abs(self._prominent * model.per_bin - at) < 1).any():
            return True
        lobe = self._spectrum.window.lobe
        if size < _BESIDE * _median(model.residual(self.tones, model.around(at, 8 + 2 * lobe))):
            return False
        if abs(at) > _AROUND_BINS * lobe:
            return True
        # Drift and red noise rise towards DC, so that side decides.
        inner = model.around(at / 2, abs(at) / 2)
        inner = inner[(inner != 0) & (np.abs(inner * model.per_bin - at) > lobe)]
        if len(inner) <= 2:
            return self._is_clean(tone, _CLOSE_FIT if abs(at) > 0.9 else _CLOSE_FIT**2)
        # Many bins are judged by their median. Of a few, all must be lower, as the plot shows them.
        many = len(inner) > _FEW_BINS
        others = (t for t in self.tones[1:] if many or t is tone or self._is_clean(t))
        left = model.residual([self.tones[0], *others], inner)
        return bool(size > (ABOVE_NOISE * _median(left) if many else 2 * np.abs(left).max()))

    def _is_clean(self, tone: Tone, within: float = _CLOSE_FIT) -> bool:
        near = self.model.around(tone.position, 2 * REACH + self._spectrum.window.lobe)
        return bool(np.abs(self.model.residual(self.tones, near)).max() < within * abs(tone.value))

    def _scale(self) -> float:
        return self.model.scale * (2 if self.model.real else 1)

    def _wrapped(self, position: float) -> float:
        n = self._spectrum.samples
        return self._spectrum.grid._replace(length=n).wrapped(position)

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
        """A poor fit may be several tones, too close to escape each other's shadows."""
        last, reach = self.tones[-1], 2 * self._spectrum.window.lobe + 2
        near = self.model.around(last.position, reach)
        position, level = self._highest(near, lit=False)
        if level > 2 * self._floor and level > ABOVE_NOISE * self._noise(position):
            tones = self._fitted(position, level)
            left = np.abs(self.model.residual(tones, near)).max() if tones else level
            if tones and (left < level / _COMPANION_GAIN or self._is_rival(position, last)):
                self._take(tones)

    def _is_rival(self, position: float, tone: Tone) -> bool:
        """Say whether the plot shows a summit here that is no sidelobe of the tone.

        Sidelobes are low, and alike on both sides. The summit must also be a narrow one.
        """
        model, step = self.model, 1 if position > tone.position else -1

        def shown(at: float, reach: float) -> Floats:
            return np.abs(model.residual(self.tones[:1], model.around(at, reach)))

        level, inner, outer = (shown(position + side, 0).max() for side in (0, -step, step))
        facing, around = shown(2 * tone.position - position, 0).max(), np.sort(shown(position, 12))
        is_summit = level > max(inner, outer, _COMPANION_RISE * around[len(around) // 2])
        return bool(is_summit and level > min(2 * facing, RIVAL * abs(tone.value)))

    def _noise(self, position: float) -> float:
        """Return the median of what is left around a position."""
        stride = round(self._spectrum.resolution / self._spectrum.grid.spacing)
        bins = round(position / self.model.per_bin) + stride * np.arange(
            -_AROUND_BINS, _AROUND_BINS + 1
        )
        bins = bins[(bins >= 0) & (bins < len(self._levels))] if self.model.real else bins
        return _median(self.model.residual(self.tones, bins))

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


def _median(values: Samples) -> float:
    return float(np.sort(np.abs(values))[len(values) // 2])


def _lines(levels: Floats) -> Mask:
    """Say which summits are the highest of their neighbourhood, and far above its median."""
    neighbours = np.sort(sliding_window_view(np.pad(levels, 8, mode="reflect"), 17), axis=1)
    return np.asarray((levels == neighbours[:, -1]) & (levels > ALONE * neighbours[:, 8]))
