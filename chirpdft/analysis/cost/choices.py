"""A plan beside its alternatives: other methods, other lengths, and Goertzel for a few bins."""

import math
import time
from bisect import bisect_left, bisect_right
from dataclasses import replace

import numpy as np

from chirpdft import limits
from chirpdft.algorithms import goertzel
from chirpdft.algorithms.direct import Direct
from chirpdft.algorithms.shared import tables, work
from chirpdft.algorithms.shared.integers import factorize, smooth_neighbours
from chirpdft.algorithms.shared.node import Described, Node
from chirpdft.engine import planner, plans, transforms
from chirpdft.errors import UsageError
from chirpdft.reports.cost import Alternative, Branch, Cost, FewBins, Neighbour, Neighbours, Timed

LONGEST_TIMED_SECONDS = 1.0
"""`timed` passes over a method that is predicted to take longer."""

CALL_SECONDS = 2e-4
"""Python's share of any first call."""

_NEIGHBOURS_TRIED = 12


def seconds(node: Node) -> float:
    return CALL_SECONDS + node.work().cost / 1e9


def memory(node: Node, real: bool) -> int:
    """Return the bytes for the input, the output, the tables and the work arrays."""
    return node.work().memory + work.POINT_BYTES * node.length * (1 if real else 2)


def cost(node: Node, real: bool) -> Cost:
    own, direct = node.work(), Direct(node.length).work()
    return Cost(
        algorithm=node.method,
        multiplications=own.multiplications,
        additions=own.additions,
        saving=direct.operations / own.operations if own.operations else 1.0,
        predicted_seconds=seconds(node),
        memory=memory(node, real),
    )


def branch(node: Described, runs: int = 1) -> Branch:
    counts = node.work().multiplications, node.work().additions
    parts = tuple(branch(part, times) for times, part in node.parts())
    return Branch(node.method, node.length, runs, node.describe(), *counts, parts)


def alternatives(n: int, algorithm: str, real: bool, measure: bool) -> tuple[Alternative, ...]:
    """One row for each method that fits. The chosen plan stands for its own method."""
    chosen = plans.tree(n, algorithm, real)

    def row(name: str) -> Alternative:
        label = chosen.method if name == "auto" else name
        known = vars(replace(cost(plans.tree(n, name, real), real), algorithm=label))
        if measure:
            return Timed(**known, chosen=name == algorithm, measured_seconds=timed(n, name, real))
        return Alternative(**known, chosen=name == algorithm)

    others = (name for name in plans.fitting(n) if name != chosen.method or ":" in algorithm)
    rows = map(row, (algorithm, *others))
    return tuple(sorted(rows, key=lambda row: (not row.chosen, row.predicted_seconds)))


def reason(n: int, algorithm: str, real: bool) -> str:
    """Say why the plan is what it is."""
    node, factors = plans.tree(n, algorithm, real), factorize(n)
    if algorithm != "auto":
        best = plans.tree(n, "auto", real)
        ratio = seconds(node) / seconds(best)
        if node == best:
            return "It was asked for, and it is also what auto chooses."
        time = "about as long" if 0.95 < ratio < 1.05 else f"{ratio:.3g} times as long"
        work_ratio = node.work().operations / max(best.work().operations, 1)
        return (
            f"It was asked for. Beside auto's {best.method} it has {work_ratio:.3g} times the "
            f"operations, and a first call should take {time}."
        )
    if node.method == "radix-2":
        return "A power of two halves all the way down, and up to three stages share each pass."
    if planner.is_smooth(n):
        subject = "It is a prime" if len(factors) == 1 else "Every factor is"
        return (
            f"{subject} no larger than {planner.LARGEST_BUTTERFLY}, and up to there a butterfly "
            "is quicker than a convolution."
        )
    if len(factors) > 1 and node.method == "bluestein":
        return "With several large prime factors, one convolution costs less than one for each."
    large = sorted({p for p in factors if p > planner.LARGEST_BUTTERFLY})
    return " ".join(_prime_reason(p, _method_for(p, node)) for p in large)


def _method_for(prime: int, node: Described) -> str:
    if node.length == prime:
        return node.method
    return next((_method_for(prime, p) for _, p in node.parts() if p.length % prime == 0), "")


def _prime_reason(prime: int, method: str) -> str:
    start = f"The prime {prime} is too large for a butterfly, so it becomes a convolution."
    if method == "rader":
        return f"{start} {prime - 1} has only small factors, so Rader's needs no padding."
    if planner.is_smooth(prime - 1):
        return f"{start} Rader's would fit, but Bluestein's is predicted to be quicker."
    return (
        f"{start} {prime - 1} has the factor {factorize(prime - 1)[-1]}, so Rader's would need "
        "padding too, and Bluestein's permutes nothing."
    )


def cheaper_lengths(node: Node, real: bool) -> Neighbours:
    """Return the nearest smooth lengths, below and above, that save operations and time."""
    n, own = node.length, node.work()
    near = [m for m in smooth_neighbours(n) if m <= plans.LONGEST]
    below = near[: bisect_left(near, n)][::-1][:_NEIGHBOURS_TRIED]
    above = near[bisect_right(near, n) :][:_NEIGHBOURS_TRIED]

    def first(lengths: list[int]) -> Neighbour | None:
        for other in (plans.tree(m, "auto", real) for m in lengths):
            theirs = other.work()
            if theirs.operations < own.operations and theirs.cost < own.cost:
                saved = 1 - theirs.operations / own.operations, 1 - theirs.cost / own.cost
                return Neighbour(other.length, other.method, *saved)
        return None

    return Neighbours(first(below), first(above))


def few_bins(node: Node, real: bool, count: int) -> FewBins:
    if count > node.length:
        raise UsageError(f"--bins is more than the {node.length:,} that there are. Give fewer.")
    one, whole = goertzel.tone_work(node.length, 1, real), node.work()
    by_count = max(whole.operations - 1, 0) // one.operations
    by_time = goertzel.TONES_AT_ONCE * math.floor(whole.cost / one.cost)
    cheaper = "goertzel" if count <= by_count else "transform"
    asked = goertzel.tone_work(node.length, count, real)
    return FewBins(count, cheaper, asked.multiplications, asked.additions, by_count, by_time)


def timed(n: int, algorithm: str, real: bool) -> float | None:
    """Return the seconds of a call that builds its tables, on one thread; the least of three."""
    node = plans.tree(n, algorithm, real)
    if node.work().cost > 1e9 * LONGEST_TIMED_SECONDS or memory(node, real) > limits.available():
        return None
    x = np.cos(np.arange(n) * (1.0 if real else 1.0 + 0j))
    best = math.inf
    for _ in range(3):
        tables.clear()
        start = time.perf_counter()
        (transforms.rfft if real else transforms.fft)(x, algorithm=algorithm, workers=1)
        best = min(best, time.perf_counter() - start)
    return best
