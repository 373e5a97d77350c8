"""From a saved spectrum to its signal, inferring what a CSV or NPY file does not say."""

import math

import numpy as np

from chirpdft import limits
from chirpdft.analysis import dft
from chirpdft.analysis.grid import Grid
from chirpdft.analysis.windows import Window
from chirpdft.engine import transforms
from chirpdft.errors import UsageError
from chirpdft.reading.spectra.saved import Saved
from chirpdft.reading.streaming.source import Remarks
from chirpdft.signals import Signal


def restore(
    saved: Saved, length: int | None, two_sided: bool, remarks: Remarks
) -> tuple[Signal, Grid]:
    """`length` and `two_sided` are the user's word, where the file has none."""
    if saved.length and (length not in (None, saved.length) or two_sided > bool(saved.complex)):
        raise UsageError("The file states its own length and kind. Leave out --length and --iq.")
    two_sided = two_sided or _is_two_sided(saved, remarks)
    length = saved.length or length or _length(saved, two_sided, remarks)
    grid, count = Grid(length, 1.0, two_sided), saved.values.shape[1]
    whole = grid.whole()
    needed = dft.memory(grid, length, len(saved.channels), Window("rectangular"))
    limits.require(1.5 * needed, f"The inverse of {length:,} points", "Check --length.")

    bins = np.arange(count) if saved.bins is None else saved.bins
    fits = (
        count == len(whole) if saved.bins is None else bins.min() in whole and bins.max() in whole
    )
    if not fits:
        usual = count if two_sided else f"{2 * count - 2} or {2 * count - 1}"
        raise UsageError(
            f"Its {count:,} bins do not fit a length of {length}. Give --length {usual}."
        )
    values = np.zeros((len(saved.channels), len(whole)), np.complex128)
    values[:, bins] = saved.values
    samples = (transforms.ifft if two_sided else transforms.irfft)(values, length)

    if count < len(whole):
        remarks.warnings.append(
            f"It holds {count:,} of {len(whole):,} bins. The others are taken as zero, so this is "
            "the signal filtered to that band."
        )
    if saved.window not in (None, "rectangular"):
        remarks.warnings.append(
            f"A {saved.window} window was applied, so this is the signal times that window. "
            "Transform without --window to get it back as it was."
        )
    elif saved.gain and not math.isclose(saved.gain, length, rel_tol=1e-9):
        remarks.warnings.append(
            "Its amplitudes show that a window or padding was applied, and the signal comes back "
            "with it. An NPZ or JSON spectrum records which."
        )
    if saved.changes:
        remarks.warnings.append(
            f"It was made with {' '.join(saved.changes)}, and the signal comes back so changed. "
            "Transform without that to get it back as it was."
        )
    elif saved.changes is None and 0 in bins and saved.values.any() and not values[:, 0].any():
        remarks.warnings.append(
            "It is exactly zero at 0 Hz, as after --weighting or --integrate. If either was given, "
            "the signal comes back so changed. An NPZ or JSON spectrum records which."
        )
    if saved.samples and saved.samples < length:
        remarks.notes.append(f"the padding after sample {saved.samples:,} is left out")
    return Signal(samples[:, : saved.samples], _rate(saved, length), saved.channels), grid


def _is_two_sided(saved: Saved, remarks: Remarks) -> bool:
    if saved.complex is not None:
        return saved.complex
    has_dc = saved.bins is None or saved.bins[0] == 0
    if has_dc and saved.values[:, 0].imag.any():
        return True
    if saved.bins is None:
        remarks.notes.append("taken as real, since bin 0 is; --iq takes it as complex")
    return False


def _length(saved: Saved, two_sided: bool, remarks: Remarks) -> int:
    """Without a window the gain is the length. Otherwise a real last bin is Nyquist's."""
    bins = np.arange(saved.values.shape[1]) if saved.bins is None else saved.bins
    if two_sided and saved.bins is None:
        return len(bins)
    least = max(2 * int(bins.max()) + two_sided, -2 * int(bins.min()), 1)
    gain = saved.gain or 0.0
    if least <= round(gain) and math.isclose(gain, round(gain), rel_tol=1e-9):
        if round(gain) > least + 1:
            remarks.notes.append(
                "the length is inferred from the amplitudes; --length overrides it"
            )
        return round(gain)
    if len(bins) != (least if two_sided else least // 2 + 1):
        raise UsageError("It holds only some bins, and not the length. Give it with --length.")
    if two_sided:
        return least
    odd = bool(saved.values[:, -1].imag.any()) and len(bins) > 1
    if not odd and not saved.values.imag.any() and len(bins) > 1:
        remarks.warnings.append(
            f"The length may be {least} or {least + 1}, and {least} is taken. --length settles it."
        )
    else:
        remarks.notes.append("the length is inferred from the last bin; --length overrides it")
    return least + odd


def _rate(saved: Saved, length: int) -> float | None:
    """Frequencies in cycles per sample make a rate of 1, which stands for none."""
    rate = saved.rate or float(f"{(saved.spacing or 0) * length:.{9 if saved.center else 12}g}")
    return rate if saved.rate or rate not in (0, 1) else None
