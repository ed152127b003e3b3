"""The native vector form of the environment: many episodes in one compiled call."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import gymnasium
import numpy as np
from gymnasium.vector import AutoresetMode, VectorEnv
from gymnasium.vector.utils import batch_space
from numpy.typing import NDArray

from arena.errors import InputError
from arena.rules import Outcome
from arena.trace import Trace
from envs.batch import OUTCOMES, Snapshot, make_batch
from envs.episodes import advance_all
from envs.scalar import RENDERING, EvaderEnv, Observation, checked_render_mode
from envs.view import MOVES

_OUTCOMES = np.array(OUTCOMES, object)
_TERMINAL = np.array([outcome not in (Outcome.PLAYING, Outcome.CUTOFF) for outcome in Outcome])


def _checked_mode(mode: str | AutoresetMode) -> AutoresetMode:
    try:
        return AutoresetMode(mode)
    except ValueError:
        choices = ", ".join(known.value for known in AutoresetMode)
        raise InputError(f"unknown autoreset mode {mode!r}: choose from {choices}") from None


def _checked_limit(steps: Any) -> int | None:
    if steps is None or steps == -1:
        return None
    if not isinstance(steps, int | np.integer) or steps < 1:
        raise InputError(
            f"max_episode_steps must be a whole number, 1 or more, or -1 for none, not {steps!r}"
        )
    return int(steps)


class EvaderVectorEnv(VectorEnv[Observation, Any, Any]):
    """`num_envs` copies of `EvaderEnv`, which play the games that Gymnasium's `SyncVectorEnv` would.

    By default the step after an episode's last ignores that action, and returns the first observation of a
    new episode with reward 0.

    Attributes:
        envs: each episode as an `EvaderEnv`, for `call`, `get_attr` and `set_attr`.
    """

    metadata = RENDERING | {"autoreset_mode": AutoresetMode.NEXT_STEP}

    def __init__(
        self,
        num_envs: int = 1,
        polygon: Any = None,
        pursuer: Any = "auto",
        *,
        render_mode: str | None = None,
        max_episode_steps: int | None = None,
        autoreset_mode: str | AutoresetMode = AutoresetMode.NEXT_STEP,
        copy: bool = True,
        disable_env_checker: bool | None = None,
        **options: Any,
    ) -> None:
        self.autoreset_mode, self.copy = _checked_mode(autoreset_mode), copy
        self.metadata = RENDERING | {"autoreset_mode": self.autoreset_mode}
        self._limit = _checked_limit(max_episode_steps)
        self.num_envs, self.render_mode = num_envs, checked_render_mode(render_mode)
        self._batch = batch = make_batch(num_envs, polygon, pursuer, **options)
        self.single_observation_space, self.single_action_space = batch.spaces
        self.observation_space = batch_space(self.single_observation_space, num_envs)
        self.action_space = batch_space(self.single_action_space, num_envs)
        # The last column stays None, for the claim index -1.
        self._claims = np.full((len(batch.games), max(len(game.claims) for game in batch.games) + 1), None)
        for row, game in zip(self._claims, batch.games, strict=True):
            row[: len(game.claims)] = [claim.name for claim in game.claims]
        self.envs = [EvaderEnv.of_episode(batch, index, self.render_mode) for index in range(num_envs)]
        self._ended = np.zeros(num_envs, bool)

    @property
    def np_random_seed(self) -> tuple[int, ...]:  # type: ignore[override]
        """Each episode's seed."""
        return self.get_attr("np_random_seed")

    @property  # type: ignore[misc]
    def np_random(self) -> tuple[np.random.Generator, ...]:  # type: ignore[override]
        """Each episode's generator."""
        return self.get_attr("np_random")

    def reset(
        self, *, seed: int | Sequence[int | None] | None = None, options: dict[str, Any] | None = None
    ) -> tuple[Observation, dict[str, Any]]:
        """Begin every episode, or those of the option `reset_mask`. Episode i is seeded with `seed + i`."""
        options, batch = dict(options or {}), self._batch
        mask = np.asarray(options.pop("reset_mask", np.ones(self.num_envs, bool)))
        if mask.shape != (self.num_envs,) or mask.dtype != bool or not (batch.begun or mask.all()):
            raise InputError(f"reset_mask must be {self.num_envs} booleans, all true at the first reset")
        if isinstance(seed, int | np.integer):
            seed = range(seed, seed + self.num_envs)
        if seed is not None and len(seed) != self.num_envs:
            raise InputError(f"give one seed or {self.num_envs}, not {len(seed)}")
        indices = np.flatnonzero(mask).tolist()
        for index in indices:
            self.envs[index].key(None if seed is None else seed[index])
        batch.reset(indices, options)
        self._ended[mask] = False
        return self._observations(), self._infos(mask)

    def step(self, actions: Any) -> tuple[Observation, Any, Any, Any, dict[str, Any]]:
        batch = self._batch
        if not batch.begun:
            raise gymnasium.error.ResetNeeded("call reset before step")
        if self.autoreset_mode == AutoresetMode.DISABLED and self._ended.any():
            raise gymnasium.error.ResetNeeded("autoreset is disabled: reset ended episodes with reset_mask")
        self._load(np.asarray(actions))
        longest = advance_all(batch.address)
        if longest < 0:
            batch.raise_pending()
        batch.make_room(longest)
        if batch.historian:
            batch.historian.update(0, self.num_envs)
        outcomes, rewards = batch.reports["outcome"].astype(np.intp), batch.reports["reward"].copy()
        terminated, truncated = _TERMINAL[outcomes], outcomes == Outcome.CUTOFF.value
        if self._limit is not None:
            late = batch.reports["round"] >= self._limit
            truncated |= late | (
                (batch.over != 0) & (self._limit == 1)
            )  # a start in her reach takes a step too
            batch.over[late] = True
        infos = {}
        if self.autoreset_mode != AutoresetMode.NEXT_STEP:
            self._ended = terminated | truncated
            if self.autoreset_mode == AutoresetMode.SAME_STEP and self._ended.any():
                infos = self._restart_ended()
        infos |= self._infos(np.ones(self.num_envs, bool))
        return self._observations(), rewards, terminated, truncated, infos

    def _restart_ended(self) -> dict[str, Any]:
        """Returns the infos that tell how those episodes ended."""
        ended, last = self._ended.copy(), np.full(self.num_envs, None)
        for index in np.flatnonzero(ended):
            last[index] = self._batch.observations[index].copy()
        final = {"final_obs": last, "final_info": self._infos(ended)}
        self._batch.reset(np.flatnonzero(ended).tolist(), {})
        return final | {f"_{key}": ended.copy() for key in final}

    def _observations(self) -> Observation:
        return self._batch.observations.copy() if self.copy else self._batch.observations

    def call(self, name: str, *args: Any, **kwargs: Any) -> tuple[Any, ...]:
        """Each episode's result of a method of `EvaderEnv`, or its value of an attribute."""
        found = [getattr(self, name) if name == "spec" else getattr(env, name) for env in self.envs]
        return tuple(each(*args, **kwargs) if callable(each) else each for each in found)

    def get_attr(self, name: str) -> tuple[Any, ...]:
        return self.call(name)

    def set_attr(self, name: str, values: Any) -> None:
        """Set an attribute of each episode, to one value or to the items of a list or tuple."""
        values = values if isinstance(values, list | tuple) else [values] * self.num_envs
        if len(values) != self.num_envs:
            raise InputError(f"give one value or {self.num_envs}, not {len(values)}")
        for env, value in zip(self.envs, values, strict=True):
            setattr(env, name, value)

    def _load(self, actions: NDArray[Any]) -> None:
        batch, kind = self._batch, actions.dtype.kind
        if batch.continuous:
            if actions.shape != (self.num_envs, 2) or kind not in "iuf" or not np.isfinite(actions).all():
                raise InputError(f"the actions must be {self.num_envs} pairs of finite numbers")
            batch.actions.real, batch.actions.imag = actions.T
        elif (
            actions.shape == (self.num_envs,) and kind in "iu" and 0 <= actions.min() <= actions.max() < MOVES
        ):
            batch.actions.real = actions
        else:
            raise InputError(f"the actions must be {self.num_envs} whole numbers from 0 to {MOVES - 1}")

    def _infos(self, mask: NDArray[np.bool_]) -> dict[str, Any]:
        rows = self._batch.reports.view(np.float64).reshape(self.num_envs, -1)
        number, outcome, claim, venue = rows[:, 5:].T.astype(np.int64)
        infos = {
            "evader": rows[:, 0:2].copy(),
            "pursuer": rows[:, 2:4].copy(),
            "round": number,
            "outcome": _OUTCOMES[outcome],
            "violation": self._claims[venue, claim],
            "polygon": venue,
        }
        return infos | {f"_{key}": mask.copy() for key in infos}

    def render(self) -> Any:
        return tuple(map(self._batch.render, range(self.num_envs))) if self.render_mode else None

    def snapshot(self) -> list[Snapshot]:
        """Every episode as it stands."""
        return [self._batch.snapshot(index) for index in range(self.num_envs)]

    def restore(self, snapshots: Sequence[Snapshot]) -> tuple[Observation, dict[str, Any]]:
        """Go back to one snapshot for each episode. Returns what `reset` does."""
        if len(snapshots) != self.num_envs:
            raise InputError(f"give {self.num_envs} snapshots, not {len(snapshots)}")
        for index, snapshot in enumerate(snapshots):
            self.envs[index].restore(snapshot)
        self._ended = self._batch.over != 0
        return self._observations(), self._infos(np.ones(self.num_envs, bool))

    def trace(self, index: int) -> Trace:
        """One episode so far. An episode that has just ended is kept until the next step."""
        return self._batch.trace(index)
