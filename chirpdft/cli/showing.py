"""A result on standard output, as a page or as JSON, and its warnings on standard error."""

import json
from typing import Any

from chirpdft.cli.job import R
from chirpdft.cli.request import Request
from chirpdft.display import layout, terminal, text_plots
from chirpdft.display.pages import Page
from chirpdft.reports import Report, plain


def show(request: Request, result: R, page: Page[R]) -> None:
    warn(result)
    if request.as_json:
        print_json(plain(result))
    elif request.prints_page:
        plot = text_plots.draw(result.chart(), request.targets.log_frequency)
        terminal.show(layout.sections(page.lines(result, plot), closing(request)))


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
    terminal.show([json.dumps(value, allow_nan=False)])
