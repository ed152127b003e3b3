"""His game on a ring round one obstacle.

His roadmap is a lap of as few moves as can be found, and he has one token. He wins if she needs as many moves
for a lap, which is common though her cells give her a little on each: at a corner both must cut a move short.
Only the floor beside the obstacle is cut into small cells, so the rest of the map costs little.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray

from arena.decision.board.boards import Cutting, EvaderBoard
from arena.decision.board.masks import Links, Masks, erode, pack, unpack
from arena.decision.board.threads import Workers
from arena.geometry.arrays import Points, as_pairs
from arena.polygon import Polygon
from arena.proof.certificate import FOREVER, EvaderProof
from arena.rules import STEP, Rules

# His lap keeps within this many steps of the obstacle's hull.
_BAND = 0.4
# It is sought on a lattice of two points to a square, or of one if that gives this many to a step.
_FINE = 16
# If she still gains on him after this many laps, she is taken to be the faster.
_LAPS = 4
_MOST_OBSTACLES = 24
_STARTS = 64


class Obstacle(NamedTuple):
    """A hole of the map: a point inside it, its hull's corners and length, and the rest of its box's area."""

    inside: complex
    hull: tuple[complex, ...]
    girth: float
    nooks: float


def obstacles(polygon: Polygon, rules: Rules) -> list[Obstacle]:
    """The holes that are wide enough to keep her off, the smallest first, as those cost least."""
    if rules.evader_speed < STEP:  # she would run him down
        return []
    found = []
    for hole in map(shapely.Polygon, polygon.holes):
        hull, inside = hole.convex_hull, hole.point_on_surface()
        # He must be out of her reach after her move, from half a lap away.
        if hull.length > 2 * (1 + min(rules.capture_reach, 1)) + 1:
            corners = shapely.get_coordinates(hull)[:-1] @ np.array([1, 1j])
            nooks = hull.envelope.area - hole.area
            found.append(Obstacle(complex(inside.x, inside.y), tuple(corners.tolist()), hull.length, nooks))
    found.sort(key=lambda obstacle: round(obstacle.girth, 6))
    # Of a great many, some of every size.
    return found[:: 1 + (len(found) - 1) // _MOST_OBSTACLES] if found else []


def ring_round(cutting: Cutting, obstacle: Obstacle, workers: Workers) -> Points:
    """The points of a shortest lap, in order. There are none if something else bars the way."""
    grid = cutting.grid
    outline = shapely.LinearRing(as_pairs(grid.place(np.array(obstacle.hull))))
    band = outline.buffer(_BAND * grid.density)
    shapely.prepare(band)
    spacing = 0.5 if grid.density < _FINE else 1.0
    west, south, east, north = np.array(band.bounds) // spacing
    lattice = (np.arange(west, east + 1)[:, None] + 1j * np.arange(south, north + 1)).ravel() * spacing
    points = grid.settle(
        *(some[shapely.intersects_xy(band, some.real, some.imag)] for some in (lattice, grid.lookouts))
    )
    if not len(points):
        return points
    angles = np.angle(points - grid.place(np.array(obstacle.inside)))
    return points[_shortest_lap(cutting.his_steps(points, workers), angles)]


def _shortest_lap(steps: Links, angles: NDArray[np.float64]) -> list[int]:
    """A shortest cycle that crosses an odd number of times from the angle pi to -pi, or back.

    It is a path from a point to its twin, in two copies of the graph that such a step changes between. The
    search is breadth first, from several starts at once, each of which has a bit.
    """
    count = len(angles)
    crosses = abs(angles.repeat(np.diff(steps.starts)) - angles[steps.items]) > np.pi
    beside = np.unique(steps.items[crosses & (angles[steps.items] > 0)])
    starts = beside[:: 1 + len(beside) // _STARTS]
    sources = np.stack([steps.items + count * crosses, steps.items + count * ~crosses])
    bits = np.uint64(1) << np.arange(len(starts), dtype=np.uint64)
    levels = [np.zeros(2 * count, np.uint64)]
    levels[0][starts] = bits
    while not (closed := np.flatnonzero(levels[-1][starts + count] & bits)).size:
        levels.append(np.bitwise_or.reduceat(levels[-1][sources], steps.starts[:-1], axis=1).ravel())
        if (levels[-1] == levels[-2]).all():
            return []
    lap = [int(starts[closed[0]]) + count]
    for level in levels[-2:0:-1]:
        copy, point = divmod(lap[-1], count)
        before = sources[copy, steps.starts[point] : steps.starts[point + 1]]
        lap.append(int(before[(level[before] & bits[closed[0]]).argmax()]))
    return [point % count for point in lap]


def ring_proof(cutting: Cutting, ring: Points, workers: Workers) -> EvaderProof | None:
    """A proof that he evades for ever on these points, in plain sight, if he does."""
    board = cutting.evader_board(ring, workers)
    after = board.free.copy()  # for each point that he has just moved to, the cells against which he lasts
    for _ in range(_LAPS * len(ring)):
        workers.spend(2 * len(board.reach.items))
        lasting = board.free & np.bitwise_or.reduceat(after[board.steps.items], board.steps.starts[:-1])
        erode(lasting, board.reach)
        lasting &= after
        if (np.bitwise_or.reduce(lasting) != board.everywhere).any():
            return None
        if (lasting == after).all():
            return _proof(cutting, ring, board, after)
        after = lasting
    return None


def _proof(cutting: Cutting, ring: Points, board: EvaderBoard, after: Masks) -> EvaderProof:
    """Node i + 1 is the point i. Cells that the strategy treats alike become one, which is quick to check."""
    sets = unpack(np.vstack([board.everywhere, after]), cutting.cells)
    traits = pack(np.vstack([sets, unpack(board.free, cutting.cells)]).T)
    _, firsts, merged = np.unique(traits, axis=0, return_index=True, return_inverse=True)
    layout = cutting.layout(ring)
    layout.shards[:, 4] = merged.ravel()[layout.shards[:, 4]]
    points = np.arange(len(ring))
    origins = points.repeat(np.diff(board.steps.starts))
    openings = np.column_stack([0 * points, points + 1, points])
    moves = np.vstack([openings, np.column_stack([origins + 1, board.steps.items + 1, origins])])
    nodes = np.column_stack([np.full(len(sets), FOREVER), [0, *points]])
    return EvaderProof(FOREVER, layout, moves, nodes, pack(sets[:, firsts]).view(np.uint8))
