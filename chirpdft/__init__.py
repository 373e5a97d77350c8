"""The exact spectrum of any recording, at any length, with the cost explained."""

from importlib import import_module
from typing import TYPE_CHECKING

__version__ = "1.1.0"

__all__ = [
    "ChirpdftError",
    "InputWarning",
    "Plan",
    "Signal",
    "bands",
    "convolve",
    "czt",
    "dtmf",
    "envelope",
    "fft",
    "goertzel",
    "ifft",
    "irfft",
    "measure",
    "plan",
    "psd",
    "read",
    "rfft",
    "scipy_backend",
    "spectrogram",
    "spectrum",
    "tones",
    "transfer",
    "zoom",
]

if TYPE_CHECKING:
    from chirpdft.api.bands import bands
    from chirpdft.api.dtmf import dtmf
    from chirpdft.api.envelope import envelope
    from chirpdft.api.measure import measure
    from chirpdft.api.psd import psd
    from chirpdft.api.sources import read
    from chirpdft.api.spectrogram import spectrogram
    from chirpdft.api.spectrum import spectrum
    from chirpdft.api.tones import tones
    from chirpdft.api.transfer import transfer
    from chirpdft.engine.backend import scipy_backend
    from chirpdft.engine.evaluations import czt, goertzel, zoom
    from chirpdft.engine.filtering import convolve
    from chirpdft.engine.plans import Plan, plan
    from chirpdft.engine.transforms import fft, ifft, irfft, rfft
    from chirpdft.errors import ChirpdftError, InputWarning
    from chirpdft.signals import Signal
else:
    # Loaded on first use, so that a command pays only for what it runs.
    _ANALYSES = (
        "bands",
        "envelope",
        "transfer",
        "dtmf",
        "measure",
        "psd",
        "spectrogram",
        "spectrum",
        "tones",
    )
    _HOMES = {
        **{f"api.{name}": (name,) for name in _ANALYSES},
        "api.sources": ("read",),
        "engine.backend": ("scipy_backend",),
        "engine.evaluations": ("czt", "goertzel", "zoom"),
        "engine.filtering": ("convolve",),
        "engine.plans": ("Plan", "plan"),
        "engine.transforms": ("fft", "ifft", "irfft", "rfft"),
        "errors": ("ChirpdftError", "InputWarning"),
        "signals": ("Signal",),
    }

    def __getattr__(name: str) -> object:
        for module, names in _HOMES.items():
            if name in names:
                globals()[name] = getattr(import_module(f"chirpdft.{module}"), name)
                return globals()[name]
        raise AttributeError(f"module 'chirpdft' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
