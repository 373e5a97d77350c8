"""`chirpdft inverse`"""

import click

from chirpdft import plans
from chirpdft.algorithms.integers import factorize
from chirpdft.cli import options, reports, running, values
from chirpdft.cli.boundary import explained
from chirpdft.cli.jobs import Outcome
from chirpdft.cli.running import Request
from chirpdft.display.pages.signals import INVERSE
from chirpdft.display.progress import Progress
from chirpdft.io import results, spectra, writing
from chirpdft.io.restoring import restore
from chirpdft.io.source import Remarks


@running.command(
    "inverse",
    options.SIGNALS,
    click.argument("spectrum", type=click.Path(readable=False), required=False),
    options.option(
        "--length", values.COUNT, "The transform's length, if CSV or NPY leave it open."
    ),
    options.option("--rate", values.RATE, "Samples per second, in place of the file's."),
    options.option("--iq", bool, "The signal was complex, if CSV or NPY leave that open."),
    options.output(options.SIGNALS),
)
def command(request: Request, spectrum: str | None, length: int | None) -> None:
    """From a saved spectrum back to its signal.

    It takes any file that `transform -o` writes.

    \b
    Example:
      chirpdft transform in.wav -o spectrum.npz
      chirpdft inverse spectrum.npz -o back.wav
    """
    path, remarks = request._replace(files=(spectrum,) if spectrum else ()).single_file(), Remarks()
    with Progress("Inverse"):
        with explained(path):
            saved = spectra.load(path)
            made, grid = restore(saved, length, request.options.iq, remarks)
            made = made._replace(rate=request.options.rate or made.rate)
            result = results.signal(made, writing.extension(request.targets.output or ""), remarks)
        request.targets.write(Outcome({}, result), "")
    read = {
        "file": path,
        "format": f"{saved.format} spectrum",
        "samples": made.samples.shape[1],
        "rate": made.rate,
        "rate_from": "--rate" if request.options.rate else made.rate and "the spectrum",
        "start": 0.0,
        "channels": list(made.channels),
        "complex": grid.complex,
        "unit": None,
        "notes": remarks.notes,
    }
    report = {
        "input": read,
        "length": grid.length,
        "factors": factorize(grid.length),
        "algorithm": plans.tree(grid.length, "auto", not grid.complex).method,
        "window": saved.window,
        "output": reports.signal(made),
        "warnings": remarks.warnings,
    }
    request.present(Outcome(report), INVERSE)
