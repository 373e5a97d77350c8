"""Which sample and which bin go where. Of a long transform, the start of each map."""

from collections.abc import Callable

from chirpdft.algorithms.bluestein import Bluestein
from chirpdft.algorithms.chosen_split import ChosenSplit
from chirpdft.algorithms.mixed_radix import Split
from chirpdft.algorithms.rader import Rader
from chirpdft.algorithms.shared.integers import primitive_root, totient
from chirpdft.algorithms.shared.node import Node
from chirpdft.algorithms.shared.passes import Passes

LONGEST_WHOLE = 256
SHOWN_ROWS, SHOWN_COLUMNS = 4, 10

Map = tuple[str, list[list[int]]]


def of(node: Node) -> list[Map]:
    """Return titled tables for a plan of complex input."""
    n = node.length

    def table(title: str, height: int, width: int, entry: Callable[[int, int], int]) -> Map:
        if n > LONGEST_WHOLE and (height > SHOWN_ROWS or width > SHOWN_COLUMNS):
            title += " (only the start)"
            height, width = min(height, SHOWN_ROWS), min(width, SHOWN_COLUMNS)
        return title, [[entry(row, column) for column in range(width)] for row in range(height)]

    def split(height: int, width: int, decimation: str = "time") -> list[Map]:
        orders = (lambda r, c: r + c * height, lambda r, c: r * width + c)
        first, second = ("row", "column") if decimation == "time" else ("column", "row")
        samples, bins = orders if decimation == "time" else orders[::-1]
        titles = {
            f"Samples as a {height} × {width} table; transform each {first}": samples,
            f"Multiply by W to these powers, where W = exp(-2πi/{n})": lambda r, c: r * c,
            f"Transform each {second}; these bins result": bins,
        }
        return [table(title, height, width, entry) for title, entry in titles.items()]

    if isinstance(node, Bluestein) or node.method.startswith("chirp"):
        title = f"The chirp is exp(-iπ·j/{n}), where j = n² modulo {2 * n}"
        return [table(title, 1, n, lambda _, j: j * j % (2 * n))]
    if isinstance(node, Rader):
        root, cycle = primitive_root(n), totient(n)
        read = f"Rader's input order, n = {root}^(-m) modulo {n}"
        written = f"Rader's output order, k = {root}^s modulo {n}"
        return [
            table(read, 1, cycle, lambda _, m: pow(root, -m, n)),
            table(written, 1, cycle, lambda _, s: pow(root, s, n)),
        ]
    if node.method == "qft" and n > 2:
        title = "Each sample is added to and taken from the one below it; bins pair up alike"
        return [table(title, 2, (n - 1) // 2, lambda r, j: n - 1 - j if r else j + 1)]
    if isinstance(node, ChosenSplit):
        return split(node.of_l.length, node.of_m.length, node.decimation)
    if isinstance(node, Split):
        return split(node.columns.length, node.rows.length)
    if isinstance(node, Passes) and len(node.radices) > 1:
        order = node.routine().outputs.argsort()
        title = "In place, the passes leave the bins with their digits reversed"
        reversal = table(title, 1, n, lambda _, j: int(order[j]))
        return [*split(n // node.radices[0], node.radices[0]), reversal]
    if isinstance(node, Passes) and n in (4, 8):
        return split(2, n // 2)
    return [table("Samples and bins stay in their natural order", 1, n, lambda _, j: j)]
