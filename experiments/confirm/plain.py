"""Running a plug-in as her author would: one object, moved round by round, and never copied or restored."""

from __future__ import annotations

import math
from collections.abc import Container, Iterator, Sequence
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from arena.errors import InputError
from arena.rules import TOLERANCE
from envs.game import Game
from pursuers.evidence import UNSURE, YES, Evidence, SecondChecks, Truths, fails
from pursuers.plugins.guard import Crash
from pursuers.plugins.player import PluginBinding
from pursuers.plugins.returns import as_poses, same_poses
from pursuers.plugins.strategy import Plugin
from pursuers.plugins.views import Played, Seen, seen_from


class Unchecked(Exception):
    """Something cannot be checked, for the reason given."""


class PlainPlugin:
    """A plug-in and a game that she has played. What she is shown in it is what the referee says she sees."""

    def __init__(self, plugin: Plugin, evidence: Evidence, game: Game, states: NDArray[np.void]) -> None:
        assert isinstance(game.binding, PluginBinding)
        assert game.binding.player is not None
        self.plugin, self.evidence, self.player = plugin, evidence, game.binding.player
        self.game, self.states, trace = game, states, evidence.trace
        self.poses = (trace.poses + np.append(trace.polygon.origin, 0)).swapaxes(0, 1).tolist()
        self.hers, self.his = (
            list(map(tuple, (path + trace.polygon.origin).tolist()))
            for path in (trace.pursuer_path, trace.evader_path)
        )

    def second_checks(self) -> SecondChecks:
        pairs = zip(self.plugin.claims, self.plugin.claim_methods, strict=True)
        return {claim.name: partial(self._breaks, method) for claim, method in pairs}

    def crash(self) -> tuple[int, Crash] | None:
        """The round in which she crashes, and how. A crash before her first move is dated round 1."""
        reached = 0
        try:
            for reached, _ in self._play(self.evidence.numbers[1:].tolist()):  # noqa: B007
                pass
        except Crash as crash:
            return reached + 1, crash
        return None

    def follows(self, rounds: Sequence[int]) -> bool:
        """Whether she makes the recorded moves when she is shown these rounds in turn."""
        try:
            return sum(1 for _ in self._play(rounds)) == len(rounds)
        except Crash:
            return False

    def _breaks(self, method: str) -> Truths:
        """A claim that changes her attributes spoils the later rounds, so a verdict gets its own run."""
        numbers = self.evidence.numbers
        truths = self._judge(method, range(len(numbers)))
        if truths is None:  # perhaps only because asking spoilt them
            truths = np.full(len(numbers), UNSURE, np.int8)
        for number in sorted({int(truths.argmax()), len(numbers) - 1} - {0}):
            if (alone := self._judge(method, [number])) is None:
                raise Unchecked("a plain object of her class does not play this game")
            truths[number] = alone[number]
        return truths

    def _judge(self, method: str, asked: Container[int]) -> Truths | None:
        """None if she or her claim fails on the way, or she makes other moves."""
        truths = np.full(len(self.hers), UNSURE, np.int8)
        rounds, reached = np.flatnonzero(self.evidence.answered).tolist(), 0
        try:
            for number, pursuer in self._play(rounds):
                if number in asked:
                    margin = self._call(getattr(pursuer, method), self._played(number))
                    if isinstance(margin, bool | np.bool_):
                        margin = 1.0 if margin else -1.0
                    truths[number] = fails(math.inf if margin is None else float(margin))
                reached += 1
        except (Crash, InputError, TypeError, ValueError):
            pass
        return truths if reached == len(rounds) else None

    def _play(self, rounds: Sequence[int]) -> Iterator[tuple[int, Any]]:
        """Her object after each of these rounds, for as long as she makes the recorded moves."""
        pursuer, start = self.player.create()
        for number in rounds:
            if self.plugin.compiled:  # her moves are not Python, and all that they change is these numbers
                self.player.restore(self.evidence.memories()[number])
                pursuer.memory = self.player.pursuer.memory
            else:
                move = as_poses(self._call(pursuer.move, self._seen(number)), len(start), "move")
                if not same_poses(move, self.poses[number], TOLERANCE):
                    return
            yield number, pursuer

    def _call(self, function: Any, *arguments: Any) -> Any:
        return self.plugin.guard.call(self.plugin.time_limit, function, *arguments)

    def _sees(self, truth: int, her_round: int, his_round: int) -> bool:
        """Where the line of sight grazes a wall either answer is right, so she is given the game's."""
        if truth == UNSURE:
            return self.game.sees(self.states[her_round], self.states[his_round])
        return bool(truth == YES)

    def _looks(self, number: int) -> tuple[bool, bool, bool]:
        after, between, last = self.evidence.seen_after, self.evidence.seen_between, number - 1
        return (
            self._sees(after[last], last, last),
            self._sees(between[number], last, number),
            self._sees(after[number], number, number),
        )

    def _seen(self, number: int) -> Seen:
        before, between, _ = (look or self.plugin.full_sight for look in self._looks(number))
        last = number - 1
        poses = list(map(tuple, self.poses[last]))
        him = self.his[number] if between else None, self.his[last] if before else None
        return seen_from(poses, *him, self.player.dice_for(self.states[number]))

    def _played(self, number: int) -> Played:
        last, looks = number - 1, self._looks(number)
        ended = self.evidence.trace.outcome == "captured" and number == self.evidence.trace.rounds
        captured = ended or bool(self.evidence.captured[number] == YES)
        return Played(
            self.hers[last], self.his[last], self.hers[number], self.his[number], number, *looks, captured
        )
