import math
import pickle

import numpy as np
import pytest

import chirpdft
from chirpdft import plan
from chirpdft.engine import plans
from support import error, noise


@pytest.mark.parametrize("real", [False, True])
@pytest.mark.parametrize(
    ("n", "algorithm"),
    [(4096, "radix-2"), (44100, "mixed-radix"), (65537, "rader"), (1030703, "bluestein")],
)
def test_the_choice(n, algorithm, real):
    assert plan(n, real=real).algorithm == algorithm


def test_no_length_is_quadratic():
    rng = np.random.default_rng(0)
    for n in [*range(2, 400), *(int(n) for n in np.exp(rng.uniform(6, 41, 300)))]:
        chosen = plan(n)
        assert math.prod(chosen.factors) == n
        assert chosen.multiplications + chosen.additions < 45 * n * math.log2(n)


@pytest.mark.parametrize("n", [4096, 44100, 3**9, 2 * 10007, 5 * 7 * 11 * 13 * 17])
def test_real_input_costs_about_half(n):
    assert plan(n, real=True).additions < 0.6 * plan(n).additions


def test_a_plan_is_a_value():
    assert plan(44100) == pickle.loads(pickle.dumps(plan(44100))) != plan(44100, real=True)
    assert len({plan(15), plan(15)}) == 1
    assert str(plan(15)) == "mixed-radix 15: passes of radix 3, 5"
    with pytest.raises(AttributeError):
        plan(15).length = 16


@pytest.mark.parametrize(
    ("n", "algorithm", "message"),
    [
        (1000, "radix-2", "These fit: auto, mixed-radix, bluestein"),
        (32, "radix-4", "power of four"),
        (15, "rader", "odd prime"),
        (15, "chirp-recursive", "perfect square"),
        (13, "mixed-radix", "composite"),
        (1000, "3x300", "Try 2x500"),
        (8, "fftw", "Unknown algorithm"),
        (0, "auto", "from 1 to 10"),
        (10**18 + 1, "auto", "from 1 to 10"),
    ],
)
def test_refusals(n, algorithm, message):
    with pytest.raises(ValueError, match=message):
        plan(n, algorithm)


def test_a_quadratic_method_refuses_a_long_signal():
    with pytest.raises(ValueError, match=r"would take about .* Use auto"):
        chirpdft.fft(np.zeros(10**6), algorithm="direct")


@pytest.mark.parametrize("algorithm", plans.METHODS)
def test_every_method_is_the_dft(algorithm):
    lengths = [*range(1, 18), 64, 125, 243, 256, 257, 343, 360, 361]
    for n in filter(plans.METHODS[algorithm].fits, lengths):
        z = noise((2, n), True)
        assert error(chirpdft.fft(z, algorithm=algorithm), np.fft.fft(z)) < 1e-11
        assert error(chirpdft.ifft(z, algorithm=algorithm), np.fft.ifft(z)) < 1e-11
        assert error(chirpdft.rfft(z.real, algorithm=algorithm), np.fft.rfft(z.real)) < 1e-11


@pytest.mark.parametrize("split", ["2x500", "500x2:frequency", "8x125:time", "67x1031:frequency"])
def test_a_chosen_split(each_kernel, split):
    z = noise(math.prod(map(int, split.partition(":")[0].split("x"))), True)
    assert error(chirpdft.fft(z, algorithm=split), np.fft.fft(z)) < 3e-15


@pytest.mark.parametrize("n", [2879, 7**4, 67**2, 112501])
def test_rader_on_chains_powers_and_wide_indices(n):
    z = noise(n, True)
    assert error(chirpdft.fft(z, algorithm="rader"), np.fft.fft(z)) < 3e-15
