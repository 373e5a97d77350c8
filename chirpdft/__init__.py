"""The exact spectrum of any recording, at any length, with the cost explained."""

from importlib import import_module
from typing import TYPE_CHECKING

__version__ = "1.0.0"

__all__ = [
    "ChirpdftError",
    "InputWarning",
    "Plan",
    "Signal",
    "convolve",
    "czt",
    "fft",
    "goertzel",
    "ifft",
    "irfft",
    "plan",
    "read",
    "rfft",
    "zoom",
]

if TYPE_CHECKING:
    from chirpdft.errors import ChirpdftError, InputWarning
    from chirpdft.evaluations import czt, goertzel, zoom
    from chirpdft.filtering import convolve
    from chirpdft.io.reading import read
    from chirpdft.plans import Plan, plan
    from chirpdft.signals import Signal
    from chirpdft.transforms import fft, ifft, irfft, rfft
else:
    # Loaded on first use, so that a command pays only for what it runs.
    _HOMES = {
        "errors": ("ChirpdftError", "InputWarning"),
        "evaluations": ("czt", "goertzel", "zoom"),
        "filtering": ("convolve",),
        "io.reading": ("read",),
        "plans": ("Plan", "plan"),
        "signals": ("Signal",),
        "transforms": ("fft", "ifft", "irfft", "rfft"),
    }

    def __getattr__(name: str) -> object:
        for module, names in _HOMES.items():
            if name in names:
                globals()[name] = getattr(import_module(f"chirpdft.{module}"), name)
                return globals()[name]
        raise AttributeError(f"module 'chirpdft' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
