import struct
from pathlib import Path

import numpy as np
import pytest
import soundfile

from chirpdft import ChirpdftError, InputWarning, read
from support import tone, wav

pytestmark = pytest.mark.filterwarnings("error::chirpdft.InputWarning")

STEREO = np.stack([tone(440, 0.5, 8000), tone(1000, 0.5, 8000, 0.25)], axis=1)
CODES = np.round(tone(440, 0.1, 8000) * 32768).astype("<i2")


def chunk(name, body, size=None):
    return name + struct.pack("<I", len(body) if size is None else size) + body


def riff(*chunks, width=2, bits=16, channels=1):
    frame = width * channels
    layout = struct.pack("<HHIIHH", 1, channels, 8000, 8000 * frame, frame, bits)
    Path("in.wav").write_bytes(chunk(b"RIFF", b"WAVE" + chunk(b"fmt ", layout) + b"".join(chunks)))
    return "in.wav"


@pytest.mark.parametrize(
    "kind",
    [
        *(f"WAV {s}" for s in ("PCM_U8", "PCM_16", "PCM_24", "PCM_32", "FLOAT", "DOUBLE")),
        *("WAV ULAW", "WAV ALAW", "WAV IMA_ADPCM", "WAVEX PCM_24", "RF64 PCM_16", "W64 FLOAT"),
        *("FLAC PCM_16", "OGG VORBIS", "MP3 MPEG_LAYER_III", "AIFF PCM_24", "AU PCM_16"),
    ],
)
def test_formats_are_known_by_content(kind):
    container, subtype = kind.split()
    soundfile.write("misnamed.csv", STEREO, 8000, subtype, format=container)
    signal = read("misnamed.csv")
    assert (signal.rate, signal.channels) == (8000, ("1", "2"))
    assert abs(signal.samples.T - soundfile.read("misnamed.csv")[0]).max() < 1e-6


@pytest.mark.parametrize("size", [0, 0xFFFF_FFFF, 0x7FFF_FFFF])
def test_a_header_with_no_length(size):
    assert (read(riff(chunk(b"data", CODES.tobytes(), size))).samples == CODES / 32768).all()


def test_several_data_chunks_among_others():
    first, second = (chunk(b"data", part.tobytes()) for part in (CODES[:301], CODES[301:]))
    name = riff(chunk(b"JUNK", b"odd") + b"\0", first, chunk(b"LIST", b"INFO"), second)
    assert (read(name).samples == CODES / 32768).all()


@pytest.mark.parametrize("shift", [0, 8])
def test_24_bits_at_either_end_of_32(shift):
    codes = CODES.astype("<i4") * 256 + 1
    name = riff(chunk(b"data", (codes << shift).tobytes()), width=4, bits=24)
    assert (read(name).samples == codes / 2**23).all()


@pytest.mark.parametrize("container", ["WAV", "FLAC", "AIFF"])
def test_a_file_cut_short(container):
    whole = np.random.default_rng(0).integers(-9999, 9999, 40_000) / 32768
    soundfile.write("in", whole, 8000, "PCM_16", format=container)
    Path("in").write_bytes(Path("in").read_bytes()[:50_000])
    with pytest.warns(InputWarning, match="cut short"):
        (samples,) = read("in").samples
    assert len(samples) > 20_000
    assert (samples == whole[: len(samples)]).all()


def test_a_damaged_header():
    with pytest.raises(ChirpdftError, match="0 channels"):
        read(riff(chunk(b"data", CODES.tobytes()), channels=0))
    with pytest.raises(ChirpdftError, match="no data chunk"):
        read(riff())
    with pytest.raises(ChirpdftError, match="no samples"):
        read(riff(chunk(b"data", b"")))


def test_bytes_of_no_known_format():
    Path("in").write_bytes(np.random.default_rng(0).bytes(5000))
    with pytest.raises(ChirpdftError, match="raw="):
        read("in")


@pytest.mark.parametrize(("kind", "dtype"), [("s16", "<i2"), ("s16be", ">i2"), ("f32", "<f4")])
def test_raw(kind, dtype):
    (CODES / 32768 if kind == "f32" else CODES).astype(dtype).tofile("in")
    assert (read("in", raw=kind).samples == CODES / 32768).all()
    assert (read("in", raw=f"{kind}:2").samples[1] == CODES[1::2] / 32768).all()


def test_channels_and_spans():
    name, (left, right) = wav("in.wav", STEREO), STEREO.T
    assert (read(name, iq=True).samples == left + 1j * right).all()
    assert (read(name, channel="mix").samples == (left + right) / 2).all()
    assert (read(name, channel=2, start=0.1, duration=0.2).samples == right[800:2400]).all()


def test_clipping_is_warned_about_but_a_full_scale_sine_is_not():
    assert read(wav("in.wav", tone(997, 1, 48000, 1.0), 48000, "PCM_16")).samples.min() == -1
    with pytest.warns(InputWarning, match="clipped"):
        read(wav("in.wav", tone(100, 1, 8000, 1.5).clip(-1, 1), subtype="PCM_16"))


def test_a_sample_that_is_not_finite():
    with pytest.raises(ChirpdftError, match=r"Sample 3 of channel 1 is nan.*fill="):
        read(wav("in.wav", [0.1, 0.2, np.nan, 0.4]))
    assert read("in.wav", fill="linear").samples[0, 2] == pytest.approx(0.3)
