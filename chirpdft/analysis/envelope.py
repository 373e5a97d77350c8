"""The envelope of a band: the size of its analytic signal."""

import numpy as np

from chirpdft.analysis.grid import Grid
from chirpdft.engine import transforms
from chirpdft.kernels.arrays import Floats, Samples

BYTES_PER_SAMPLE = 120


def of(samples: Samples, carrier: Grid) -> Floats:
    """Return (channel, sample) less its mean. A real signal's offset is no part of a carrier."""
    values = (transforms.fft if carrier.complex else transforms.rfft)(samples)
    analytic = np.zeros(samples.shape, complex)
    for run in carrier.runs():
        carrier.take(analytic, run)[...] = carrier.take(values, run)
    if not carrier.complex:
        analytic[:, 0] = 0
        analytic[:, 1 : (carrier.length + 1) // 2] *= 2
    sizes = np.abs(transforms.ifft(analytic))
    return np.asarray(sizes - sizes.mean(axis=1, keepdims=True))
