"""What a transform costs: exact operation counts, and the planner's model of time and memory.

The rates are nanoseconds on one AVX2 core, fitted to first calls at the lengths of
benchmarks/sweep.py. Only their ratios steer the planner, so it chooses alike on every machine.
"""

from typing import NamedTuple

OPERATION = 0.055
"""One real multiplication or addition in a vector lane."""
TOUCH = 0.55
"""One point through one step in scratch."""
STREAM = 1.5
"""One point from memory to scratch and back."""
FRESH = 3.0
"""The page faults of one point's worth of new memory."""
GATHER, FAR_GATHER = 11.0, 30.0
"""One point to or from a permuted place, within `CACHED_POINTS` and beyond. Only one core does."""
NUMPY = 1.8
"""One element through one NumPy operation, for the methods that have no kernel."""
CALL = 2000.0
"""The overhead of that operation."""

CACHED_SLOTS = 4096
"""A scratch larger than this leaves the second-level cache."""
CACHED_POINTS = 1 << 17
POINT_BYTES = 16
SLOT_BYTES = 128


class Work(NamedTuple):
    """Real multiplications, real additions and time for one run; then what runs share."""

    multiplications: int = 0
    additions: int = 0
    nanoseconds: float = 0.0
    setup_nanoseconds: float = 0.0
    memory: int = 0

    @property
    def operations(self) -> int:
        return self.multiplications + self.additions

    @property
    def cost(self) -> float:
        """The time of a first call. A command runs one transform, so tables count in full."""
        return self.nanoseconds + self.setup_nanoseconds

    def times(self, runs: int) -> "Work":
        m, a, nanoseconds, setup, memory = self
        return Work(m * runs, a * runs, nanoseconds * runs, setup, memory)

    def without_setup(self) -> "Work":
        return Work(*self[:3])


def total(*parts: Work) -> Work:
    return Work(*map(sum, zip(*parts, strict=True)))


def step(points: int, multiplications: int, additions: int) -> Work:
    """One kernel step over so many points."""
    time = TOUCH * points + OPERATION * (multiplications + additions)
    return Work(multiplications, additions, time)


def products(points: int) -> Work:
    """One complex multiplication for each point, in a kernel."""
    return step(points, 4 * points, 2 * points)


def stream(points: int, slots: int = 0) -> Work:
    """The loads and stores of one sweep."""
    spill = 1 + slots / CACHED_SLOTS
    return Work(nanoseconds=STREAM * points * min(spill, 3), memory=SLOT_BYTES * slots)


def storage(points: int, nanoseconds: float = 0.0) -> Work:
    """A table or a work array, and the time to fill it."""
    return Work(setup_nanoseconds=FRESH * points + nanoseconds, memory=POINT_BYTES * points)


def interpreted(multiplications: int, additions: int, elements: int, calls: int) -> Work:
    """Arithmetic done by so many NumPy calls, on so many elements in all."""
    return Work(multiplications, additions, NUMPY * elements + CALL * calls)
