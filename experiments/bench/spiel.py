"""The game as OpenSpiel sees it, and OpenSpiel's Python MCTS playing it. This needs the extra `bench`."""

from __future__ import annotations

import cmath
import contextlib
import math
import time
from typing import Any

import numpy as np
import pyspiel
from open_spiel.python.algorithms import mcts

from arena.rules import Outcome
from arena.system.jit import Record
from envs.game import Game
from envs.step import play_round
from evaders.protocol import Path

# Sixteen full steps in her frame, which include the ones that long games need, and standing still.
_STEPS = [cmath.rect(1, heading * math.pi / 8) for heading in range(16)] + [0j]
_STARTS = 16
_PLAYING = Outcome.PLAYING.value

_KIND = pyspiel.GameType(
    short_name="outrook",
    long_name="Outrook",
    dynamics=pyspiel.GameType.Dynamics.SEQUENTIAL,
    chance_mode=pyspiel.GameType.ChanceMode.DETERMINISTIC,
    information=pyspiel.GameType.Information.PERFECT_INFORMATION,
    utility=pyspiel.GameType.Utility.GENERAL_SUM,
    reward_model=pyspiel.GameType.RewardModel.TERMINAL,
    max_num_players=1,
    min_num_players=1,
    provides_information_state_string=False,
    provides_information_state_tensor=False,
    provides_observation_string=False,
    provides_observation_tensor=False,
)


class _Evasion(pyspiel.Game):
    """One player picks a start and then steps. The return is the capture time.

    Attributes:
        longest: his path in the longest game that ended anywhere, in a rollout or for real.
    """

    def __init__(self, game: Game, deadline: float) -> None:
        limits = pyspiel.GameInfo(
            num_distinct_actions=len(_STEPS),
            max_chance_outcomes=0,
            num_players=1,
            min_utility=0.0,
            max_utility=float(game.max_rounds),
            max_game_length=game.max_rounds + 1,
        )
        super().__init__(_KIND, limits, {})
        points = game.polygon.mesh.points
        farthest = points[np.argsort(-np.abs(points - game.record["start"]))[:_STARTS]]
        self.game, self.starts, self.deadline = game, farthest.tolist(), deadline
        self.longest: list[complex] = []

    def new_initial_state(self) -> _Position:
        return _Position(self, None, [])


class _Position(pyspiel.State):
    def __init__(self, evasion: _Evasion, state: Record, path: list[complex]) -> None:
        super().__init__(evasion)
        self._evasion, self._state, self._path = evasion, state, path
        self._over = state is not None and state["outcome"] != _PLAYING

    def clone(self) -> _Position:
        return _Position(self._evasion, None if self._state is None else self._state.copy(), self._path[:])

    def current_player(self) -> Any:
        return pyspiel.PlayerId.TERMINAL if self._over else 0

    def is_terminal(self) -> bool:
        return self._over

    def is_chance_node(self) -> bool:
        return False

    def legal_actions(self, player: int = 0) -> Any:
        return range(len(_STEPS) if self._path else len(self._evasion.starts))

    def apply_action(self, action: int) -> None:
        evasion = self._evasion
        if self._state is None:
            self._path.append(evasion.starts[action])
            self._state = evasion.game.start(self._path[0])
        else:
            self._path.append(self._state["evader"] + self._state["memory"]["right"] * _STEPS[action])
            play_round(evasion.game.record, self._state, self._path[-1])
        self._over = self._state["outcome"] != _PLAYING
        if self._over and len(self._path) > len(evasion.longest):
            evasion.longest = self._path
        if self._over and time.perf_counter() > evasion.deadline:
            raise TimeoutError

    def returns(self) -> list[float]:
        return [len(self._path) - 1.0]


def longest_game(game: Game, seconds: float, seed: int = 0) -> Path:
    """The longest game that OpenSpiel's MCTS comes across in so much wall time.

    It plays game after game, with twice the simulations a move each time.
    """
    evasion, random = _Evasion(game, time.perf_counter() + seconds), np.random.RandomState(seed)
    evaluator, simulations = mcts.RandomRolloutEvaluator(1, random), 2 * len(_STEPS)
    with contextlib.suppress(TimeoutError):
        while True:
            position = evasion.new_initial_state()
            while not position.is_terminal():
                # Returns are in rounds, so the exploration constant follows their scale.
                exploration = max(1.0, len(evasion.longest) / 4)
                bot = mcts.MCTSBot(evasion, exploration, simulations, evaluator, random_state=random)
                position.apply_action(bot.step(position))
            simulations *= 2
    return np.array(evasion.longest, np.complex128)
