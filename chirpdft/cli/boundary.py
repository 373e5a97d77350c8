"""The one place where a fault becomes a message and an exit status."""

import os
import signal
import sys
import warnings
from typing import NoReturn

import click

from chirpdft.cli.commands import group
from chirpdft.display.terminal import complain
from chirpdft.errors import ChirpdftError, explained

FAILED, BAD_USAGE, INTERRUPTED, PIPE_CLOSED, TERMINATED = 1, 2, 130, 141, 143


def run() -> NoReturn:
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(TERMINATED))  # unwinds, as Ctrl-C does
    warnings.showwarning = lambda message, *_, **__: complain("warning", str(message))
    if "_CHIRPDFT_COMPLETE" in os.environ:
        group.main(prog_name="chirpdft")
    status = invoke(sys.argv[1:])
    if status:  # what could not be written must not be tried again at exit
        os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
    sys.exit(status)


def invoke(arguments: list[str]) -> int:
    try:
        with explained(), group.make_context("chirpdft", arguments) as context:
            group.invoke(context)
    except click.exceptions.Exit as done:
        return done.exit_code
    except click.exceptions.NoArgsIsHelpError as error:
        error.show()
        return BAD_USAGE
    except click.UsageError as error:
        command = error.ctx.command_path if error.ctx else "chirpdft"
        complain("error", f"{' '.join(error.format_message().split())} See `{command} --help`.")
        return BAD_USAGE
    except ChirpdftError as error:
        complain("error", f"{error.file}: {error}" if error.file else str(error))
        return error.status
    except BrokenPipeError:
        return PIPE_CLOSED
    except KeyboardInterrupt:
        return INTERRUPTED
    return 0
