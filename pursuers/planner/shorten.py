"""Shortening a plan by annealing: change a stretch of it, and keep the change if the map is still cleared."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from arena.decision.board.masks import Masks
from arena.system.jit import inlined, kernel
from pursuers.planner.tables import STAND, WORK, Stands, Tables, below, beyond, copy, count, some, uniform
from pursuers.planner.ticks import tick
from pursuers.planner.walks import ANYWHERE, Trees, any_reached, grow, lay, stand

# The slots of `Draft.lengths`, in ticks.
NOW, BEST = range(2)
# A draft may be this many ticks longer than it began.
_ROOM = 16
# A tick costs 1, this much more for each robot that moves, and up to this much for the floor that is left.
_MOVE, _FLOOR = 0.1, 1.0
# The longest stretch that is changed, and the most of the floor that a change may give up for a while.
_WINDOW, _SETBACK = 100, 0.1


class Draft(NamedTuple):
    """A plan, the cells that it leaves after each tick, and the same for a change that is being tried."""

    route: Stands
    cells: Masks
    sizes: NDArray[np.int64]
    new_route: Stands
    new_cells: Masks
    new_sizes: NDArray[np.int64]
    best: Stands
    lengths: NDArray[np.int64]

    @classmethod
    def of(cls, tables: Tables, route: Stands) -> "Draft":
        """Raises `ValueError` if the route does not clear the map."""
        rows = len(route) + _ROOM
        routes, sizes = np.zeros((3, rows, route.shape[1]), STAND), np.zeros((2, rows), np.int64)
        routes[:, : len(route)], cells = route, np.zeros((2, rows, len(tables.everywhere)), np.uint64)
        for row in range(len(route)):
            cells[0, row] = cells[0, row - 1] if row else tables.everywhere
            sizes[0, row] = tick(tables, cells[0, row], routes[0, max(row - 1, 0)], routes[0, row])
            if not sizes[0, row]:
                return cls(
                    routes[0], cells[0], sizes[0], routes[1], cells[1], sizes[1], routes[2], np.full(2, row)
                )
        raise ValueError("the route does not clear the map")

    def best_route(self) -> Stands:
        return self.best[: self.lengths[BEST] + 1].copy()


@inlined
def _waits(route: Stands, robot: int, row: int) -> bool:
    return bool(route[row, robot].post == route[row - 1, robot].post)


@kernel
def _retime(tables: Tables, draft: Draft, robot: int, first: int, last: int, cut: int, moved: int) -> bool:
    """Keep a robot's path, but drop `cut` of her waits, and put `moved` more elsewhere. False if too few."""
    route, new, waits = draft.route, draft.new_route, 0
    for row in range(first + 1, last + 1):
        waits += _waits(route, robot, row)
    if waits < cut:
        return False
    dropped = min(waits, max(cut, 0) + moved)
    kept, place = below(tables, waits - dropped + 1), below(tables, 3)
    pause = first if place == 0 else last if place == 1 else first + below(tables, last - first + 1)
    at, waits = first, 0
    for row in range(first, last + 1):
        if row > first:
            waits += _waits(route, robot, row)
            if not (_waits(route, robot, row) and kept < waits <= kept + dropped):
                at += 1
                new[at, robot] = route[row, robot]
        if row == pause:
            stand(new, robot, at, at + dropped - cut)
            at += dropped - cut
    return True


@kernel
def _near(tables: Tables, trees: Trees, post: int, ticks: int) -> int:
    grow(tables, trees, 0, post, ticks, ANYWHERE)
    return any_reached(tables, trees, 0)


@kernel
def _reroute(
    tables: Tables, draft: Draft, trees: Trees, robot: int, first: int, last: int, via: int, goal: int
) -> bool:
    """Send a robot by shortest walks to `via` and then to `goal`, waiting at one of the three places."""
    new, root = draft.new_route, draft.new_route[first, robot].post
    if not grow(tables, trees, 0, root, last - first, via):
        return False
    middle = lay(trees, 0, via, new[:, robot:], first)
    if goal == ANYWHERE:
        stand(new, robot, middle, last)
        return True
    if not grow(tables, trees, 0, via, last - middle, goal):
        return False
    end = lay(trees, 0, goal, new[:, robot:], middle)
    place = below(tables, 3)
    pause = first if place == 0 else end if place == 1 else middle
    for row in range(end, pause, -1):
        new[row + last - end, robot] = new[row, robot]
    stand(new, robot, pause, pause + last - end)
    return True


@kernel
def _propose(
    tables: Tables, draft: Draft, trees: Trees, first: int, last: int, cut: int, restart: bool
) -> bool:
    """Write the stretch of the new route from row `first`, which is `cut` ticks shorter than the old."""
    route, new, robots = draft.route, draft.new_route, draft.route.shape[1]
    chosen, ending = below(tables, robots), last == draft.lengths[NOW]
    copy(new[first], route[first])
    if restart:
        start = _near(tables, trees, route[below(tables, last + 1), chosen].post, some(tables, 4) - 1)
        for robot in range(robots):
            new[0, robot].post, new[0, robot].heading = start, np.nan
    for robot in range(robots):
        special = robot == chosen and (cut <= 0 or not below(tables, 4))
        goal, moved = route[last, robot].post, some(tables, last - first) * special
        if not (restart or (special and below(tables, 3))) and _retime(
            tables, draft, robot, first, last, cut, moved
        ):
            continue
        via = goal
        if special or not below(tables, 3):
            via = route[first + below(tables, last - first + 1), robot].post
            via = _near(tables, trees, via, some(tables, 8) - 1)
        goal = ANYWHERE if ending and special else goal
        if not _reroute(tables, draft, trees, robot, first, last - cut, via, goal):
            return False
    return True


@inlined
def _moves(route: Stands, row: int) -> int:
    moving = 0
    for robot in range(route.shape[1]):
        moving += not _waits(route, robot, row)
    return moving


@inlined
def _rejoined(draft: Draft, row: int, old: int) -> bool:
    if draft.new_sizes[row] != draft.sizes[old] or beyond(draft.new_cells[row], draft.cells[old]):
        return False
    for robot in range(draft.route.shape[1]):
        new, was = draft.new_route[row, robot], draft.route[old, robot]
        if new.post != was.post or new.heading != was.heading:
            return False
    return True


@kernel
def _play(tables: Tables, draft: Draft, first: int, last: int, cut: int, restart: bool) -> int:
    """The row in which the new route clears the map or rejoins the old one, or -1 if it seems not to."""
    new, cells, sizes = draft.new_route, draft.new_cells, draft.new_sizes
    slack, worst = some(tables, draft.sizes[0] * _SETBACK) + 30, 0
    for row in range(first, last + 1):
        worst = max(worst, draft.sizes[row])
    copy(cells[first], tables.everywhere if restart else draft.cells[first])
    sizes[first] = tick(tables, cells[0], new[0], new[0]) if restart else draft.sizes[first]
    for row in range(first + 1, draft.lengths[NOW] - cut + 1):
        if row > last - cut:
            copy(new[row], draft.route[row + cut])
        copy(cells[row], cells[row - 1])
        sizes[row] = tick(tables, cells[row], new[row - 1], new[row])
        if not sizes[row] or (row >= last - cut and _rejoined(draft, row, row + cut)):
            return row
        if sizes[row] > slack + (draft.sizes[row + cut] if row >= last - cut else worst):
            break
    return -1


@kernel
def _cost(route: Stands, sizes: NDArray[np.int64], first: int, last: int, whole: int) -> float:
    """Of some ticks. A robot that waits, and a floor that is cleared early, leave room for later cuts."""
    cost = 0.0
    for row in range(first + 1, last + 1):
        cost += 1 + _MOVE * _moves(route, row) + _FLOOR * sizes[row] / whole
    return cost


@kernel
def _adopt(tables: Tables, draft: Draft, first: int, last: int, old_last: int) -> None:
    cut, rest = old_last - last, draft.lengths[NOW] - old_last
    for index in range(rest if cut else 0):
        row = old_last + (index + 1 if cut > 0 else rest - index)
        copy(draft.route[row - cut], draft.route[row])
        copy(draft.cells[row - cut], draft.cells[row])
        draft.sizes[row - cut] = draft.sizes[row]
    for row in range(first, last + 1):
        copy(draft.route[row], draft.new_route[row])
        copy(draft.cells[row], draft.new_cells[row])
        draft.sizes[row] = draft.new_sizes[row]
    tables.counters[WORK] += (last - first + rest * bool(cut)) * len(tables.everywhere) // 4
    draft.lengths[NOW] -= cut
    if draft.lengths[NOW] < draft.lengths[BEST]:
        draft.lengths[BEST] = draft.lengths[NOW]
        for row in range(draft.lengths[NOW] + 1):
            copy(draft.best[row], draft.route[row])


@kernel
def shorten(tables: Tables, draft: Draft, trees: Trees, fixed_start: bool, heat: float, work: int) -> None:
    """Go on until the work is spent. A change that costs about `heat` ticks is sometimes kept."""
    whole = count(tables.everywhere)
    while tables.counters[WORK] < work and draft.lengths[BEST]:
        length = draft.lengths[NOW]
        span = min(length, 1 + some(tables, _WINDOW))
        first = min(max(below(tables, length - span + 9) - 4, 0), length - span)
        last, luck = first + span, uniform(tables)
        cut = min(some(tables, some(tables, span)), span - 1) if luck < 0.4 else 0
        cut -= luck > 0.9 and length + 2 < len(draft.route)
        restart = first == 0 and not fixed_start and below(tables, 2) == 0
        tables.counters[WORK] += 100 + 4 * span * draft.route.shape[1]
        if not _propose(tables, draft, trees, first, last, cut, restart):
            continue
        end = _play(tables, draft, first, last, cut, restart)
        if end < 0:
            continue
        old_end = end + cut if draft.new_sizes[end] else length
        change = _cost(draft.new_route, draft.new_sizes, first, end, whole)
        change -= _cost(draft.route, draft.sizes, first, old_end, whole)
        if change <= -heat * math.log(1 - uniform(tables)):
            _adopt(tables, draft, first, end, old_end)
