"""Which robot made an illegal move, and what was wrong with it."""

from __future__ import annotations

import math

import numpy as np
import shapely

from arena.floor import wall_grid
from arena.geometry.arrays import as_points
from arena.geometry.bodies import glide
from arena.rules import STEP, TOLERANCE
from arena.trace import Trace
from experiments.report.wording import distance, place, robot_name


def faulty_robot(trace: Trace) -> int:
    """The first robot whose last move is illegal, or else the one that ends nearest him."""
    if not len(trace.partner_paths):
        return 0
    if trace.rounds and (trace.violation or {}).get("claim") == "legal-move":
        for robot in range(len(trace.poses)):
            if _fault(trace, robot):
                return robot
    return int(np.hypot(*(trace.team_paths[:, -1] - trace.evader_path[-1]).T).argmin())


def illegal_move(trace: Trace) -> str:
    """The last move, as a sentence that starts in lower case."""
    robot = faulty_robot(trace)
    return f"{robot_name(trace, robot)} {_fault(trace, robot) or _move(trace, robot) + '.'}"


def _move(trace: Trace, robot: int) -> str:
    start, end = as_points(trace.team_paths[robot, -2:]).tolist()
    return f"tries to move from {place(trace, start, 5)} to {place(trace, end, 5)}"


def _fault(trace: Trace, robot: int) -> str | None:
    rules, polygon, ends = trace.rules, trace.polygon, trace.team_paths[robot, -2:]
    start, end = as_points(ends).tolist()
    size, tried = math.hypot((end - start).real, (end - start).imag), _move(trace, robot)
    if not math.isfinite(size):
        return f"{tried}, which is no point."
    long = distance(trace, size)
    if size > STEP + TOLERANCE:
        most = f"the {distance(trace, STEP)} that she can go in a round" if rules.speed else "a step"
        return f"{tried}, a length of {long}, which is {distance(trace, size - STEP)} more than {most}."
    if not polygon.mesh.sees(start, end):
        outside = distance(trace, shapely.LineString(ends).difference(polygon.local_shape).length)
        return f"{tried}, through a wall. That is {long} long, and outside the polygon for {outside}."
    if rules.body_radius and (overlap := glide(wall_grid(polygon).record, start, end, rules.body_radius)[1]):
        depth = distance(trace, overlap)
        return f"{tried}, which puts her body {depth} into a wall ({rules.phrase('body_radius')})."
    turn = abs(math.remainder(np.diff(trace.poses[robot, -2:, 2])[0], math.tau))
    if rules.turn_rate and turn > rules.turn_rate + TOLERANCE:
        return (
            f"tries to turn {rules.units.text(turn, 'angle')} in one round at {place(trace, start, 5)}, "
            f"which is too fast ({rules.phrase('turn_rate')})."
        )
    return None
