"""The reports of `transform`, `zoom`, `envelope`, `psd` and `spectrogram`."""

from dataclasses import dataclass, field

from chirpdft.notation import Band
from chirpdft.reports import Report, report


@dataclass(frozen=True)
class Place:
    """A level at a frequency: what every kind of peak has."""

    channel: str
    frequency: float
    db: float
    period: float | None = field(init=False)
    """In seconds, or in samples if no rate is known. At 0 Hz there is none."""

    def __post_init__(self) -> None:
        period = 1 / abs(self.frequency) if abs(self.frequency) > 1e-300 else None
        object.__setattr__(self, "period", period)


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
class Shaped(Report):
    weighting: str | None
    integrate: int | None
    unit: str | None
    """That of the result, which integration changes."""


@report
class WithPeaks(Windowed):
    peaks: tuple[Peak, ...]


@report
class EnvelopeReport(WithPeaks):
    carrier: Band | None


@report
class SpectrumReport(WithPeaks, Shaped):
    length: int
    factors: tuple[int, ...]
    algorithm: str
    kernels: str
    levels: tuple[Level, ...]


@report
class ZoomReport(WithPeaks):
    band: Band
    points: int
    radius: tuple[float, float]


@report
class Segmented(Windowed):
    segment: int
    overlap: int
    segments: int
    covered: int


@report
class PsdReport(Segmented, Shaped):
    average: str
    levels: tuple[Level, ...]
    peaks: tuple[DensityPeak, ...]


@report
class SpectrogramReport(Segmented):
    peaks: tuple[Summit, ...]
