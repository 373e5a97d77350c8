"""Each command's report as lines of text, and as a few cells in the table of many files."""

from collections.abc import Callable
from typing import NamedTuple

from chirpdft.display.wording import Report


class Page(NamedTuple):
    lines: Callable[[Report, list[str]], list[str]]
    """Given the report and its plot."""
    header: tuple[str, ...] = ()
    cells: Callable[[Report], tuple[str, ...]] = lambda report: ()
