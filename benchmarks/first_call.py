"""The first `rfft` in a new process, planning and tables included, on two threads."""

import statistics
import subprocess
import sys
import time

import numpy as np

from benchmarks import measuring, peers

THREADS = 2
ROUNDS = 1 if measuring.QUICK else 3
LENGTHS = sorted([*measuring.random_lengths(24, 1e5, 1e7, seed=1), 480_000, 2_646_000, 1 << 22])
LENGTHS = LENGTHS[:22:4] if measuring.QUICK else LENGTHS


def once(name, n):
    """Print the time of this process's first transform, and check some of its bins."""
    rfft = peers.rfft(name, THREADS)
    x = np.random.default_rng(n).normal(size=n)
    time.sleep(0.15)  # BLAS threads spin for a while after NumPy is imported
    start = time.perf_counter()
    bins = rfft(x)
    print(time.perf_counter() - start)
    k = n // 3
    exact = (x * np.exp(-2j * np.pi / n * (np.arange(n) * k % n))).sum()
    assert abs(bins[k] - exact) < 1e-11 * np.sqrt(n)


def seconds(name, n):
    command = [sys.executable, "-m", "benchmarks.first_call", name, str(n)]
    return float(subprocess.check_output(command))


def main():
    others = peers.installed()
    names = ["chirpdft", *others]
    print(f"{'ms':>10}", *(f"{name:>9}" for name in names), "  ÷ fastest peer")
    times = {}
    for n in LENGTHS:
        rounds = [{name: seconds(name, n) for name in names} for _ in range(ROUNDS)]
        row = times[n] = {name: statistics.median(r[name] for r in rounds) for name in names}
        row["fastest peer"] = min(row[name] for name in others)
        ratio = row["chirpdft"] / row["fastest peer"]
        print(
            f"{n:>10}", *(f"{1e3 * row[name]:9.2f}" for name in names), f"{ratio:8.2f}", flush=True
        )
    for name in [*others, "fastest peer"]:
        ratios = {n: row["chirpdft"] / row[name] for n, row in times.items()}
        measuring.summary(f"chirpdft ÷ {name}", ratios)


if __name__ == "__main__":
    once(sys.argv[1], int(sys.argv[2]))
