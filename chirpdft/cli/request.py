"""What the options that commands share ask for: which files to read, and which to write."""

import os
import sys
import tempfile
from typing import Any, NamedTuple

import click

from chirpdft.api.results import Savable, viewed
from chirpdft.display.charts import Chart
from chirpdft.errors import UsageError, require_extra
from chirpdft.writing import atomic, documents
from chirpdft.writing.documents import IMAGES


class Targets(NamedTuple):
    """The files to write for one input."""

    output: str | None = None
    plot: str | None = None
    log_frequency: bool = False
    levels: str | None = None

    def check(self, formats: tuple[str, ...], inputs: list[str]) -> None:
        for option, path, allowed in (("-o", self.output, formats), ("--plot", self.plot, IMAGES)):
            if path is not None and documents.extension(path) not in allowed:
                image = "; --plot draws pictures" if documents.extension(path) in IMAGES else ""
                names = ", ".join(f".{name}" for name in allowed)
                raise UsageError(f"{option} cannot write {path!r}. End the name in {names}{image}.")
            if path is not None:
                atomic.check(path, inputs)
        if self.plot:
            require_extra("matplotlib", "plot", "--plot")

    def view(self, chart: Chart) -> Chart:
        return viewed(chart, self.log_frequency, self.levels)

    def spool_folder(self) -> str:
        """Beside the output there is room for it, while the temporary folder may be in memory."""
        path = os.path.realpath(self.output or "-")
        on_disk = self.output != "-" and (os.path.isfile(path) or not os.path.exists(path))
        return os.path.dirname(path) if on_disk else tempfile.gettempdir()

    def write(self, result: Savable) -> None:
        for path in filter(None, (self.output, self.plot)):
            result.save(path, log_frequency=self.log_frequency, levels=self.levels)


class Many(NamedTuple):
    """The options for many files."""

    output_dir: str | None = None
    extension: str | None = None
    skip_existing: bool = False
    jobs: int | None = None
    scheduler: str | None = None


class Request(NamedTuple):
    files: tuple[str, ...]
    formats: tuple[str, ...]
    targets: Targets
    as_json: bool
    many: Many
    is_raw: bool

    @classmethod
    def of(cls, formats: tuple[str, ...], given: dict[str, Any]) -> "Request":
        """Take the shared options out of `given`, which leaves the keywords of the analysis."""

        def taken(fields: tuple[str, ...]) -> dict[str, Any]:
            return {name: given.pop(name) for name in fields if name in given}

        files, as_json = given.pop("files", ()), given.pop("as_json", False)
        many, targets = Many(**taken(Many._fields)), Targets(**taken(Targets._fields))
        if as_json and targets.output == "-":
            raise UsageError("--json and -o - both need standard output. Give -o a file's name.")
        return cls(files, formats, targets, as_json, many, bool(given.get("raw")))

    @property
    def is_many(self) -> bool:
        return len(self.files) > 1 or any(self.many) or any(map(os.path.isdir, self.files))

    @property
    def prints_page(self) -> bool:
        return not (self.as_json or self.targets.output == "-")

    def first_file(self) -> str:
        """Return the input, having checked that the outputs can be written."""
        if not self.files and (sys.stdin is None or sys.stdin.isatty()):
            raise click.UsageError("Give a FILE, or pipe one in.", click.get_current_context())
        path = self.files[0] if self.files else "-"
        self.targets.check(self.formats, list(self.files) or [path])
        return path
