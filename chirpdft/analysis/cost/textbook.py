"""The published operation counts, as the sources give them: no trivial product is skipped."""

import math

from chirpdft.algorithms import chirp_recursive, chirp_transversal, radix2
from chirpdft.algorithms.chosen_split import ChosenSplit
from chirpdft.algorithms.shared.node import Node


def counts(node: Node) -> dict[str, dict[str, int]]:
    n = node.length
    padded = 1 << (2 * n - 2).bit_length()
    found = {"direct": _complex(n * n, n * n - n) | _real(4 * n * n, 4 * n * n, 2 * n * n)}
    if radix2.fits(n):
        stages = n.bit_length() - 1
        found["radix-2"] = _complex(n // 2 * stages, n * stages)
        found["radix-2"] |= _real(2 * n * stages, 3 * n * stages)
    if isinstance(node, ChosenSplit):
        sides = node.of_l.length + node.of_m.length
        found["split"] = _complex(n * (sides + 1), n * (sides - 2))
    found["goertzel-first-order"] = _real(4 * n * n, 4 * n * n - 2 * n, 2 * n)
    found["goertzel-second-order"] = _real(2 * n * n + 2 * n, 4 * n * n, 2 * n)
    found["goertzel"] = _real(n * n + n, 2 * n * n + n, n)
    found["bluestein"] = {
        "padded_length": padded,
        "operations": 3 * padded * (padded.bit_length() - 1),
    }
    found["chirp-transversal"] = {"multipliers": chirp_transversal.multipliers(n)}
    if chirp_recursive.fits(n):
        found["chirp-recursive"] = {"operations": 3 * n * math.isqrt(n)}
    return found


def _complex(multiplications: int, additions: int) -> dict[str, int]:
    return {"complex_multiplications": multiplications, "complex_additions": additions}


def _real(multiplications: int, additions: int, sines: int | None = None) -> dict[str, int]:
    found = {"real_multiplications": multiplications, "real_additions": additions}
    return found if sines is None else found | {"sines_and_cosines": sines}
