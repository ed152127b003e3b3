"""The speed of the Gymnasium environment, alone and in its vector form."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import Any

import gymnasium

from arena.families import FAMILIES
from arena.generators import sample
from envs import ENVIRONMENT_ID
from experiments.bench.figures import Measurement, compared, rates
from experiments.bench.timing.rounds import VERTICES

_PEER = "CartPole-v1"
_COPIES = 1024


def _options(family: str) -> dict[str, Any]:
    return {"polygon": [sample(family, seed, VERTICES) for seed in range(8)], "pursuer": family}


def _random_play(env: Any, steps: int) -> Callable[[], int]:
    """A job that takes random actions, which are drawn beforehand. Resets are part of it."""
    env.action_space.seed(0)
    actions = [env.action_space.sample() for _ in range(steps)]
    copies = getattr(env, "num_envs", None)
    env.reset(seed=0)

    def job() -> int:
        for action in actions:
            _, _, terminated, truncated, _ = env.step(action)
            if copies is None and (terminated or truncated):
                env.reset()
        return steps * (copies or 1)

    job()
    return job


def step_speed(quick: bool) -> Iterator[Measurement]:
    envs = [gymnasium.make(ENVIRONMENT_ID, **_options(family)) for family in FAMILIES]
    jobs = [_random_play(env, 1000 if quick else 10_000) for env in (*envs, gymnasium.make(_PEER))]
    *ours, theirs = rates(*jobs, repeats=1 if quick else 7)
    for family, rate in zip(FAMILIES, ours, strict=True):
        yield compared(f"environment step, {family}", rate, theirs, _PEER, 1)


def vector_speed(quick: bool) -> Iterator[Measurement]:
    envs = [gymnasium.make_vec(ENVIRONMENT_ID, _COPIES, **_options(family)) for family in FAMILIES]
    jobs = [_random_play(env, 30 if quick else 150) for env in (*envs, gymnasium.make_vec(_PEER, _COPIES))]
    *ours, theirs = rates(*jobs, repeats=1 if quick else 5)
    for family, rate in zip(FAMILIES, ours, strict=True):
        yield compared(f"vector environment step, {family}", rate, theirs, f"vector {_PEER}", 0.3)
