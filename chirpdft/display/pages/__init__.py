"""Each command's report as lines of text, and as a few cells in the table of many files."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Generic, TypeVar

_R = TypeVar("_R", contravariant=True)


@dataclass(frozen=True)
class Page(Generic[_R]):
    lines: Callable[[_R, list[str]], list[str]]
    """Given the report and its plot."""
    header: tuple[str, ...] = ()
    cells: Callable[[_R], tuple[str, ...]] | None = None
    overlays: bool = False
    """Whether several files' charts can share one picture."""
