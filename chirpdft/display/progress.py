"""A progress bar on standard error, which appears only if that is a terminal and work is slow."""

import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

from chirpdft.display.layout import shortened
from chirpdft.display.terminal import has_unicode, width

PATIENCE_SECONDS = 1.0
_REFRESH_SECONDS = 0.2


class Progress:
    """Set `done` and `total` from the working thread. With no total, it shows the time taken."""

    def __init__(self, label: str, counted: bool = False) -> None:
        self.done, self.total, self.hidden = 0, 0, False
        self._label, self._counted, self._drawn = label, counted, 0
        self._ended, self._lock = threading.Event(), threading.Lock()
        self._began = time.monotonic()
        self._thread = threading.Thread(target=self._run, daemon=True)

    def __enter__(self) -> "Progress":
        if sys.stderr.isatty():
            self._thread.start()
        return self

    def __exit__(self, *details: object) -> None:
        self._ended.set()
        with self.paused():
            pass

    @contextmanager
    def paused(self) -> Iterator[None]:
        """Clear the bar while something else is printed."""
        with self._lock:
            if was_drawn := self._drawn:
                self._write("")
            yield
            if was_drawn:
                self._draw()

    def _run(self) -> None:
        self._ended.wait(PATIENCE_SECONDS)
        while not self._ended.is_set():
            with self._lock:
                self._draw()
            self._ended.wait(_REFRESH_SECONDS)

    def _draw(self) -> None:
        if not (self._ended.is_set() or self.hidden):
            self._write(self._line(time.monotonic() - self._began))

    def _line(self, seconds: float) -> str:
        label = shortened(self._label, width() // 4)
        if not 0 <= self.done < self.total:
            return f"{label}  working, {seconds:.0f} s"
        full, empty = "█░" if has_unicode(sys.stderr) else "#-"
        share, cells = self.done / self.total, width() // 4
        bar = (full * round(share * cells)).ljust(cells, empty)
        count = f"{self.done:,}/{self.total:,}" if self._counted else f"{share:.0%}"
        return f"{label}  {bar}  {count}, {seconds:.0f} s"

    def _write(self, line: str) -> None:
        sys.stderr.write(f"\r{line.ljust(self._drawn)}\r")
        sys.stderr.flush()
        self._drawn = len(line)
