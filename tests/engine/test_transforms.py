from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import chirpdft
from chirpdft import fft, ifft, irfft, rfft
from support import PI, error, exact_dft, noise

BOUND = 1.5e-15
NAMES = ("fft", "ifft", "rfft", "irfft")
HARD = (2879, 18769, 46500, 51187, 112501)
LONG = (986626, 1030703, 2**20, pytest.param(3600032, marks=pytest.mark.slow))
RANDOM = [int(n) for n in np.exp(np.random.default_rng(1).uniform(1, 12, 25))]


def check_accuracy(n):
    z = noise(n, True, n)
    spectrum = exact_dft(z)
    half = ((spectrum + np.roll(spectrum[::-1], 1).conj()) / 2)[: n // 2 + 1]
    assert error(fft(z), spectrum) < BOUND
    assert error(ifft(spectrum.astype(complex)), z) < BOUND
    assert error(rfft(z.real.copy()), half) < BOUND
    assert error(irfft(half.astype(complex), n), z.real) < BOUND


def test_the_reference_is_the_definition():
    z, k = noise(97, True), np.arange(97)
    angles = np.outer(k, k) % 97 * (2 * PI / 97)
    assert error(exact_dft(z), (np.cos(angles) - 1j * np.sin(angles)) @ z) < 1e-17


def test_every_length_to_300(each_kernel):
    for n in range(1, 301):
        check_accuracy(n)


@pytest.mark.parametrize("n", [*HARD, *LONG])
def test_lengths_that_have_broken_others(each_kernel, n):
    check_accuracy(n)


@pytest.mark.parametrize("n", RANDOM)
def test_properties(n):
    x, y, k = noise(n, True, 1), noise(n, True, 2), np.arange(n)
    shift = n // 3
    ramp = np.exp(-2j * np.pi * (k * shift % n) / n)
    before, spectrum = x.copy(), fft(x)
    assert np.array_equal(x, before)
    assert error(fft(k == shift), ramp) < 3e-15
    assert error(fft(2 * x - 3j * y), 2 * spectrum - 3j * fft(y)) < 3e-15
    assert error(fft(np.roll(x, shift)), spectrum * ramp) < 3e-15
    assert np.linalg.norm(spectrum) == pytest.approx(np.sqrt(n) * np.linalg.norm(x), rel=1e-13)
    assert error(ifft(spectrum), x) < 3e-15
    assert error(irfft(rfft(x.real), n), x.real) < 3e-15


def test_threads_share_plans_and_tables():
    signals = [noise(n, seed=seed) for seed in range(4) for n in (4096, 4097, 65537, 99991, 131)]
    with ThreadPoolExecutor(6) as pool:
        for x, result in zip(signals, pool.map(rfft, signals), strict=True):
            assert error(result, np.fft.rfft(x)) < 3e-15


@pytest.mark.parametrize("n", [2**19, 200_003, 3**12])
def test_workers_do_not_change_the_result(n):
    x = noise(n)
    assert np.array_equal(rfft(x, workers=1), rfft(x, workers=5))


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.parametrize("norm", [None, "backward", "ortho", "forward"])
def test_arguments_as_numpy(each_kernel, name, norm):
    x = noise((3, 67, 10), name != "rfft")
    for axis, n in [(0, None), (1, None), (-1, 7), (1, 134), (2, 1), (0, 2050)]:
        ours, theirs = (getattr(module, name)(x, n, axis, norm) for module in (chirpdft, np.fft))
        assert ours.dtype == theirs.dtype
        assert error(ours, theirs) < 3e-15


def awkward_inputs():
    x = noise((12, 40))
    frozen = x.copy()
    frozen.flags.writeable = False
    unaligned = np.frombuffer(b"\0" + x.tobytes(), float, offset=1).reshape(x.shape)
    many_axes = x.reshape(2, 1, 2, 3, 2, 2, 10)
    views = x[::-2, ::3], x.T, np.broadcast_to(x[0], (5, 40)), many_axes
    kinds = (x.astype(kind) for kind in (">f8", "f4", "i2", "?"))
    return [x.tolist(), (1, 2, 3), frozen, unaligned, *views, *kinds]


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.parametrize("x", awkward_inputs())
def test_any_array_like(name, x):
    assert error(getattr(chirpdft, name)(x), getattr(np.fft, name)(np.asarray(x, float))) < 3e-15


@pytest.mark.parametrize("n", [16, 67, 2048, 4099])
def test_out_may_be_anything_writable(n):
    x = noise((2, n + 1), True)
    expected = np.fft.fft(x[:, :n])
    for choose in (lambda a: a[:, :n], lambda a: a[:, 1:], lambda a: a[::-1, :0:-1]):
        shared = x.copy()
        out = choose(shared)
        assert fft(shared[:, :n], out=out) is out
        assert error(out, expected) < 3e-15
    for kind, bound in ((complex, 3e-15), (">c16", 3e-15), ("c8", 1e-6)):
        out = np.empty((n, 4), kind).T[::2]
        assert error(fft(x[:, :n], out=out), expected) < bound


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.parametrize(
    ("x", "arguments"),
    [
        ([], {}),
        (3.0, {}),
        (["a", "b"], {}),
        ([1, 2], {"n": 0}),
        ([1, 2], {"n": -1}),
        ([1, 2], {"n": 2.0}),
        ([1, 2], {"axis": 1}),
        ([1, 2], {"n": 2, "axis": 1}),
        ([1, 2], {"norm": "unitary"}),
        ([1, 2], {"out": np.empty(5, complex)}),
        ([1, 2], {"out": np.empty(2, int)}),
    ],
)
def test_errors_as_numpy(name, x, arguments):
    with pytest.raises((ValueError, TypeError, IndexError)) as theirs:
        getattr(np.fft, name)(x, **arguments)
    kinds = [kind for kind in (ValueError, TypeError, IndexError) if isinstance(theirs.value, kind)]
    with pytest.raises(kinds[0]):
        getattr(chirpdft, name)(x, **arguments)


def test_rfft_refuses_complex_input():
    with pytest.raises(TypeError):
        rfft([1j, 2])


def test_an_empty_batch():
    assert rfft(np.empty((0, 9))).shape == (0, 5)


def test_nan_spreads_to_its_own_line_only(each_kernel):
    x = noise((3, 131))
    x[1, 5] = np.nan
    assert np.isnan(rfft(x)).all(axis=1).tolist() == [False, True, False]
