import numpy as np
import pytest

from chirpdft import convolve
from chirpdft.engine import filtering
from support import error, noise


@pytest.mark.parametrize("mode", ["full", "same", "valid"])
@pytest.mark.parametrize(
    ("n", "taps"), [(1, 1), (5, 2), (4, 9), (100, 100), (30_011, 64), (999, 5000)]
)
@pytest.mark.parametrize("kinds", [(False, False), (True, False), (False, True)])
def test_as_numpy(mode, n, taps, kinds):
    x, h = noise(n, kinds[0], 1), noise(taps, kinds[1], 2)
    ours, theirs = convolve(x, h, mode), np.convolve(x, h, mode)
    assert ours.dtype == theirs.dtype
    assert error(ours, theirs) < 1e-14


def test_a_short_filter_runs_in_blocks():
    assert filtering.blocks(10**7, 101, real=True).length < 10**5


@pytest.mark.parametrize("arguments", [([], [1]), ([[1]], [1]), ([1], [1], "wrap")])
def test_bad_arguments(arguments):
    with pytest.raises(ValueError, match=r"convolve|mode"):
        convolve(*arguments)
