"""Inverse transforms from forward ones, so that no method is written twice."""

import numpy as np

from chirpdft import kernels
from chirpdft.algorithms.shared.lanes import as_columns
from chirpdft.algorithms.shared.node import Node
from chirpdft.algorithms.shared.passes import Passes
from chirpdft.algorithms.shared.tables import in_order, roots
from chirpdft.kernels.arrays import Complexes, Floats
from chirpdft.kernels.memory import allocate
from chirpdft.kernels.phase import TURN, Chirp
from chirpdft.kernels.steps import Cross, Load, Rotate, Store, Tangle, Weigh


def of_complex(node: Node, bins: Complexes, out: Complexes, scale: float) -> None:
    """The inverse DFT at n is the forward DFT at -n. One sweep reflects and scales."""
    node.run(bins, out)
    n = node.length
    out[..., 0] *= scale
    head, tail = out[..., np.newaxis, 1 : n // 2 + 1], out[..., np.newaxis, : (n - 1) // 2 : -1]
    a, b = in_order(1), in_order(1, first=1)
    loads = Load(head, a, scale=scale), Load(tail, b, scale=scale)
    kernels.sweep(2, *loads, Store(head, b), Store(tail, a))


def of_even_real(half: Node, bins: Complexes, out: Floats, scale: float = 1.0) -> None:
    """Even and odd samples are the parts of one complex signal z, of half the length M.

    Their spectra are X[k] + conj X[M - k] and (X[k] - conj X[M - k])·W^(-k). Tangled they give Z,
    and stored backwards that needs only a forward transform. DC and Nyquist count as real.
    """
    m, z = half.length, out.view(np.complex128)
    k = np.arange(m // 2 + 1)
    if isinstance(half, Passes):  # all in one scratch, with a line in each lane
        x, z = as_columns(bins, z)
        a = np.where(2 * k == m, m + 1, m - k)  # the slots m and m + 1 are spare
        pairs, (_, _, steps, outputs) = np.column_stack([a, k]).ravel(), half.routine()
        kernels.sweep(
            m + 2,
            Load(x[..., 1 : len(k), :], a[1:], scale=scale),
            Load(x[..., m - m // 2 : m, :], k[:0:-1].copy(), conjugate=True, scale=scale),
            Load(x.real[..., ::m, :], pairs[:2], scale=scale),
            Cross(pairs),
            Weigh(roots(2 * m)[k].conj(), k),
            Tangle(pairs),
            *steps,
            Store(z, outputs),
        )
        return
    backwards, both, a, b = allocate(bins, bins.shape), in_order(2), in_order(1), in_order(1, 1)
    low, high = (
        (..., np.newaxis, slice(len(k))),
        (..., np.newaxis, slice(m, m - len(k), -1)),
    )
    kernels.sweep(
        2,
        Load(bins[low], a, scale=scale),
        Load(bins[high], b, conjugate=True, scale=scale),
        Load(bins.real[..., ::m, np.newaxis], both, scale=scale),
        Cross(both),
        Rotate(Chirp(linear=-(TURN // (2 * m))).on_grid(0), b),
        Tangle(both),
        Store(backwards[high], a),
        Store(backwards[low], b),
    )
    half.run(backwards[..., :m], z)


def of_real(node: Node, bins: Complexes, out: Floats, scale: float = 1.0) -> None:
    """At any length: Hartley's transform, Re X - Im X, is real and is its own inverse."""
    _hartley(bins, out, scale)
    again = allocate(bins, bins.shape)
    node.run(out, again)
    _hartley(again, out, 1.0)


def _hartley(bins: Complexes, out: Floats, scale: float) -> None:
    """Unfold half a spectrum. DC and Nyquist are real by symmetry, whatever was passed."""
    n, (x, y) = out.shape[-1], (array[..., np.newaxis, :] for array in (bins, out))
    a, b, inner = in_order(1), in_order(1, 1), x[..., 1 : (n + 1) // 2]
    kernels.sweep(
        2,
        Load(x.real[..., :1], a, scale=scale),
        Load(x.real[..., -1:], a, first=n // 2, scale=scale),
        Load(inner, a, first=1, scale=scale),
        Load(inner, b, first=1, scale=scale),
        Weigh(np.array([1 + 1j, 1 - 1j]), in_order(2)),
        Store(y[..., : n // 2 + 1], a),
        Store(y[..., : n // 2 : -1], b, first=1),
    )
