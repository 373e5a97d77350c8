import io
import threading

from chirpdft.display import progress


class Terminal(io.StringIO):
    def __init__(self):
        super().__init__()
        self.written = threading.Event()

    def isatty(self):
        return True

    def flush(self):
        self.written.set()

    def showing(self):
        return self.getvalue().split("\r")[-2].strip()


def test_the_bar_makes_way_for_a_row_and_goes_at_the_end(monkeypatch):
    monkeypatch.setattr("sys.stderr", terminal := Terminal())
    monkeypatch.setattr(progress, "PATIENCE_SECONDS", 0)
    bar = progress.Progress("Files", counted=True)
    bar.total = 4
    with bar:
        assert terminal.written.wait(60)
        bar.done = 3
        with bar.paused():
            assert terminal.showing() == ""
        assert "3/4" in terminal.showing()
    assert terminal.showing() == ""
