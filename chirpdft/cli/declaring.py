"""What a command's module is written with."""

from collections.abc import Callable
from typing import Any

import click

from chirpdft.cli import options, showing
from chirpdft.cli.job import Job, R
from chirpdft.cli.request import Request
from chirpdft.display import terminal
from chirpdft.display.pages import Page

Declaration = Callable[[options.Function], click.Command]


def declare(name: str, formats: tuple[str, ...], *parameters: options.Decorator) -> Declaration:
    """Declare a command. Its function takes a `Request`, then its other options."""

    def decorate(function: options.Function) -> click.Command:
        def callback(**given: Any) -> None:
            request = Request.of(formats, given)
            terminal.is_for_scripts = not request.prints_page or bool(given.get("only_keys"))
            function(request, **given)

        command = click.command(name, cls=options.Command, help=function.__doc__)
        return command(options.together(*parameters)(callback))

    return decorate


def analysis(name: str, formats: tuple[str, ...], *own: options.Decorator) -> Declaration:
    """Declare a command with the options for reading, for output and for many files."""
    files = click.argument("files", nargs=-1, type=options.PATH, metavar="[FILE]...")
    shared = options.output(formats), options.plot, options.reading, options.many_files(formats)
    return declare(name, formats, files, *own, *shared)


def run(request: Request, job: Job[R], page: Page[R]) -> None:
    """Analyse one file or many, and show what was found."""
    if request.is_many:
        from chirpdft.cli.batch import dispatch

        dispatch.run(request, job, page, dispatch.table_printer(page.header))
    else:
        showing.show(request, job.run_alone(request), page)
