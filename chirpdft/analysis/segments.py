"""The spectra of overlapping segments, which Welch's method averages and a spectrogram shows."""

from collections.abc import Iterator

import numpy as np

from chirpdft.analysis.dft import detrend
from chirpdft.analysis.grid import Grid
from chirpdft.analysis.windows import Window
from chirpdft.engine import transforms
from chirpdft.kernels.arrays import Complexes, Floats
from chirpdft.signals import Blocks, Segmenter


class Segments:
    """The grid's length is that of one segment."""

    def __init__(self, grid: Grid, overlap: int, window: Window, trend: str | None = None) -> None:
        self.grid, self.hop, self.window, self.trend = grid, grid.length - overlap, window, trend
        self._taper = window.samples(grid.length)
        self.gain, self.energy = float(self._taper.sum()), float(self._taper @ self._taper)
        self._dft = transforms.fft if grid.complex else transforms.rfft
        self.count = 0
        """The segments transformed so far."""

    @property
    def resolution(self) -> float:
        """The equivalent noise bandwidth."""
        return self.grid.rate * self.energy / self.gain**2

    @property
    def covered(self) -> int:
        """The samples that lie in some segment."""
        return (self.count - 1) * self.hop + self.grid.length

    @property
    def averages(self) -> float:
        """The independent segments that these overlapping ones are worth, by Welch's formula."""
        taper, steps = self._taper, np.arange(1, min(self.count, -(-self.grid.length // self.hop)))
        stride = len(steps) // 64 + 1
        alike = [
            (taper[j * self.hop :] @ taper[: -j * self.hop]) / self.energy for j in steps[::stride]
        ]
        return float(
            self.count / (1 + 2 * stride * (1 - steps[::stride] / self.count) @ np.square(alike))
        )

    def density_scale(self) -> Floats:
        """Return what turns each bin's squared size into units squared per hertz."""
        grid = self.grid
        return grid.fold(np.full(len(grid.whole()), 1 / (grid.rate * self.energy)))

    def window_spectrum(self) -> Complexes:
        return self._dft(self._taper)

    def spectra(self, blocks: Blocks) -> Iterator[Complexes]:
        """Yield batches of unscaled DFTs as (channel, segment, bin)."""
        segmenter = Segmenter(self.grid.length, self.hop)
        for block in blocks:
            for batch in segmenter.feed(block):
                if self.trend:
                    batch = np.array(batch)
                    detrend(batch, self.trend)
                self.count += batch.shape[1]
                yield self._dft(batch * self._taper)
