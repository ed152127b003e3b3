"""The report's chart of game lengths against their bounds."""

from __future__ import annotations

import math

import numpy as np

from experiments.report.drawing.shapes import (
    BLUE,
    GREEN,
    GREY,
    INK,
    MARKERS,
    ORANGE,
    PURPLE,
    RED,
    Drawing,
    Shape,
    Style,
    Text,
)
from experiments.report.story import short_name
from experiments.results.summary import Summary

_CORNER, _SIZE = 64 + 310j, 620 + 295j  # the bottom left of the axes, and their extent
_COLORS = (BLUE, ORANGE, GREEN, PURPLE, RED)
_OUTLINES = tuple(MARKERS[name] for name in ("her", "him", "corner", "checkpoint"))
_GRID = Style("#e2e5ea")
_BOUND = Style(INK, width=1.3, dash=(6, 4))
# Games whose marks would be within this many page units share one, which bounds the chart's size.
_GRAIN = 3


def bounds_chart(summary: Summary) -> Drawing | None:
    """Rounds against the bound, on logarithmic axes. None unless three finite games have a bound."""
    games = [game for game in summary.games if game.outcome != "evades" and 1 <= (game.bound or 0) < math.inf]
    if len(games) < 3:
        return None
    logs = np.log10([[game.bound or 1, max(game.rounds, 1)] for game in games])
    left, right = math.floor(logs[:, 0].min()), math.floor(logs[:, 0].max()) + 1
    low, high = math.floor(logs[:, 1].min()), max(right, math.floor(logs[:, 1].max()) + 1)
    low = min(low, left)

    def spot(x: float, y: float) -> complex:
        return _CORNER + complex(
            (x - left) / (right - left) * _SIZE.real, (low - y) / (high - low) * _SIZE.imag
        )

    drawing = Drawing(980, 352)
    for x in range(left, right + 1):
        drawing.shapes.append(Shape(np.array([spot(x, low), spot(x, high)]), _GRID))
        drawing.texts.append(Text(spot(x, low) + 16j, f"{10**x:,}", 11, GREY, centered=True))
    for y in range(low, high + 1):
        drawing.shapes.append(Shape(np.array([spot(left, y), spot(right, y)]), _GRID))
        drawing.texts.append(Text(spot(left, y) - 32 + 4j, f"{10**y:,}", 11, GREY, centered=True))
    drawing.shapes.append(Shape(np.array([spot(left, left), spot(right, right)]), _BOUND))
    drawing.texts.append(Text(spot(left, high) + 8 + 16j, "rounds in the longest game found"))
    drawing.texts.append(Text(_CORNER + _SIZE.real / 2 + 35j, "her bound, in rounds", centered=True))

    key = spot(right, high) + 40 + 10j
    drawing.shapes.append(Shape(key + np.array([-10, 10]), _BOUND))
    drawing.texts.append(Text(key + 16 + 4j, "as long as the bound"))
    for index, name in enumerate(dict.fromkeys(game.pursuer for game in games)):
        color, outline = _COLORS[index % len(_COLORS)], _OUTLINES[index % len(_OUTLINES)] * 3.5
        marks = {
            (complex(np.round(spot(*log) / _GRAIN)) * _GRAIN, bool(game.outside)): None
            for game, log in zip(games, logs.tolist(), strict=True)
            if game.pursuer == name
        }
        key += 20j
        for at, outside in [*marks, (key, False)]:
            style = Style(color) if outside else Style(fill=color, opacity=0.7)
            drawing.shapes.append(Shape(at + outline, style, closed=True))
        drawing.texts.append(Text(key + 16 + 4j, short_name(name)))
    if any(game.outside for game in games):
        key += 20j
        drawing.shapes.append(Shape(key + _OUTLINES[0] * 3.5, Style(GREY), closed=True))
        drawing.texts.append(Text(key + 16 + 4j, "hollow: outside the theorems"))
    drawing.height = max(drawing.height, key.imag + 12)
    return drawing
