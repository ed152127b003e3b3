"""The loop that shrinks a counterexample.

Passes propose changes. One is kept when the same fault still shows, the independent referee agrees, and the
result is simpler by `_complexity`. They are repeated until none helps or the effort is spent.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import islice
from typing import Any

import numpy as np

from arena.errors import InputError
from arena.families import monotone_axis, scallop_center
from arena.geometry.arrays import Points
from arena.mutation import stays_within
from arena.polygon import Polygon
from arena.rules import STEP, TOLERANCE
from arena.system.jit import new_record
from arena.trace import Trace
from envs.game import Game
from envs.step import STATE
from evaders.registry import run_evader
from experiments.confirm import confirm_finding
from experiments.findings import branch_kind, cause, weight
from experiments.replay import CHANGED_MAP, broken_claim, carried_notes, ending, escapes, game_of
from experiments.shrink.passes import PATH_PASSES, REDUCING, SHORTENING, TIDYING, Pass
from experiments.shrink.rediscover import GOAL, rediscover
from experiments.shrink.scene import Candidate
from pursuers.claims import CAPTURES
from pursuers.plugins.strategy import Plugin
from pursuers.registry import find_pursuer, paper_family

# Effort is counted in compiled rounds, and other work at about its cost in those, so that no result
# depends on a clock.
DEFAULT_EFFORT = 16_000_000
_PYTHON_ROUND = 25
_REPLAY = 150
_REFEREE_ROUND = 400
_POLYGON, _VERTEX = 1500, 60

# Rounds of search after a change that loses the finding. The next level is tried only when stuck.
_PATIENCE = (1_500, 12_000, 80_000)
_SMALL_ENOUGH = 20  # a `weight` at which the next level is not worth its time
_GUIDE_ROUNDS = 48
# The stealth evader's budget in each new map, and about how many times that its sweeps cost.
_STEALTH_ROUNDS, _STEALTH_COST = 200, 8
_SHORT_LOOP = 16  # rounds, for which `rediscover` is enough
_LEAST_WIDTH = 5.0

# A break shallower than this is hard to see in a picture, so none is made that shallow.
_VISIBLE = 0.01


def shrink(
    trace: Trace, pursuer: Any = None, *, survivor: Any = None, effort: int = DEFAULT_EFFORT, seed: int = 0
) -> Trace:
    """A simpler trace that breaks the same claim for the same `cause`. It need not be the simplest.

    Its polygon stays in the family of the original, and meets the assumptions that the original met,
    unless that has obstacles. It may lose obstacles. The rules stay as they were. A plug-in may be written
    for her own map, so her result also has `unshrunk`: a shortened game in that map, which a corpus keeps.

    Args:
        pursuer: who plays, if not the trace's own built-in pursuer. A plug-in must be given.
        survivor: a second pursuer, such as the repaired one, who must break no claim against his moves.
        effort: the limit on work, in compiled rounds. The result depends only on the arguments.

    Raises:
        InputError: the trace breaks no claim, or not when replayed and refereed, or the survivor fails too.
    """
    if effort < 0:
        raise InputError(f"the effort must be 0 or more, not {effort}")
    shrinker = _Shrinker(trace, pursuer, survivor, effort, seed)
    small = _shrunk(shrinker, trace, effort)
    if not isinstance(shrinker.game.strategy, Plugin) or small.polygon is trace.polygon:
        return small
    if trace.notes.get(CHANGED_MAP):
        return replace(small, unshrunk=trace.unshrunk)
    kept = _Shrinker(trace, shrinker.game.strategy, survivor, effort // 4, seed, keep_map=True)
    return replace(small, notes=small.notes | {CHANGED_MAP: True}, unshrunk=_shrunk(kept, trace, effort // 4))


def _shrunk(shrinker: _Shrinker, trace: Trace, effort: int) -> Trace:
    for patience in _PATIENCE:
        shrinker.repeat(SHORTENING * shrinker.endless + REDUCING, patience)
        if weight(shrinker.best) <= _SMALL_ENOUGH:
            break
    shrinker.limit = effort
    shrinker.repeat(TIDYING, _PATIENCE[0])
    if not shrinker.confirmed and not (verdict := confirm_finding(shrinker.best, shrinker.game.strategy)):
        raise InputError(f"the independent referee does not confirm this finding: {verdict.reason}")
    before = {"vertices": trace.polygon.vertex_count, "rounds": trace.rounds}
    if trace.polygon.holes:
        before["holes"] = len(trace.polygon.holes)
    notes = shrinker.notes | {"shrunk_from": before}
    return replace(shrinker.best, notes=notes, extra=trace.extra)


def _complexity(trace: Trace) -> tuple[float, ...]:
    """The one order: fewer vertices and rounds, then a plainer polygon, then a plainer path."""
    return weight(trace), *Candidate.of(trace).clutter()


def _waiting(path: Points, rounds: int) -> Points:
    """His path, and then so many rounds more at its end."""
    return np.append(path, np.full(rounds, path[-1]))


def _reproduce(trace: Trace, pursuer: Any) -> tuple[Game, Trace]:
    claim = broken_claim(trace)
    if claim is None:
        raise InputError(f"there is nothing to shrink: the trace ends with {ending(trace)}")
    game = game_of(trace, pursuer)
    again = game.play(trace.evader_path, carried_notes(trace))
    if broken_claim(again) not in (claim, None) and claim in game.enforced:
        game.enforce([claim])  # it may have been found with the other claims switched off
        again = game.play(trace.evader_path, carried_notes(trace) | {"enforced": [claim]})
    if broken_claim(again) != claim:
        raise InputError(f"{game.strategy.name} does not break {claim} here: it ends with {ending(again)}")
    return game, again


class _Shrinker:
    """The best trace so far, and the test that a candidate must pass to replace it."""

    def __init__(
        self, trace: Trace, pursuer: Any, survivor: Any, effort: int, seed: int, keep_map: bool = False
    ) -> None:
        self.game, self.best = _reproduce(trace, pursuer)
        self.keep_map = keep_map or self.game.strategy.own_map
        self.original, self.notes, self.cause = trace.polygon, self.best.notes, cause(self.best)
        self.survivor = None if survivor is None else find_pursuer(survivor, trace.polygon)
        if not self._survives(self.best):
            raise InputError(f"{survivor} does not survive this trace either")
        strategy = self.game.strategy
        self.family = strategy.family or paper_family(trace.polygon)
        self.round_cost = 1 if strategy.compiled else _PYTHON_ROUND
        self.rng = np.random.default_rng(seed)
        self.spent, self.limit = 0, effort * 3 // 4  # the rest is kept for tidying
        self.confirmed, self.endless = False, escapes(self.best)
        self.scene, self.complexity = Candidate.of(self.best), _complexity(self.best)
        self.axis: complex | None = None

        violation = self.best.violation or {}
        last = [branch_kind(name) for name in violation["branches"][-1:]]
        self.goal = new_record(
            GOAL,
            claim=self.game.claim_index(violation["claim"]),
            branches=sum(1 << i for i, name in enumerate(strategy.branches) if branch_kind(name) in last),
            margin=max((violation["margin"] or -np.inf) / 2, -_VISIBLE),
        )
        if not self.keep_map:
            self._fix_sweep()

    def _fix_sweep(self) -> None:
        """Pin the sweep down, or it would swing about with every change to the polygon."""
        polygon, scene = self.original, self.scene
        if self.family == "scallop" and (center := scallop_center(polygon)) is not None:
            self._attempt(replace(scene, center=complex(*polygon.to_input(center))), _PATIENCE[1], force=True)
        elif self.family == "monotone" and (axis := monotone_axis(polygon)) is not None:
            if axis != 1 and self.game.strategy.family is not None:
                upright = scene.mapped(lambda points: ((points - scene.ring[0]) * axis.conjugate()).round(11))
                self._attempt(upright, _PATIENCE[1], force=True)
            kept = monotone_axis(self.best.polygon)
            self.axis = kept if kept in (1, 1j) else None

    def repeat(self, passes: Iterable[Pass], patience: int) -> None:
        """Run the passes in turn until none of them helps."""
        before = None
        while before is not self.best and self.spent < self.limit:
            before = self.best
            self._search(self.game, self.scene, self.best.rounds - 1, 4 * patience)
            for propose in passes:
                if propose in PATH_PASSES or not self.keep_map:
                    self._run(propose, patience)

    def _run(self, propose: Pass, patience: int) -> None:
        """After a success the pass goes on from the same place in its list, since what failed would again."""
        failures, proposals = 0, propose(self.scene)
        while self.spent < self.limit and (scene := next(proposals, None)) is not None:
            if self._attempt(scene, patience):
                proposals = islice(propose(self.scene), failures, None)
            else:
                failures += 1

    def _attempt(self, scene: Candidate, patience: int, force: bool = False) -> bool:
        """Try a scene: his moves as they are, and in a new polygon a search as well."""
        self.spent += _REPLAY + len(scene.his) // 4
        if scene.has_map_of(self.scene):
            his = scene.his - complex(*self.game.polygon.origin)
            return self._consider(self.game, _waiting(his, self.game.rules.deadline or 0))
        # The most rounds that would still be an improvement.
        rounds = weight(self.best) - 2 * scene.vertex_count
        rounds -= not force and scene.clutter()[0] >= self.complexity[1]
        game = self._game_in(scene) if rounds > 0 else None
        if game is None:
            return False
        paths = self._paths(game, scene.his - complex(*game.polygon.origin), rounds)
        if any(self._consider(game, path, force) for path in paths):
            return True
        return self._search(game, scene, rounds, patience, force)

    def _paths(self, game: Game, his: Points, rounds: int) -> Iterator[Points]:
        """His own path. To evade forever he may also wait at its end, or find a new way to stay unseen."""
        if not self.endless:
            yield his
            return
        yield _waiting(his, rounds)[: rounds + 1]
        if self.best.rounds > _SHORT_LOOP and not game.strategy.full_sight:
            self.spent += _STEALTH_COST * _STEALTH_ROUNDS * self.round_cost
            found = run_evader("stealth", game, _STEALTH_ROUNDS, int(self.rng.integers(2**31)))
            self.spent += found.rounds * self.round_cost
            yield from found.findings.get(game.claims[CAPTURES].name, [])[:1]

    def _game_in(self, scene: Candidate) -> Game | None:
        cost = _POLYGON + _VERTEX * scene.vertex_count
        self.spent += cost
        try:
            polygon = scene.polygon(self.original.name.removesuffix("-shrunk") + "-shrunk")
            if self.axis is not None and monotone_axis(polygon) != self.axis:
                return None
        except InputError:
            return None
        if not self._is_like_original(polygon):
            return None
        self.spent += cost
        old = self.game
        try:
            game = Game(polygon, old.strategy, enforce=old.enforced, rules=old.rules)
        except InputError:  # she does not play this polygon
            return None
        game.seed = old.seed
        return game

    def _is_like_original(self, polygon: Polygon) -> bool:
        old = self.original
        if not old.holes:
            return stays_within(old, polygon, self.family)
        # No theorem speaks of obstacles, but a map that is small beside a step would show nothing.
        roomy = polygon.diameter >= min(old.diameter, _LEAST_WIDTH)
        return roomy and polygon.min_feature >= min(old.min_feature, STEP) - TOLERANCE

    def _search(self, game: Game, scene: Candidate, rounds: int, patience: int, force: bool = False) -> bool:
        rounds = min(rounds, game.max_rounds)
        budget = patience if self.round_cost == 1 else patience // 6
        if self.endless and game.rules.deadline:  # no shorter game misses it
            return False
        if not 0 < rounds <= budget or len(scene.his) < 2:
            return False
        goal, origin = self.goal, complex(*game.polygon.origin)
        goal["rounds"], goal["budget"], goal["seed"] = rounds, budget, self.rng.integers(2**31)
        hers, his = (path[-_GUIDE_ROUNDS:] - origin for path in (scene.hers, scene.his))
        states: Any = np.zeros(rounds + 1, STATE)
        path = np.zeros(rounds + 1, complex)
        found = rediscover(game.record, goal, hers, his, game.polygon.mesh.points, states, path)
        game.raise_pending()
        self.spent += budget * self.round_cost
        return found > 0 and self._consider(game, path[: found + 1], force)

    def _consider(self, game: Game, path: Points, force: bool = False) -> bool:
        """Play a path, and keep the game if it is a simpler counterexample (with `force`, simpler or not)."""
        if not game.may_start(path[0]):
            return False
        states = game.states(path)
        self.spent += len(states) * self.round_cost
        if states[-1]["claim"] != self.goal["claim"]:
            return False
        trace = game.play(states["evader"], self.notes)
        complexity = _complexity(trace)
        self.spent += 3 * _REPLAY + len(states) * self.round_cost
        if cause(trace) != self.cause or not (force or complexity < self.complexity):
            return False
        if ((trace.violation or {})["margin"] or -np.inf) > self.goal["margin"]:
            return False
        cost = 2 * _POLYGON + _VERTEX * trace.polygon.vertex_count + _REFEREE_ROUND * trace.rounds
        if self.spent + cost > self.limit:
            return False
        self.spent += cost
        if not (self._survives(trace) and confirm_finding(trace, game.strategy)):
            return False
        self.game, self.best, self.scene, self.complexity = game, trace, Candidate.of(trace), complexity
        self.confirmed = True
        return True

    def _survives(self, trace: Trace) -> bool:
        if self.survivor is None:
            return True
        try:
            game = Game(trace.polygon, self.survivor, rules=trace.rules)
        except InputError:  # the polygon has left the survivor's family
            return False
        return broken_claim(game.play(trace.evader_path, seed=self.game.seed)) is None
