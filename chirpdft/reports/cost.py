"""The report of `explain`."""

from dataclasses import dataclass

from chirpdft.reports import report


@report
class Cost:
    algorithm: str
    multiplications: int
    additions: int
    saving: float
    predicted_seconds: float
    memory: int


@report
class Alternative(Cost):
    chosen: bool


@report
class Timed(Alternative):
    measured_seconds: float | None


@dataclass(frozen=True)
class Branch:
    """A node of the plan, and how often it runs."""

    algorithm: str
    length: int
    runs: int
    description: str
    multiplications: int
    additions: int
    parts: tuple["Branch", ...]


@dataclass(frozen=True)
class Neighbour:
    length: int
    algorithm: str
    operations_saved: float
    time_saved: float


@dataclass(frozen=True)
class Neighbours:
    below: Neighbour | None
    above: Neighbour | None


@dataclass(frozen=True)
class FewBins:
    """Goertzel's cost for so many bins, and up to how many it beats the plan."""

    count: int
    cheaper: str
    multiplications: int
    additions: int
    crossover: int
    time_crossover: int


@dataclass(frozen=True)
class IndexMap:
    title: str
    rows: list[list[int]]


@report
class CostReport(Cost):
    length: int
    factors: tuple[int, ...]
    real: bool
    reason: str
    plan: Branch
    cheaper_lengths: Neighbours
    textbook: dict[str, dict[str, int]]
    alternatives: tuple[Alternative, ...]
    bins: FewBins | None = None
    steps: tuple[IndexMap, ...] | None = None
