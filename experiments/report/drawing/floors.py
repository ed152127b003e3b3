"""Pictures of a map without players: alone, or coloured by a value at each place."""

from __future__ import annotations

from collections.abc import Callable
from itertools import pairwise
from typing import Any

import numpy as np
import shapely
from numpy.typing import ArrayLike, NDArray

from arena.geometry.arrays import Points, as_points
from arena.polygon import Polygon
from arena.rules import Rules
from arena.system.text import number
from arena.trace import Trace
from arena.units import Units
from experiments.report import story
from experiments.report.drawing.panel import Panel, bounds
from experiments.report.drawing.regions import drawn_paths, is_sweep, left_out
from experiments.report.drawing.shapes import GREY, STYLES, Picture, Shape, Style, Text
from experiments.report.drawing.sheet import EDGE, WIDTH, legend, paragraph, titled
from experiments.report.shade.coverage import Coverages
from experiments.report.shade.possible import MAX_ROUNDS
from experiments.report.sightings import Sightings

# Light to dark, so that the order survives colour blindness and a grey printer.
_RAMP = ("#fffbe0", "#feeaa0", "#fdcd68", "#fba544", "#f0762e", "#d4472a")
_APART = "#4a2a82"
_PIXEL = 1.5  # page units
_BOX = np.array([0, 1, 1 + 1j, 1j])


def map_drawing(polygon: Polygon) -> Picture:
    """A map alone, with its coordinates along two sides."""
    drawing = titled(polygon.name)
    _walls(_panel(drawing, polygon, Units()), polygon, Units())
    paragraph(drawing, story.map_caption(polygon))
    drawing.height += EDGE
    return drawing


def floor_drawing(
    polygon: Polygon,
    points: Points,
    values: ArrayLike,
    *,
    title: str,
    caption: str = "",
    rules: Rules | None = None,
    marked: str = "marked",
    measure: Callable[[float], str] = number,
    top: float | None = None,
    trace: Trace | None = None,
) -> Picture:
    """A map in which each place has the colour of the point that is nearest, walls allowing.

    Args:
        points: local and complex, from all over the floor.
        values: for each point, True to mark it; or a number for the colour bar, where infinity is marked and
            NaN is left blank.
        rules: they give the units, and the floor that the game leaves out.
        marked: the legend's words for what is marked.
        measure, top: the text for a value, and the end of the colour bar, whose last colour stretches to
            any value beyond.
        trace: a game whose paths are drawn on top.
    """
    rules, drawing, given = rules or Rules(), titled(title), np.asarray(values)
    numbers = np.where(given, np.inf, np.nan) if given.dtype == bool else given.astype(float)
    finite = np.isfinite(numbers)
    edges = np.linspace(0, top or numbers[finite].max(initial=0) or 1, len(_RAMP) + 1)
    edges[-1] = numbers[finite].max(initial=edges[-1])
    # Level 0 is blank, and the last is marked.
    levels = np.where(finite, np.searchsorted(edges[1:-1], numbers) + 1, np.isinf(numbers) * len(edges))
    panel = _panel(drawing, polygon, rules.units)
    pixels = _spread(panel, polygon, points, levels)
    for level, color in enumerate((*_RAMP, _APART), 1):
        if boxes := [panel.corner + _PIXEL * box for box in _boxes(pixels == level)]:
            drawing.shapes.append(Shape(boxes[0], Style(fill=color), True, tuple(boxes[1:])))
    panel.shape(lost := left_out(polygon, rules.evader_radius), "left-out")
    _walls(panel, polygon, rules.units)
    names = ["marked"] * bool(np.isinf(numbers).any()) + ["left-out"] * (not lost.is_empty)
    if trace is not None:
        names += _paths(panel, trace)
    if finite.any():
        _colour_bar(drawing, list(map(measure, edges.tolist())))
    legend(drawing, names, STYLES | {"marked": Style(fill=_APART, label=marked)})
    paragraph(drawing, caption)
    drawing.height += EDGE
    return drawing


def unseen_drawing(trace: Trace, shared: Coverages | None = None) -> Picture:
    """The heat map of how long each place goes unseen in a game."""
    first, units = max(0, trace.rounds - MAX_ROUNDS), trace.rules.units
    coverage = (shared or Coverages()).of(Sightings(trace, first), trace.rounds - first + 1)
    longest = coverage.longest_unseen()
    usual = float(np.percentile(np.append(longest[np.isfinite(longest)], 1), 95))  # not a few nooks
    span = f"the {'last ' * bool(first)}{units.duration(trace.rounds - first)} of this game"
    return floor_drawing(
        trace.polygon,
        coverage.squares.table["site"],
        longest,
        title=story.title(trace),
        caption=f"The longest time that a body at each place is out of every robot's view, in {span}.",
        rules=trace.rules,
        marked="never seen",
        measure=units.duration,
        top=len(_RAMP) * _round_time(usual / len(_RAMP), units),
        trace=trace,
    )


def _round_time(least: float, units: Units) -> float:
    """The first round figure on the clock, or whole number of rounds, that is at least so many rounds."""
    usual = np.array([1, 2, 5, 10, 15, 20, 30, 45, 60, 90, 120, 180, 300, 600]) / units.round
    return float(min(usual[(usual >= least) & (usual <= 2 * max(least, 1))], default=max(1, np.ceil(least))))


def _panel(drawing: Picture, polygon: Polygon, units: Units) -> Panel:
    walls = as_points(polygon.local)
    left = 24 + 5.6 * len(f"{np.abs(polygon.vertices).max() * (units.step or 1):.1f}")
    span, width = bounds(walls)[1], WIDTH - left - 3 * EDGE
    size = complex(width, min(620, (width - 48) * span.imag / span.real + 48))
    panel = Panel(drawing, complex(round(left), round(drawing.height)), size, walls, 24)
    drawing.height += size.imag + 22
    return panel


def _walls(panel: Panel, polygon: Polygon, units: Units) -> None:
    panel.surround(polygon.local_shape, "outside")
    panel.shape(polygon.local_shape.boundary, "wall")
    panel.ticks(complex(*polygon.origin), units)
    panel.ruler(units)


def _paths(panel: Panel, trace: Trace) -> list[str]:
    """Draw a game's paths and where they end. Returns the names for the legend."""
    for path in drawn_paths(trace)[1]:
        panel.line(path, "route" if is_sweep(trace) else "team-trail")
        panel.marker(path[-1], "her")
    if is_sweep(trace):
        return ["her", "route"]
    panel.line(his := as_points(trace.evader_path), "his-trail")
    panel.marker(his[-1], "him")
    return ["her", "him", "team-trail"]


def _spread(panel: Panel, polygon: Polygon, points: Points, levels: NDArray[np.int64]) -> NDArray[Any]:
    """The panel's pixels. Each point's level spreads over the floor, and then a little into the walls."""
    rows, columns = np.indices((int(panel.size.imag / _PIXEL), int(panel.size.real / _PIXEL)))
    middles = (
        panel.middle + (_PIXEL * (columns + 0.5 + 1j * (rows + 0.5)) - panel.size / 2).conj() / panel.scale
    )
    floor = shapely.contains_xy(polygon.local_shape, middles.real, middles.imag)
    spots = (panel.to_page(points) - panel.corner) / _PIXEL
    pixels = np.full(floor.shape, -1, np.int8)
    at = spots.imag.astype(int).clip(0, len(floor) - 1), spots.real.astype(int).clip(0, floor.shape[1] - 1)
    np.maximum.at(pixels, at, levels.astype(np.int8))

    def grow(room: NDArray[np.bool_] | bool) -> bool:
        blank = np.count_nonzero(pixels < 0)
        for shift, axis in ((1, 0), (-1, 0), (1, 1), (-1, 1)):
            np.copyto(pixels, np.roll(pixels, shift, axis), where=(pixels < 0) & room)
        return bool(np.count_nonzero(pixels < 0) < blank)

    while grow(floor):
        pass
    grow(True)
    return pixels


def _boxes(mask: NDArray[np.bool_]) -> list[Points]:
    """Rectangles that cover a mask: each run in a row, joined with the same run in the rows below."""
    rows, columns = np.nonzero(np.diff(mask, axis=1, prepend=False, append=False))
    runs = sorted(zip(columns[::2].tolist(), columns[1::2].tolist(), rows[::2].tolist(), strict=True))
    tops = [i for i, (left, right, row) in enumerate(runs) if not i or runs[i - 1] != (left, right, row - 1)]
    return [
        complex(runs[i][0], runs[i][2]) + _BOX.real * (runs[i][1] - runs[i][0]) + 1j * _BOX.imag * (end - i)
        for i, end in pairwise([*tops, len(runs)])
    ]


def _colour_bar(drawing: Picture, labels: list[str]) -> None:
    left, width = 50, 90
    for index, color in enumerate(_RAMP):
        box = complex(left + index * width, drawing.height + 4) + width * _BOX.real + 12j * _BOX.imag
        drawing.shapes.append(Shape(box, Style(GREY, color, 0.5), closed=True))
    for index, label in enumerate(labels):
        drawing.texts.append(Text(complex(left + index * width, drawing.height + 29), label, 11, GREY, True))
    drawing.height += 32
