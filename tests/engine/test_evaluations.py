import numpy as np
import pytest
import scipy.signal

from chirpdft import czt, goertzel, zoom
from support import error, exact_sum, noise


def test_a_published_value_off_the_bins(each_kernel):
    value = goertzel(np.cos(0.23 * np.arange(200)), 0.23, rate=2 * np.pi)
    assert value / 200 == pytest.approx(0.497872 - 0.009657j, abs=1e-6)


def test_goertzel_on_bins_is_the_dft(each_kernel):
    z = noise((2, 3, 1001), True)
    assert error(goertzel(z, np.arange(1001), rate=1001), np.fft.fft(z)) < 1e-13


@pytest.mark.parametrize("n", [10**6, pytest.param(10**7, marks=pytest.mark.slow)])
def test_goertzel_keeps_its_digits_near_dc_and_nyquist(n):
    x, tenths = noise(n), [0, 33, 12_345_67, 5 * n // 2, 5 * n - 33, 5 * n]
    exact = [exact_sum(x, k, 10 * n) for k in tenths]
    assert abs(goertzel(x, tenths, rate=10 * n) - exact).max() < 1e-12 * np.linalg.norm(x)


def test_zoom_on_a_long_signal(each_kernel):
    x = noise(400_000)
    chosen = [0, 1, 77, 500, 999, 1000]
    exact = np.array([exact_sum(x, 990_000 + 20 * k, 48_000_000) for k in chosen])
    assert error(zoom(x, 990, 1010, 1001, rate=48_000)[chosen], exact) < 1e-13


def test_zoom_of_one_point_and_of_a_falling_band():
    x = noise((2, 50), True)
    assert error(zoom(x, 0.1, 0.3, 1), goertzel(x, [0.1])) < 1e-13
    assert error(zoom(x, 0.3, -0.1, 5), goertzel(x, np.linspace(0.3, -0.1, 5))) < 1e-13


def test_czt_as_scipy():
    x = noise((2, 100), True)
    assert error(czt(x), np.fft.fft(x)) < 1e-14
    for arguments in [(37,), (64, np.exp(-0.02j), np.exp(0.4j)), (9, 1.0005j, 0.99)]:
        assert error(czt(x, *arguments), scipy.signal.czt(x, *arguments)) < 1e-11


@pytest.mark.parametrize("size", [0.99, 0.9999, 1.0001, 1.01])
@pytest.mark.parametrize(("n", "m"), [(256, 64), (1000, 60), (40, 1500)])
def test_czt_on_spirals(size, n, m):
    x, w, a = noise(n), size * np.exp(-0.05j), 0.999 * np.exp(0.1j)
    logs = np.log(np.array([w, a], np.clongdouble))
    terms = x * np.exp(np.outer(np.arange(m), np.arange(n)) * logs[0] - np.arange(n) * logs[1])
    assert (abs(czt(x, m, w, a) - terms.sum(axis=1)) < 1e-10 * abs(terms).sum(axis=1)).all()


def test_czt_refuses_values_that_overflow():
    with pytest.raises(ValueError, match="overflows"):
        czt(noise(1000), 1000, 1.01)


@pytest.mark.parametrize(
    "call",
    [
        lambda: goertzel([], [1]),
        lambda: goertzel([1], [np.nan]),
        lambda: goertzel([1], [1], rate=0),
        lambda: zoom([1], 0, 1, 0),
        lambda: zoom([1], 0, np.inf, 2),
        lambda: czt([1], w=0),
    ],
)
def test_bad_arguments(call):
    with pytest.raises(ValueError, match="must"):
        call()
