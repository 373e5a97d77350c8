"""An array of numbers that count the real operations done on them."""

from collections import Counter

import numpy as np

tally = Counter()

_FREE = (np.negative, np.conjugate, np.positive)


def _parts(value):
    return 2 if np.iscomplexobj(value) else 1


class Counted(np.ndarray):
    """Whatever is computed from these is `Counted` too. Tables are not, so they cost nothing."""

    def __array_ufunc__(self, ufunc, method, *inputs, out=None, **settings):
        plain = [np.asarray(value) for value in inputs]
        targets = {"out": tuple(np.asarray(target) for target in out)} if out else {}
        result = np.asarray(getattr(ufunc, method)(*plain, **targets, **settings))
        if ufunc is np.add and method == "reduce":
            tally["additions"] += (plain[0].size - result.size) * _parts(result)
        elif ufunc in (np.add, np.subtract):
            tally["additions"] += result.size * min(map(_parts, plain))
        elif ufunc in (np.multiply, np.matmul):
            terms = plain[0].shape[-1] if ufunc is np.matmul else 1
            each = _parts(plain[0]) * _parts(plain[1])
            tally["multiplications"] += result.size * terms * each
            sums = (terms - 1) * _parts(result)
            tally["additions"] += result.size * (sums + 2 * terms * (each == 4))
        else:
            assert ufunc in _FREE, f"{ufunc} is not counted"
        return out[0] if out else result.view(Counted)
