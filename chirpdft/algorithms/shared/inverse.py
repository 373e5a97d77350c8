"""Inverse transforms from forward ones, so that no method is written twice."""

import numpy as np

from chirpdft import kernels
from chirpdft.algorithms.shared.node import Node
from chirpdft.algorithms.shared.tables import in_order
from chirpdft.kernels.arrays import Complexes, Floats
from chirpdft.kernels.steps import Load, Store


def of_complex(node: Node, bins: Complexes, out: Complexes, scale: float) -> None:
    """The inverse DFT at n is the forward DFT at -n. One sweep reflects and scales."""
    node.run(bins, out)
    n = node.length
    out[..., 0] *= scale
    head, tail = out[..., np.newaxis, 1 : n // 2 + 1], out[..., np.newaxis, : (n - 1) // 2 : -1]
    a, b = in_order(1), in_order(1, first=1)
    loads = Load(head, a, scale=scale), Load(tail, b, scale=scale)
    kernels.sweep(2, *loads, Store(head, b), Store(tail, a))


def of_real(node: Node, bins: Complexes, out: Floats, scale: float) -> None:
    """Hartley's transform, Re X - Im X, is real and is its own inverse."""
    _hartley(bins, out)
    again = np.empty_like(bins)
    node.run(out, again)
    _hartley(again, out)
    out *= scale


def _hartley(bins: Complexes, out: Floats) -> None:
    """Unfold half a spectrum. DC and Nyquist are real by symmetry, whatever was passed."""
    n = out.shape[-1]
    inner = bins[..., 1 : (n + 1) // 2]
    out[..., n // 2] = bins[..., -1].real
    out[..., 0] = bins[..., 0].real
    np.subtract(inner.real, inner.imag, out=out[..., 1 : (n + 1) // 2])
    np.add(inner.real, inner.imag, out=out[..., : n // 2 : -1])
