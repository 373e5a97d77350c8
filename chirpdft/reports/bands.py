"""The report of `bands`."""

from dataclasses import dataclass

from chirpdft.reports import report
from chirpdft.reports.spectra import Shaped


@dataclass(frozen=True)
class BandLevel:
    channel: str
    frequency: float
    nominal: float | None
    low: float
    high: float
    rms: float
    rms_db: float
    spl_db: float | None
    """Of a signal in Pa."""
    resolved: bool


@dataclass(frozen=True)
class Overall:
    channel: str
    rms: float
    rms_db: float
    spl_db: float | None


@report
class BandsReport(Shaped):
    fraction: int | None
    band: tuple[float, float] | None
    """What the overall levels span, if not everything."""
    bands: tuple[BandLevel, ...]
    levels: tuple[Overall, ...]
