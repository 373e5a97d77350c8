"""Many files: run a job on each through an executor, and report in the order of the input."""

import os
from collections import Counter, deque
from collections.abc import Callable, Generator, Iterator
from concurrent.futures import BrokenExecutor, Future
from contextlib import AbstractContextManager, closing
from functools import partial
from itertools import chain, zip_longest

from chirpdft import kernels
from chirpdft.cli.batch import cluster, executors, overlay
from chirpdft.cli.batch.executors import Workers, WorkersLostError
from chirpdft.cli.batch.files import Archive
from chirpdft.cli.batch.tasks import Outcome, Task, Work, work
from chirpdft.cli.job import Job, R
from chirpdft.cli.request import Many, Request, Targets
from chirpdft.cli.showing import print_json
from chirpdft.display import terminal
from chirpdft.display.charts import Curves
from chirpdft.display.file_table import FileTable
from chirpdft.display.pages import Page
from chirpdft.display.progress import Progress
from chirpdft.errors import ChirpdftError, UsageError, explained, require_extra
from chirpdft.units import plural
from chirpdft.writing.documents import IMAGES

Printer = Callable[[list[str]], Callable[[str, Outcome], str]]
"""Given the files, prints a header and returns what makes each one's line."""

WORTH_A_POOL = 8 << 20
"""Workers take a moment to start, so by default fewer bytes than this are done in this process."""

_NOT_DONE = "Not done, since "

_FILE_BYTES = 1 << 17
"""What a file costs besides its size."""


def table_printer(header: tuple[str, ...]) -> Printer:
    def start(files: list[str]) -> Callable[[str, Outcome], str]:
        table = FileTable(header, max(map(len, files)))
        terminal.show([table.header()])
        return lambda path, outcome: table.row(path, outcome.cells)

    return start


def run(request: Request, job: Job[R], page: Page[R], printer: Printer) -> None:
    _check(request, page.overlays)
    many = request.many
    archive = Archive(request.files, request.is_raw, many.output_dir)
    if request.targets.plot:
        overlay.check(request.targets, archive.files)
    if many.output_dir:
        archive.check_results(many.extension or "csv")
        with explained(many.output_dir):
            os.makedirs(many.output_dir, exist_ok=True)
        archive.clear_litter()

    progress, line_of = Progress("Files", counted=True), None
    curves: list[tuple[str, Curves]] = []
    errors = Counter[str]()

    def say(warning: str) -> None:
        with progress.paused():
            terminal.complain("warning", warning)

    workers = _workers(many, archive.files, say)
    outcomes = _in_order(partial(work, job, page), _tasks(archive, request), workers)
    with progress, closing(outcomes):
        progress.total = len(archive.files)
        for outcome, path in zip(outcomes, archive.files, strict=True):
            progress.done += 1
            errors.update([outcome.error] if outcome.error else [])
            curves += [(path, outcome.chart)] if isinstance(outcome.chart, Curves) else []
            with progress.paused():
                for warning in outcome.warnings:
                    terminal.complain("warning", f"{path}: {warning}")
                if request.as_json:
                    print_json(outcome.line(path))
                else:
                    line_of = line_of or printer(archive.files)
                    terminal.show([line_of(path, outcome)])
    if many.scheduler and many.output_dir:
        archive.clear_litter()  # of any worker that was lost
    if curves:
        overlay.save(request.targets, curves)
    if archive.passed_over:
        others = plural(archive.passed_over, "file")
        say(f"{others} of other kinds passed over. Name one to include it.")
    if errors:
        is_cut = many.output_dir and any(error.startswith(_NOT_DONE) for error in errors)
        fix = " Run it again with --skip-existing to finish." if is_cut else ""
        raise ChirpdftError(
            f"{errors.total():,} of {plural(len(archive.files), 'file')} failed.{fix}"
        )


def _check(request: Request, overlays: bool) -> None:
    many, targets = request.many, request.targets
    drawn = many.extension in IMAGES
    is_viewed = targets.log_frequency or targets.levels
    faults = {
        "-o writes one file's result. For many, give --output-dir.": targets.output,
        "--plot cannot overlay these. For many, give --output-dir with --format png.": targets.plot
        and not overlays,
        "--plot needs every file's curves. Leave out --skip-existing.": targets.plot
        and many.skip_existing,
        "--format and --skip-existing need --output-dir. Give that too.": not many.output_dir
        and (many.extension or many.skip_existing),
        "--jobs is for local workers. Leave it out with --scheduler.": many.jobs and many.scheduler,
        "--log-frequency and --levels need pictures. Give --plot, or --format png.": is_viewed
        and not (drawn or targets.plot),
    }
    for message, found in faults.items():
        if found:
            raise UsageError(message)
    if drawn and not many.scheduler:
        require_extra("matplotlib", "plot", f"--format {many.extension}")


def _tasks(archive: Archive, request: Request) -> Iterator[Task]:
    """Paths are made absolute for a cluster, whose workers have other working folders."""
    many, extension = request.many, request.many.extension or "csv"
    for path in archive.files:
        targets, result = request.targets._replace(plot=None), ""
        if many.output_dir:
            result = os.path.abspath(archive.result_of(path, extension))
            targets = targets._replace(plot=result) if extension in IMAGES else Targets(result)
        skipped = many.skip_existing and os.path.exists(result)
        yield Task(
            os.path.abspath(path) if many.scheduler else path,
            targets,
            skipped,
            bool(request.targets.plot),
        )


def _workers(
    many: Many, files: list[str], say: Callable[[str], None]
) -> Callable[[], AbstractContextManager[Workers]]:
    if many.scheduler:
        return partial(cluster.workers, many.scheduler, say)
    sizes = (_FILE_BYTES + os.path.getsize(path) for path in files[:100] if os.path.exists(path))
    count = min(many.jobs or (kernels.CORES if sum(sizes) > WORTH_A_POOL else 1), len(files))
    if count > kernels.CORES:
        terminal.complain("warning", f"--jobs is more than the cores, so {kernels.CORES} are run.")
    count = min(count, kernels.CORES, executors.MOST_ON_WINDOWS if os.name == "nt" else count)
    return partial(executors.local, count) if count > 1 else executors.inline


def _in_order(
    do: Work, tasks: Iterator[Task], start: Callable[[], AbstractContextManager[Workers]]
) -> Generator[Outcome, None, None]:
    """A local worker that dies takes the pool with it. The next file then runs alone."""
    waiting: deque[Task] = deque()
    alone = False
    while True:
        futures: deque[Future[Outcome]] = deque()
        try:
            with start() as pool:
                while True:
                    while len(futures) < (1 if alone else pool.ahead):
                        if len(futures) == len(waiting):
                            if not (task := next(tasks, None)):
                                break
                            waiting.append(task)
                        futures.append(pool.executor.submit(do, waiting[len(futures)], pool.share))
                    if not futures:
                        return
                    pool.wait(futures[0])
                    yield _result(futures.popleft())
                    waiting.popleft()
                    alone = False
        except WorkersLostError as lost:
            for _, job in zip_longest(chain(waiting, tasks), futures):
                is_done = job and job.done() and not job.cancelled() and not job.exception()
                yield job.result() if is_done else Outcome.failed(f"{_NOT_DONE}{lost}.")
            return
        except BrokenExecutor:
            if alone:
                waiting.popleft()
                yield Outcome.failed(
                    "Its worker died, perhaps for lack of memory. Try it with --jobs 1."
                )
            alone = not alone


def _result(future: Future[Outcome]) -> Outcome:
    try:
        return future.result()
    except BrokenExecutor:
        raise
    except Exception as error:  # a cluster has many ways to give up on a task
        cause = type(error).__name__
        return Outcome.failed(f"The job failed ({cause}). Check the workers, and try again.")
