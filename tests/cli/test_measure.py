import numpy as np
import pytest

from support import column, noise, rows_of, tone, wav


def measured(cli, x, options="", rate=48000):
    wav("in.wav", x, rate)
    return cli.json(f"measure in.wav {options}")["measurements"][0]


@pytest.mark.parametrize("seed", range(12))
def test_figures_of_a_synthetic_tone(cli, seed):
    rng = np.random.default_rng(seed)
    frequency, snr = rng.uniform(50, 23000), rng.uniform(60, 120)
    dbc = -snr + rng.uniform(10, 35, 3)
    x = 0.01 + tone(frequency, 1, 48000) + noise(48000, seed=seed) * 10 ** (-snr / 20) / 8**0.5
    x += sum(tone(h * frequency, 1, 48000, 0.5 * 10 ** (d / 20), h) for h, d in enumerate(dbc, 2))
    found = measured(cli, x)
    thd = 10 * np.log10(np.sum(10 ** (dbc / 10)))
    sinad = -10 * np.log10(10 ** (thd / 10) + 10 ** (-snr / 10))
    assert found["frequency"] == pytest.approx(frequency, abs=1e-3)
    assert (found["thd_db"], found["sfdr_db"]) == pytest.approx((thd, -dbc.max()), abs=0.1)
    assert (found["snr_db"], found["sinad_db"]) == pytest.approx((snr, sinad), abs=0.15)
    assert column(found["harmonics"], "dbc")[:3] == pytest.approx(dbc, abs=0.1)


def test_an_ideal_16_bit_sine(cli):
    found = measured(cli, np.round(tone(997.3, 2, 48000, 32767)) / 32768)
    assert found["snr_db"] == pytest.approx(98.1, abs=0.1)
    assert found["enob"] == pytest.approx(16, abs=0.02)


def test_an_aliased_harmonic(cli):
    found = measured(cli, tone(10_100, 1, 48000) + tone(30_300, 1, 48000, 0.005))
    third = found["harmonics"][1]
    assert (third["frequency"], third["dbc"], third["aliased"]) == pytest.approx((17700, -40, True))


def test_a_band_leaves_out_the_noise_beyond_it(cli):
    x = tone(997, 2, 48000) + noise(96000) * 1e-4
    gain = measured(cli, x, "--band 0:6k")["snr_db"] - measured(cli, x)["snr_db"]
    assert gain == pytest.approx(6.02, abs=0.2)


@pytest.mark.parametrize(
    "x", [noise(9000) / 9, np.zeros(9000), tone(700, 1, 8000, 0.4) + tone(1210, 1, 8000, 0.4)]
)
def test_no_dominant_tone(cli, x):
    assert measured(cli, x)["thd_db"] is None
    assert "no dominant tone" in cli.ok("measure in.wav -o out.csv").err
    assert rows_of("out.csv")[0]["snr_db"] == ""
