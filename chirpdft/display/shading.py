"""Levels as rows of cells: two to a cell in colour, or one as a shade where there is no colour."""

from functools import cache

import numpy as np

from chirpdft.display import terminal
from chirpdft.kernels.arrays import Floats, Indices

_RAMP = ((0, 0, 4), (59, 15, 112), (140, 41, 129), (222, 73, 104), (254, 159, 109), (252, 253, 191))
"""Points along the magma map of van der Walt and Smith, whose lightness rises evenly."""

_COLOURS = 32
_SHADES = {True: " .·:░▒▓█", False: " .:-=+*#@"}


class Shading:
    def __init__(self, bottom: float, top: float) -> None:
        self.bottom, self.top = bottom, top
        self._system = terminal.console().color_system
        self._letters = _SHADES[terminal.has_unicode()]
        self.depth = 2 if terminal.has_unicode() and self._system in ("256", "truecolor") else 1
        """The rows of levels in one row of cells."""

    def row(self, levels: Floats) -> str:
        """Take (depth, column), the upper first."""
        if self.depth == 1:
            return "".join(self._letters[i] for i in self._steps(levels[0], len(self._letters)))
        pairs = self._steps(levels, _COLOURS).T.tolist()
        return "".join(_cell(upper, lower, self._system) for upper, lower in pairs)

    def key(self, unit: str) -> str:
        count = _COLOURS // 2 if self.depth == 2 else 2 * len(self._letters)
        ramp = np.interp(np.arange(count) + 0.5, (0, count), (self.bottom, self.top))
        top = terminal.safe(f"{self.top:g} {unit}")
        return f"{self.bottom:g} [{self.row(np.tile(ramp, (self.depth, 1)))}] {top}"

    def _steps(self, levels: Floats, count: int) -> Indices:
        shares = (levels - self.bottom) / (self.top - self.bottom)
        return np.asarray((shares * count).clip(0, count - 1), np.intp)


@cache
def _cell(upper: int, lower: int, system: str) -> str:
    from rich.color import Color, ColorSystem
    from rich.style import Style

    def colour(step: int) -> Color:
        places = np.linspace(0, _COLOURS - 1, len(_RAMP))
        return Color.from_rgb(*(np.interp(step, places, part) for part in np.transpose(_RAMP)))

    depth = ColorSystem.TRUECOLOR if system == "truecolor" else ColorSystem.EIGHT_BIT
    return Style(color=colour(upper), bgcolor=colour(lower)).render("▀", color_system=depth)
