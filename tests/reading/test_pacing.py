"""The pacer, on a clock of our own."""

import numpy as np
import pytest

from chirpdft.reading.streaming import pacing


class Clock:
    now = 0.0

    def monotonic(self):
        return self.now

    def sleep(self, seconds):
        self.now += seconds


@pytest.mark.parametrize(("is_piped", "cost", "seconds"), [(0, 0.1, 10), (1, 0.1, 1), (1, 2, 10)])
def test_it_never_lags(monkeypatch, is_piped, cost, seconds):
    monkeypatch.setattr(pacing, "time", clock := Clock())
    pacer = pacing.Pacer(1000, is_piped)
    for run in pacer.runs(np.zeros((10, 1, 1000))):
        for piece in run:
            clock.sleep(cost * piece.shape[1] / 1000)
    assert clock.now == pytest.approx(seconds, abs=2 * pacing.LONGEST_LAG)
    assert pacer.dropped / pacer.seen == pytest.approx(max(1 - 1 / cost, 0), abs=0.03)
