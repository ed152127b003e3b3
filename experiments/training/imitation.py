"""Learning from the searches: a policy is fitted to the moves of the best games that a beam finds."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from envs.batch import Batch, far_end
from envs.observations.moves import MOVE_FEATURES, SITUATION
from envs.view import FAR_END, MOVES, target_of
from evaders.learned.policy import TEMPERATURE, LearnedPolicy, untrained_policy
from evaders.registry import run_evader
from experiments.cluster import Pool
from experiments.training.learner import Lesson, Numbers
from experiments.training.recipe import Recipe

GAMES, SEARCH_BUDGET = 16, 30_000
_UPDATES, _RATE, _MEMORY = 20, 0.03, 0.95
# A discrete move counts as his for less, the farther from his real one it lands.
_BLUR = 0.3
# While she is farther than this and not in rook mode, most of his moves are as good as any other.
_NEAR, _IDLE_WEIGHT = 6.0, 0.1

Array = NDArray[np.float64]


class _Examples(NamedTuple):
    """A row for each round of a game."""

    outlooks: Array
    choices: Array  # each discrete move's share, times the round's weight
    rounds: int
    broken: bool


def _examples(task: tuple[Recipe, int, int, int]) -> _Examples:
    recipe, index, budget, seed = task
    game = recipe.game(index)
    result = run_evader("beam", game, budget, seed)
    states, batch = game.states(result.best), Batch([game], 1, False, False, True)
    end = np.array([far_end(game)], FAR_END)[0]
    outlooks, choices = (
        np.zeros((len(states) - 1, batch.observations.shape[1])),
        np.zeros((len(states) - 1, MOVES)),
    )
    for number, state in enumerate(states[:-1]):
        outlooks[number] = batch.observation_of(state)
        targets = np.array([target_of(game.record, state, end, move) for move in range(MOVES)])
        likeness = np.exp(
            -((np.abs(targets - states[number + 1]["evader"]) / game.rules.evader_speed / _BLUR) ** 2)
        )
        engaged = outlooks[number, 0] or abs(state["evader"] - state["pursuer"]) < _NEAR
        choices[number] = likeness / likeness.sum() * (1.0 if engaged else _IDLE_WEIGHT)
    return _Examples(outlooks, choices, result.rounds, bool(result.findings))


def misfit(policy: LearnedPolicy, outlooks: Array, choices: Array) -> tuple[float, Array]:
    """The cross-entropy of the policy's moves against the choices, and its gradient in the weights."""
    half, now = outlooks[:, 0].astype(int), outlooks[:, 1 : 1 + len(SITUATION)]
    moves = outlooks[:, 1 + len(SITUATION) :].reshape(-1, len(MOVE_FEATURES), MOVES)
    own = {name: layer[half].astype(np.float64) for name, layer in policy.layers.items()}
    hidden = np.maximum(
        0, own["moves"] @ moves + own["situation"] @ now[:, :, None] + own["bias"][:, :, None]
    )
    scores = (own["direct"][:, None] @ moves + own["output"][:, None] @ hidden)[:, 0] / TEMPERATURE
    scores -= np.logaddexp.reduce(scores, axis=1, keepdims=True)
    error = (np.exp(scores) * choices.sum(axis=1, keepdims=True) - choices)[:, :, None] / TEMPERATURE
    back = (hidden > 0) * own["output"][:, :, None] * error.transpose(0, 2, 1)
    rows = {
        "direct": (moves @ error)[:, :, 0],
        "moves": back @ moves.transpose(0, 2, 1),
        "situation": back.sum(axis=2)[:, :, None] * now[:, None],
        "bias": back.sum(axis=2),
        "output": (hidden @ error)[:, :, 0],
    }
    sums = {name: [row[half == side].sum(axis=0) for side in (0, 1)] for name, row in rows.items()}
    return float(-(choices * scores).sum()), LearnedPolicy.from_layers(sums, {}).weights.astype(np.float64)


class ImitationLearner:
    """A `Learner` whose step searches a fresh draw of polygons, and descends by RMSProp on their games."""

    def __init__(self, recipe: Recipe, budget: int) -> None:
        self._recipe, weights = recipe, untrained_policy(recipe.seed).weights
        self._games = int(np.clip(budget // SEARCH_BUDGET, 1, GAMES))
        self._budget = min(budget, SEARCH_BUDGET)
        self.state: Numbers = {"weights": weights.tolist(), "squares": [0.0] * len(weights), "steps": [0]}

    def step(self, pool: Pool) -> list[Lesson]:
        recipe, steps = self._recipe, int(self.state["steps"][0])
        random = np.random.default_rng([recipe.seed, steps])
        draws = random.integers([recipe.polygon_count, 2**31], size=(self._games, 2)).tolist()
        games = pool.map(_examples, [(recipe, index, self._budget, seed) for index, seed in draws])
        outlooks, choices = (np.concatenate([game[part] for game in games]) for part in (0, 1))
        weights, squares = np.array(self.state["weights"]), np.array(self.state["squares"])
        # The reward is how often the policy would have made the beam's move, before it learns these games.
        loss, _ = misfit(LearnedPolicy(weights.astype(np.float32)), outlooks, choices)
        for _ in range(_UPDATES):
            _, gradient = misfit(LearnedPolicy(weights.astype(np.float32)), outlooks, choices)
            squares = _MEMORY * squares + (1 - _MEMORY) * gradient**2
            weights -= _RATE / np.sqrt(1 + steps) * gradient / (np.sqrt(squares) + 1e-8)
        self.state = {"weights": weights.tolist(), "squares": squares.tolist(), "steps": [steps + 1]}
        agreement = float(np.exp(-loss / choices.sum())) if len(choices) else None
        return [
            Lesson(
                recipe.seed, sum(game.rounds for game in games), agreement, sum(game.broken for game in games)
            )
        ]

    def policies(self) -> dict[int, LearnedPolicy]:
        return {self._recipe.seed: LearnedPolicy(np.array(self.state["weights"], np.float32))}
