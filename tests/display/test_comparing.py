"""Pictures that can be compared: overlays and fixed ranges."""

from pathlib import Path

import numpy as np
import pytest
from matplotlib.figure import Figure

import chirpdft
from support import noise, tone, wav


@pytest.fixture(autouse=True)
def files(in_empty_folder):
    wav("before.wav", tone(440, 1, 8000) + noise(8000) / 100)
    wav("after.wav", tone(440, 2, 16_000) + noise(32_000) / 1e4, 16_000)


@pytest.mark.parametrize("command", ["transform", "psd", "bands", "measure", "zoom --band 1:900"])
def test_files_are_overlaid_with_a_legend(cli, command):
    cli.ok(f"{command} before.wav after.wav --plot out.svg --levels -123:-3")
    assert all(f">{name}.wav<" in Path("out.svg").read_text() for name in ("before", "after"))


def test_what_cannot_be_overlaid(cli):
    cli.fails("spectrogram before.wav after.wav --plot out.png", 2, "--format png")
    np.save("bare.npy", noise(999))
    assert "cannot share" in cli("psd before.wav bare.npy --plot out.png").err
    cli.fails("psd before.wav --levels 0:-10", 2, "rising range")


def test_levels_fix_the_range(cli):
    axes = chirpdft.psd("after.wav").plot(Figure().add_subplot(), levels=(-123, -3))
    assert axes.get_ylim() == (-123, -3)
    axes = chirpdft.spectrogram("after.wav").plot(Figure().add_subplot(), levels="-90:0")
    assert axes.images[0].get_clim() == (-90, 0)
    assert "-103 ┤" in cli.ok("psd after.wav --levels -123:-3").out


def test_a_measurement_carries_its_figures(cli):
    snr = cli.json("measure after.wav --plot out.svg")["measurements"][0]["snr_db"]
    assert f"SNR {snr:.2f} dB" in Path("out.svg").read_text()
