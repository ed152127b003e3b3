"""What a recorded team sees, by the game's own test. It takes a trace alone, so no pursuer's code runs."""

from __future__ import annotations

import cmath
import math

import numpy as np
from numpy.typing import NDArray

from arena.floor import wall_grid
from arena.geometry.arrays import Points, as_points
from arena.geometry.sight import NOWHERE, follow, locate
from arena.polygon import Polygon
from arena.rules import TOLERANCE, Rules
from arena.system.jit import Record, kernel, location, new_record, struct
from arena.trace import Trace
from envs.step import GAME
from envs.team import TEAM, in_view
from experiments.report.drawing.regions import drawn_headings, drawn_paths, is_sweep

# A team, as `in_view` takes it.
_STANDING = struct([("pursuer", "c16"), ("pursuer_cell", "i8"), ("team", TEAM)])


class Sightings:
    """Whether she sees him in each round from `first` on, which is row 0. In a sweep she never does.

    Attributes:
        game: a `GAME` record that can look and glide, but not play.
        eyes, cells, headings: (rows, robots), at the standpoints of `drawn_paths`.
        after: whether she sees him after her move.
    """

    def __init__(self, trace: Trace, first: int = 0) -> None:
        self.trace, self.first, self.game = trace, first, _game_record(trace.polygon, trace.rules)
        eyes, headings = drawn_paths(trace)[1][:, first:], drawn_headings(trace)[:, first:]
        cells = np.array([self._cells(path) for path in eyes])
        self.eyes, self.cells, self.headings = eyes.T.copy(), cells.T.copy(), headings.T.copy()
        self._teams = _placed(eyes, cells, headings)
        self.his = as_points(trace.evader_path)[first:]
        self.his_cells = np.full(len(self.his), NOWHERE) if is_sweep(trace) else self._cells(self.his)
        self.after = self._sees(self._teams, self.his, self.his_cells)

    def at_either_look(self) -> NDArray[np.bool_]:
        unseen = np.where(self.after, NOWHERE, self.his_cells)
        return self.after | np.append(False, self._sees(self._teams[:-1], self.his[1:], unseen[1:]))

    def at_the_end(self) -> bool:
        """Whether she sees him from where the game leaves her. An illegal move leaves her where she was."""
        trace = self.trace
        if (trace.violation or {}).get("claim") == "legal-move":
            return bool(self.after[-1])
        eyes = drawn_paths(trace)[0][:, -1:]
        team = _placed(eyes, self._cells(eyes[:, 0])[:, None], trace.poses[:, -1:, 2])
        return bool(self._sees(team, self.his[-1:], self.his_cells[-1:])[0])

    def _cells(self, path: Points) -> NDArray[np.int64]:
        cells = np.empty(len(path), np.int64)
        _locate_path(self.trace.polygon.mesh.record, np.array(path), cells)
        return cells

    def _sees(self, teams: NDArray[np.void], his: Points, cells: NDArray[np.int64]) -> NDArray[np.bool_]:
        seen = np.empty(len(teams), np.bool_)
        _sight_lines(self.game, teams, np.array(his), cells, seen)
        return seen


def _placed(eyes: Points, cells: NDArray[np.int64], headings: NDArray[np.float64]) -> NDArray[np.void]:
    rows = np.arange(eyes.shape[1])
    # A robot outside the map sees nothing, so one that is inside takes her place in the record.
    robots = np.where(cells == NOWHERE, cells.argmax(axis=0), np.arange(len(eyes))[:, None])
    eyes, cells, facing = eyes[robots, rows], cells[robots, rows], np.exp(1j * headings[robots, rows])
    teams = np.zeros(len(rows), _STANDING)
    team, others = teams["team"], teams["team"]["partners"][:, : len(eyes) - 1]
    teams["pursuer"], teams["pursuer_cell"] = eyes[0], cells[0]
    team["facing"], team["used"] = facing[0], len(eyes) - 1
    others["point"], others["cell"], others["facing"] = eyes[1:].T, cells[1:].T, facing[1:].T
    return teams


@kernel
def _locate_path(mesh: Record, path: Points, cells: NDArray[np.int64]) -> None:
    cell = NOWHERE
    for index in range(len(path)):
        if cell != NOWHERE:
            cell = follow(mesh, path[index - 1], cell, path[index])
        if cell == NOWHERE:
            cell = locate(mesh, path[index])
        cells[index] = cell


@kernel
def _sight_lines(
    game: Record, teams: NDArray[np.void], his: Points, cells: NDArray[np.int64], seen: NDArray[np.bool_]
) -> None:
    for index in range(len(seen)):
        team, cell = teams[index], cells[index]
        seen[index] = (
            team.pursuer_cell != NOWHERE and cell != NOWHERE and in_view(game, team, his[index], cell)
        )


def _game_record(polygon: Polygon, rules: Rules) -> Record:
    """A `Game` would need a pursuer, and would refuse the faulty games that most need a picture."""
    half_view, body = (rules.field_of_view or math.tau) / 2, rules.evader_radius
    record = new_record(
        GAME,
        mesh=polygon.mesh.record,
        speed=rules.evader_speed,
        sight_range=rules.sight_limit,
        farthest=(rules.sight_limit + body + (2 if body else 1) * TOLERANCE) ** 2,
        careful=bool(rules.field_of_view or body),
        evader_radius=body,
        half_view=half_view,
        edge=cmath.rect(1, half_view),
    )
    if body:
        record["walls"], record["scope"] = wall_grid(polygon).record, location(polygon.view.record)
    return record
