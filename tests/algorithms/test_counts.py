"""The counts that `explain` prints are those of the arithmetic that runs."""

import numpy as np
import pytest

import counting
from chirpdft import plan
from chirpdft.algorithms import chirp_transversal, goertzel
from chirpdft.engine import plans
from chirpdft.kernels import twin as numpy_kernels
from support import error, noise

AUTO = [*range(1, 41), 61, 67, 97, 134, 201, 257, 360, 1024, 1031, 2048, 2879, 4096, 4489, 12289]
AUTO += [2 * 1031, 3 * 1031, 67 * 71, 44100, 65537, 2**16 * 33]
FORCED = [1, 2, 3, 4, 9, 15, 16, 49, 64, 101, 125]
CASES = [(n, "auto") for n in AUTO]
CASES += [(n, name) for n in FORCED for name in plans.fitting(n)]
CASES += [
    (1000, "2x500"),
    (15, "5x3:frequency"),
    (4096, "radix-4"),
    (343, "rader"),
    (2879, "rader"),
]


@pytest.mark.parametrize("real", [False, True])
@pytest.mark.parametrize(("n", "algorithm"), CASES)
def test_counts(twin, n, algorithm, real):
    x = noise(n, not real)
    out = np.empty(n // 2 + 1 if real else n, complex).view(counting.Counted)
    counting.tally.clear()
    plans.tree(n, algorithm, real).run(x.view(counting.Counted), out)
    stated = plan(n, algorithm, real=real)
    counted = counting.tally["multiplications"], counting.tally["additions"]
    assert counted == (stated.multiplications, stated.additions)
    assert error(np.asarray(out), np.fft.fft(x)[: len(out)]) < 1e-11


@pytest.mark.parametrize(
    ("n", "counts"),
    [(3, (4, 12)), (4, (0, 16)), (5, (16, 32)), (7, (36, 60)), (8, (4, 52)), (11, (100, 140))],
)
def test_butterflies_beside_those_of_fftw(n, counts):
    """The same, but for 5, where FFTW trades four multiplications by a rule for that length."""
    assert (plan(n).multiplications, plan(n).additions) == counts


def test_no_method_is_an_alias():
    found = [plan(1024, name) for name in plans.fitting(1024) if name != "mixed-radix"]
    assert len({(each.multiplications, each.additions) for each in found}) == len(found)


def test_shared_multipliers():
    published = {7: 3, 15: 5, 101: 50, 1000: 105, 1024: 86, 4096: 342}
    assert {n: chirp_transversal.multipliers(n) for n in published} == published
    for n in range(1, 300):
        squares = {r * r % (n if n % 2 else n // 2) for r in range(n)}
        assert chirp_transversal.multipliers(n) == len(squares - {0})


def test_the_recurrence_for_chosen_tones():
    """Each further sample costs what is stated, and two products by a sign."""

    def counted(n):
        counting.tally.clear()
        gain = np.ones(3).view(counting.Counted)
        numpy_kernels.resonate(noise((1, n)), gain, gain, *noise((2, 3), True))
        return np.array([counting.tally["multiplications"], counting.tally["additions"]])

    stated = goertzel.tone_work(10, 3, real=True)
    assert (counted(20) - counted(10)).tolist() == [stated.multiplications + 60, stated.additions]
