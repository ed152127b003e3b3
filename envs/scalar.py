"""The Gymnasium environment in which the agent is the evader."""

from __future__ import annotations

import cmath
import operator
from typing import Any

import gymnasium
import numpy as np
from numpy.typing import NDArray

from arena.errors import InputError
from arena.system.jit import Record
from arena.trace import Trace
from envs.batch import OUTCOMES, Batch, Snapshot, make_batch
from envs.episodes import advance
from envs.view import MOVES

Observation = NDArray[np.float32]

RENDERING: dict[str, Any] = {"render_modes": ["rgb_array"], "render_fps": 15}


def checked_render_mode(mode: str | None) -> str | None:
    if mode is not None and mode not in RENDERING["render_modes"]:
        raise InputError(f"unknown render mode {mode!r}: only rgb_array is drawn")
    return mode


class EvaderEnv(gymnasium.Env[Observation, Any]):
    """One step is one round: he moves, then she does. docs/reference/environment.md has the details.

    ## Action space
    `Discrete(18)`: 16 full-speed headings in her frame, mirrored so that he is at x, y >= 0; standing still;
    and a step along the shortest path to the far end. With `actions="continuous"`, a displacement on the
    map, cut to length 1 and multiplied by his speed. He stops at a wall.

    ## Observation space
    A `Box` from -1 to 1: positions, her mode and frame, and range readings.

    ## Rewards
    1 a round. A round in which he evades forever or breaks a claim brings the return to `max_rounds` + 1.
    With `reward="claims"`, 1 for breaking a claim, and a little for each new least margin.

    ## Starting state
    She picks her start. His is uniform over the points out of her reach, unless `reset` is given one.
    A randomised pursuer gets a fresh seed, which no observation or info holds.

    ## Episode end
    Terminated by a capture, a broken claim or a repeated state. Truncated at the round limit.
    """

    metadata = RENDERING

    def __init__(
        self, polygon: Any = None, pursuer: Any = "auto", *, render_mode: str | None = None, **options: Any
    ) -> None:
        self._attach(make_batch(1, polygon, pursuer, **options), 0, checked_render_mode(render_mode))

    @classmethod
    def of_episode(cls, batch: Batch, index: int, render_mode: str | None) -> EvaderEnv:
        """One episode of a larger batch."""
        env = cls.__new__(cls)
        env._attach(batch, index, render_mode)
        return env

    def _attach(self, batch: Batch, index: int, render_mode: str | None) -> None:
        self._batch, self._index, self.render_mode = batch, index, render_mode
        self.observation_space, self.action_space = batch.spaces
        self._checked = checked_displacement if batch.continuous else checked_move
        self._keyed_by: np.random.Generator | None = None

    def key(self, seed: int | None) -> None:
        """Seed `np_random` if a seed is given, and have later starts, and her seeds, follow from it."""
        super().reset(seed=None if seed is None else int(seed))
        if self._keyed_by is not self.np_random:
            self._keyed_by = self.np_random
            self._batch.seed(self._index, self.np_random)

    def reset(
        self, *, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[Observation, dict[str, Any]]:
        """Begin an episode. The options are `start`, as (x, y), and `polygon`, an index into the list."""
        self.key(seed)
        self._batch.reset([self._index], options or {})
        return self._batch.observations[self._index].copy(), self.report()[1]

    def step(self, action: Any) -> tuple[Observation, float, bool, bool, dict[str, Any]]:
        batch = self._batch
        if not batch.begun:
            raise gymnasium.error.ResetNeeded("call reset before step")
        if advance(batch.address, self._index, self._checked(action)):
            batch.raise_pending()
        if batch.historian:
            batch.historian.update(self._index, self._index + 1)
        reward, info = self.report()
        batch.make_room(info["round"])
        outcome = info["outcome"]
        truncated = outcome == "cutoff"
        return (
            batch.observations[self._index].copy(),
            reward,
            outcome != "playing" and not truncated,
            truncated,
            info,
        )

    def preview(self, action: Any) -> Record:
        """The `STATE` that `step` would lead to."""
        return self._batch.preview(self._index, self._checked(action))

    def report(self) -> tuple[float, dict[str, Any]]:
        """The latest reward and info."""
        evader, pursuer, reward, number, outcome, claim, venue = self._batch.reports.item(self._index)
        return reward, {
            "evader": (evader.real, evader.imag),
            "pursuer": (pursuer.real, pursuer.imag),
            "round": int(number),
            "outcome": OUTCOMES[int(outcome)],
            "violation": None if claim < 0 else self._batch.games[int(venue)].claims[int(claim)].name,
            "polygon": int(venue),
        }

    def render(self) -> Any:
        return self._batch.render(self._index) if self.render_mode else None

    def snapshot(self) -> Snapshot:
        """The episode as it stands, with the random state of later resets."""
        return self._batch.snapshot(self._index)

    def restore(self, snapshot: Snapshot) -> tuple[Observation, dict[str, Any]]:
        """Go back to a snapshot, which can be used again. Returns what `reset` does."""
        self._batch.restore(self._index, snapshot)
        self._keyed_by = self.np_random
        return self._batch.observations[self._index].copy(), self.report()[1]

    def trace(self) -> Trace:
        """The episode so far, ready to be saved, replayed or shrunk."""
        return self._batch.trace(self._index)


def checked_move(action: Any, moves: int = MOVES) -> complex:
    try:
        if 0 <= (move := operator.index(action)) < moves:
            return complex(move)
    except TypeError:
        pass
    raise InputError(f"a discrete action is a whole number from 0 to {moves - 1}, not {action!r:.60}")


def checked_displacement(action: Any) -> complex:
    try:
        x, y = action.tolist() if isinstance(action, np.ndarray) else action
        if cmath.isfinite(shift := complex(x, y)):
            return shift
    except (TypeError, ValueError):
        pass
    raise InputError(f"a continuous action is two finite numbers, not {action!r:.60}")
