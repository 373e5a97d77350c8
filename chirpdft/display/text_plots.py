"""Charts in characters. A cell shows the largest value that falls in it."""

import math

import numpy as np

from chirpdft.analysis import pooling
from chirpdft.analysis.grid import SILENCE_DB, decibels
from chirpdft.display import charts, layout
from chirpdft.display.charts import Axis, Chart, Curves, Map
from chirpdft.display.terminal import has_unicode, safe, styled, width
from chirpdft.kernels.arrays import Floats
from chirpdft.units import engineering

CURVE_ROWS, MAP_ROWS = 6, 12
MAP_DEPTH_DB = 80

_HEIGHTS = {True: " ▁▂▃▄▅▆▇█", False: " ...:::##"}
_SHADES = {True: " ·░▒▓█", False: " .:+*#"}
_MARGIN = 10


def draw(chart: Chart | None, logarithmic: bool) -> list[str]:
    if isinstance(chart, Curves) and chart.y.max() > SILENCE_DB:
        return _curves(chart, logarithmic)
    if isinstance(chart, Map) and chart.z.any():
        return _map(chart, logarithmic)
    return []


def _curves(chart: Curves, logarithmic: bool) -> list[str]:
    places, logarithmic = (
        chart.x if chart.edges is None else chart.edges,
        logarithmic or chart.logarithmic,
    )
    edges = charts.edges(places, width() - _MARGIN - 2, logarithmic)
    if chart.edges is None:
        levels = _onto(chart.x, chart.y.max(axis=0), edges)
    else:
        levels = chart.y.max(axis=0)[np.searchsorted(places, (edges[:-1] + edges[1:]) / 2) - 1]
    bottom, top = charts.level_range(levels)
    step = 5 * math.ceil((top - bottom) / CURVE_ROWS / 5)
    eighths = np.ceil(8 * (CURVE_ROWS + (levels - top) / step) - 0.01).clip(0).astype(int)
    letters, lines = _HEIGHTS[has_unicode()], []
    for row in range(CURVE_ROWS):
        heights = (eighths - 8 * (CURVE_ROWS - 1 - row)).clip(0, 8).tolist()
        unit = f" {chart.y_axis.unit.partition(' ')[0]}" if row == 0 else ""
        lines.append(_row(f"{top - row * step}{unit}", "".join(letters[h] for h in heights)))
    return lines + _scale(edges, chart.x_axis)


def _map(chart: Map, logarithmic: bool) -> list[str]:
    across = np.linspace(*chart.span, width() - _MARGIN - 1)
    up = charts.edges(chart.y, MAP_ROWS, logarithmic)
    levels = decibels(_onto(chart.y, pooling.onto(chart.x, chart.z.max(axis=1), across, 0), up)).T
    bottom, top = charts.level_range(levels, MAP_DEPTH_DB, lost=0.5)
    bottom += 10  # the usual cell is noise, which is left blank
    letters = _SHADES[has_unicode()]
    step = (top - bottom) / (len(letters) - 1)
    shades = np.ceil((levels - bottom) / step).clip(0, len(letters) - 1).astype(int)
    lines = [
        _row(
            _number(up[row + 1], chart.y_axis, 3), "".join(letters[shade] for shade in shades[row])
        )
        for row in reversed(range(MAP_ROWS))
    ]
    key = "  ".join(f"{c} {bottom + i * step:.0f}" for i, c in enumerate(letters[1:]))
    legend = layout.paragraph(f"Above, in {chart.z_axis.unit}:  {key}")
    return [*lines, *_scale(across, chart.x_axis), *legend]


def _onto(places: Floats, values: Floats, edges: Floats) -> Floats:
    """A logarithmic axis has no place for DC."""
    shown = places >= edges[0]
    return pooling.onto(places[shown], values[..., shown], edges)


def _row(label: str, body: str) -> str:
    return safe(f"{label:>{_MARGIN}} ┤") + styled(body.rstrip(), "plot")


def _number(value: float, axis: Axis, digits: int) -> str:
    return engineering(value, axis.unit, digits) if axis.unit else f"{value:.{digits}g}"


def _scale(edges: Floats, axis: Axis) -> list[str]:
    """Return the horizontal axis with its ticks, and their labels."""
    count = len(edges) - 1
    rule, labels = ["─"] * count, ""
    ticks = _ticks(edges, count // 12)
    for tick in ticks:
        column = min(int(np.searchsorted(edges, tick, "right")), count) - 1
        text = _number(tick, axis, 9)
        start = min(_MARGIN + 2 + column - len(text) // 2, _MARGIN + 2 + count - len(text))
        if start > len(labels):
            rule[column], labels = "┬", labels.ljust(start) + text
    lines = [" " * _MARGIN + " └" + "".join(rule), labels]
    return [
        safe(line) for line in lines + ([] if axis.unit else [axis.name.center(width()).rstrip()])
    ]


def _ticks(edges: Floats, most: int) -> list[float]:
    low, high = float(edges[0]), float(edges[-1])
    if low > 0 and high > 20 * low and edges[2] - edges[1] > 1.001 * (edges[1] - low):
        return [
            10.0**e for e in range(math.ceil(math.log10(low)), math.floor(math.log10(high)) + 1)
        ]
    least = (high - low) / max(most, 2)
    decade = 10.0 ** math.floor(math.log10(least))
    step = next(decade * m for m in (1, 2, 5, 10) if decade * m >= least)
    return [max(i * step, low) for i in range(math.ceil(low / step - 1e-9), int(high // step) + 1)]
