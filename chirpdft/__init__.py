"""The exact spectrum of any recording, at any length, with the cost explained."""

from chirpdft.plans import Plan, plan
from chirpdft.transforms import fft, ifft, irfft, rfft

__version__ = "1.0.0"
