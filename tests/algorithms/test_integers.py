import math

import pytest

from chirpdft.algorithms import rader
from chirpdft.algorithms.shared import integers


def test_small_numbers_against_trial_division():
    for n in range(1, 3000):
        factors = integers.factorize(n)
        assert math.prod(factors) == n
        assert all(p % d for p in factors for d in range(2, math.isqrt(p) + 1))


@pytest.mark.parametrize(
    "factors",
    [
        (999_999_929, 999_999_937),
        (999_999_937,) * 2,
        (10**18 - 11,),
        (151, 751, 28351),
        (41, 41, 41),
    ],
)
def test_large_numbers_and_pseudoprimes(factors):
    assert integers.factorize(math.prod(factors)) == factors


def test_raders_orders_for_five():
    assert [order.tolist() for order in rader.orders(5)] == [[1, 3, 4, 2], [1, 2, 4, 3]]


def test_powers_do_not_overflow():
    modulus = 2**40 + 15
    assert integers.powers(7, 50, modulus).tolist() == [pow(7, m, modulus) for m in range(50)]
