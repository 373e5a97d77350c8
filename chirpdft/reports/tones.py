"""The report of `goertzel`."""

from dataclasses import dataclass

from chirpdft.reports import Report, report


@dataclass(frozen=True)
class Tone:
    """The sum at one frequency."""

    channel: str
    frequency: float
    real: float
    imag: float
    amplitude: float
    db: float
    phase: float


@dataclass(frozen=True)
class BlockTone(Tone):
    time: float
    samples: int


@dataclass(frozen=True)
class Span:
    """A stretch of time in which a tone is present."""

    channel: str
    frequency: float
    start: float
    duration: float
    amplitude: float
    db: float
    measured_frequency: float


@dataclass(frozen=True)
class Pair:
    """Two spans that sound together as a telephone key."""

    channel: str
    key: str
    start: float
    duration: float


@report
class TonesReport(Report):
    tones: tuple[Tone, ...]
    spans: tuple[Span, ...]
    keys: tuple[Pair, ...]
    block: int | None
    block_count: int
    blocks: tuple[BlockTone, ...]
