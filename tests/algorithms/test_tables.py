import numpy as np

from chirpdft import plan
from chirpdft.algorithms.shared import tables


def test_the_cache_is_bounded_and_keeps_the_recent(monkeypatch):
    built = []

    @tables.cached
    def table(name):
        built.append(name)
        return np.zeros(10_000)

    tables.clear()
    monkeypatch.setattr(tables, "CACHE_BYTES", 200_000)
    for name in "abacab":
        table(name)
    assert built == list("abcb")


def test_planning_builds_no_table():
    tables.clear()
    assert plan(10**18 - 11).multiplications > 10**18
    assert not tables._entries
