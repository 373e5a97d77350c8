"""Whether time stamps are even: rounding and jitter are told apart from gaps and adaptive steps."""

from typing import NamedTuple

import numpy as np

from chirpdft.kernels.arrays import Floats
from chirpdft.reading.streaming.source import Raw

BACKWARDS, GAP, ADAPTIVE = "Time does not advance", "There is a gap", "The time step changes"

GAP_SCATTERS = 6.0
"""A gap exceeds the usual step by half a step, and by this many times the steps' own scatter."""

HICCUP = 5.0
"""A jittery clock may stall for this many steps, and then settles; a gap has sharp edges."""

PERSISTENCE = 0.3
"""Jitter follows a long step with a short one. Adaptive steps correlate at least this much."""

ADAPTIVE_DRIFT = 0.02
"""Nor does jitter carry the stamps further from an even grid than this part of the whole span."""

SUDDEN = 12.0
"""A circuit simulator lengthens its step by up to ten times."""

SLIGHT_SCATTER, SLIGHT_WANDER = 0.15, 0.5
"""Jitter passes without a warning up to this RMS of a step, and this distance from the grid."""


class Verdict(NamedTuple):
    fault: str = ""
    row: int = 0
    step: float = 0.0
    """The step that leads to that row."""
    usual: float = 0.0
    doubt: float = 0.0
    """Without a fault: how many steps the stamps stray, if that deserves a warning."""


def rises(values: Raw) -> bool:
    """Say whether values keep rising, as times do. Stamps may repeat, or be set back once."""
    with np.errstate(all="ignore"):
        steps = np.diff(values.astype(float))
    up, down = int((steps > 0).sum()), int((steps < 0).sum())
    return up >= max(1, len(steps) / 1000) and down <= (up > 50) and (up > 2 or up == len(steps))


def judge(stamps: Floats) -> Verdict:
    steps = np.diff(stamps)
    mean = float(steps.mean())
    if mean <= 0 or steps.min() < -2 * mean:
        return Verdict(BACKWARDS, int(np.argmax(steps < min(0, -2 * mean))) + 1)
    if np.ptp(steps) < 1e-6 * mean:
        return Verdict()
    # A coarse clock stamps several rows alike. Its ticks are what should be regular.
    ticks = steps[steps > mean / 4] if np.mean(steps < mean / 4) > 0.1 else steps
    ticks = ticks if len(ticks) >= min(len(steps), 8) else steps
    usual = float(np.quantile(ticks, 0.5, method="lower")) or mean
    if (at := _gap(stamps, steps, ticks, usual)) is not None:
        return Verdict(GAP, at + 1, float(steps[at]), usual)

    wander, grain = _range(steps) / 2, max(_grain(stamps[:8]), _grain(stamps[-8:]))
    if wander <= grain < mean:
        return Verdict()
    errors = steps / mean - 1
    scattered = errors.std() > SLIGHT_SCATTER
    persists = scattered and errors[1:] @ errors[:-1] > PERSISTENCE * (errors @ errors)
    if persists or wander > max(grain, mean, ADAPTIVE_DRIFT * mean * len(steps)):
        at = int(np.argmax(np.abs(steps - usual)))
        return Verdict(ADAPTIVE, at + 1, float(steps[at]), usual)
    return Verdict(doubt=wander / mean if scattered or wander > SLIGHT_WANDER * mean else 0.0)


def _gap(stamps: Floats, steps: Floats, ticks: Floats, usual: float) -> int | None:
    """Return the longest step that neither jitter, nor the clock's drift, nor rounding explains."""
    scatter = float(np.quantile(np.abs(ticks - usual), 0.9 if len(ticks) > 20 else 0.5))
    is_long = steps > usual + max(usual / 2, GAP_SCATTERS * scatter)
    long, mean = np.flatnonzero(is_long), float(steps.mean())
    drift = _range(steps[~is_long])
    for at in long[np.argsort(-steps[long], kind="stable")[:100]]:
        grain = _grain(stamps[max(0, at - 4) : at + 5])
        # Where a step is one last digit, a lost row looks just like rounding, unless frequent.
        rounded = steps[at] < mean + 1.01 * grain and len(long) > 2 and abs(mean / grain - 1) > 0.02
        beside = np.sort(steps[max(0, at - 1) : at + 2])[-2]
        settling = steps[at] < HICCUP * usual and beside > 1.25 * usual and scatter > usual / 1e3
        if not (rounded or settling) and steps[at] - usual > drift:
            return int(at)
    return None


def _range(steps: Floats) -> float:
    """Return how far stamps with these steps range about an even grid."""
    return float(np.ptp(np.cumsum(steps - steps.mean())))


def natural(stamps: Floats) -> float:
    """Return the step to resample at: the usual one if most rows keep to it, else the mean."""
    steps, span = np.diff(stamps), float(stamps[-1] - stamps[0])
    usual = np.quantile(steps, 0.5, method="lower")
    regular = steps[np.abs(steps - usual) < usual / 2]
    if len(regular) < 0.75 * len(steps):
        return span / len(steps)
    return span / round(span / float(regular.mean()))


def invented(stamps: Floats, step: float) -> float:
    """Return the share of the span that is more than a step from any stamp."""
    steps = np.diff(stamps)
    return float(np.maximum(steps - 2 * step, 0).sum() / steps.sum())


def is_sparse(stamps: Floats) -> bool:
    """Say whether most of the span is gaps. A solver's long steps are none: they grow gradually."""
    steps = np.diff(stamps)
    before = np.append(np.quantile(steps, 0.5), steps[:-1])
    return bool(
        steps[steps > SUDDEN * np.maximum(before, np.quantile(steps, 0.5))].sum() > steps.sum() / 2
    )


def _grain(stamps: Floats) -> float:
    """Return the value of the last digit that these stamps were written with."""
    finest = 4 * float(np.spacing(np.abs(stamps).max()))
    grain = 10.0 ** np.ceil(np.log10(max(np.abs(stamps).max(), 1e-200)))
    while grain > finest and np.abs(stamps - grain * np.round(stamps / grain)).max() > finest:
        grain /= 10
    return max(float(grain), finest)
