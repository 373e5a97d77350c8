"""From a command's parsed options to its work on one file or on many, and then to its report."""

import json
import os
import sys
from collections.abc import Callable
from typing import Any, NamedTuple

import click

from chirpdft.cli import options
from chirpdft.cli.jobs import Job, Outcome, Targets
from chirpdft.display import layout, terminal, text_plots
from chirpdft.display.pages import Page
from chirpdft.display.progress import Progress
from chirpdft.errors import UsageError
from chirpdft.io.source import Options
from chirpdft.io.stream import Stream


class Many(NamedTuple):
    """The options for many files."""

    output_dir: str | None = None
    extension: str | None = None
    skip_existing: bool = False
    jobs: int | None = None
    scheduler: str | None = None


class Request(NamedTuple):
    """What the shared options of a command ask for."""

    files: tuple[str, ...]
    formats: tuple[str, ...]
    options: Options
    targets: Targets
    as_json: bool
    many: Many

    @classmethod
    def of(cls, formats: tuple[str, ...], given: dict[str, Any]) -> "Request":
        """Take the shared options out of `given`. Any that the command lacks keep a default."""

        def taken(fields: tuple[str, ...]) -> dict[str, Any]:
            return {name: given.pop(name) for name in fields if name in given}

        files, as_json = given.pop("files", ()), given.pop("as_json")
        many = Many(**taken(Many._fields))
        reading, targets = Options(**taken(Options._fields)), Targets(**taken(Targets._fields))
        if as_json and targets.output == "-":
            raise UsageError("--json and -o - both need standard output. Give -o a file's name.")
        return cls(files, formats, reading, targets, as_json, many)

    @property
    def is_many(self) -> bool:
        return len(self.files) > 1 or any(self.many) or any(map(os.path.isdir, self.files))

    def single_file(self) -> str:
        """Return the input, having checked that the outputs can be written."""
        if not self.files and (sys.stdin is None or sys.stdin.isatty()):
            raise click.UsageError("Give a FILE, or pipe one in.", click.get_current_context())
        path = self.files[0] if self.files else "-"
        self.targets.check(self.formats, list(self.files) or [path])
        return path

    def run(self, analyse: Callable[[Stream, Targets], Outcome], page: Page) -> None:
        job = Job(analyse, self.options)
        if self.is_many:
            from chirpdft.cli import batch

            batch.run(self, job, batch.table_printer(page))
        else:
            self.present(self.outcome(job), page)

    def outcome(self, job: Job) -> Outcome:
        path = self.single_file()
        if self.targets.output == "-" and sys.stdout.isatty():
            return job.run(path, self.targets)
        with Progress(os.path.basename(path)) as progress:
            return job.run(path, self.targets, progress)

    def present(self, outcome: Outcome, page: Page) -> None:
        warn(outcome)
        if self.as_json:
            print_json(outcome.report)
        elif self.targets.output != "-":
            plot = text_plots.draw(outcome.chart, self.targets.log_frequency)
            terminal.show(layout.sections(page.lines(outcome.report, plot), self.closing()))

    def closing(self) -> list[str]:
        """Say what was written, or how to get the full numbers."""
        if written := [path for path in self.targets[:2] if isinstance(path, str)]:
            return layout.paragraph(f"Wrote {' and '.join(written)}.", "dim")
        first, *others = self.formats
        rest = ", ".join(f".{name}" for name in others)
        return layout.paragraph(
            f"Full result: -o out.{first} (or {rest}). For scripts: --json.", "dim"
        )


def warn(outcome: Outcome) -> None:
    for warning in outcome.report.get("warnings", ()):
        terminal.complain("warning", f"{outcome.report['input']['file']}: {warning}")


def print_json(report: dict[str, Any]) -> None:
    terminal.show([json.dumps(report, allow_nan=False)])


def analysis(
    name: str, formats: tuple[str, ...], *own: options.Decorator
) -> Callable[[options.Function], click.Command]:
    """Declare a command on files. Its function takes a `Request`, then its own options."""
    files = click.argument("files", nargs=-1, type=click.Path(readable=False), metavar="[FILE]...")
    shared = options.output(formats), options.plot
    return command(
        name, formats, files, *own, *shared, options.reading, options.many_files(formats)
    )


def command(
    name: str, formats: tuple[str, ...], *parameters: options.Decorator
) -> Callable[[options.Function], click.Command]:
    def decorate(function: options.Function) -> click.Command:
        def callback(**given: Any) -> None:
            request = Request.of(formats, given)
            function(request, **given)

        declare = click.command(name, cls=options.Command, help=function.__doc__)
        return declare(options.together(*parameters)(callback))

    return decorate
