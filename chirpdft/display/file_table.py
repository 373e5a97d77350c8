"""The table of many files. Its widths are fixed first, so each row is printed when done."""

from chirpdft.display import layout
from chirpdft.display.pages import Page
from chirpdft.display.terminal import safe, styled, width
from chirpdft.display.wording import Report, Words

_WIDTHS = {"Spans": 5, "Keys": 4, "Duration": 8, "THD": 10, "SNR": 9}
_USUAL_WIDTH = 12


class FileTable:
    def __init__(self, page: Page, longest_name: int) -> None:
        self._page, self._header = page, ("File", "Duration", *page.header)
        widths = [_WIDTHS.get(name, _USUAL_WIDTH) for name in self._header[1:]]
        room = max(width() - sum(widths) - 2 * len(widths) - 12 * ("Keys" in page.header), 16)
        self._widths = [max(min(longest_name, room), 4), *widths]

    def header(self) -> str:
        return styled(layout.row_of(self._header, self._widths, 1), "bold")

    def row(self, name: str, report: Report) -> str:
        label = layout.shortened(name, self._widths[0])
        if "input" not in report:
            text = f"error: {report['error']}" if "error" in report else "skipped: done before"
            return layout.row_of([label, safe(text)], self._widths, 2)
        words = Words(report)
        cells = (
            words.length(report["input"]["samples"] / (words.rate or 1)),
            *self._page.cells(report),
        )
        return layout.row_of([label, *map(safe, cells)], self._widths, 1)
