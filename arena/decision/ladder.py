"""Refining from coarse to fine, and having the best proofs checked."""

from __future__ import annotations

import heapq
import warnings
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from arena.decision import pursuer_antichains
from arena.decision.attempts import (
    ANY,
    MOST_BYTES,
    SIDES,
    WORK,
    Attempt,
    EvaderAttempt,
    PursuerAttempt,
    RingAttempt,
    Size,
    TooLarge,
    attempts_for,
    read_effort,
    rings_for,
)
from arena.decision.board.boards import Cutting
from arena.decision.board.threads import OutOfWork, Workers
from arena.decision.evader_any_tokens import any_tokens_proof
from arena.decision.evader_fixpoint import EvaderGame
from arena.decision.evader_ring import ring_proof, ring_round
from arena.decision.pursuer_certificate import pursuer_proof
from arena.errors import InputError
from arena.polygon import Polygon
from arena.proof.certificate import FOREVER, Certificate, EvaderProof, PursuerProof
from arena.proof.check import check
from arena.proof.tiling import Watch, part_of, unwatched
from arena.rules import BASIC, MIN_LENGTH, Rules

# Once she is known to win, no more than this share of the effort goes into narrowing the bounds.
_NARROWING = 1 / 5
# The share of the effort that any one attempt may take.
_SHARE = 1 / 4


class Tried(NamedTuple):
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
    attempts: tuple[Tried, ...]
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
        allowance: the work that the effort stands for. The rings round obstacles have as much again, so that
            they take nothing from the attempts on the whole map.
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
        rules.require_only(BASIC, "decide")
        if rules.capture_radius < MIN_LENGTH:
            raise InputError(f"the capture radius must be {MIN_LENGTH} or more, not {rules.capture_radius}")
        if polygon.walls_touch:
            raise InputError(f"{polygon.name} has a vertex that all but touches another wall: part them")
        self.polygon, self.rules, self.side, self.spacing = polygon, rules, side, spacing
        self.allowance, self._tighten = read_effort(effort) * WORK, tighten
        self._size, self._rings = Size.of(polygon), rings_for(polygon, rules, side, spacing)
        self._refusal: TooLarge | None = None
        try:
            self._planned = attempts_for(polygon, rules, side, spacing)
        except TooLarge as refusal:
            if not self._rings:
                raise
            self._planned, self._refusal = [], refusal
        self._hers: list[PursuerProof] = []
        self._his: list[EvaderProof] = []
        self._attempts: list[Tried] = []
        self._begun: list[Attempt] = []
        self._circled = 0
        self._untried = list(self._planned)
        self._cuttings: dict[float, Cutting] = {}

    def climb(
        self,
        threads: int = 1,
        tell: Callable[[Tried], None] | None = None,
        watch: Callable[[float], None] | None = None,
    ) -> None:
        """Make the attempts that the effort allows. `tell` hears of each, and `watch` of the work so far."""
        rungs: Iterable[Attempt | RingAttempt] = heapq.merge(
            self._planned, self._rings, key=lambda attempt: attempt.work(self._size, self.rules)
        )
        with Workers(threads, watch) as workers, Workers(threads) as circling:
            for attempt in rungs:
                if self._finished():
                    break
                if isinstance(attempt, RingAttempt):
                    if self._hers or circling.spent + attempt.work(self._size, self.rules) > self.allowance:
                        continue
                    self._attempts.append(self._circle(attempt, circling))
                elif self._worth(attempt, workers.spent):
                    self._attempts.append(self._attempt(attempt, workers))
                else:
                    continue
                if tell is not None:
                    tell(self._attempts[-1])

    def _circle(self, attempt: RingAttempt, workers: Workers) -> Tried:
        self._circled += 1
        cutting = Cutting(self.polygon, self.rules, float(attempt.density), np.array(attempt.obstacle.hull))
        workers.limit = workers.spent + max(self.allowance * _SHARE, 4 * attempt.work(self._size, self.rules))
        try:
            workers.spend(attempt.board_work(self._size, cutting.cells))
            ring = ring_round(cutting, attempt.obstacle, workers)
            proof = ring_proof(cutting, ring, workers) if len(ring) else None
            self._his += [proof] if proof else []
            result = "he evades for ever" if proof else "no win" if len(ring) else "no way round"
        except OutOfWork:
            result = "given up"
        return Tried(attempt.side, 1 / attempt.density, cutting.cells, str(attempt), result)

    def _attempt(self, attempt: Attempt, workers: Workers) -> Tried:
        """None may take much more than was expected, and a side's first has a share whatever is left."""
        share, left = self.allowance * _SHARE, self.allowance - workers.spent
        if all(begun.side != attempt.side for begun in self._begun):
            left = max(left, share)
        workers.limit = workers.spent + min(left, max(share, 4 * attempt.work(self._size, self.rules)))
        self._begun.append(attempt)
        if attempt.density not in self._cuttings:
            self._cuttings[attempt.density] = Cutting(self.polygon, self.rules, float(attempt.density))
        cutting = self._cuttings[attempt.density]
        try:
            workers.spend(attempt.board_work(self._size, self.rules))
            if isinstance(attempt, PursuerAttempt):
                result = self._try_hers(attempt, cutting, workers)
            else:
                result = self._try_his(attempt, cutting, workers)
        except OutOfWork:
            result = "given up"
        if workers.spent <= workers.limit:
            self._untried.remove(attempt)
        return Tried(attempt.side, 1 / attempt.density, cutting.cells, str(attempt), result)

    @property
    def _lower(self) -> int:
        return self._his[-1].bound if self._his else 0

    def _finished(self) -> bool:
        if not self._hers:
            return self._lower == FOREVER
        return not self._tighten or self._hers[-1].bound <= self._lower

    def _worth(self, attempt: Attempt, spent: float) -> bool:
        """The first attempt of a side is always begun, and the others if they are likely to end in time."""
        earlier = [begun for begun in self._begun if begun.side == attempt.side]
        if not earlier:
            return True
        if self._hers and not _narrows(attempt, earlier):
            return False
        allowance = self.allowance * (_NARROWING if self._hers else 1)
        if self._hers and self._hers[-1].bound == self._lower + 1:
            allowance /= 6
        return spent + attempt.work(self._size, self.rules) <= allowance

    def _try_hers(self, attempt: PursuerAttempt, cutting: Cutting, workers: Workers) -> str:
        points = cutting.posts(attempt.stride)
        if not len(points):
            return "nowhere to stand"
        board = cutting.pursuer_board(points, workers)
        most = self._hers[-1].bound - 1 if self._hers else pursuer_antichains.MOST_ROUNDS
        solution = pursuer_antichains.PursuerGame(board, workers, attempt.extra).solve(most)
        if solution is None:
            return "no quicker win" if self._hers else "no win"
        self._hers.append(pursuer_proof(cutting, points, board, solution))
        return f"she wins by round {solution.rounds}"

    def _try_his(self, attempt: EvaderAttempt, cutting: Cutting, workers: Workers) -> str:
        points = cutting.roadmap(attempt.fineness, attempt.centred)
        if not len(points):
            return "nowhere to stand"
        board = cutting.evader_board(points, workers)
        if attempt.tokens == ANY:
            proof = any_tokens_proof(cutting, points, board, workers)
            self._his += [proof] if proof else []
            return "he evades for ever" if proof else "no win"
        game = EvaderGame(board, workers, attempt.tokens)
        rounds = game.solve()
        if rounds > self._lower:
            self._his.append(game.proof(cutting, points, rounds))
        return "he evades for ever" if rounds == FOREVER else f"he lasts until round {rounds}"

    def conclude(self, watch: Watch = unwatched) -> Settled:
        """The best proofs that the checker passes. `watch` is as for `check`."""
        middle = bool(self._hers) / max(1, bool(self._hers) + bool(self._his))
        her_best = self._checked("hers", self._hers, part_of(watch, 0, middle))
        his_best = self._checked("his", self._his, part_of(watch, middle, 1))
        if her_best and his_best and his_best.bound > her_best.bound:
            raise AssertionError(f"the checker passed two proofs about {self.polygon.name} that contradict")
        certificate = Certificate(self.polygon, self.rules, her_best, his_best)
        advice = self._advice() if certificate.verdict == "undecided" else None
        return Settled(certificate, tuple(self._attempts), advice)

    def _checked(self, whose: str, proofs: list[Any], watch: Watch) -> Any:
        for proof in reversed(proofs):
            if checked := check(Certificate(self.polygon, self.rules, **{whose: proof}), watch):
                return proof
            warnings.warn(f"the checker rejected a proof, which is not used: {checked.reason}", stacklevel=3)
        return None

    def _advice(self) -> str:
        if self._refusal is not None:
            more = "A larger --effort tries more ways to circle an obstacle. " * (
                self._circled < len(self._rings)
            )
            return f"{more}As a whole, {self._refusal}."
        tried, sides = {attempt.side for attempt in self._begun}, {attempt.side for attempt in self._planned}
        ideas, untried = [], ""
        for side, whose in zip(SIDES, ("Her", "His"), strict=True):
            if self.side not in (None, side) or side in tried:
                continue
            if side in sides:
                untried += f"{whose} game was not tried, as the run was interrupted first. "
            else:
                how = "tried only round obstacles" if side == "evader" and self._circled else "not tried"
                untried += f"{whose} game was {how}, as it is too large for {MOST_BYTES / 1e9:g} GB. "
                ideas.append("a smaller --scale, at which it fits")
        if self._untried:
            size, effort = self._size, self.allowance / WORK
            done = sum(
                attempt.work(size, self.rules) for attempt in self._planned if attempt not in self._untried
            )
            needed = (2 * done + 3 * self._untried[0].work(size, self.rules)) / WORK
            ideas.append(
                f"--effort {float(f'{max(needed, 4 * effort):.1g}'):g}, which allows a finer attempt"
            )
        if self.side is not None:
            ideas.append("leaving out --side, so that the other player may win")
        if self.spacing is not None:
            ideas.append("leaving out --spacing, so that finer grids are used")
        if self._size.vertices > max(200, self._size.area):
            ideas.append("--simplify 0.25, which decides a plainer map in its place")
        if not untried:
            ideas.append(
                "a slightly different --capture-radius or --evader-speed, in case the game hangs on a tie"
            )
        return f"{untried}Try {'; or '.join(ideas or ['again'])}."


def _narrows(attempt: Attempt, earlier: list[Attempt]) -> bool:
    """Whether an attempt is likely to improve a bound, once she is known to win."""
    if isinstance(attempt, EvaderAttempt):
        return attempt.tokens != ANY
    dense = [begun.density for begun in earlier if isinstance(begun, PursuerAttempt) and begun.stride == 1]
    return attempt.stride == 1 and attempt.density > max(dense, default=0)
