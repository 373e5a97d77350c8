"""The reports of `transform`, `zoom`, `psd` and `spectrogram`."""

from dataclasses import dataclass

from chirpdft.notation import Band
from chirpdft.reports import Report, report


@dataclass(frozen=True)
class Place:
    """A level at a frequency: what every kind of peak has."""

    channel: str
    frequency: float
    db: float


@dataclass(frozen=True)
class Peak(Place):
    amplitude: float
    phase: float


@dataclass(frozen=True)
class DensityPeak(Place):
    density: float


@dataclass(frozen=True)
class Summit(Place):
    """A channel's highest point in a spectrogram."""

    amplitude: float
    time: float


@dataclass(frozen=True)
class Level:
    channel: str
    rms: float
    rms_db: float
    dc: float | None = None


@report
class Windowed(Report):
    window: str
    detrend: str | None
    resolution: float
    band: Band | None


@report
class SpectrumReport(Windowed):
    length: int
    factors: tuple[int, ...]
    algorithm: str
    kernels: str
    levels: tuple[Level, ...]
    peaks: tuple[Peak, ...]


@report
class ZoomReport(Windowed):
    band: Band
    points: int
    radius: tuple[float, float]
    peaks: tuple[Peak, ...]


@report
class Segmented(Windowed):
    segment: int
    overlap: int
    segments: int
    covered: int


@report
class PsdReport(Segmented):
    levels: tuple[Level, ...]
    peaks: tuple[DensityPeak, ...]


@report
class SpectrogramReport(Segmented):
    peaks: tuple[Summit, ...]
