"""Nothing that a release offered to programs may go: flags, keys, columns, fields, signatures.

`released/interface.json` lists them. After adding some, record them with
`CHIRPDFT_PIN=1 pytest tests/test_released.py`, which adds to that file and removes nothing.
"""

import inspect
import json
import os
from pathlib import Path

import click
import numpy as np
import pytest

import chirpdft
from chirpdft.cli.commands import NAMES, group
from support import ROOT, dialled, noise, tone, wav

PINNED = ROOT / "tests/released/interface.json"
ARRAYS, RECORDS = ("csv", "npz", "json", "npy"), ("csv", "json")
RUNS = {
    "transform in.wav": ARRAYS,
    "goertzel --bins 697,1209 in.wav": ARRAYS,
    "goertzel --bins 697,1209 --block 800 in.wav": ARRAYS,
    "dtmf in.wav": RECORDS,
    "zoom --band 600:800 in.wav": ARRAYS,
    "psd in.wav --segment 256": ARRAYS,
    "spectrogram in.wav --segment 256": ARRAYS,
    "measure tone.wav": RECORDS,
    "explain 15 --split 3x5 --steps --bins 2 --measure": RECORDS,
    "explain 1009": RECORDS,
    "inverse saved.npz": ("csv", "npy"),
    "convolve in.wav tone.wav": ("csv", "npy"),
    "bands in.wav": ARRAYS,
    "envelope in.wav": ARRAYS,
    "transfer in.wav in.wav": ARRAYS,
    "psd in.wav tone.wav": (),
}


def keys(value, path=""):
    if isinstance(value, list):
        return {key for item in value for key in keys(item, f"{path}[]")}
    if isinstance(value, dict):
        return {key for name, item in value.items() for key in keys(item, f"{path}.{name}")}
    return {path}


def written(name):
    """Columns and arguments are listed with their places, which programs may count on."""
    if name.endswith(".csv"):
        header = Path(name).read_text().partition("\n")[0]
        return {f"{place} {column}" for place, column in enumerate(header.split(","))}
    if name.endswith(".json"):
        return keys(json.loads(Path(name).read_text()))
    arrays = dict(np.load(name)) if name.endswith(".npz") else {"array": np.load(name)}
    return {f"{field} {array.dtype.kind} {array.ndim}" for field, array in arrays.items()}


def check(subject, offered):
    pinned = json.loads(PINNED.read_text())
    if os.environ.get("CHIRPDFT_PIN"):
        pinned[subject] = sorted({*pinned.get(subject, ()), *offered})
        rows = (f" {json.dumps(name)}: {json.dumps(pinned[name])}" for name in sorted(pinned))
        PINNED.write_text("{\n" + ",\n".join(rows) + "\n}\n")
    assert set(pinned[subject]) - set(offered) == set()


def test_commands_and_exports():
    check("commands", NAMES)
    check("exports", chirpdft.__all__)
    check("Signal", [" ".join(chirpdft.Signal._fields)])
    check("Plan", [name for name in dir(chirpdft.Plan) if name[0] != "_"])


@pytest.mark.parametrize("name", NAMES)
def test_flags(name):
    offered = set()
    for option in group.get_command(click.Context(group), name).params:
        if isinstance(option, click.Option):
            choices = getattr(option.type, "choices", [""] if option.is_flag else ["VALUE"])
            offered |= {f"{flag} {choice}".strip() for flag in option.opts for choice in choices}
    check(f"{name} flags", offered)


@pytest.mark.parametrize("line", RUNS)
def test_keys_columns_and_fields(cli, line):
    wav("in.wav", np.outer(dialled("11", seconds=0.2), [1, 0.5]))
    wav("tone.wav", tone(500, 1, 8000) + tone(1500, 1, 8000, 0.01) + noise(8000) / 1e4)
    cli.ok("transform in.wav -o saved.npz")
    check(f"{line} --json", keys(json.loads(cli.ok(f"{line} --json").out.partition("\n")[0])))
    for extension in RUNS[line]:
        cli.ok(f"{line} -o out.{extension}")
        check(f"{line} -o out.{extension}", written(f"out.{extension}"))


@pytest.mark.parametrize(
    "name", [name for name in chirpdft.__all__ if inspect.isfunction(getattr(chirpdft, name))]
)
def test_signatures(name):
    offered = set()
    for place, given in enumerate(inspect.signature(getattr(chirpdft, name)).parameters.values()):
        default = "" if given.default is given.empty else f"={given.default!r}"
        positional = given.kind is given.POSITIONAL_OR_KEYWORD
        offered.add(f"{place if positional else '*'} {given.name}{default}")
    check(f"{name}()", offered)
