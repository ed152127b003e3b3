"""One attempt at a plan, as a worker makes it. The same job always gives the same result."""

from __future__ import annotations

from typing import NamedTuple

from arena.polygon import Polygon
from arena.rules import Rules
from pursuers.planner.board import Board
from pursuers.planner.explore import FEWEST, Archive, explore
from pursuers.planner.shorten import Draft, shorten
from pursuers.planner.tables import DRAWS, WORK, Stands
from pursuers.planner.walks import Trees

# Compiled code comes back after this much work, so that Ctrl-C is noticed.
_SLICE = 50_000_000
# In ticks. The annealing cools from this to nothing.
_HEAT = 0.5


class Problem(NamedTuple):
    """The arguments of a `Board`."""

    polygon: Polygon
    rules: Rules
    start: complex | None


class Job(NamedTuple):
    """Spend some work on finding a route, unless one is given, and then some on shortening it."""

    problem: Problem
    robots: int
    seed: int
    finding: int
    shortening: int = 0
    route: Stands | None = None


class Found(NamedTuple):
    """A route, and how many cells it leaves uncleared."""

    left: int
    route: Stands

    @property
    def robots(self) -> int:
        return int(self.route.shape[1])


_latest: dict[tuple[object, ...], Board] = {}


def board_of(problem: Problem) -> Board:
    """A process keeps its latest board, since every job of a run has the same."""
    polygon, rules, start = problem
    key = (
        b"|".join(ring.tobytes() for ring in (polygon.vertices, *polygon.holes)),
        polygon.name,
        rules,
        start,
    )
    if key not in _latest:
        _latest.clear()
        _latest[key] = Board(*problem)
    return _latest[key]


def forget_board() -> None:
    _latest.clear()


def attempt(job: Job) -> Found:
    board = board_of(job.problem)
    tables, trees = board.tables, Trees.blank(job.robots, len(board.points))
    counters, route = tables.counters, job.route
    counters[WORK], counters[DRAWS] = 0, job.seed << 36
    if route is None:
        archive, more = Archive.blank(job.robots, len(tables.everywhere), job.seed), True
        while more and counters[WORK] < job.finding:
            more = explore(
                tables, archive, trees, board.fixed_start, min(counters[WORK] + _SLICE, job.finding)
            )
        route = archive.best_route()
        if archive.counts[FEWEST]:
            return Found(int(archive.counts[FEWEST]), route)
    draft, slices, counters[WORK] = Draft.of(tables, route), max(8, job.shortening // _SLICE), 0
    for done in range(1, slices + 1):
        shorten(
            tables,
            draft,
            trees,
            board.fixed_start,
            _HEAT * (1 - done / slices),
            job.shortening * done // slices,
        )
    return Found(0, draft.best_route())
