"""Radix-2: halve a power of two until nothing is left.

Up to three stages are fused into each pass (`butterflies._power_of_two`), which saves trips
through the scratch and turns most twiddles into powers of -i. Long lengths take several sweeps,
joined by `mixed_radix.Split`.

Cost: the textbook's (N/2)·log2 N complex multiplications, less the trivial ones.
"""

from chirpdft.algorithms.shared.passes import Passes


def fits(n: int) -> bool:
    return n & (n - 1) == 0


def radices(n: int) -> tuple[int, ...]:
    """Share log2 n stages evenly among the fewest passes.

    Radix 16 would need twice the registers that AVX2 has, and measures slower. The widest passes
    go last, where their rows are adjacent and cannot evict one another from the cache.
    """
    stages = n.bit_length() - 1
    count = -(-stages // 3)
    return tuple(1 << (stages + i) // count for i in range(count))


def passes(n: int) -> Passes:
    return Passes("radix-2", radices(n))
