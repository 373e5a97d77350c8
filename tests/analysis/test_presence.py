"""When a tone is present, on seeded families of signals."""

import os

import numpy as np
import pytest
import scipy.signal

import chirpdft
from support import noise, tone

pytestmark = pytest.mark.filterwarnings("ignore::chirpdft.InputWarning")


@pytest.fixture(params=range(int(os.environ.get("CHIRPDFT_SEEDS", "2"))))
def rng(request):
    return np.random.default_rng(request.param)


def spans(rng, x, frequencies, rate=8000, rms=1e-3, **settings):
    x = np.r_[np.zeros(rate), x, np.zeros(rate + rng.integers(99))]
    found = chirpdft.tones(x + rms * rng.normal(size=len(x)), frequencies, rate=rate, **settings)
    return [(s.start - 1, s.duration, s.amplitude, s.measured_frequency) for s in found.spans]


@pytest.mark.parametrize("rate", [8000, 44100])
@pytest.mark.parametrize("seconds", [0.04, 0.1, 0.7, 6])
def test_a_burst_is_timed_and_measured(rng, rate, seconds):
    asked = rng.uniform(400, 2500)
    sent = asked * rng.uniform(0.985, 1.015)
    ((start, duration, amplitude, measured),) = spans(rng, tone(sent, seconds, rate), asked, rate)
    assert (start, duration) == pytest.approx((0, seconds), abs=0.004)
    assert (amplitude, measured) == (
        pytest.approx(0.5, rel=0.03),
        pytest.approx(sent, abs=0.05 / seconds),
    )


@pytest.mark.parametrize("asked", [67, 250.3, 1100])
@pytest.mark.parametrize("off", [-0.034, 0.025, 0.034, 0.1, 0.3])
def test_a_tone_beyond_the_tolerance_is_not_present(rng, asked, off):
    x = tone(asked * (1 + off), rng.uniform(1, 4), 8000)
    assert spans(rng, x, asked, rms=1e-5) == []
    (found,) = spans(rng, x, asked, tolerance=1.1 * abs(off) * asked)
    assert found[3] == pytest.approx(asked * (1 + off), abs=0.1)


@pytest.mark.parametrize("other", [350, 420, 455, 480, 620])
def test_a_neighbour_does_not_shatter_a_tone(rng, other):
    x = tone(440, seconds := rng.uniform(1.5, 4), 8000, 0.2) + tone(other, seconds, 8000, 0.2, 1)
    assert spans(rng, x, 440) == [pytest.approx((0, seconds, 0.2, 440), abs=0.07)]


@pytest.mark.parametrize("seconds", [8, 300])
def test_a_long_faint_tone_is_one_span(rng, seconds):
    (found,) = spans(rng, tone(1003, seconds, 8000, 0.01), 1000, rms=0.04)
    assert found == pytest.approx((0, seconds, 0.01, 1003), abs=0.7)
    assert found[2] == pytest.approx(0.01, rel=0.15)


@pytest.mark.parametrize("pitch", [400, 700])
@pytest.mark.parametrize("is_coherent", [False, True])
@pytest.mark.parametrize("rms", [0, 0.05])
def test_morse_stays_apart(rng, pitch, is_coherent, rms):
    lengths, parts, at = rng.choice([0.04, 0.12], 30), [], 0.0
    for length in lengths:
        phase = 2 * np.pi * pitch * at if is_coherent else rng.uniform(0, 7)
        parts += [tone(pitch, length, 8000, 0.2, phase), np.zeros(320)]
        at += length + 0.04
    found = spans(rng, np.concatenate(parts), pitch, rms=rms)
    assert [span[1] for span in found] == pytest.approx(lengths, abs=0.01)


@pytest.mark.parametrize("width", [10, 50, 200, 3000])
def test_noise_behind_a_filter_holds_no_tone(rng, width):
    sections = scipy.signal.butter(
        4, [1700 - width / 2, 1700 + width / 2], "band", fs=8000, output="sos"
    )
    x = scipy.signal.sosfilt(sections, rng.normal(size=500_000))[20_000:]
    assert chirpdft.tones(x + 1e-4 * rng.normal(size=len(x)), [1700, 50], rate=8000).spans == ()


@pytest.mark.parametrize("change", ["decay", "tremolo", "wander"])
def test_an_unsteady_tone_is_one_span(rng, change):
    t = np.arange(24_000) / 8000
    gain = {"decay": np.exp(-t), "tremolo": 1 + 0.4 * np.sin(30 * t)}.get(change, 1)
    x = 0.3 * gain * np.sin(2 * np.pi * 900 * t + (change == "wander") * 6 * np.sin(5 * t))
    (found,) = spans(rng, x, 900)
    assert (*found[:2], found[3] / 100) == pytest.approx((0, 3, 9), abs=0.1)


def test_a_tone_counts_as_the_nearer_of_two(rng):
    found = chirpdft.tones(tone(1008, 2, 8000), [1000, 1010], rate=8000).spans
    assert [(span.frequency, span.start, span.duration) for span in found] == [
        pytest.approx((1010, 0, 2), abs=0.005)
    ]


@pytest.mark.parametrize(("ours", "theirs"), [("mean", "constant"), ("linear", "linear")])
def test_an_offset_hides_no_span_and_can_be_removed(ours, theirs):
    x = 2048 + np.arange(200_000) / 1e4 + tone(50.033, 200, 1000, 1) + noise(200_000) / 99
    plain, clean = (chirpdft.tones(x, 50.033, rate=1000, detrend=kind) for kind in (None, ours))
    assert [(s.duration, s.amplitude) for s in plain.spans] == [pytest.approx((200, 1), rel=0.01)]
    expected = chirpdft.goertzel(scipy.signal.detrend(x, type=theirs), [50.033], 1000)
    assert clean.spectrum == pytest.approx(expected, rel=1e-9)
    assert "--detrend" in chirpdft.tones(x[:2010], 50.033, rate=1000).warnings[0]
