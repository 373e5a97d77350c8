"""A clean CSV beside `numpy.loadtxt`, and how time and memory grow with the rows."""

from functools import partial

import numpy as np

import chirpdft
from benchmarks import measuring
from benchmarks.measuring import CHIRPDFT


def table(rows, digits):
    columns = [np.arange(rows) / 50_000, *np.random.default_rng(0).normal(size=(2, rows))]
    np.savetxt("in.csv", np.transpose(columns), digits, ",", header="time,a,b", comments="")
    return "in.csv"


def main():
    for digits in ("%.6f", "%.18e"):
        path = table(10**6, digits)
        calls = {
            "ours": partial(chirpdft.read, path),
            "numpy": partial(np.loadtxt, path, delimiter=",", skiprows=1),
        }
        assert np.array_equal(calls["ours"]().samples.T, calls["numpy"]()[:, 1:])
        ours, theirs = measuring.interleaved(calls, rounds=5).values()
        print(f"a million rows of {digits:<6} {ours:.3f} s, ÷ loadtxt {ours / theirs:.2f}")
    for rows in (300_000, 3_000_000):
        seconds, megabytes = measuring.run(CHIRPDFT, "transform", table(rows, "%.6f"))
        print(f"transform of {rows:>9,} rows: {seconds:.2f} s, {megabytes:.0f} MB")
