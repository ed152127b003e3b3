"""Gathering the evidence on a legal game: who she is, and what she does when she is played again."""

from __future__ import annotations

from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from arena.errors import InputError
from arena.rules import TOLERANCE, Outcome
from arena.trace import Trace
from envs.game import Game
from envs.step import STATE
from experiments.confirm.plain import PlainPlugin, Unchecked
from experiments.replay import game_of
from pursuers.claims import COMMON_CLAIMS
from pursuers.evidence import Evidence, SecondChecks, Truths, Undeclared, every
from pursuers.plugins.strategy import Plugin
from pursuers.protocol import Strategy
from pursuers.registry import find_pursuer, split_plugin


class Replay:
    """The compiled game over his recorded moves, with only the common claims ending it.

    Attributes:
        states: at the start and after each round.
        broken: for each round, the mask of the claims that the compiled checks found broken.
    """

    def __init__(self, game: Game, trace: Trace) -> None:
        game.enforce(())
        path = (trace.evader_path @ np.array([1, 1j])).tolist()
        self.game, state, tally = game, game.start(path[0]), game.record["tally"]
        states, self.broken = np.zeros(len(path), STATE), [0]
        states[0] = state
        while len(self.broken) < len(path) and state["outcome"] == Outcome.PLAYING:
            game.step(state, path[len(self.broken)])
            states[len(self.broken)] = state
            self.broken.append(int(tally["broken"]))
        self.states: NDArray[np.void] = states[: len(self.broken)]

    def departure(self, trace: Trace) -> int | None:
        """The first round in which she does not make the recorded move."""
        recorded, played = trace.poses[:, : len(self.states)], self.game.poses(self.states)
        if len(recorded) != len(played):
            return 0
        differs = (~(np.abs(played - recorded) <= TOLERANCE) & np.isfinite(recorded)).any(axis=(0, 2))
        if differs.any():
            return int(differs.argmax())
        return len(self.states) if len(self.states) <= trace.rounds else None


class ReplayedGame:
    """All that can be learnt about one legal game.

    Attributes:
        strategy: None if she is unknown, or is a user's file that may not be run.
        replay: None unless she has been played again, and made the recorded moves.
        absence: why there is no replay.
        departure: the round in which she did otherwise, if that is why.
    """

    def __init__(self, trace: Trace, pursuer: Any = None, run_files: bool | None = None) -> None:
        self.trace, self.absence = trace, ""
        self.strategy: Strategy | None = None
        self.replay: Replay | None = None
        self.departure: int | None = None
        if pursuer is None and split_plugin(trace.pursuer) and not run_files:
            self.absence = "her file was not run"
            return
        try:
            self.strategy = find_pursuer(trace.pursuer if pursuer is None else pursuer, trace.polygon)
            replay = Replay(game_of(trace, self.strategy), trace)
        except InputError as error:
            self.absence = f"she cannot be played again ({error})"
            return
        self.departure = replay.departure(trace)
        if self.departure is None:
            self.replay = replay
        else:
            self.absence = f"{self.strategy.name} does not play the recorded move in round {self.departure}"

    @property
    def own_claims(self) -> list[str]:
        return [] if self.strategy is None else [claim.name for claim in self.strategy.claims]

    def replayed(self) -> Replay:
        if self.replay is None:
            raise Unchecked(self.absence)
        return self.replay

    @cached_property
    def evidence(self) -> Evidence:
        if self.replay is None:
            return Evidence(self.trace)
        return Evidence(self.trace, self.replay.states["memory"], self.replay.game.binding)

    @cached_property
    def plain(self) -> PlainPlugin | None:
        """Her class, ready to be run without the game, if she is a plug-in."""
        if not isinstance(self.strategy, Plugin):
            return None
        return PlainPlugin(self.strategy, self.evidence, self.replayed().game, self.replayed().states)

    @cached_property
    def _checks(self) -> SecondChecks:
        if self.plain is not None:
            return self.plain.second_checks()
        return {} if self.strategy is None else self.strategy.second_checks(self.evidence)

    def breaks(self, claim: str) -> Truths:
        """Whether one of her own claims breaks in each round. Raises `Unchecked` if there is no telling."""
        try:
            check = self._checks.get(claim)
            if check is None:
                raise Unchecked("it has no second check")
            return every(check(), self.evidence.answered)
        except Undeclared:
            raise Unchecked(f"it rests on what she declares, and {self.absence}") from None

    def compiled_breaks(self, claim: str) -> NDArray[np.bool_]:
        """The compiled check's answer to the same question."""
        bit = len(COMMON_CLAIMS) + self.own_claims.index(claim)
        return np.array(self.replayed().broken) >> bit & 1 == 1
