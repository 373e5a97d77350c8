"""A progress bar on standard error, which appears only if that is a terminal and work is slow."""

import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from chirpdft.display import layout, terminal

if TYPE_CHECKING:
    from rich.live import Live
    from rich.table import Table

PATIENCE_SECONDS = 1.0


class Progress:
    """Set `done` and `total` from the working thread. With no total, it shows the time taken."""

    def __init__(self, label: str, counted: bool = False) -> None:
        self.done, self.total, self.hidden = 0, 0, False
        self._label, self._counted, self._began = label, counted, time.monotonic()
        self._lock, self._live = threading.Lock(), list["Live"]()
        self._timer = threading.Timer(PATIENCE_SECONDS, self._appear)

    def __enter__(self) -> "Progress":
        if sys.stderr.isatty() and not terminal.is_for_scripts:
            self._timer.start()
        return self

    def __exit__(self, *details: object) -> None:
        self._timer.cancel()
        self.hidden = True
        with self.paused():
            pass

    @contextmanager
    def paused(self) -> Iterator[None]:
        """Clear the bar while something else is printed."""
        with self._lock:
            if was_shown := bool(self._live):
                self._live.pop().stop()
            yield
        if was_shown:
            self._appear()

    def _appear(self) -> None:
        from rich.live import Live

        with self._lock:
            if not self.hidden:
                live = Live(
                    console=terminal.console(sys.stderr),
                    get_renderable=self._line,
                    transient=True,
                    redirect_stdout=False,
                    redirect_stderr=False,
                )
                self._live.append(live)
                live.start(refresh=True)

    def _line(self) -> "Table":
        from rich.progress_bar import ProgressBar
        from rich.table import Table

        line, seconds = Table.grid(padding=(0, 2)), f"{time.monotonic() - self._began:.0f} s"
        label = layout.shortened(self._label, terminal.width() // 4)
        if not 0 <= self.done < self.total:
            line.add_row(label, f"working, {seconds}")
            return line
        count = (
            f"{self.done:,}/{self.total:,}" if self._counted else f"{self.done / self.total:.0%}"
        )
        bar = ProgressBar(self.total, self.done, terminal.width() // 4)
        line.add_row(label, bar if terminal.has_unicode(sys.stderr) else "", f"{count}, {seconds}")
        return line
