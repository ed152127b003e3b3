"""The picture of one round of a game: title, polygon, close-ups, legend and caption."""

from __future__ import annotations

import numpy as np

from arena.geometry.arrays import Points, as_points
from arena.trace import Trace
from experiments.report import story
from experiments.report.drawing import regions
from experiments.report.drawing.panel import Panel, bounds
from experiments.report.drawing.shapes import BLUE, ORANGE, RED, STYLES, Picture, Text
from experiments.report.drawing.sheet import EDGE, INNER, legend, paragraph, titled
from experiments.report.faults import faulty_robot
from experiments.report.overlays import Overlays
from experiments.report.shade.possible import Shade
from experiments.report.sightings import Sightings
from pursuers.paper.memory import Mode

_TALLEST, _TALLEST_ALONE = 440, 560
_TALLEST_BUILDING = 800
_CLOSE_UP_HEIGHT = 330
# A step needs this many page units for its arrow and labels to be read.
_READABLE = 55
_MOVES_SHOWN = 2
# With more robots than this, their starts are not marked.
_FEW = 4
# In page units: a cone that has no range, and the stroke that shows a heading.
_CONE, _NOSE = 40, 8


class Scene:
    """Draws the rounds of one game that its `Shade` was made for."""

    def __init__(self, trace: Trace, overlays: Overlays | None, shade: Shade) -> None:
        self.trace, self.overlays, self.shade = trace, overlays, shade
        self.walls, self.sweep = as_points(trace.polygon.local), regions.is_sweep(trace)
        self.left_out = regions.left_out(trace.polygon, trace.rules.evader_radius)
        self.paths, self.standpoints = regions.drawn_paths(trace)
        self.headings = regions.drawn_headings(trace)
        # Close-ups are of the robot at fault, or else of the one nearest him.
        self.robot = faulty_robot(trace)
        self.hers, self.stands = self.paths[self.robot], self.standpoints[self.robot]
        self.ending = story.how_it_ended(trace, overlays)
        self.his = as_points(trace.evader_path)
        self.illegal = trace.violation is not None and trace.violation["claim"] == "legal-move"

    def still(self) -> Picture:
        """The end of the game. A counterexample gets close-ups if its last moves would be too small."""
        trace, drawing = self.trace, titled(story.title(self.trace))
        fault = regions.ends_in_a_fault(trace)
        overview = self._overview(drawing, INNER, _TALLEST if fault else self._tallest(_TALLEST_ALONE))
        readable = overview.scale >= _READABLE
        # An endless game is explained by the whole map, and any other fault by its last moves.
        if fault and not readable:
            self._with_close_ups(drawing)
        else:
            self._draw(overview, trace.rounds, detailed=readable and (fault or trace.outcome == "evades"))
            drawing.height += overview.size.imag
        used = {shape.style.label for shape in drawing.shapes} | {
            STYLES[name].label for name in self._players()
        }
        legend(drawing, [name for name, style in STYLES.items() if style.label and style.label in used])
        paragraph(drawing, self.ending)
        paragraph(drawing, story.caveat(trace, self.overlays, self.shade), size=11)
        drawing.height += EDGE
        return drawing

    def frame(self, round_: int) -> Picture:
        """One frame of an animation. All the frames of a game have one size."""
        trace, drawing = self.trace, titled(story.title(self.trace))
        overview = self._overview(drawing, INNER, self._tallest(_TALLEST))
        self._draw(overview, round_, detailed=False)
        drawing.height += overview.size.imag
        plan = ["territory", "path", "frontier", "gate", "checkpoint"] if self.overlays else []
        floor = [
            "visible",
            *["shade"] * bool(self.shade.outlines),
            *["left-out"] * (not self.left_out.is_empty),
        ]
        legend(drawing, [*floor, *plan, *self._players()])
        mode = f", {Mode(self.overlays.modes[round_]).name.lower()} mode" if self.overlays else ""
        units = trace.rules.units
        clock = f"{units.duration(round_)} of {units.duration(trace.rounds)}"
        paragraph(drawing, (clock if units.step else f"Round {round_:,} of {trace.rounds:,}") + mode)
        written = len(drawing.texts)
        paragraph(drawing, self.ending)
        if round_ < trace.rounds:
            del drawing.texts[written:]
        paragraph(drawing, story.caveat(trace, self.overlays, self.shade), size=11)
        drawing.height += EDGE
        return drawing

    def _tallest(self, usual: float) -> float:
        """Bodies, cones and teams need more room than two points do."""
        return usual if self.trace.rules.basic and len(self.paths) == 1 else _TALLEST_BUILDING

    def _players(self) -> list[str]:
        return ["her"] if self.sweep else ["her", "him"]

    def _overview(self, drawing: Picture, width: float, tallest: float, shortest: float = 0) -> Panel:
        span = bounds(self.walls)[1]
        height = max(shortest, min(tallest, (width - 48) * span.imag / span.real + 48))
        return Panel(drawing, complex(EDGE, drawing.height), complex(width, height), self.walls, 24)

    def _subjects(self) -> list[Points]:
        """What the close-ups show: both players, or one each when they are far apart."""
        hers, his = self.hers[-_MOVES_SHOWN - 1 :], self.his[-_MOVES_SHOWN - 1 :]
        groups = [np.append(hers, his)] if abs(hers[-1] - his[-1]) < 6 else [hers, his]
        return [np.append(group, bounds(group)[0] + np.array([1 + 1j, -1 - 1j])) for group in groups]

    def _with_close_ups(self, drawing: Picture) -> None:
        subjects, span = self._subjects(), bounds(self.walls)[1]
        if len(subjects) == 1 and span.real < 1.7 * span.imag:
            overview = self._overview(drawing, 300, 380, 380)
            corner, size = overview.corner + 308, complex(INNER - 308, 380)
        else:
            overview = self._overview(drawing, INNER, 240)
            corner = overview.corner + 1j * (overview.size.imag + 8)
            size = complex((INNER + 8) / len(subjects) - 8, _CLOSE_UP_HEIGHT)
        self._draw(overview, self.trace.rounds, detailed=False)
        for index, subject in enumerate(subjects):
            close_up = Panel(drawing, corner + index * (size.real + 8), size, subject, 44)
            self._draw(close_up, self.trace.rounds, detailed=True)
            close_up.backdrop("window")
            overview.ring(close_up.outline(), "window")
        drawing.height = (corner + size).imag

    def _draw(self, panel: Panel, round_: int, detailed: bool) -> None:
        trace, rules = self.trace, self.trace.rules
        self._draw_floor(panel, round_)
        for stands in self.standpoints:
            panel.line(stands[: round_ + 1], "her-trail" if len(self.paths) == 1 else "team-trail")
        if not self.sweep:
            panel.line(self.his[: round_ + 1], "his-trail")
        if self.overlays:
            self._draw_plan(panel, self.overlays, round_)
        illegal = self.illegal and round_ == trace.rounds
        robots = (self.standpoints if illegal else self.paths)[:, round_]
        if len(robots) == 1 and not self.sweep and rules.goal != "detect":
            self._draw_sight_lines(panel, round_, robots[0], detailed)
        for robot, stand, heading in zip(
            robots, self.standpoints[:, round_], self.headings[:, round_], strict=True
        ):
            self._draw_limits(panel, robot, stand, heading)
        if illegal:
            panel.arrow(self.stands[-1], self.hers[-1], "illegal")
        if detailed:
            self._draw_last_moves(panel)
        else:
            for start in self.paths[:, 0] if len(self.paths) <= _FEW else ():
                panel.marker(start, "her-before")
            if not self.sweep:
                panel.marker(self.his[0], "him-before")
        for robot in robots:
            panel.body(robot, rules.body_radius, "her")
        if not self.sweep:
            panel.body(self.his[round_], rules.evader_radius, "him")
        panel.ruler(rules.units)
        if detailed:
            self._label_last_moves(panel)
        for number, robot in enumerate(robots if len(robots) > 1 else (), 1):
            panel.label(robot, str(number), BLUE)

    def _draw_floor(self, panel: Panel, round_: int) -> None:
        polygon = self.trace.polygon
        panel.shape(self.shade.uncut(round_), "shade")
        for view in regions.team_views(self.trace, round_):
            panel.area(view, "floor", "visible")
        panel.shape(self.left_out, "left-out")
        panel.surround(polygon.local_shape, "outside")
        if self.overlays and np.isfinite(gate := self.overlays.gate[round_]).all():
            panel.area(regions.territory(polygon, gate), "territory")
        panel.shape(polygon.local_shape.boundary, "wall")

    def _draw_sight_lines(self, panel: Panel, round_: int, her: complex, detailed: bool) -> None:
        seen, stand = Sightings(self.trace, round_), self.stands[round_]
        lines = {stand: seen.after[0]} if detailed else {}
        lines[her] = seen.at_the_end() if round_ == self.trace.rounds else seen.after[0]
        for eye, in_sight in lines.items():
            panel.line([eye, self.his[round_]], "sight" if in_sight else "no-sight")

    def _draw_limits(self, panel: Panel, robot: complex, stand: complex, heading: float) -> None:
        """One robot's cone and range, her heading, and her capture radius."""
        rules = self.trace.rules
        ranged = rules.sight_limit < self.trace.polygon.diameter
        if rules.field_of_view or ranged:
            reach = rules.sight_limit if ranged else _CONE / panel.scale
            panel.ring(regions.sector(stand, heading, rules.field_of_view, reach), "cone")
        if rules.field_of_view or rules.turn_rate:
            nose = rules.body_radius + _NOSE / panel.scale
            panel.line([stand, stand + nose * np.exp(1j * heading)], "heading")
        if rules.goal != "detect" and panel.scale * rules.capture_reach > 9:
            panel.ring(regions.sector(robot, 0, None, rules.capture_reach), "reach")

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
