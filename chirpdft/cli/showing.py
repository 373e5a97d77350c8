"""A result on standard output, as a page or as JSON, and its warnings on standard error."""

import json
import re
from typing import Any

from chirpdft.cli.job import R
from chirpdft.cli.request import Request
from chirpdft.display import layout, terminal, text_plots
from chirpdft.display.pages import Page
from chirpdft.reports import Report, plain

_PLOT, _ROOMY_PLOT = "\0", 7
"""What stands for the plot until its height is known, and the rows that one would like."""


def show(request: Request, result: R, page: Page[R]) -> None:
    warn(result)
    if request.as_json:
        print_json(plain(result))
    elif request.prints_page:
        terminal.show(_fitted(request, result, page))


def _fitted(request: Request, result: R, page: Page[R]) -> list[str]:
    """The plot takes the rows that are left. On a small screen, blank lines and the hint go."""
    lines = layout.sections(page.lines(result, [_PLOT]), closing(request))
    chart = result.chart() if _PLOT in lines else None
    room = None
    if screen := terminal.height():
        said = (f"Warning: {result.input.file}: {text}" for text in result.warnings)
        rows = screen - 1 - sum(-(-len(text) // terminal.width()) for text in said)
        if len(lines) + (_ROOMY_PLOT if chart else 0) > rows:
            hint = [] if request.targets.output or request.targets.plot else closing(request)
            lines = [line for line in lines if line and line not in hint]
        room = rows - len(lines) + 1
        room = room if room >= 0 else None  # it scrolls whatever is done
    plot = text_plots.draw(chart and request.targets.view(chart), room)
    if _PLOT in lines:
        at = lines.index(_PLOT)
        lines[at : at + 1 + (not plot and lines[at + 1 : at + 2] == [""])] = plot
    return lines


def closing(request: Request) -> list[str]:
    """Say what was written, or how to get the full numbers."""
    if written := [path for path in (request.targets.output, request.targets.plot) if path]:
        return layout.paragraph(f"Wrote {' and '.join(written)}.", "dim")
    first, *others = request.formats
    rest = ", ".join(f".{name}" for name in others)
    return layout.paragraph(f"Full result: -o out.{first} (or {rest}). For scripts: --json.", "dim")


def warn(report: Report) -> None:
    for warning in report.warnings:
        terminal.complain("warning", f"{report.input.file}: {warning}")


def print_json(value: dict[str, Any]) -> None:
    """A name that is not UTF-8 holds lone surrogates, which strict parsers refuse."""
    text = json.dumps(value, allow_nan=False, ensure_ascii=False)
    whole = re.sub("[\ud800-\udfff]", "\ufffd", text)
    terminal.show([json.dumps(value if whole == text else json.loads(whole))])
