"""Laps: he walks the very same points again and again, so that the state repeats if she settles into step."""

import math
from typing import Any

import numpy as np
import shapely

from evaders.protocol import Path
from evaders.search.driver import Search
from evaders.search.tables import LONGEST, ORIGIN

_TRIES, _OBSTACLE_TRIES = 4, 40


def close_laps(search: Search) -> None:
    """Where the longest game comes back to a like state, try the stretch between as a lap."""
    if search.lattice is not None:
        return
    prints, first = search.footprints(LONGEST), int(search.slots["state"]["round"][ORIGIN])
    order = first + np.argsort(prints["key"][first:], kind="stable")
    returns = np.flatnonzero(np.diff(prints["key"][order]) == 0).tolist()
    for index in search.random.sample(returns, min(len(returns), _TRIES)):
        low, high = order[index : index + 2] + 1
        if search.evaded or not search.within(search.budget - 2 * high):
            break
        if search.play_laps(prints["point"][:low], prints["point"][low:high]):
            break


def lap_obstacles(search: Search, until: float) -> None:
    """Run round one obstacle after another, either way and from any point of the lap."""
    polygon, draw = search.game.polygon, search.random
    if search.lattice is not None or not polygon.holes:
        return
    for _ in range(_OBSTACLE_TRIES * len(polygon.holes)):
        if search.evaded or not search.within(min(until, search.budget)):
            break
        hull = shapely.Polygon(draw.choice(polygon.local_rings[1:])).convex_hull
        if radius := search.game.rules.evader_radius:
            hull = hull.buffer(radius * 1.001, join_style="mitre")
        lap = _lap(hull, search.game.rules.evader_speed, draw.choice((0.0, 0.0, draw.uniform(0.05, 0.4))))
        lap = np.roll(lap[:: draw.choice((1, -1))], draw.randrange(len(lap)))
        path = search.path(ORIGIN) if search.record["fixed_start"] else lap[-1:]
        if (
            polygon.mesh.sees(path[-1], lap[0])
            and search.game.may_start(path[0])
            and search.play_laps(path, lap)
        ):
            break


def _lap(hull: Any, speed: float, margin: float) -> Path:
    """Points a move apart round a convex shape: from corner to corner, or evenly at a margin from it."""
    if margin:
        ring = hull.buffer(margin * speed).exterior
        count = math.ceil(ring.length / speed)
        points = shapely.get_coordinates(ring.interpolate(np.arange(count) / count, normalized=True))
    else:
        points = shapely.get_coordinates(hull.exterior.segmentize(speed))[:-1]
    return np.asarray(points[:, 0] + 1j * points[:, 1])
