"""The Bode plot: gain, with phase and coherence beneath it."""

import numpy as np

from chirpdft.analysis import pooling
from chirpdft.analysis.transfer import Estimate
from chirpdft.display.charts import Axis, Curves, Panel
from chirpdft.display.wording import Words
from chirpdft.kernels.arrays import Floats, Samples


def chart(gain: Curves, found: Estimate, delays: tuple[float, ...], words: Words) -> Curves:
    """The delay is taken out of the phase, which would otherwise wind too fast to be seen."""
    grid = found.grid
    picked = pooling.middles(pooling.groups(len(grid.bins())), len(grid.bins())).astype(np.intp)

    def shown(values: Samples) -> Samples:
        return grid.rising(values)[:, picked]

    def known(values: Floats) -> Floats:
        return np.where(shown(found.excited * 1.0) > 0, values, np.nan)

    hertz = (grid.bins().start + picked) * grid.spacing
    phase = np.angle(shown(found.response) * np.exp(2j * np.pi * np.outer(delays, hertz)), deg=True)
    panels = [Panel(Axis("Phase less delay", "°"), known(phase), (-180, 0, 180))]
    if found.coherence is not None:
        panels.append(Panel(Axis("Coherence", ""), known(shown(found.coherence).real), (0, 0.5, 1)))
    return gain._replace(y_axis=Axis("Gain", "dB"), panels=tuple(panels))
