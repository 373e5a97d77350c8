"""The reports of `inverse` and `convolve`, whose result is a signal."""

from dataclasses import dataclass

from chirpdft.reports import Input, Report, report


@dataclass(frozen=True)
class Output:
    samples: int
    rate: float | None
    channels: tuple[str, ...]
    amplitude: float
    db: float


@report
class SignalReport(Report):
    output: Output


@report
class InverseReport(SignalReport):
    length: int
    factors: tuple[int, ...]
    algorithm: str
    window: str | None


@report
class ConvolveReport(SignalReport):
    filter: Input
    mode: str
    block: int
