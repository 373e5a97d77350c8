import io
import threading

import pyte

from chirpdft.display import progress, terminal


class Terminal(io.StringIO):
    def __init__(self):
        super().__init__()
        self.written = threading.Event()

    def isatty(self):
        return True

    def flush(self):
        self.written.set()

    def showing(self):
        pyte.Stream(screen := pyte.Screen(100, 5)).feed(self.getvalue().replace("\n", "\r\n"))
        return "".join(screen.display).strip()


def test_the_bar_makes_way_for_a_row_and_goes_at_the_end(monkeypatch):
    monkeypatch.setattr("sys.stderr", screen := Terminal())
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setattr(terminal, "is_for_scripts", False)
    monkeypatch.setattr(progress, "PATIENCE_SECONDS", 0)
    bar = progress.Progress("Files", counted=True)
    bar.total = 4
    with bar:
        assert screen.written.wait(60)
        bar.done = 3
        with bar.paused():
            assert screen.showing() == ""
        assert "3/4" in screen.showing()
    assert screen.showing() == ""
