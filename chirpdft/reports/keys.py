"""The report of `dtmf`."""

from dataclasses import dataclass

from chirpdft.reports import Report, report


@dataclass(frozen=True)
class Press:
    channel: str
    key: str
    start: float
    duration: float
    low_db: float
    high_db: float
    twist_db: float
    low_frequency: float
    high_frequency: float


@report
class DtmfReport(Report):
    strict: bool
    keys: tuple[Press, ...]

    @property
    def dialled(self) -> str:
        """The keys as one text."""
        return "".join(press.key for press in self.keys)
