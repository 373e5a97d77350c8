"""The page of `dtmf`."""

from chirpdft.display import layout
from chirpdft.display.pages import Page
from chirpdft.display.wording import Words
from chirpdft.reports.keys import DtmfReport, Press


def key_cells(key: Press, words: Words) -> tuple[str, ...]:
    levels = (f"{db:.1f} {words.db_unit}" for db in (key.low_db, key.high_db))
    times = f"{key.start:.3f} s", words.length(key.duration)
    return key.channel, key.key, *times, *levels, f"{round(key.twist_db, 1) + 0.0:+.1f} dB"


KEY_HEADER = ("Key", "Start", "Duration", "Low tone", "High tone", "Twist")


def dtmf_summary(report: DtmfReport) -> list[str]:
    words = Words(report.input)
    limits = ", within the telephone network's limits" if report.strict else ""
    keys = (report.dialled or "none") + limits
    return layout.facts([*words.about_input(), ("Keys", keys)])


def _dtmf(report: DtmfReport, plot: list[str]) -> list[str]:
    words = Words(report.input)
    rows = [key_cells(key, words) for key in report.keys]
    return layout.sections(dtmf_summary(report), words.table(KEY_HEADER, rows))


def _cells(report: DtmfReport) -> tuple[str, ...]:
    return (report.dialled or "-",)


DTMF = Page(_dtmf, ("Keys",), _cells)
