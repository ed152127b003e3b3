"""Which attempts to make, and in what order: first for few robots, and then for short routes."""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable, Iterable, Iterator

from arena.rules import MAX_ROBOTS
from arena.system.text import counted
from pursuers.planner.attempts import Found, Job, Problem, attempt, board_of

# Runs a function over jobs that it draws lazily, and gives each result with its index, in any order.
Runner = Callable[[Callable[[Job], Found], Iterable[Job]], Iterator[tuple[int, Found]]]

# The work of one attempt at effort 1: for each cell, at least, and at most. 10^9 take about a second.
_WORK_PER_CELL, _LEAST_WORK, _MOST_WORK = 150_000, 30_000_000, 1_300_000_000
_TEAMS = (1, 2, 3, 4, 5, 6, 8, 11, MAX_ROBOTS)
# Attempts at a team before it is given up, and fresh routes for the team that is chosen.
_TRIES, _ROUTES = 12, 8


class Schedule:
    """The result depends on the seed and the effort, and not on the order in which attempts end.

    Attributes:
        best: the best so far, at any time: it clears most, in time, with fewest robots, and then soonest.
        work: that of one attempt.
    """

    def __init__(self, problem: Problem, robots: int | None, seed: int, effort: float) -> None:
        self.problem, self.robots = problem, robots
        self.best: Found | None = None
        board = board_of(problem)
        self.stride, self._seeds = board.shadow.stride, itertools.count(seed % 2**14 << 12)
        usual = min(max(_WORK_PER_CELL * len(board.blind), _LEAST_WORK), _MOST_WORK)
        self.work = math.ceil(effort * usual * max(1, len(board.blind) / 20_000))

    def rounds(self, found: Found) -> int:
        return (len(found.route) - 1) * self.stride

    def _rank(self, found: Found) -> tuple[int, int, int, int]:
        late = max(0, self.rounds(found) - (self.problem.rules.deadline or 2**62))
        return found.left, late, found.robots, len(found.route)

    @property
    def solved(self) -> bool:
        return self.best is not None and self._rank(self.best)[:2] == (0, 0)

    def follow(self, run: Runner, begin: Callable[[str, int], Callable[[], None]]) -> None:
        """`begin` is told each stage and its number of attempts, and returns what to call after each."""
        self._run, self._begin = run, begin
        found = None
        if self.robots is None:
            found = self._first("Looking for a team", [self._job(size, self.work // 2) for size in _TEAMS])
        found = found or self._team(self.robots or MAX_ROBOTS)
        while found and not self.robots and found.robots > 1 and (fewer := self._team(found.robots - 1)):
            found = fewer
        while found:
            self._polish(found)
            larger = (
                None if self.solved or self.robots else next((k for k in _TEAMS if k > found.robots), None)
            )
            found = self._team(larger) if larger else None

    def _job(self, robots: int, finding: int, shortening: int = 0, found: Found | None = None) -> Job:
        return Job(self.problem, robots, next(self._seeds), finding, shortening, found and found.route)

    def _team(self, robots: int) -> Found | None:
        return self._first(
            f"Trying {counted(robots, 'robot')}", [self._job(robots, self.work) for _ in range(_TRIES)]
        )

    def _keep(self, found: Found) -> None:
        if self.best is None or self._rank(found) < self._rank(self.best):
            self.best = found

    def _in_order(self, stage: str, jobs: list[Job], enough: Callable[[], bool]) -> Iterator[Found]:
        """Each result in the order of the jobs, until there are enough. Any later ones are dropped."""
        step, early, following = self._begin(stage, len(jobs)), {}, 0
        for index, found in self._run(attempt, itertools.takewhile(lambda _: not enough(), jobs)):
            early[index] = found
            step()
            while following in early and not enough():
                self._keep(early[following])
                yield early.pop(following)
                following += 1

    def _first(self, stage: str, jobs: list[Job]) -> Found | None:
        """The first of the jobs that clears the map."""
        clear: list[Found] = []
        for found in self._in_order(stage, jobs, lambda: bool(clear)):
            if not found.left:
                clear.append(found)
        return next(iter(clear), None)

    def _polish(self, found: Found) -> None:
        """Shorten several routes a little, and then the best of them more."""
        robots, work = found.robots, self.work
        jobs = [self._job(robots, work, work // 2, None if number else found) for number in range(_ROUTES)]
        for kept, each in ((2, 2), (1, 2), (0, 0)):
            stage = f"Shortening the routes of {counted(robots, 'robot')}"
            clear = [found for found in self._in_order(stage, jobs, lambda: False) if not found.left]
            shortest = sorted(clear, key=self._rank)[:kept]
            jobs = [self._job(robots, 0, work, found) for found in shortest for _ in range(each)]
