"""The picture of one round of a game: title, polygon, close-ups, legend and caption."""

from __future__ import annotations

import textwrap
from collections.abc import Iterable

import numpy as np

from arena.geometry.arrays import Points, as_points
from arena.polygon import Polygon
from arena.trace import Trace
from experiments.report import story
from experiments.report.drawing.panel import Panel, bounds
from experiments.report.drawing.regions import drawn_paths, territory, visibility
from experiments.report.drawing.shapes import (
    BLUE,
    GREY,
    INK,
    MARKERS,
    ORANGE,
    RED,
    STYLES,
    Picture,
    Shape,
    Text,
)
from experiments.report.overlays import Overlays
from experiments.report.shade.possible import Shade
from pursuers.paper.memory import Mode

WIDTH = 760
_EDGE = 10
_INNER = WIDTH - 2 * _EDGE
_TALLEST, _TALLEST_ALONE = 440, 560
_CLOSE_UP_HEIGHT = 330
# A step needs this many page units for its arrow and labels to be read.
_READABLE = 55
_MOVES_SHOWN = 2
_CIRCLE = np.exp(2j * np.pi * np.arange(48) / 48)


class Scene:
    """Draws the given rounds of one game."""

    def __init__(self, trace: Trace, overlays: Overlays | None, rounds: Iterable[int]) -> None:
        self.trace, self.overlays, self.shade = trace, overlays, Shade(trace, rounds)
        self.walls = as_points(trace.polygon.local)
        self.hers, self.stands = drawn_paths(trace)
        self.his = as_points(trace.evader_path)
        self.illegal = trace.violation is not None and trace.violation["claim"] == "legal-move"

    def still(self) -> Picture:
        """The end of the game. A counterexample gets close-ups if its last moves would be too small."""
        trace, drawing = self.trace, self._titled()
        overview = self._overview(
            drawing, _INNER, _TALLEST if trace.outcome == "violation" else _TALLEST_ALONE
        )
        readable = overview.scale >= _READABLE
        # An endless game is explained by the whole map, and any other fault by its last moves.
        if trace.outcome == "violation" and not readable:
            self._with_close_ups(drawing)
        else:
            self._draw(overview, trace.rounds, detailed=readable and trace.violation is not None)
            drawing.height += overview.size.imag
        used = {shape.style.label for shape in drawing.shapes}
        _legend(drawing, [name for name, style in STYLES.items() if style.label and style.label in used])
        _paragraph(drawing, story.how_it_ended(trace, self.overlays))
        _paragraph(drawing, story.caveat(trace, self.overlays, self.shade), size=11)
        drawing.height += _EDGE
        return drawing

    def frame(self, round_: int) -> Picture:
        """One frame of an animation. All the frames of a game have one size."""
        trace, drawing = self.trace, self._titled()
        overview = self._overview(drawing, _INNER, _TALLEST)
        self._draw(overview, round_, detailed=False)
        drawing.height += overview.size.imag
        plan = ["territory", "path", "frontier", "gate", "checkpoint"] if self.overlays else []
        _legend(drawing, ["visible", *["shade"] * bool(self.shade.outlines), *plan, "her", "him"])
        mode = f", {Mode(self.overlays.modes[round_]).name.lower()} mode" if self.overlays else ""
        _paragraph(drawing, f"Round {round_:,} of {trace.rounds:,}{mode}")
        written = len(drawing.texts)
        _paragraph(drawing, story.how_it_ended(trace, self.overlays))
        if round_ < trace.rounds:
            del drawing.texts[written:]
        _paragraph(drawing, story.caveat(trace, self.overlays, self.shade), size=11)
        drawing.height += _EDGE
        return drawing

    def _titled(self) -> Picture:
        drawing = Picture(WIDTH, 2)
        _paragraph(drawing, story.title(self.trace), size=14, bold=True)
        drawing.height += 10
        return drawing

    def _overview(self, drawing: Picture, width: float, tallest: float, shortest: float = 0) -> Panel:
        span = bounds(self.walls)[1]
        height = max(shortest, min(tallest, (width - 48) * span.imag / span.real + 48))
        return Panel(drawing, complex(_EDGE, drawing.height), complex(width, height), self.walls, 24)

    def _subjects(self) -> list[Points]:
        """What the close-ups show: both players, or one each when they are far apart."""
        hers, his = self.hers[-_MOVES_SHOWN - 1 :], self.his[-_MOVES_SHOWN - 1 :]
        groups = [np.append(hers, his)] if abs(hers[-1] - his[-1]) < 6 else [hers, his]
        return [np.append(group, bounds(group)[0] + np.array([1 + 1j, -1 - 1j])) for group in groups]

    def _with_close_ups(self, drawing: Picture) -> None:
        subjects, span = self._subjects(), bounds(self.walls)[1]
        if len(subjects) == 1 and span.real < 1.7 * span.imag:
            overview = self._overview(drawing, 300, 380, 380)
            corner, size = overview.corner + 308, complex(_INNER - 308, 380)
        else:
            overview = self._overview(drawing, _INNER, 240)
            corner = overview.corner + 1j * (overview.size.imag + 8)
            size = complex((_INNER + 8) / len(subjects) - 8, _CLOSE_UP_HEIGHT)
        self._draw(overview, self.trace.rounds, detailed=False)
        for index, subject in enumerate(subjects):
            close_up = Panel(drawing, corner + index * (size.real + 8), size, subject, 44)
            self._draw(close_up, self.trace.rounds, detailed=True)
            close_up.backdrop("window")
            overview.ring(close_up.outline(), "window")
        drawing.height = (corner + size).imag

    def _draw(self, panel: Panel, round_: int, detailed: bool) -> None:
        polygon, stand, him = self.trace.polygon, self.stands[round_], self.his[round_]
        panel.shape(self.shade.uncut(round_), "shade")
        panel.area(visibility(polygon, stand, self.trace.rules.sight_range), "floor", "visible")
        panel.surround(polygon.local_shape, "outside")
        if self.overlays and np.isfinite(gate := self.overlays.gate[round_]).all():
            panel.area(territory(polygon, gate), "territory")
        panel.shape(polygon.local_shape.boundary, "wall")
        panel.line(self.stands[: round_ + 1], "her-trail")
        panel.line(self.his[: round_ + 1], "his-trail")
        if self.overlays:
            self._draw_plan(panel, self.overlays, round_)
        illegal = self.illegal and round_ == self.trace.rounds
        her = stand if illegal else self.hers[round_]
        for eye in dict.fromkeys([stand, her] if detailed else [her]):
            panel.line([eye, him], "sight" if story.in_sight(self.trace, eye, him) else "no-sight")
        if panel.scale * (reach := self.trace.rules.capture_reach) > 9:
            panel.ring(her + _CIRCLE * reach, "reach")
        if illegal:
            panel.arrow(stand, self.hers[-1], "illegal")
        if detailed:
            self._draw_last_moves(panel)
        else:
            panel.marker(self.hers[0], "her-before")
            panel.marker(self.his[0], "him-before")
        panel.marker(her, "her")
        panel.marker(him, "him")
        panel.ruler()
        if detailed:
            self._label_last_moves(panel)

    def _draw_plan(self, panel: Panel, overlays: Overlays, round_: int) -> None:
        if overlays.path_index[round_] >= 0:
            panel.line(overlays.paths[overlays.path_index[round_]], "path")
        panel.line(overlays.frontier[round_], "frontier")
        panel.line(overlays.gate[round_], "gate")
        panel.marker(overlays.checkpoint[round_], "checkpoint")
        panel.marker(overlays.corner[round_], "corner")
        # Her axes stand in a corner, where they hide nothing.
        origin = panel.outline()[0] - (36 + 36j) / panel.scale
        for name, axis in (("x", overlays.right[round_]), ("y", overlays.up[round_])):
            panel.arrow(origin, origin + axis * 22 / panel.scale, "frame")
            spot = complex(panel.to_page(origin + axis * 28 / panel.scale))
            panel.drawing.texts.append(Text(spot + 3j, name, 10, centered=True))

    def _recent(self) -> range:
        return range(max(0, self.trace.rounds - _MOVES_SHOWN), self.trace.rounds + 1)

    def _draw_last_moves(self, panel: Panel) -> None:
        hers = self.stands if self.illegal else self.hers
        for path, move, before in ((hers, "her-move", "her-before"), (self.his, "his-move", "him-before")):
            for round_ in self._recent()[1:]:
                panel.arrow(path[round_ - 1], path[round_], move, gap=5)
            for round_ in self._recent()[:-1]:
                panel.marker(path[round_], before)

    def _label_last_moves(self, panel: Panel) -> None:
        recent = self._recent()
        if self.illegal:
            panel.label(self.hers[-1], f"P{recent[-1]} tried", RED)
        hers = recent[:-1] if self.illegal else recent
        for letter, path, color, shown in (("P", self.hers, BLUE, hers), ("E", self.his, ORANGE, recent)):
            names: dict[complex, list[str]] = {}
            for round_ in shown:
                near = (point for point in names if abs(point - path[round_]) * panel.scale < 4)
                names.setdefault(next(near, path[round_]), []).append(f"{letter}{round_}")
            for point, here in reversed(names.items()):
                panel.label(point, ", ".join(here), color)


def map_drawing(polygon: Polygon) -> Picture:
    """A map alone, with its coordinates along two sides."""
    drawing, walls = Picture(WIDTH, 2), as_points(polygon.local)
    _paragraph(drawing, polygon.name, size=14, bold=True)
    span, left = bounds(walls)[1], 24 + 5.6 * len(f"{np.abs(polygon.vertices).max():.1f}")
    width = WIDTH - left - 3 * _EDGE
    size = complex(width, min(620, (width - 48) * span.imag / span.real + 48))
    panel = Panel(drawing, complex(left, drawing.height + 10), size, walls, 24)
    panel.surround(polygon.local_shape, "outside")
    panel.shape(polygon.local_shape.boundary, "wall")
    panel.ticks(complex(*polygon.origin))
    panel.ruler()
    drawing.height += size.imag + 32
    _paragraph(drawing, story.map_caption(polygon))
    drawing.height += _EDGE
    return drawing


def _paragraph(drawing: Picture, text: str, size: float = 12.5, bold: bool = False) -> None:
    columns = int(_INNER / size / (0.6 if bold else 0.51))
    for line in textwrap.wrap(text, columns, max_lines=8, placeholder=" \u2026"):
        drawing.height += 1.4 * size
        drawing.texts.append(Text(complex(_EDGE, drawing.height), line, size, INK, bold=bold))


def swatch(name: str, at: complex) -> Shape:
    """A style's sample for a legend, 20 wide about a point."""
    style = STYLES[name]
    if name in MARKERS:
        return Shape(at + MARKERS[name] * 5, style, closed=True)
    if style.fill:
        return Shape(at + np.array([-10 - 5j, 10 - 5j, 10 + 5j, -10 + 5j]), style, closed=True)
    return Shape(at + np.array([-10, 10 + 0j]), style)


def _legend(drawing: Picture, names: list[str]) -> None:
    x = float(WIDTH)
    for name in sorted(names, key=lambda name: name not in ("her", "him")):
        label = STYLES[name].label
        width = 36 + 5.6 * len(label)
        if x + width > WIDTH:
            x = _EDGE
            drawing.height += 18
        drawing.shapes.append(swatch(name, complex(x + 10, drawing.height - 4)))
        drawing.texts.append(Text(complex(x + 24, drawing.height), label, 11, GREY))
        x += width
    drawing.height += 6
