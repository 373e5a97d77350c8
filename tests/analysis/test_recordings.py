"""Seeded families of signals as they are recorded. Each figure is right, or draws a warning."""

import os

import numpy as np
import pytest
import scipy.signal

import chirpdft

pytestmark = pytest.mark.filterwarnings("ignore::chirpdft.InputWarning")

SEEDS = range(int(os.environ.get("CHIRPDFT_SEEDS", "3")))
SOUND = ("late", "fade", "swell", "drift", "wow", "offset", "hum", "harmonic hum", "slow decay")
FLAWED = ("decay", "trend", "click", "dropout", "step", "red", "jump")


def coloured(rng, n, slope):
    """Noise of unit power whose density falls as the frequency to this power."""
    shaped = np.fft.rfft(rng.normal(size=n)) * np.r_[0, np.arange(1, n // 2 + 1) ** (-slope / 2)]
    x = np.fft.irfft(shaped, n)
    return x / x.std()


def recorded(flaw, seed):
    """Return a tone with THD -60 dB and SNR 80 dB but for the flaw, its rate and its frequency."""
    rng = np.random.default_rng([seed, *flaw.encode()])
    rate, seconds = rng.choice([8000, 22050, 48000]), rng.choice([0.7, 2, 9])
    f, t = rng.uniform(400, 1200), np.arange(round(seconds * rate)) / rate
    at = rng.uniform(0.2, 0.8) * seconds
    wander = {
        "drift": 1e-4 * f * t**2 / seconds,
        "wow": 0.1 * np.sin(2 * np.pi * 0.2 * t),
        "jump": 0.1 * (t > at),
    }
    gain = {
        "late": (t > at / 3) & (t < seconds - at / 9),
        "fade": np.minimum(1, np.minimum(t, t[::-1]) / (at / 4)),
        "swell": 1 - np.exp(-60 * t / seconds),
        "slow decay": np.exp(-0.05 * t / seconds),
        "decay": np.exp(-6 * t / seconds),
        "dropout": abs(t - at) > rng.choice([0.001, 0.03]),
        "step": 1 - 0.2 * (t > at),
    }
    added = {
        "offset": 2048.0,
        "hum": 0.3 * np.sin(2 * np.pi * 50.02 * t),
        "harmonic hum": sum(0.1 / k * np.sin(2 * np.pi * 60 * k * t) for k in (1, 2, 3)),
        "trend": 0.1 * t,
        "click": 0.2 * (abs(t - at) < 1 / rate),
        "red": 0.01 * coloured(rng, len(t), 2),
    }
    phase = 2 * np.pi * (f * t + wander.get(flaw, 0)) + rng.uniform(0, 7)
    x = gain.get(flaw, 1) * (np.sin(phase) + 1e-3 * np.sin(3 * phase + 1)) + added.get(flaw, 0)
    return x + rng.normal(size=len(t)) * 1e-4 / 2**0.5, int(rate), f


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("flaw", SOUND + FLAWED)
def test_measure(flaw, seed):
    x, rate, f = recorded(flaw, seed)
    low = 300 if "hum" in flaw else 0
    result = chirpdft.measure(x, rate=rate, band=(low, None))
    (found,), snr = result.measurements, 80 - 10 * np.log10(1 - 2 * low / rate)
    snr += found.db
    if flaw in SOUND or not result.warnings:
        assert not result.warnings
        assert (found.snr_db, found.thd_db) == pytest.approx((snr, -60), abs=0.5)
        assert found.frequency == pytest.approx(f, rel=1e-3)
        assert found.harmonics[1].in_noise is False
        assert sum(not line.in_noise for line in found.harmonics) == 1


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("flaw", [f for f in SOUND + FLAWED if f not in ("dropout", "click")])
@pytest.mark.parametrize("analyse", [chirpdft.spectrum, chirpdft.psd])
def test_peaks_are_the_lines_that_are_there(analyse, flaw, seed):
    x, rate, f = recorded(flaw, seed)
    result = analyse(x, rate=rate, peaks=8)
    lines = [f, 3 * f, *{"hum": [50], "harmonic hum": [60, 120, 180]}.get(flaw, [])]
    apart = abs(np.subtract.outer([peak.frequency for peak in result.peaks], lines))
    assert apart[0, 0] < 1 + result.resolution / 2
    assert (apart.min(axis=1) < 2 + 3 * result.resolution).all(), result.peaks
    assert result.levels[0].rms == pytest.approx(np.sqrt(np.mean(x**2)))


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("slope", [0, 1, 2])
@pytest.mark.parametrize("window", ["rectangular", "hann", "blackman-harris"])
def test_noise_of_any_colour_has_no_peaks_and_hides_no_line(window, slope, seed):
    rng = np.random.default_rng([seed, slope])
    x = coloured(rng, n := int(rng.choice([3000, 20_000, 150_000])), slope)
    assert len(chirpdft.spectrum(x, window=window).peaks) == 1
    assert chirpdft.psd(x, window=window).peaks == ()
    floor = abs(np.fft.rfft(x))[int(0.29 * n) : int(0.31 * n)].mean() / n
    x += 100 * floor * np.cos(0.6 * np.pi * np.arange(n))
    for analyse in (chirpdft.spectrum, chirpdft.psd):
        found = analyse(x, window=window).peaks
        assert [peak.frequency for peak in found] == pytest.approx([0.3], abs=2e-3)


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("q", [3, 10, 60])
@pytest.mark.parametrize("analyse", [chirpdft.spectrum, chirpdft.psd])
def test_a_resonance_in_noise_is_listed_once(analyse, q, seed):
    rng = np.random.default_rng([seed, q])
    centre, n = rng.uniform(60, 300), rng.choice([30_000, 200_000])
    x = scipy.signal.lfilter(*scipy.signal.iirpeak(centre, q, 1000), rng.normal(size=n))
    found = [peak.frequency for peak in analyse(x + 9.81, rate=1000).peaks]
    assert found == pytest.approx([centre], abs=centre / q / 2)


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("decay", [0.01, 0.04, 0.15, 0.5, 2])
@pytest.mark.parametrize("noise", [0, 1e-3])
def test_ringing_modes(decay, noise, seed):
    rng, t = np.random.default_rng(seed), np.arange(8000) / 2000
    modes = np.array([70, 250, 600]) * rng.uniform(0.9, 1.1, 3)
    x = np.exp(-t / decay) * ([1, 0.5, 0.2] @ np.sin(2 * np.pi * np.outer(modes, t)))
    found = chirpdft.spectrum(x + noise * rng.normal(size=len(t)), rate=2000).peaks
    assert sorted(peak.frequency for peak in found) == pytest.approx(modes, abs=0.3 + 0.08 / decay)
