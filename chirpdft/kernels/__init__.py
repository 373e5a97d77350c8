"""The hot loops: compiled for the best instruction set at hand, or their NumPy twin."""

import os
import warnings
from contextvars import ContextVar
from typing import NamedTuple

import numpy as np

from chirpdft.kernels import machine, recording
from chirpdft.kernels.arrays import Complexes, Floats, Indices, Samples
from chirpdft.kernels.memory import allocate
from chirpdft.kernels.phase import Chirp, pack
from chirpdft.kernels.steps import Step

try:
    import chirpdft.kernels._native as _native
except ImportError:
    _COMPILED: tuple[str, ...] = ()
else:
    _COMPILED = _native.instruction_sets()

AVAILABLE = (*_COMPILED, "numpy")
"""The kernels that this installation can run here, best first."""

CORES = machine.cores()

threads = ContextVar("threads", default=CORES)
"""The most threads that one sweep may use."""

_TWIN = len(_COMPILED)
_chosen = 0


def select(name: str) -> None:
    """Use the named kernels from now on."""
    global _chosen
    _chosen = AVAILABLE.index(name)


def selected() -> str:
    return AVAILABLE[_chosen]


def sweep(slots: int, *steps: Step) -> None:
    """Take every column through the steps, in a scratch of so many slots."""
    if recording.noted(slots, steps):
        return
    if _chosen == _TWIN:
        from chirpdft.kernels import twin

        twin.sweep(steps, slots)
    else:
        _native.sweep(_chosen, steps, slots, threads.get())


class Program(NamedTuple):
    """Recorded sweeps, checked once, that run in one call on contiguous arrays of those sizes."""

    handle: object
    work: tuple[int, ...]
    """The bytes in each work array. They are made anew, so that threads can share a program."""
    tables: tuple[Samples, ...]
    """What it keeps alive."""

    @classmethod
    def of(cls, recorded: recording.Recording) -> "Program":
        handle = _native.prepare(tuple(recorded.sweeps), tuple(recorded.arrays))
        return cls(handle, tuple(array.nbytes for array in recorded.arrays[2:]), recorded.tables())

    def run(self, x: Samples, out: Samples, most_threads: int) -> None:
        work = [allocate(x, (size,), np.uint8) for size in self.work] if self.work else ()
        _native.replay(_chosen, self.handle, (x, out, *work), most_threads)


def is_compiled() -> bool:
    return _chosen != _TWIN


def table(chirp: Chirp, count: int, at: Indices | None = None) -> Complexes:
    """Return the first `count` elements of a chirp, or, of one with no square, those `at`."""
    out = allocate(np.empty(0), (count,))
    if _chosen == _TWIN:
        from chirpdft.kernels import twin

        twin.fill(out, pack(*chirp), at)
    else:
        _native.fill(_chosen, out, pack(*chirp), at)
    return out


def resonate(
    blocks: Floats, gain: Floats, sign: Floats, from_sum: Complexes, from_step: Complexes
) -> Complexes:
    """Run Reinsch's form of Goertzel's recurrence on each row, last sample first.

        step = gain·sum + sign·step + x
        sum = sign·sum + step

    Returns from_sum·sum + from_step·step as (block, tone).
    """
    if _chosen == _TWIN:
        from chirpdft.kernels import twin

        return twin.resonate(blocks, gain, sign, from_sum, from_step)
    out = np.empty((len(blocks), len(gain)), np.complex128)
    samples = np.require(blocks, np.float64, ("C", "A"))
    _native.resonate(_chosen, samples, blocks.shape[1], gain, sign, from_sum, from_step, out)
    return out


if _wanted := os.environ.get("CHIRPDFT_KERNELS"):
    if _wanted in AVAILABLE:
        select(_wanted)
    else:
        warnings.warn(
            f"CHIRPDFT_KERNELS={_wanted!r} is not available here, so {selected()} is used. "
            f"Choose from {', '.join(AVAILABLE)}.",
            stacklevel=1,
        )
