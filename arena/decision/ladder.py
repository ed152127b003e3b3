"""Refining from coarse to fine, and having the best proofs checked."""

from __future__ import annotations

import warnings
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

from arena.board.boards import Cutting
from arena.board.crew import Crew, OutOfWork
from arena.decision import hers
from arena.decision.her_proof import her_proof
from arena.decision.his import HisGame
from arena.decision.rungs import WORK, HerRung, HisRung, Rung, Size, read_effort, rungs_for
from arena.errors import InputError
from arena.polygon import Polygon
from arena.proof.certificate import FOREVER, Certificate, HerProof, HisProof
from arena.proof.check import check
from arena.rules import MIN_LENGTH, Rules

# Once she is known to win, no more than this share of the effort goes into narrowing the bounds.
_NARROWING = 1 / 5


class Attempt(NamedTuple):
    """One finite game that was solved, and what came of it."""

    side: str
    spacing: float
    cells: int
    game: str
    result: str


@dataclass(frozen=True)
class Settled:
    """What is proved about a map.

    Attributes:
        certificate: it has passed the checker. Its `verdict`, `lower` and `upper` are the answer.
        advice: what to try next, if the verdict is `undecided`.
    """

    certificate: Certificate
    attempts: tuple[Attempt, ...]
    advice: str | None


def settle(
    polygon: Polygon,
    rules: Rules | None = None,
    *,
    effort: float | str = "medium",
    side: str | None = None,
    spacing: float | None = None,
    tighten: bool = True,
    threads: int = 1,
) -> Settled:
    """Decide who wins, in this process and without writing a file. The arguments are those of `Ladder`."""
    ladder = Ladder(polygon, rules or Rules(), effort, side, spacing, tighten)
    ladder.climb(threads)
    return ladder.conclude()


class Ladder:
    """The attempts on one map. If `climb` is interrupted, `conclude` still gives the best so far.

    Args:
        effort: `low`, `medium`, `high`, or a multiple of `medium`.
        side: `pursuer` or `evader`, to solve that game alone.
        spacing: the one grid to use.
        tighten: whether to go on narrowing the bounds once she is known to win.

    Attributes:
        allowance: the work that the effort stands for.
    """

    def __init__(
        self,
        polygon: Polygon,
        rules: Rules,
        effort: float | str = "medium",
        side: str | None = None,
        spacing: float | None = None,
        tighten: bool = True,
    ) -> None:
        if rules.capture_radius < MIN_LENGTH:
            raise InputError(f"the capture radius must be {MIN_LENGTH} or more, not {rules.capture_radius}")
        if polygon.walls_touch:
            raise InputError(f"{polygon.name} has a vertex that all but touches another wall: part them")
        self.polygon, self.rules, self.side, self.spacing = polygon, rules, side, spacing
        self.allowance, self._tighten = read_effort(effort) * WORK, tighten
        self._size, self._rungs = Size.of(polygon), rungs_for(polygon, rules, side, spacing)
        self._hers: list[HerProof] = []
        self._his: list[HisProof] = []
        self._attempts: list[Attempt] = []
        self._untried = list(self._rungs)
        self._cuttings: dict[float, Cutting] = {}

    def climb(
        self,
        threads: int = 1,
        tell: Callable[[Attempt], None] | None = None,
        watch: Callable[[float], None] | None = None,
    ) -> None:
        """Make the attempts that the effort allows. `tell` hears of each, and `watch` of the work so far."""
        with Crew(threads, watch) as crew:
            crew.limit = self.allowance
            for rung in self._rungs:
                if self._finished():
                    break
                if not self._worth(rung, crew.spent):
                    continue
                if rung.density not in self._cuttings:
                    self._cuttings[rung.density] = Cutting(self.polygon, self.rules, float(rung.density))
                cutting = self._cuttings[rung.density]
                try:
                    crew.spend(rung.board_work(self._size, self.rules))
                    result = (
                        self._try_hers(rung, cutting, crew)
                        if isinstance(rung, HerRung)
                        else self._try_his(rung, cutting, crew)
                    )
                except OutOfWork:
                    result = "given up"
                if crew.spent <= crew.limit:
                    self._untried.remove(rung)
                self._attempts.append(Attempt(rung.side, 1 / rung.density, cutting.cells, str(rung), result))
                if tell is not None:
                    tell(self._attempts[-1])

    @property
    def _lower(self) -> int:
        return self._his[-1].bound if self._his else 0

    def _finished(self) -> bool:
        if not self._hers:
            return self._lower == FOREVER
        return not self._tighten or self._hers[-1].bound <= self._lower

    def _worth(self, rung: Rung, spent: float) -> bool:
        """The first attempt of a side is always begun, and the others if they are likely to end in time."""
        earlier = [attempt for attempt in self._attempts if attempt.side == rung.side]
        if not earlier:
            return spent < self.allowance
        if self._hers and isinstance(rung, HerRung) and any(a.spacing <= 1 / rung.density for a in earlier):
            return False
        allowance = self.allowance * (_NARROWING if self._hers else 1)
        if self._hers and self._hers[-1].bound == self._lower + 1:
            allowance /= 6
        return spent + rung.work(self._size, self.rules) <= allowance

    def _try_hers(self, rung: HerRung, cutting: Cutting, crew: Crew) -> str:
        if not len(cutting.posts):
            return "nowhere to stand"
        board = cutting.her_board(crew)
        most = self._hers[-1].bound - 1 if self._hers else hers.MOST_ROUNDS
        solution = hers.solve(board, crew, rung.extra, most)
        if solution is None:
            return "no quicker win" if self._hers else "no win"
        self._hers.append(her_proof(cutting, board, solution))
        return f"she wins by round {solution.rounds}"

    def _try_his(self, rung: HisRung, cutting: Cutting, crew: Crew) -> str:
        points = cutting.roadmap(rung.fineness, rung.centred)
        if not len(points):
            return "nowhere to stand"
        game = HisGame(cutting.his_board(points, crew), crew, rung.tokens)
        rounds = game.solve()
        if rounds > self._lower:
            self._his.append(game.proof(cutting, points, rounds))
        return "he evades for ever" if rounds == FOREVER else f"he lasts until round {rounds}"

    def conclude(self) -> Settled:
        """The best proofs that the checker passes."""
        her_best, his_best = self._checked("hers", self._hers), self._checked("his", self._his)
        if her_best and his_best and his_best.bound > her_best.bound:
            raise AssertionError(f"the checker passed two proofs about {self.polygon.name} that contradict")
        certificate = Certificate(self.polygon, self.rules, her_best, his_best)
        advice = self._advice() if certificate.verdict == "undecided" else None
        return Settled(certificate, tuple(self._attempts), advice)

    def _checked(self, whose: str, proofs: list[Any]) -> Any:
        for proof in reversed(proofs):
            if checked := check(Certificate(self.polygon, self.rules, **{whose: proof})):
                return proof
            warnings.warn(f"the checker rejected a proof, which is not used: {checked.reason}", stacklevel=3)
        return None

    def _advice(self) -> str:
        ideas = []
        if self._untried:
            size, effort = self._size, self.allowance / WORK
            done = sum(rung.work(size, self.rules) for rung in self._rungs if rung not in self._untried)
            needed = (2 * done + 3 * self._untried[0].work(size, self.rules)) / WORK
            ideas.append(f"--effort {float(f'{max(needed, 4 * effort):.1g}'):g}, to reach {self._untried[0]}")
        if self.side is not None:
            ideas.append("leaving out --side, so that the other player may win")
        if self.spacing is not None:
            ideas.append("leaving out --spacing, so that finer grids are used")
        if self._size.vertices > max(200, self._size.area):
            ideas.append("--simplify, as the map has detail that is finer than the grid")
        ideas.append(
            "a slightly different --capture-radius or --evader-speed, in case the game hangs on a tie"
        )
        return f"Try {'; or '.join(ideas)}."
