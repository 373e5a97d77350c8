"""DTMF decoding: screen for bursts, gather evidence on each, reach a verdict, join the pieces."""

from chirpdft.analysis.dtmf.decoder import Decoder, Key
from chirpdft.analysis.dtmf.verdict import NETWORK, RECORDINGS

__all__ = ["NETWORK", "RECORDINGS", "Decoder", "Key"]
