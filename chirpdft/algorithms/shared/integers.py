"""The number theory that plans need."""

import itertools
import math
from functools import lru_cache

import numpy as np

from chirpdft.kernels.arrays import Indices
from chirpdft.kernels.memory import allocate

_SMALL_PRIMES = (2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37)
"""As Miller-Rabin witnesses, these decide every number below 3·10^23."""

_TRIAL_LIMIT = 1 << 26
"""Below this, dividing by every odd number is quicker than being clever."""

_POINTS_IN_CACHE = 1 << 13


@lru_cache(maxsize=1024)
def factorize(n: int) -> tuple[int, ...]:
    """Return the prime factors in rising order, with repeats."""
    factors = []
    for prime in _SMALL_PRIMES:
        while n % prime == 0:
            factors.append(prime)
            n //= prime
    if n == 1:
        return tuple(factors)
    if _is_prime(n):
        return (*factors, n)
    divisor = _divisor(n)
    return (*factors, *sorted(factorize(divisor) + factorize(n // divisor)))


def _is_prime(n: int) -> bool:
    """Miller and Rabin's test, for n with no factor among the witnesses."""
    twos = ((n - 1) & (1 - n)).bit_length() - 1
    for witness in _SMALL_PRIMES[: 4 if n < 3_215_031_751 else None]:
        x = pow(witness, (n - 1) >> twos, n)
        if x != 1 and all(pow(x, 1 << i, n) != n - 1 for i in range(twos)):
            return False
    return True


def _divisor(n: int) -> int:
    """Return a proper divisor of an odd composite, by Pollard's rho if it is large."""
    if n < _TRIAL_LIMIT:
        return next(d for d in range(3, n, 2) if n % d == 0)
    for constant in itertools.count(1):
        slow = fast = 2
        divisor = 1
        while divisor == 1:
            slow = (slow * slow + constant) % n
            fast = ((fast * fast + constant) ** 2 + constant) % n
            divisor = math.gcd(slow - fast, n)
        if divisor != n:
            break
    return divisor


def divisors(n: int, most: int) -> set[int]:
    """Return the divisors of n up to `most`."""
    found = {1}
    for prime in factorize(n):
        found |= {d * prime for d in found if d * prime <= most}
    return found


def totient(prime_power: int) -> int:
    return prime_power - prime_power // factorize(prime_power)[0]


def primitive_root(n: int) -> int:
    """Return the smallest generator of the units modulo a power of an odd prime."""
    order = totient(n)
    exponents = {order // prime for prime in factorize(order)}
    units = (r for r in range(2, n) if math.gcd(r, n) == 1)
    return next(r for r in units if all(pow(r, e, n) != 1 for e in exponents))


def powers(base: int, count: int, modulus: int) -> Indices:
    """Return base**m % modulus for m below `count`, as the products of two short tables."""
    width = math.isqrt(count) + 1

    def run(ratio: int) -> Indices:
        values = itertools.accumulate(range(width - 1), lambda v, _: v * ratio % modulus, initial=1)
        return np.array(list(values), np.intp if modulus < 1 << 31 else object)

    coarse, fine = run(pow(base, width, modulus)), run(base)
    table = allocate(fine, (width, width), np.intp)
    step = -(-_POINTS_IN_CACHE // width)
    for at in range(0, width, step):
        products = np.outer(coarse[at : at + step], fine)
        table[at : at + step] = products - products // modulus * modulus  # // is vectorised; % not
    return table.ravel()[:count]


def squares_modulo(n: int) -> int:
    """Return how many values r² takes modulo n, zero included."""
    factors = factorize(n)
    count = 1
    for p in set(factors):
        power = p ** factors.count(p)
        count *= power // 6 + 2 if p == 2 else power * p // (2 * p + 2) + 1
    return count


def smooth_neighbours(n: int) -> list[int]:
    """Return, in order, the numbers between n/2 and 2n that have no prime factor above 7."""
    odd = [1]
    for prime in (3, 5, 7):
        for value in odd:  # grows as it is read
            if value * prime <= 2 * n:
                odd.append(value * prime)
    above = {value << ((n - 1) // value).bit_length() for value in odd}
    return sorted(above | {value // 2 for value in above if value % 2 == 0})
