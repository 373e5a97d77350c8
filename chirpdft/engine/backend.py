"""`scipy_backend`: the engine behind `scipy.fft`, by SciPy's protocol for backends."""

import operator
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from chirpdft.engine import transforms
from chirpdft.kernels.arrays import Samples

_OURS = {kind + axes for kind in ("fft", "ifft", "rfft", "irfft") for axes in ("", "2", "n")}


class Backend:
    """For `scipy.fft.set_backend`. It runs the plain transforms of double-precision arrays.

    All else is declined, faulty arguments too, so SciPy gives its own result or its own error.
    """

    __ua_domain__ = "numpy.scipy.fft"

    def __ua_function__(
        self, method: Callable[..., Any], args: Sequence[Any], kwargs: dict[str, Any]
    ) -> Any:
        if (name := method.__name__) not in _OURS:
            return NotImplemented
        form = {"2": _two, "n": _many}.get(name[-1], _one)
        try:
            return form(name.rstrip("2n"), *args, **kwargs)
        except (TypeError, ValueError, IndexError):
            return NotImplemented

    def __repr__(self) -> str:
        return "chirpdft.scipy_backend"


def _one(kind: str, x: Any, n: Any = None, axis: Any = -1, *more: Any, **named: Any) -> Samples:
    return _many(kind, x, None if n is None else [n], [axis], *more, **named)


def _two(
    kind: str, x: Any, s: Any = None, axes: Any = (-2, -1), *more: Any, **named: Any
) -> Samples:
    return _many(kind, x, s, axes, *more, **named)


def _many(
    kind: str,
    x: Any,
    s: Any = None,
    axes: Any = None,
    norm: transforms.Norm = None,
    overwrite_x: bool = False,
    workers: int | None = None,
    *,
    plan: None = None,
) -> Samples:
    """The real transform is along the last of the axes: first going in, and last coming out."""
    if not isinstance(x, np.ndarray | list | tuple) or plan is not None:
        raise TypeError
    x = np.asarray(x)
    if x.dtype.char in "efgFG" or x.dtype.kind not in "biufc" or not x.size:
        raise TypeError
    if axes is None:
        axes = range(x.ndim) if s is None else range(-len(s), 0)
    axes = [range(x.ndim)[axis] for axis in axes]
    if not axes or len(set(axes)) < len(axes):
        raise ValueError
    sizes = [None] * len(axes) if s is None else map(operator.index, s)
    *others, last = zip(sizes, axes, strict=True)
    steps = [(kind.replace("r", ""), *other) for other in others]
    steps.insert(len(steps) if kind == "irfft" else 0, (kind, *last))
    for name, n, axis in steps:
        x = getattr(transforms, name)(x, n, axis, norm, workers=workers)
    return np.asarray(x)


scipy_backend = Backend()
