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
        """The keys as one text, with a press that several channels heard given once."""
        distinct = Distinct()
        return "".join(press.key for press in self.keys if distinct.is_new(press))


class Distinct:
    """Tells a new press from one that another channel has heard at the same time."""

    def __init__(self) -> None:
        self._last: dict[str, tuple[Press, set[str]]] = {}

    def is_new(self, press: Press) -> bool:
        heard, channels = self._last.get(press.key, (press, {press.channel}))
        apart = max(
            press.start - heard.start - heard.duration, heard.start - press.start - press.duration
        )
        if press.channel in channels or apart > 0:
            self._last[press.key] = press, {press.channel}
            return True
        channels.add(press.channel)
        return False
