import sys
from pathlib import Path

import numpy as np
import pytest

from support import cosine, dialled, noise, tone, wav

PLOTTED = ["transform", "zoom --band 600:800", "psd", "spectrogram", "measure"]


@pytest.fixture
def call():
    wav("in.wav", np.r_[dialled("19"), tone(700, 1, 8000)])


@pytest.mark.parametrize("columns", [60, 80, 200])
def test_reports_fit_the_terminal(cli, call, monkeypatch, columns):
    monkeypatch.setenv("COLUMNS", str(columns))
    lines = [f"{command} in.wav" for command in (*PLOTTED, "dtmf", "goertzel --bins 697,1209")]
    for line in (*lines, "explain 44100", "explain 1030703", "transform in.wav in.wav"):
        assert max(map(len, cli.ok(line).out.splitlines())) <= columns, line


@pytest.mark.parametrize("option", ["", "--log-frequency"])
def test_one_narrow_peak_reaches_the_top_row(cli, option):
    np.save("in.npy", cosine(262_144, 77_777) + noise(262_144) * 1e-3)
    plot = cli.ok(f"transform in.npy {option}").out
    top, second, *_ = (line.split("┤")[1] for line in plot.splitlines() if "┤" in line)
    assert top.strip() == second.strip() == "█"


@pytest.mark.parametrize("command", [*PLOTTED, "dtmf", "goertzel --bins 697,1209 --block 100"])
def test_images_have_labelled_axes(cli, call, command):
    cli.ok(f"{command} in.wav --plot out.svg")
    picture = Path("out.svg").read_text()
    assert "in.wav" in picture
    assert ("Frequency" if command in PLOTTED else "Time") in picture


@pytest.mark.parametrize(("extension", "start"), [("png", b"\x89PNG"), ("pdf", b"%PDF")])
def test_image_formats(cli, extension, start):
    cli.ok(f"explain 1000 --plot out.{extension}")
    assert Path(f"out.{extension}").read_bytes().startswith(start)


def test_without_matplotlib(cli, call, monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    cli.fails("transform in.wav --plot out.png", 1, "chirpdft[plot]")
