"""`chirpdft convolve`"""

import math
from functools import partial

import click
import numpy as np

from chirpdft import filtering, limits
from chirpdft.cli import jobs, options, reports, running
from chirpdft.cli.boundary import explained
from chirpdft.cli.jobs import Job, Outcome, Targets
from chirpdft.cli.running import Request
from chirpdft.display import terminal
from chirpdft.display.pages.signals import CONVOLVE
from chirpdft.display.wording import Report
from chirpdft.errors import ChirpdftError, UsageError
from chirpdft.io import results, writing
from chirpdft.io.reading import open_stream
from chirpdft.io.source import Options
from chirpdft.io.stream import Stream
from chirpdft.kernels.arrays import Samples
from chirpdft.signals import Signal


@running.command(
    "convolve",
    options.SIGNALS,
    click.argument("file", type=click.Path(readable=False)),
    click.argument("taps", type=click.Path(readable=False), metavar="FILTER"),
    options.option(
        "--mode",
        ("full", "same", "valid"),
        "full (default): every output. same: the longer input's length. valid: whole overlaps.",
        default="full",
    ),
    options.output(options.SIGNALS),
    options.reading,
)
def command(request: Request, file: str, taps: str, mode: filtering.Mode) -> None:
    """Filter a signal with an impulse response.

    FILTER is any signal file, with one channel or as many as FILE. The reading options apply to
    FILE alone.

    \b
    Example:
      chirpdft convolve in.wav lowpass.csv --mode same -o out.wav
    """
    if file == taps == "-":
        raise UsageError("FILE and FILTER cannot both be standard input. Name a file for one.")
    request = request._replace(files=(file, taps))
    request.single_file()
    with explained(taps), open_stream(taps, Options()) as stream:
        response = stream.load()
    for warning in stream.remarks.warnings:
        terminal.complain("warning", f"{taps}: {warning}")
    job = Job(partial(analyse, response, jobs.about(stream), mode), request.options)
    request.present(request.outcome(job), CONVOLVE)


def analyse(
    response: Samples, about: Report, mode: filtering.Mode, stream: Stream, targets: Targets
) -> Outcome:
    if stream.rate and about["rate"] and not math.isclose(stream.rate, about["rate"], rel_tol=1e-4):
        stream.remarks.warnings.append(
            f"Its rate is {stream.rate:g} Hz and the filter's is {about['rate']:g} Hz. The taps "
            "apply sample by sample, which shifts the response. Resample the filter first."
        )
    names = max(stream.channels, tuple(about["channels"]), key=len)
    if {len(stream.channels), len(response)} - {1, len(names)}:
        raise ChirpdftError(
            f"It has {len(stream.channels)} channels and the filter has {len(response)}. "
            "Give a filter with one, or pick one with --channel."
        )
    length, taps = stream.length_up_to(), response.shape[1]
    real = not (stream.complex or about["complex"])
    needed = (8 if real else 16) * ((length + taps) * (2 * len(names) + 2) + 16 * min(length, taps))
    limits.require(
        needed, f"Filtering {length:,} samples", "Take a part with --start and --duration."
    )

    samples = stream.load()
    filtered = np.empty(
        (len(names), filtering.kept(samples.shape[1], taps, mode)[1]), float if real else complex
    )
    for row, line in enumerate(filtered):
        line[:] = filtering.convolve(
            samples[row % len(samples)], response[row % len(response)], mode
        )
    made = Signal(filtered, stream.rate, names)
    report = {
        "input": jobs.about(stream),
        "filter": about,
        "mode": mode,
        "block": filtering.blocks(max(length, taps), min(length, taps), real).length,
        "output": reports.signal(made),
    }
    return Outcome(
        report, results.signal(made, writing.extension(targets.output or ""), stream.remarks)
    )
