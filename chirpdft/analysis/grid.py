"""A DFT's bins as frequencies, and levels in decibels."""

import math
from typing import NamedTuple

import numpy as np

from chirpdft.errors import UsageError
from chirpdft.kernels.arrays import Floats, Indices, Samples
from chirpdft.notation import EVERYTHING, Band

SILENCE_DB = -6000.0
"""The level given to an amplitude of zero, since JSON and spreadsheets have no -inf."""


def decibels(amplitude: Floats | float) -> Floats:
    return np.asarray(20 * np.log10(np.maximum(amplitude, 10 ** (SILENCE_DB / 20))))


def power_decibels(power: Floats | float) -> Floats:
    return decibels(np.sqrt(power))


def sides(frequencies: Floats, rate: float, complex_input: bool) -> Floats:
    """Return 2 where a frequency stands for its mirror image too, and 1 elsewhere."""
    return np.where(complex_input | (frequencies % (rate / 2) == 0), 1.0, 2.0)


class Grid(NamedTuple):
    """Real input has the bins from 0 to N/2. Complex input has negative ones too."""

    length: int
    rate: float
    """Samples per second, or 1 where that is unknown."""
    complex: bool
    band: Band = EVERYTHING
    """From the centre, as is every frequency of an analysis."""
    center: float = 0.0

    @property
    def spacing(self) -> float:
        return self.rate / self.length

    def whole(self) -> range:
        n = self.length
        return range(-(n // 2), (n + 1) // 2) if self.complex else range(n // 2 + 1)

    def bins(self, option: str = "--band") -> range:
        """Return the signed bins within the band, rising."""
        whole = self.whole()
        low, high = (min(max(f / self.spacing, -self.length), self.length) for f in self.band)
        first, last = math.ceil(low - 1e-9), math.floor(high + 1e-9)
        inside = range(max(first, whole.start), min(last + 1, whole.stop))
        if not inside:
            ends = self.frequencies(np.array([whole[0], whole[-1]]))
            raise UsageError(
                f"{option} holds no bin: they run from {ends[0]:.9g} to "
                f"{ends[1]:.9g}, {self.spacing:.4g} apart. Give a band with one."
            )
        return inside

    def runs(self) -> list[range]:
        """Return the same bins in the DFT's own order, where the negative ones come last."""
        bins = self.bins()
        parts = range(max(bins.start, 0), bins.stop), range(bins.start, min(bins.stop, 0))
        return [part for part in parts if part]

    def signed(self) -> Indices:
        return np.concatenate([np.arange(run.start, run.stop) for run in self.runs()])

    def every_frequency(self) -> Floats:
        """Return those of a whole DFT, whatever the band."""
        return self.frequencies(self._replace(band=EVERYTHING).signed())

    def wrapped(self, position: float) -> float:
        """A complex spectrum is a circle, on which Nyquist counts as the negative end."""
        turns = math.floor((position + 1e-6) / self.length + 0.5) if self.complex else 0
        return position - turns * self.length

    def frequencies(self, bins: Indices) -> Floats:
        """Return those that a user sees, with the centre added."""
        return self.center + bins * self.rate / self.length

    def take(self, values: Samples, *runs: range) -> Samples:
        """Return runs of signed bins from a DFT's last axis, as a view if there is one run."""
        parts = [values[..., run.start % self.length :][..., : len(run)] for run in runs]
        return parts[0] if len(parts) == 1 else np.concatenate(parts, axis=-1)

    def stored(self, values: Samples) -> Samples:
        return self.take(values, *self.runs())

    def rising(self, values: Samples) -> Samples:
        return self.take(values, *reversed(self.runs()))

    def fold(self, levels: Floats) -> Floats:
        """Double, in place, each bin of a whole DFT that stands for its mirror image too."""
        if not self.complex:
            levels[..., 1 : (self.length + 1) // 2] *= 2
        return levels
