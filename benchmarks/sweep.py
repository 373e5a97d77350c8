"""Time ÷ (N·log2 N) over many lengths, and the planner's choice beside each forced method.

Every call is a real transform that builds its tables, as a command's does. The picture is written
to sweep.png.
"""

import math
import statistics
from functools import partial
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

import chirpdft
from benchmarks import measuring
from chirpdft.algorithms.shared import tables
from chirpdft.engine import plans

PICTURE = Path("sweep.png").resolve()
FAST_METHODS = ("radix-2", "radix-4", "mixed-radix", "rader", "bluestein")
KINDS = {
    "random": measuring.random_lengths(60, 5e4, 4e6, seed=2),
    "smooth": [65536, 96000, 441000, 1 << 20, 2_646_000, 1 << 22],
    "odd and smooth": [3**11, 5**8, 7**7, 3**5 * 5**3 * 7**2, 11**3 * 13**3],
    "a middling prime": [59 * 4096, 61**3, 67 * 8000, 127 * 44100, 257 * 3000, 1031 * 1024, 67**3],
    "prime": [65537, 99991, 786_433, 1_030_703, 2_646_013],
    "ten times the size": [26_460_000, 1 << 25, 30_000_001],
}


def fresh(x, algorithm):
    tables.clear()
    return chirpdft.rfft(x, algorithm=algorithm)


def times(n):
    """Return the time of `auto`, of a copy, and of each method that does other arithmetic."""
    x = np.random.default_rng(n).normal(size=n)
    names = [name for name in plans.fitting(n) if name in FAST_METHODS]
    found = {name: chirpdft.plan(n, name, real=True) for name in [*names, "auto"]}
    distinct = {(plan.multiplications, plan.additions): name for name, plan in found.items()}
    calls = {name: partial(fresh, x, name) for name in distinct.values()}
    assert abs(calls["auto"]()[n // 3] - chirpdft.goertzel(x, n // 3, n)) < 1e-11 * math.sqrt(n)
    return measuring.interleaved(calls | {"copy": x.copy}, rounds=5 if n < 1e7 else 1)


def main():
    figure = Figure((9, 4.5), layout="constrained")
    axes = figure.add_subplot(xscale="log", xlabel="N", ylabel="ns ÷ (N·log2 N)")
    found = {}
    for (kind, lengths), marker in zip(KINDS.items(), "osD^vP", strict=True):
        found |= {n: times(n) for n in lengths}
        scaled = [1e9 * found[n]["auto"] / (n * math.log2(n)) for n in lengths]
        axes.plot(lengths, scaled, marker, label=kind, ms=4)
        print(f"{kind:<20} ns ÷ (N·log2 N): median {statistics.median(scaled):.2f}, ", end="")
        worst = lengths[np.argmax(scaled)]
        print(f"worst {max(scaled):.2f} at {worst} = {chirpdft.plan(worst).factors}", flush=True)
    axes.set_ylim(0)
    axes.legend(ncols=3)
    figure.savefig(PICTURE)

    regret = {n: t["auto"] / min(t[k] for k in t if k != "copy") for n, t in found.items()}
    measuring.summary("auto ÷ best forced method", regret)
    print("over 1.1:", {n: round(ratio, 2) for n, ratio in regret.items() if ratio > 1.1})
    measuring.summary("auto ÷ one copy", {n: t["auto"] / t["copy"] for n, t in found.items()})
