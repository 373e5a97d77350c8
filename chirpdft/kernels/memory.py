"""Work arrays, placed where the processor and the operating system like them."""

import math

import numpy as np

from chirpdft.kernels.arrays import Complexes, Samples

HUGE_PAGE = 2 << 20
CACHE_LINE = 64
_WORTH_ALIGNING = 1 << 16
_WORTH_HUGE_PAGES = HUGE_PAGE // 4


def allocate(like: Samples, shape: tuple[int, ...]) -> Complexes:
    """Return an empty complex array of the same class as `like`.

    Page faults rival the arithmetic of a first call. NumPy asks Linux for huge pages, but only
    from 4 MiB up, and gets them only between 2 MiB boundaries; untouched slack costs nothing.
    """
    size = 16 * math.prod(shape)
    if size < _WORTH_ALIGNING:
        return np.empty_like(like, np.complex128, "C", shape=shape)
    boundary = HUGE_PAGE if size >= _WORTH_HUGE_PAGES else CACHE_LINE
    raw = np.empty_like(like, np.uint8, "C", shape=size + 2 * boundary)
    skip = -raw.__array_interface__["data"][0] % boundary
    return raw[skip : skip + size].view(np.complex128).reshape(shape)
