"""Make the example signals: python examples/make.py [FOLDER]"""

import sys
from pathlib import Path

import numpy as np
import soundfile

ROWS, COLUMNS, KEYS = (697, 770, 852, 941), (1209, 1336, 1477, 1633), "123A456B789C*0#D"


def sines(count, rate, *tones):
    """Return the sum of (frequency, amplitude) tones."""
    time = np.arange(count) / rate
    return sum(amplitude * np.sin(2 * np.pi * frequency * time) for frequency, amplitude in tones)


def chord(noise):
    """A major on a prime number of samples, with a little mains hum."""
    notes = (440, 0.4), (554.37, 0.2), (659.26, 0.1), (50, 0.002)
    return sines(24_001, 16_000, *notes) + noise.normal(0, 1e-3, 24_001)


def call(noise):
    """555-0142, a number kept for fiction, on a noisy line."""
    parts = [np.zeros(1600)]
    for key in "5550142":
        row, column = divmod(KEYS.index(key), 4)
        parts += [sines(720, 8000, (ROWS[row], 0.2), (COLUMNS[column], 0.25)), np.zeros(880)]
    signal = np.concatenate(parts)
    return signal + noise.normal(0, 3e-3, len(signal))


def tone(noise):
    """997 Hz through a slightly crooked amplifier."""
    x = sines(24_000, 48_000, (997, 0.5))
    return x + 0.004 * x**2 - 0.01 * x**3 + noise.normal(0, 3e-5, len(x))


def scope(noise):
    """An oscilloscope's export: a 1 kHz square wave, and the ripple on its supply."""
    square = sines(1000, 50_000, *((1000 * k, 2 / k) for k in range(1, 25, 2)))
    ripple = 5 + sines(1000, 50_000, (100, 0.03)) + noise.normal(0, 2e-3, 1000)
    rows = zip(np.arange(1000) / 50, square, ripple, strict=True)
    return "Time (ms),Output (V),Supply (V)\n" + "".join(
        f"{time:.2f},{a + 0.0:.3f},{b:.3f}\n" for time, a, b in rows
    )


def radio(noise):
    """Two carriers as complex samples, one on each side of zero."""
    n = np.arange(2000)
    carriers = np.exp(2j * np.pi * 0.125 * n) + 0.1 * np.exp(-2j * np.pi * 0.3 * n)
    return (carriers + noise.normal(0, 0.01, (2000, 2)) @ [1, 1j]).astype(np.complex64)


def lowpass():
    """101 taps that cut at a sixteenth of the rate."""
    taps = np.sinc(np.arange(-50, 51) / 8) * np.hamming(101)
    return "gain\n" + "".join(f"{tap:.9f}\n" for tap in taps / taps.sum())


def ringing(count, *modes):
    """Return the sum of (frequency, amplitude, seconds to decay) modes at 8 kHz."""
    time = np.arange(count) / 8000
    return sum(a * np.exp(-time / decay) * np.cos(2 * np.pi * f * time) for f, a, decay in modes)


def plate(noise):
    """Noise drives a plate with two resonances, whose sensor answers 2 ms later."""
    drive = noise.normal(0, 0.1, 12_000)
    impulse = np.pad(ringing(300, (520, 0.15, 0.006), (1850, 0.1, 0.004)), (16, 0))
    return np.c_[drive, np.convolve(drive, impulse)[:12_000] + noise.normal(0, 2e-3, 12_000)]


def bearing(noise):
    """A shaft at 25 Hz, whose bearing knocks a 3 kHz resonance about 107 times a second."""
    knocks = np.zeros(16_000)
    knocks[np.round(np.arange(1, 213) * 8000 / 107 + noise.normal(0, 1.5, 212)).astype(int)] = 1
    ring = np.convolve(knocks, ringing(60, (3000, 0.2, 0.001)))[:16_000]
    return ring + sines(16_000, 8000, (25, 0.4), (50, 0.1)) + noise.normal(0, 0.01, 16_000)


def main(folder):
    noise = np.random.default_rng(0)
    soundfile.write(folder / "chord.wav", chord(noise), 16_000, "PCM_16")
    soundfile.write(folder / "call.wav", call(noise), 8000, "PCM_16")
    soundfile.write(folder / "tone.wav", tone(noise), 48_000, "PCM_16")
    (folder / "scope.csv").write_text(scope(noise))
    np.save(folder / "radio.npy", radio(noise))
    soundfile.write(folder / "plate.wav", plate(noise), 8000, "PCM_16")
    soundfile.write(folder / "bearing.wav", bearing(noise), 8000, "PCM_16")
    (folder / "lowpass.csv").write_text(lowpass())


if __name__ == "__main__":
    main(Path(sys.argv[1]) if sys.argv[1:] else Path(__file__).parent)
