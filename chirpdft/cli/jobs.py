"""One command's work on one file. A job can be sent to another process, and prints nothing."""

import os
import tempfile
from collections.abc import Callable
from importlib.util import find_spec
from typing import Any, NamedTuple

from chirpdft.cli.boundary import explained, name_of
from chirpdft.cli.options import IMAGES
from chirpdft.display.charts import Chart
from chirpdft.display.progress import Progress
from chirpdft.display.wording import Report
from chirpdft.errors import ChirpdftError, UsageError
from chirpdft.io import atomic, writing
from chirpdft.io.reading import open_stream
from chirpdft.io.source import Options
from chirpdft.io.stream import Stream
from chirpdft.io.writing import Result
from chirpdft.kernels.memory import recycle_blocks


class Outcome(NamedTuple):
    report: Report
    result: Result | None = None
    chart: Chart | None = None


class Targets(NamedTuple):
    """The files to write."""

    output: str | None = None
    plot: str | None = None
    log_frequency: bool = False

    def check(self, formats: tuple[str, ...], inputs: list[str]) -> None:
        for option, path, allowed in (("-o", self.output, formats), ("--plot", self.plot, IMAGES)):
            if path is not None and writing.extension(path) not in allowed:
                image = "; --plot draws pictures" if writing.extension(path) in IMAGES else ""
                names = ", ".join(f".{name}" for name in allowed)
                raise UsageError(f"{option} cannot write {path!r}. End the name in {names}{image}.")
            if path is not None:
                atomic.check(path, inputs)
        if self.plot:
            require_extra("matplotlib", "plot", "--plot")

    def spool_folder(self) -> str:
        """Beside the output there is room for it, while the temporary folder may be in memory."""
        path = os.path.realpath(self.output or "-")
        on_disk = self.output != "-" and (os.path.isfile(path) or not os.path.exists(path))
        return os.path.dirname(path) if on_disk else tempfile.gettempdir()

    def write(self, outcome: Outcome, title: str) -> None:
        if self.output and outcome.result:
            writing.write(outcome.result, self.output)
        if self.plot and outcome.chart:
            from chirpdft.display import images

            with atomic.replacing(self.plot) as file:
                kind = writing.extension(self.plot)
                images.save(outcome.chart, title, self.log_frequency, file, kind)


def require_extra(module: str, extra: str, option: str) -> None:
    if not find_spec(module):
        raise ChirpdftError(
            f"{option} needs {module}. Install it with: pip install 'chirpdft[{extra}]' "
            f"(in a checkout, pip install '.[{extra}]')."
        )


class Job(NamedTuple):
    analyse: Callable[[Stream, Targets], Outcome]
    options: Options
    is_live: bool = False
    """True of a job in this process that prints as it reads a pipe."""

    def run(self, path: str, targets: Targets, progress: Progress | None = None) -> Outcome:
        recycle_blocks()
        with explained(path), open_stream(path, self.options) as stream:
            if progress:
                progress.total = stream.length or 0
                progress.hidden = self.is_live and stream.is_piped
                stream.on_block = lambda count: setattr(progress, "done", count)
            outcome = self.analyse(stream, targets)
        targets.write(outcome, os.path.basename(name_of(path)))
        report = outcome.report | {"warnings": stream.remarks.warnings}
        return Outcome(report, chart=outcome.chart)


def about(stream: Stream, samples: int | None = None) -> dict[str, Any]:
    """Return the `input` of a report, once the stream has been read."""
    return {
        "file": name_of(stream.name),
        "format": stream.format,
        "samples": stream.length if samples is None else samples,
        "rate": stream.rate,
        "rate_from": stream.rate_from,
        "start": stream.start,
        "channels": list(stream.channels),
        "complex": stream.complex,
        "unit": stream.unit or None,
        "notes": stream.remarks.notes,
    }
