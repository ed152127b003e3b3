"""The vector environment as Stable-Baselines3 wants it. It needs the extra `rl`."""

from __future__ import annotations

from typing import Any

import numpy as np
from stable_baselines3.common.vec_env import VecEnv

from envs.vector import EvaderVectorEnv


class EvaderVecEnv(VecEnv):
    """What a `DummyVecEnv` of `num_envs` environments gives, with one compiled call for each step.

    It takes the arguments of the single environment, and `max_episode_steps`. The step that ends an episode
    begins the next one too.
    """

    def __init__(self, num_envs: int = 1, polygon: Any = None, pursuer: Any = "auto", **options: Any) -> None:
        self._vector = EvaderVectorEnv(num_envs, polygon, pursuer, autoreset_mode="NextStep", **options)
        self.envs = self._vector.envs
        super().__init__(num_envs, self._vector.single_observation_space, self._vector.single_action_space)

    def reset(self) -> Any:
        starts = [
            env.reset(seed=seed, options=options)
            for env, seed, options in zip(self.envs, self._seeds, self._options, strict=True)
        ]
        self._reset_seeds()
        self._reset_options()
        self.reset_infos = [info for _, info in starts]
        return np.array([observation for observation, _ in starts])

    def step_async(self, actions: Any) -> None:
        self._actions = actions

    def step_wait(self) -> tuple[Any, Any, Any, list[dict[str, Any]]]:
        observations, rewards, terminated, truncated, _ = self._vector.step(self._actions)
        ended, infos = terminated | truncated, [env.report()[1] for env in self.envs]
        for info, cut in zip(infos, (truncated & ~terminated).tolist(), strict=True):
            info["TimeLimit.truncated"] = cut
        for index in np.flatnonzero(ended).tolist():
            infos[index]["terminal_observation"] = observations[index].copy()
            observations[index], self.reset_infos[index] = self.envs[index].reset()
        return observations, rewards.astype(np.float32), ended, infos

    def close(self) -> None:
        self._vector.close()

    def get_images(self) -> list[Any]:
        return [env.render() for env in self.envs]

    def get_attr(self, attr_name: str, indices: Any = None) -> list[Any]:
        return [getattr(self.envs[index], attr_name) for index in self._get_indices(indices)]

    def set_attr(self, attr_name: str, value: Any, indices: Any = None) -> None:
        for index in self._get_indices(indices):
            setattr(self.envs[index], attr_name, value)

    def env_method(self, method_name: str, *arguments: Any, indices: Any = None, **options: Any) -> list[Any]:
        return [method(*arguments, **options) for method in self.get_attr(method_name, indices)]

    def env_is_wrapped(self, wrapper_class: Any, indices: Any = None) -> list[bool]:
        return [False for _ in self._get_indices(indices)]
