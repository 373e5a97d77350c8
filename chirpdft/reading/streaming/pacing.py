"""A signal in step with the clock: a file is slowed to its own pace, and a backlog is dropped."""

import time
from collections.abc import Iterator
from itertools import groupby

from chirpdft.kernels.arrays import Samples
from chirpdft.signals import Blocks

PIECE_SECONDS, LONGEST_LAG = 0.02, 0.25

_WAITED = 0.005
"""A pipe that keeps us waiting so long was empty, so we are not behind."""


class Pacer:
    def __init__(self, rate: float, is_piped: bool) -> None:
        self._rate, self._is_piped = rate, is_piped
        self.seen = self.dropped = 0

    def runs(self, blocks: Blocks) -> Iterator[Iterator[Samples]]:
        """Yield the unbroken stretches that there is time for."""
        for is_late, run in groupby(self._pieces(iter(blocks)), lambda each: each[0]):
            if not is_late:
                yield (piece for _, piece in run)

    def _pieces(self, blocks: Iterator[Samples]) -> Iterator[tuple[bool, Samples]]:
        step, due, is_late = max(round(PIECE_SECONDS * self._rate), 1), time.monotonic(), False
        while True:
            asked = time.monotonic()
            if (block := next(blocks, None)) is None:
                return
            if self._is_piped and time.monotonic() - asked > _WAITED:
                due = time.monotonic()
            for at in range(0, block.shape[1], step):
                piece = block[:, at : at + step]
                due += piece.shape[1] / self._rate
                lag = time.monotonic() - due
                if lag < 0 and self._is_piped:  # a pipe sets its own pace
                    due += lag
                elif lag < 0:
                    time.sleep(-lag)
                is_late = lag > (0 if is_late else LONGEST_LAG)
                self.seen += piece.shape[1]
                self.dropped += piece.shape[1] * is_late
                yield is_late, piece
