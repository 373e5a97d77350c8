"""Band levels, weighting, integration, envelopes, held maxima and periods."""

import numpy as np
import pytest
import scipy.signal
from pytest import approx

import chirpdft
from chirpdft import InputWarning
from support import noise, tone, wav

RATE = 48_000

IEC_61672 = {31.5: (-39.4, -3.0), 125: (-16.1, -0.2), 1000: (0, 0), 8000: (-1.1, -3.0)}
"""The standard's A and C weightings at some nominal frequencies."""


def level_at(result, nominal):
    return next(band for band in result.bands if band.nominal == nominal)


@pytest.mark.parametrize("at", [0, 1, 70_000, -1])
def test_a_bang_counts_the_same_wherever_it_lies(at):
    x = np.zeros(3 * RATE)
    x[at] = 1
    found = chirpdft.bands(x, rate=RATE, edges=[100, 1000, 20_000])
    assert found.rms**2 == approx(np.array([900, 19_000]) / (RATE / 2) / len(x), rel=0.01)


def test_bands_add_up_to_the_signal():
    x = noise((2, 50_001)) + 3
    found = chirpdft.bands(x, rate=1000, edges=[0, 10, 123.4, 500])
    assert (found.rms**2).sum(axis=1) == approx((x**2).mean(axis=1), rel=1e-6)


@pytest.mark.parametrize("nominal", IEC_61672)
def test_weightings_are_the_standards(nominal):
    exact = 10 ** (round(10 * np.log10(nominal)) / 10)
    x = tone(exact, 8, RATE, np.sqrt(2) / 4)
    for curve, expected in zip("ac", IEC_61672[nominal], strict=True):
        found = chirpdft.bands(x, rate=RATE, weighting=curve, scale=4, unit="Pa")
        assert level_at(found, nominal).spl_db == approx(93.98 + expected, abs=0.1)


def test_a_short_record_names_its_unresolved_bands():
    with pytest.warns(InputWarning, match="too short to resolve .* from 20 Hz"):
        found = chirpdft.bands(noise(4800), rate=RATE)
    assert (level_at(found, 20).resolved, level_at(found, 1000).resolved) == (False, True)


@pytest.mark.parametrize(("times", "unit"), [(1, "m/s"), (2, "m")])
def test_integration_is_one_mechanism(times, unit):
    x, expected = tone(80, 8, 4000, 1), 9.80665 / (2 * np.pi * 80) ** times / np.sqrt(2)
    for analysis in (chirpdft.spectrum, chirpdft.psd, chirpdft.bands):
        found = analysis(x, rate=4000, unit="g", integrate=times, band=(10, 1000))
        assert (found.unit, found.levels[0].rms) == (unit, approx(expected, rel=0.002))


@pytest.mark.parametrize("name", ["s.npz", "s.json", "s.csv"])
def test_inverse_says_that_a_spectrum_was_weighted(cli, name):
    wav("in.wav", noise(800) / 10)
    cli.json(f"transform in.wav --weighting a -o {name}")
    assert any("--weighting" in text for text in cli.json(f"inverse {name}")["warnings"])


def test_an_envelope_equals_scipys():
    x = (1 + tone(37, 2, 8000)) * tone(2000, 2, 8000, 0.2)
    found = chirpdft.envelope(x + tone(50, 2, 8000, 5), rate=8000, carrier="1k:3k")
    sizes = np.abs(scipy.signal.hilbert(x))
    expected = np.fft.rfft((sizes - sizes.mean()) * scipy.signal.get_window("hann", len(x)))
    assert found.spectrum == approx(expected, abs=1e-8)
    assert [(p.frequency, p.amplitude) for p in found.peaks] == [approx((37, 0.1))]


def test_the_held_maximum_equals_scipys():
    x = noise(8192)
    *_, each = scipy.signal.spectrogram(x, 1.0, "hann", 256, 128, detrend=False)
    assert chirpdft.psd(x, segment=256, average="max").density == approx(each.max(axis=1))


def test_a_slow_signal_shows_periods(cli):
    np.save("tide.npy", np.cos(2 * np.pi * np.arange(2000) / 12.42))
    line = f"transform tide.npy --rate {1 / 3600}"
    assert cli.json(line)["peaks"][0]["period"] == approx(12.42 * 3600, rel=1e-4)
    assert "12.42 h" in cli(line).out


def test_a_comb_of_lines_does_not_pass_for_scatter():
    knocks = sum(tone(107 * k, 2, 8000, 0.002, k * k) for k in range(1, 30))
    x = tone(25, 2, 8000, 0.4) + tone(50, 2, 8000, 0.1) + knocks + noise(16_000) / 100
    assert chirpdft.psd(x, rate=8000).peaks[0].frequency == approx(25, abs=1)
