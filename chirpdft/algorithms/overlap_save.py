"""Linear convolution by overlap-save: cyclic convolutions of overlapping blocks.

A cyclic convolution of L points with M taps spoils its first M - 1 outputs and gets the rest
right, so blocks advance by L - M + 1. A real filter treats the real and imaginary parts alike,
so two real blocks share one complex convolution.

Cost: about log L operations for each output, in place of M.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from chirpdft.algorithms.shared.convolution import WORK_POINTS, Convolution
from chirpdft.kernels.arrays import Samples


def runs(outputs: int, taps: int, block: int, real: bool) -> int:
    """Return the cyclic convolutions that so many outputs need."""
    return -(-outputs // ((block - taps + 1) * (2 if real else 1)))


def convolve(x: Samples, h: Samples, convolution: Convolution) -> Samples:
    """Return the full convolution of two lines."""
    dtype, size, taps = np.result_type(x, h), convolution.length, len(h)
    real, hop, outputs = dtype == np.float64, size - taps + 1, len(x) + taps - 1
    count, share = runs(outputs, taps, size, real), 2 if real else 1
    padded = np.zeros(count * share * hop + taps - 1, dtype)
    padded[taps - 1 : taps - 1 + len(x)] = x
    blocks = sliding_window_view(padded, size)[::hop].reshape(count, share, size)
    out = np.empty((count, share, hop), dtype)

    spectrum, step = convolution.spectrum(h), max(1, WORK_POINTS // size)
    for at in range(0, count, step):
        part, result = blocks[at : at + step], out[at : at + step]
        if real:
            pairs = np.empty((len(part), size), np.complex128)
            pairs.real, pairs.imag = part[:, 0], part[:, 1]
            convolution.run(pairs, spectrum, pairs[:, :hop], taps - 1)
            result[:, 0], result[:, 1] = pairs.real[:, :hop], pairs.imag[:, :hop]
        else:
            convolution.run(part[:, 0], spectrum, result[:, 0], taps - 1)
    return out.ravel()[:outputs]
