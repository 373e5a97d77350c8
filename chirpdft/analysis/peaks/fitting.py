"""Steady tones, fitted by least squares to the bins around them.

A tone a·exp(2πi·u·j/N) puts a·W(k - u) in bin k, where W is the window's response; a real one
adds its mirror image conj(a)·W(k + u). With that model exact, a clean tone is read exactly under
any window, and can be taken out of the spectrum to show what lies beneath its skirt.
"""

from typing import NamedTuple

import numpy as np

from chirpdft.analysis.dft import Dft
from chirpdft.kernels.arrays import Complexes, Floats, Indices

REACH = 2.2
"""A fit uses the bins this near: enough to fix a tone, too few to take in its neighbour."""

EDGE = 0.2
"""Nearer than this to DC or Nyquist, a tone cannot be told from its image, and is put there."""

_DIFFERENCE = 1e-4
_LONGEST_MOVE = 0.3
_MOST_ROUNDS = 15


class Tone(NamedTuple):
    position: float
    """In bins of the unpadded DFT."""
    value: complex
    pinned: bool = False


def _distinct(bins: Indices) -> Indices:
    """`np.unique` imports `numpy.ma`, which takes longer than all the fitting."""
    return np.array(sorted(set(bins.tolist())))


class Model:
    """One channel of a spectrum, scaled so that a tone on a bin reads as its value."""

    def __init__(self, spectrum: Dft, channel: int) -> None:
        self._spectrum, self._values = spectrum, spectrum.values[channel]
        self.real = not spectrum.grid.complex
        self.per_bin = spectrum.samples / spectrum.grid.length
        self.scale = max(float(spectrum.amplitudes[channel].max()), 1e-300)
        """Values are divided by this, so that their squares cannot underflow."""

    def around(self, position: float, reach: float) -> Indices:
        """Return bins near a position. Padding adds nothing new, so its bins are stepped over."""
        stride = int(1 / self.per_bin)
        count = int(reach / (stride * self.per_bin))
        bins = round(position / self.per_bin) + stride * np.arange(-count, count + 1)
        return _distinct(bins.clip(0, len(self._values) - 1)) if self.real else bins

    def of(self, tones: list[Tone], bins: Indices) -> Complexes:
        """Return what the tones put in these bins."""
        values = np.array([tone.value for tone in tones], complex)
        cosine, sine = self._columns(np.array([tone.position for tone in tones], float), bins)
        return np.asarray(values.real @ cosine + values.imag @ sine)

    def residual(self, tones: list[Tone], bins: Indices) -> Complexes:
        observed = self._values[bins % self._spectrum.grid.length] / self._spectrum.gain
        return np.asarray(observed / self.scale - self.of(tones, bins))

    def guess(self, tones: list[Tone], position: float) -> Tone:
        """Return the one further tone, near this position, that explains the most."""
        bins, nyquist = self.around(position, REACH), self._spectrum.samples / 2
        eighths = round(4 + 2 * self._spectrum.window.lobe)  # a flat top hides where its middle is
        left, positions = (
            self.residual(tones, bins),
            position + np.arange(-eighths, eighths + 1) / 8,
        )
        if self.real:
            positions = np.where(positions > nyquist - EDGE, nyquist, positions.clip(2 * EDGE))
        columns = np.stack(self._columns(positions, bins), axis=-1)
        gram = (columns.conj().swapaxes(1, 2) @ columns).real + 1e-12 * np.eye(2)
        products = (left.conj() @ columns).real
        parts = np.linalg.solve(gram, products[..., np.newaxis])[..., 0]
        explained = (parts * products).sum(axis=1)[::-1]
        best = int(np.argmax(explained >= explained.max() * (1 - 1e-10)))  # a tie goes to Nyquist
        at = float(positions[~best])
        return Tone(at, complex(*parts[~best]), self.real and at == nyquist)

    def refined(self, group: list[Tone], others: list[Tone]) -> list[Tone]:
        """Fit a group together by Gauss and Newton's method, the others staying as they are."""
        bins = _distinct(np.concatenate([self.around(tone.position, REACH) for tone in group]))
        left, free = self.residual(others, bins), np.array([not tone.pinned for tone in group])
        start = positions = np.array([tone.position for tone in group])
        values = np.array([tone.value for tone in group])
        for _ in range(_MOST_ROUNDS):
            nudged = positions + np.array([[0], [_DIFFERENCE], [-_DIFFERENCE]])
            cosine, sine = self._columns(nudged, bins)
            unit = np.exp(1j * np.angle(values))[:, np.newaxis]
            slope = unit.real * (cosine[1] - cosine[2]) + unit.imag * (sine[1] - sine[2])
            design = np.concatenate([cosine[0], sine[0], slope * free[:, np.newaxis]]).T
            design[:, -len(group) :] /= 2 * _DIFFERENCE
            stacked = [np.concatenate([part.real, part.imag]) for part in (design, left)]
            solution = np.linalg.lstsq(stacked[0], stacked[1], rcond=1e-7)[0]
            real, imag, shifts = solution.reshape(3, -1)
            values = real + 1j * imag
            moves = free * shifts / np.maximum(np.abs(values), 1e-300)
            positions = (positions + moves.clip(-_LONGEST_MOVE, _LONGEST_MOVE)).clip(
                start - 1, start + 1
            )
            if np.abs(shifts).max() < 1e-3 * np.abs(design @ solution - left).max() + 1e-11:
                break
        return [
            Tone(float(position), complex(value), tone.pinned)
            for position, value, tone in zip(positions, values, group, strict=True)
        ]

    def _columns(self, positions: Floats, bins: Indices) -> tuple[Complexes, Complexes]:
        """Return the bins of tones with the values 1 and i, as (position..., bin)."""
        spectrum, at = self._spectrum, positions[..., np.newaxis]
        offsets = bins * self.per_bin - np.stack([at, -at] if self.real else [at])
        direct, *image = spectrum.window.response(offsets, spectrum.samples) / spectrum.gain
        return direct + sum(image), 1j * (direct - sum(image))
