"""`chirpdft transform` beside the script that it replaces, start-up included."""

import sys

import numpy as np

from benchmarks import measuring, recordings
from benchmarks.measuring import CHIRPDFT

SCRIPT = """
import sys, numpy as np, soundfile
x, rate = soundfile.read(sys.argv[1])
bins = np.fft.rfft(x, axis=0)
amplitude = 2 * np.abs(bins) / len(x)
print(amplitude.argmax(axis=0) * rate / len(x))
if sys.argv[2:]:
    k = np.arange(len(bins))
    columns = k, k * rate / len(x), bins.real, bins.imag, amplitude, 20 * np.log10(amplitude)
    np.savetxt(sys.argv[2], np.column_stack([*columns, np.angle(bins)]), delimiter=",")
"""

CASES = {
    "3 minutes of stereo, prime length": (7_938_023, 2, False),
    "30 s of mono, prime length, to CSV": (1_323_017, 1, True),
    "30 s of mono, smooth length, to CSV": (1_323_000, 1, True),
    "1 s of mono": (44_100, 1, False),
}


def main():
    for title, (samples, channels, saved) in CASES.items():
        path = recordings.tone_in_noise("in.wav", samples, 44_100, channels)
        peak = measuring.report("transform", path)["peaks"][0]
        assert abs(peak["frequency"] - recordings.TONE) < 0.01
        measuring.compare(
            title,
            [CHIRPDFT, "transform", path, *["-o", "ours.csv"] * saved],
            [sys.executable, "-c", SCRIPT, path, *["theirs.csv"] * saved],
            rounds=5 if samples > 1e6 else 21,
        )
        if saved:
            ours = np.loadtxt("ours.csv", delimiter=",", skiprows=1, usecols=(3, 4))
            measuring.check(ours, np.loadtxt("theirs.csv", delimiter=",", usecols=(2, 3)))
