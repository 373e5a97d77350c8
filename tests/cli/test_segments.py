"""`psd` and `spectrogram`."""

import numpy as np
import pytest
import scipy.signal

from support import column, cosine, error, noise, rows_of, tone, wav


@pytest.mark.parametrize("complex_values", [False, True])
@pytest.mark.parametrize(("segment", "overlap"), [(256, None), (255, None), (1009, 0), (64, 63)])
def test_psd_is_scipys_welch(cli, complex_values, segment, overlap):
    np.save("in.npy", x := noise((70_001 if segment > 64 else 900, 2), complex_values))
    option = "" if overlap is None else f"--overlap {overlap}"
    cli.ok(f"psd in.npy --rate 8k --segment {segment} {option} -o out.npz")
    frequencies, density = scipy.signal.welch(
        x, 8000, "hann", segment, overlap, None, False, not complex_values, axis=0
    )
    saved = np.load("out.npz")
    assert saved["frequency"] == pytest.approx(frequencies)
    assert abs(saved["density"] / density - 1).max() < 1e-12


def test_an_odd_lengths_last_bin_is_doubled(cli):
    np.save("in.npy", [0, 1, 2, 3, 1, 2, 1])
    cli.ok("psd in.npy --rate 1 --window rectangular --segment 7 -o out.csv")
    expected = [14.285714, 3.227399, 1.389410, 1.097476]
    assert column(rows_of("out.csv"), "density") == pytest.approx(expected, abs=1e-6)


def test_a_tone_at_nyquist_has_twice_the_density(cli):
    np.save("in.npy", 4 * (cosine(100, 40, phase=0) + cosine(100, 50, phase=0)))
    cli.ok("psd in.npy --rate 10 --window rectangular --segment 100 -o out.npy")
    assert np.load("out.npy")[[40, 50]] == pytest.approx([80, 160])
    peaks = cli.json("transform in.npy --rate 10")["peaks"]
    assert column(peaks, "amplitude") == pytest.approx([4, 4])


def test_psd_finds_a_tone_in_noise(cli):
    wav("in.wav", tone(1234, 20, 8000, 0.02) + noise(160_000) / 10)
    report = cli.json("psd in.wav")
    assert report["segment"] == 16384
    assert column(report["peaks"], "frequency") == pytest.approx([1234], abs=0.1)
    assert report["levels"][0]["rms"] == pytest.approx(0.101, rel=0.01)


@pytest.mark.parametrize("command", ["psd", "spectrogram"])
def test_segments_that_cannot_be(cli, command):
    wav("in.wav", noise(1000) / 9)
    cli.fails(f"{command} in.wav --segment 256 --overlap 256", 2, "less than the segment")
    cli.fails(f"{command} in.wav --overlap 100%", 2, "less than the segment")
    cli.fails(f"{command} in.wav --segment 1001", 2, "longer than")


def test_spectrogram_is_scipys(cli):
    wav("in.wav", x := noise((9000, 2)) / 9)
    for extension in ("npz", "csv"):
        cli.ok(f"spectrogram in.wav --segment 128 --overlap 75% -o out.{extension}")
    frequencies, times, sizes = scipy.signal.spectrogram(
        x.T, 8000, "hann", 128, 96, detrend=False, scaling="spectrum", mode="magnitude"
    )
    sizes[:, 1:-1] *= 2
    saved, rows = np.load("out.npz"), rows_of("out.csv")
    assert saved["time"] == pytest.approx(times)
    assert saved["frequency"] == pytest.approx(frequencies)
    assert error(saved["amplitude"], sizes.T) < 1e-14
    assert error(column(rows, "amplitude"), sizes.swapaxes(1, 2).ravel()) < 1e-14


def test_one_click_in_a_long_file_is_pictured(cli):
    x = np.zeros(2_000_000)
    x[1_500_000] = 0.9
    wav("in.wav", x, subtype="PCM_16")
    rows = [
        line.split("┤")[1] for line in cli.ok("spectrogram in.wav").out.split("\n") if "┤" in line
    ]
    assert len(rows) == 12
    assert all(row.strip() and len(row) == pytest.approx(0.75 * 88, abs=2) for row in rows)
    assert cli.json("spectrogram in.wav")["peaks"][0]["time"] == pytest.approx(187.5, abs=0.13)


@pytest.mark.parametrize("command", ["psd", "transform --window hann"])
def test_the_rms_of_a_blow_is_its_own(cli, command):
    wav("in.wav", x := np.r_[noise(40) / 9, noise(20_000) / 1e4])
    report = cli.json(f"{command} in.wav")
    assert report["levels"][0]["rms"] == pytest.approx(np.sqrt(np.mean(x**2)))
    assert "uneven in time" in report["warnings"][0]
    assert "seen through the window" in cli.ok(f"{command} in.wav --band 1k:2k").words


@pytest.mark.parametrize(("ours", "theirs"), [("mean", "constant"), ("linear", "linear")])
def test_the_rms_without_a_trend(cli, ours, theirs):
    np.save("in.npy", x := 1e6 + np.arange(300_000) / 1e5 + noise(300_000))
    (level,) = cli.json(f"psd in.npy --detrend {ours}")["levels"]
    assert level["rms"] == pytest.approx(scipy.signal.detrend(x, type=theirs).std())


@pytest.mark.parametrize("window", ["hann", "blackman-harris", "kaiser:6", "rectangular"])
def test_psd_lists_a_clean_tone_once_on_any_offset(cli, window):
    np.save("in.npy", 1e6 + cosine(20_000, 140.4))
    peaks = cli.json(f"psd in.npy --rate 20k --window {window}")["peaks"]
    assert column(peaks, "frequency") == pytest.approx([140.4], abs=3)
