import numpy as np
import pytest

from chirpdft.analysis import pooling
from support import noise


@pytest.mark.parametrize("at", [0, 1, 77_777, 131_071])
@pytest.mark.parametrize("columns", [48, 5000])
def test_one_bin_survives(at, columns):
    places, values = pooling.pooled(1.0 * (np.arange(131_072) == at), 0, 1)
    cells = pooling.onto(places, values, np.linspace(places[0], places[-1], columns + 1))
    assert cells.max() == 1
    assert cells.argmax() / columns == pytest.approx(at / 131_072, abs=0.03)


@pytest.mark.parametrize("batch", [1, 7, 64, 1000])
def test_a_timeline_does_not_depend_on_its_batches(batch):
    rows, timeline = abs(noise((999, 2))), pooling.Timeline((2,), points=16)
    for at in range(0, 999, batch):
        timeline.add(rows[at : at + batch])
    assert np.array_equal(timeline.result()[1], np.maximum.reduceat(rows, np.arange(0, 999, 64)))
