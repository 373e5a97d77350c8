import json
from typing import NamedTuple

import pytest

from chirpdft import kernels
from chirpdft.algorithms.shared import tables
from chirpdft.cli.boundary import invoke


def _using(name):
    before = kernels.selected()
    kernels.select(name)
    tables.clear()
    yield name
    kernels.select(before)


@pytest.fixture(params=kernels.AVAILABLE)
def each_kernel(request):
    """Run the test on every instruction set that this machine has, and on the twin."""
    yield from _using(request.param)


@pytest.fixture
def twin():
    yield from _using("numpy")


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("COLUMNS", "100")


class Done(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def words(self):
        """The output without its line breaks and alignment."""
        return " ".join(self.out.split())


class Cli:
    """Runs a command in this process. Arguments are split at spaces, unless given in a list."""

    def __init__(self, capfd):
        self._capfd = capfd

    def __call__(self, line):
        self._capfd.readouterr()
        status = invoke(line.split() if isinstance(line, str) else line)
        return Done(status, *self._capfd.readouterr())

    def ok(self, line):
        done = self(line)
        assert done.status == 0, done.err
        return done

    def json(self, line):
        out = self.ok(f"{line} --json").out
        assert out.count("\n") == 1
        return json.loads(out, parse_constant=pytest.fail)

    def fails(self, line, status, *phrases):
        done = self(line)
        assert (done.status, done.out, done.err.count("\n")) == (status, "", 1), done
        assert all(phrase in done.err for phrase in phrases), done.err


@pytest.fixture
def cli(capfd):
    return Cli(capfd)
