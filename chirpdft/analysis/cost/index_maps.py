"""Which sample and which bin go where, for a length small enough to follow by eye."""

import numpy as np

from chirpdft.algorithms import rader
from chirpdft.algorithms.bluestein import Bluestein
from chirpdft.algorithms.chosen_split import ChosenSplit
from chirpdft.algorithms.rader import Rader
from chirpdft.algorithms.shared.integers import factorize, primitive_root
from chirpdft.algorithms.shared.node import Node
from chirpdft.algorithms.shared.passes import Passes
from chirpdft.errors import UsageError
from chirpdft.kernels.arrays import Indices

LONGEST = 256

Map = tuple[str, Indices]


def of(node: Node) -> list[Map]:
    """Return titled tables for a plan of complex input."""
    n = node.length
    if n > LONGEST:
        raise UsageError(f"--steps shows lengths up to {LONGEST}. Try 15, 16 or 5.")
    if isinstance(node, Bluestein) or node.method.startswith("chirp"):
        title = f"The chirp is exp(-iπ·j/{n}), where j = n² modulo {2 * n}"
        return [(title, np.arange(n)[np.newaxis] ** 2 % (2 * n))]
    if isinstance(node, Rader) or (rader.fits(n) and factorize(n) == (n,)):
        return _rader(n)
    if isinstance(node, ChosenSplit):
        return _split(node.of_l.length, node.of_m.length, node.decimation)
    if isinstance(node, Passes) and len(node.radices) > 1:
        order = np.argsort(node.routine().outputs)[np.newaxis]
        title = "In place, the passes leave the bins with their digits reversed"
        return [*_split(n // node.radices[0], node.radices[0], "time"), (title, order)]
    if len(factors := factorize(n)) > 1 and isinstance(node, Passes):
        return _split(factors[0], n // factors[0], "time")
    return [("Samples and bins stay in their natural order", np.arange(n)[np.newaxis])]


def _rader(n: int) -> list[Map]:
    read, written = rader.orders(n)
    root = primitive_root(n)
    return [
        (f"Rader's input order, n = {root}^(-m) modulo {n}", read[np.newaxis]),
        (f"Rader's output order, k = {root}^s modulo {n}", written[np.newaxis]),
    ]


def _split(height: int, width: int, decimation: str) -> list[Map]:
    n, shape = height * width, f"{height} × {width}"
    by_rows, by_columns = np.arange(n).reshape(height, width), np.arange(n).reshape(width, height).T
    powers = np.outer(np.arange(height), np.arange(width))
    first, second = ("row", "column") if decimation == "time" else ("column", "row")
    samples, bins = (by_columns, by_rows) if decimation == "time" else (by_rows, by_columns)
    return [
        (f"Samples as a {shape} table; transform each {first}", samples),
        (f"Multiply by W to these powers, where W = exp(-2πi/{n})", powers),
        (f"Transform each {second}; these bins result", bins),
    ]
