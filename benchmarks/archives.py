"""Many files in one command: against a command for each, on two jobs, and in memory."""

import os
import statistics
from pathlib import Path

from benchmarks import measuring, recordings
from benchmarks.measuring import CHIRPDFT

SEPARATE_RUNS = 40
"""So many are timed, and stand for the thousand."""


def folder(name, count, samples, rate):
    os.mkdir(name)
    first = recordings.tone_in_noise(f"{name}/0.wav", samples, rate)
    for number in range(1, count):
        os.link(first, f"{name}/{number}.wav")
    return name


def main():
    short = folder("short", 1000, 44_100, 44_100)
    for line in ("transform", "dtmf", "psd"):
        each = sorted(Path(short).iterdir())[:SEPARATE_RUNS]
        separate = 1000 * statistics.mean(measuring.run(CHIRPDFT, line, path)[0] for path in each)
        seconds, megabytes = measuring.run(CHIRPDFT, line, short)
        print(
            f"{line:<9} on 1,000 one-second files: {seconds:.1f} s, {megabytes:.0f} MB; "
            f"÷ separate commands {seconds / separate:.3f}",
            flush=True,
        )
    megabytes = measuring.run(CHIRPDFT, "psd", folder("more", 10_000, 44_100, 44_100))[1]
    print(f"psd on 10,000 such files: {megabytes:.0f} MB")

    long, core = folder("long", 80, 2_646_013, 44_100), str(min(os.sched_getaffinity(0)))
    for line in ("transform", "psd"):
        one = ["taskset", "-c", core, CHIRPDFT, line, long, "--jobs", "1"]
        times = measuring.race({1: one, 2: [CHIRPDFT, line, long, "--jobs", "2"]}, rounds=3)
        print(
            f"{line:<9} on 80 one-minute files: two jobs {times[2][0]:.1f} s, "
            f"{times[1][0] / times[2][0]:.2f} times as fast as one on one core"
        )
