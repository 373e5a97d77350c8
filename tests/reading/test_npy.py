from pathlib import Path

import numpy as np
import pytest

from chirpdft import ChirpdftError, read
from support import noise

X = np.random.default_rng(0).integers(0, 100, 50)


def saved(array):
    np.save("in.npy", array)
    return read("in.npy")


@pytest.mark.parametrize("dtype", ["u1", ">i2", "<i8", "f2", ">f4", "g", "c8", ">c16"])
def test_any_number_type(dtype):
    signal = saved(X.astype(dtype))
    assert (signal.samples == X).all()
    assert signal.samples.dtype == (complex if "c" in dtype else float)


@pytest.mark.parametrize("arrange", [np.array, np.transpose, lambda x: x.T.copy()])
def test_channels_first_or_last(arrange):
    x = noise((3, 40), complex_values=True)
    assert (saved(arrange(x)).samples == x).all()


def test_a_structured_array_with_times():
    signal = saved(np.rec.fromarrays([np.arange(50) / 250, X], names="time,volts"))
    assert (signal.rate, signal.channels) == (250, ("volts",))


def test_an_archive_with_its_rate():
    np.savez_compressed("in.npz", signal=X, fs=1000)
    signal = read("in.npz")
    assert (signal.rate, signal.samples.tolist()) == (1000, [X.tolist()])


class Trap:
    def __reduce__(self):
        return Path.touch, (Path("unpickled"),)


@pytest.mark.parametrize("save", [np.save, np.savez])
def test_nothing_is_unpickled(save):
    with open("in", "wb") as file:
        save(file, np.array([Trap()]))
    with pytest.raises(ChirpdftError, match="pickled"):
        read("in")
    assert not Path("unpickled").exists()


def test_a_declared_size_is_not_believed():
    with open("in.npy", "wb") as file:
        header = {"descr": "<f8", "fortran_order": False, "shape": (10**12,)}
        np.lib.format.write_array_header_1_0(file, header)
    with pytest.raises(ChirpdftError, match="declares 8 TB"):
        read("in.npy")


@pytest.mark.parametrize("array", [np.zeros(0), np.zeros((3, 4, 5)), np.array(["a", "b"])])
def test_what_is_no_signal(array):
    with pytest.raises(ChirpdftError, match="Save"):
        saved(array)
