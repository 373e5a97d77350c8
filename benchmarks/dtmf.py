"""An hour of 8 kHz audio beside spandsp's receiver, and the memory of `dtmf` and `goertzel`.

It needs Debian's libspandsp2. The call has speech and music in it if the packages
asterisk-core-sounds-en-wav and asterisk-moh-opsound-wav are installed.
"""

import contextlib
import ctypes
import ctypes.util
import io
from functools import cache
from pathlib import Path

import numpy as np
import soundfile

from benchmarks import measuring
from benchmarks.measuring import CHIRPDFT
from chirpdft.analysis.dtmf.keypad import KEYS, TONES
from chirpdft.cli.boundary import invoke

RATE = 8000
SOUNDS = Path("/usr/share/asterisk")


def dialled(keys, amplitude, seconds, rng):
    """Return the keys at random phases, each followed by 60 to 100 ms of silence."""
    time, parts = np.arange(round(seconds * RATE)) / RATE, []
    for row, column in (divmod(KEYS.index(key), 4) for key in keys):
        turns = np.outer(TONES[[row, 4 + column]], time) + rng.random((2, 1))
        parts += [amplitude * np.sin(2 * np.pi * turns).sum(0), np.zeros(rng.integers(480, 800))]
    return np.concatenate([parts[-1], *parts])


def call(minutes, background):
    """Write a call in which all sixteen keys are dialled each minute, and return the keys."""
    keys = dialled(KEYS, 0.15, 0.08, np.random.default_rng(0))
    samples = np.resize(background, (minutes, 60 * RATE))
    samples[:, : len(keys)] = keys
    soundfile.write("call.wav", samples.ravel(), RATE, "PCM_16")
    return KEYS * minutes


def ours():
    with contextlib.redirect_stdout(io.StringIO()) as out:
        invoke(["dtmf", "--keys", "call.wav"])
    return out.getvalue().strip()


@cache
def libspandsp():
    if not (name := ctypes.util.find_library("spandsp")):
        raise SystemExit("This benchmark needs spandsp. Install Debian's libspandsp2.")
    library = ctypes.CDLL(name)
    library.dtmf_rx_init.restype = ctypes.c_void_p
    return library


def spandsp():
    library = libspandsp()
    receiver, found = ctypes.c_void_p(library.dtmf_rx_init(None, None, None)), b""
    digits = ctypes.create_string_buffer(129)
    for block in soundfile.blocks("call.wav", 10 * RATE, dtype="int16"):
        library.dtmf_rx(receiver, ctypes.c_void_p(block.ctypes.data), len(block))
        library.dtmf_rx_get(receiver, digits, 128)
        found += digits.value
    library.dtmf_rx_free(receiver)
    return found.decode()


def main():
    backgrounds = {"noise": np.random.default_rng(0).normal(0, 0.003, 1 << 20)}
    for kind, pattern in (("speech", "sounds/en_US*/*.wav"), ("music", "moh/*.wav")):
        if paths := sorted(SOUNDS.glob(pattern)):
            backgrounds[kind] = np.concatenate([soundfile.read(path)[0] for path in paths])

    for kind, background in backgrounds.items():
        assert call(60, background) == ours() == spandsp()
        a, b = measuring.interleaved({"ours": ours, "spandsp": spandsp}, rounds=11).values()
        print(f"an hour of keys and {kind:<7} {a:.3f} s, spandsp {b:.3f} s, ratio {a / b:.2f}")

    for minutes in (6, 60):
        call(minutes, backgrounds.get("speech", backgrounds["noise"]))
        for line in ("dtmf", "goertzel --bins 697,1209"):
            seconds, megabytes = measuring.run(CHIRPDFT, *line.split(), "call.wav")
            print(f"{minutes:>2} minutes, {line:<25} {seconds:5.2f} s {megabytes:4.0f} MB")
