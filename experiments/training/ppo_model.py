"""The policy network in torch, and one stint of its training by Stable-Baselines3."""

from __future__ import annotations

from typing import Any

import numpy as np
import torch
from stable_baselines3 import PPO
from stable_baselines3.common.logger import Logger
from stable_baselines3.common.policies import ActorCriticPolicy
from stable_baselines3.common.vec_env import VecEnvWrapper
from torch import nn

from envs.observations.moves import MOVE_FEATURES, SITUATION
from envs.sb3 import EvaderVecEnv
from envs.view import MOVES, STAY
from evaders.learned.policy import LearnedPolicy, untrained_policy
from experiments.training.learner import Lesson, Numbers
from experiments.training.ppo_job import ROLLOUT, PpoJob

_CRITIC_WIDTH = 48
_MOMENTS = ("step", "exp_avg", "exp_avg_sq")
_SETTINGS: dict[str, Any] = {"n_epochs": 4, "gamma": 0.99, "gae_lambda": 0.95}
# Both fall from step to step. He must first explore his way out of the first guess, and then settle.
_FIRST_RATE, _FIRST_ENTROPY_BONUS = 0.04, 0.1
_BATCHES = 8
# Brings discounted returns near 1, where the critic learns quickest.
_REWARD_SCALE = {"time": 0.01, "claims": 1.0}


def _split(outlooks: Any) -> tuple[Any, Any, Any]:
    """Rows of `OUTLOOK` as (n,) rook flags, (n, situation) and (n, features, moves)."""
    first_move = 1 + len(SITUATION)
    moves = outlooks[:, first_move:].reshape(-1, len(MOVE_FEATURES), MOVES)
    return outlooks[:, 0].long(), outlooks[:, 1:first_move], moves


class Networks(nn.Module):
    """The actor, whose logits are the scores of `evaders.learned.network`, and a critic."""

    latent_dim_pi, latent_dim_vf = MOVES, _CRITIC_WIDTH

    def __init__(self, policy: LearnedPolicy) -> None:
        super().__init__()
        self.actor = nn.ParameterDict({name: torch.tensor(array) for name, array in policy.layers.items()})
        inputs, width = 1 + len(SITUATION) + len(MOVE_FEATURES), _CRITIC_WIDTH
        self.critic = nn.Sequential(nn.Linear(inputs, width), nn.Tanh(), nn.Linear(width, width), nn.Tanh())

    def forward(self, outlooks: Any) -> tuple[Any, Any]:
        return self.forward_actor(outlooks), self.forward_critic(outlooks)

    def forward_actor(self, outlooks: Any) -> Any:
        rook, situation, moves = _split(outlooks)
        own = {name: torch.index_select(layer, 0, rook) for name, layer in self.actor.items()}
        base = own["situation"] @ situation[:, :, None] + own["bias"][:, :, None]
        hidden = torch.relu(own["moves"] @ moves + base)
        return (own["direct"][:, None] @ moves + own["output"][:, None] @ hidden)[:, 0]

    def forward_critic(self, outlooks: Any) -> Any:
        rook, situation, moves = _split(outlooks)
        return self.critic(torch.cat([rook[:, None], situation, moves[:, :, STAY]], dim=1))


class _ScoringPolicy(ActorCriticPolicy):
    def __init__(self, *arguments: Any, first: LearnedPolicy, **options: Any) -> None:
        self._first = first
        super().__init__(*arguments, ortho_init=False, **options)
        self.action_net = nn.Identity()
        self.optimizer = torch.optim.Adam(self.parameters(), eps=1e-5)

    def _build_mlp_extractor(self) -> None:
        self.mlp_extractor = Networks(self._first)


class _Scorekeeper(VecEnvWrapper):
    """Scales the rewards, and counts the games that end in a broken claim.

    Attributes:
        first_returns: the return of each environment's first episode. A mean over all that ended would leave
            out the games in which he is still free, and count quick captures many times.
    """

    def __init__(self, envs: EvaderVecEnv, reward_scale: float) -> None:
        super().__init__(envs)
        self._scale, self.broken = reward_scale, 0
        self.first_returns, self._in_first = np.zeros(envs.num_envs), np.ones(envs.num_envs, bool)

    def reset(self) -> Any:
        return self.venv.reset()

    def step_wait(self) -> tuple[Any, Any, Any, list[dict[str, Any]]]:
        observations, rewards, ended, infos = self.venv.step_wait()
        self.first_returns += rewards * self._in_first
        self._in_first &= ~ended
        self.broken += sum(infos[index]["violation"] is not None for index in np.flatnonzero(ended))
        return observations, (rewards.astype(float) * self._scale).astype(np.float32), ended, infos


def run_stint(job: PpoJob) -> tuple[Numbers, Lesson]:
    """Rebuild a learner from its numbers, train it, and give its numbers back."""
    recipe, number = job.recipe, int(job.state.get("stints", [0])[0])
    length = ROLLOUT * job.rollouts
    if (key := f"{job.environments} environments for {length} rounds") not in recipe.kept:
        recipe.kept[key] = EvaderVecEnv(
            job.environments,
            [recipe.polygon(index) for index in range(recipe.polygon_count)],
            recipe.pursuer,
            observation="moves",
            reward=recipe.objective,
            max_rounds=length,
            rules=recipe.rules,
        )
    envs = _Scorekeeper(recipe.kept[key], _REWARD_SCALE[recipe.objective])
    rounds, threads = length * job.environments, torch.get_num_threads()
    torch.set_num_threads(1)  # sums then come out the same on any worker
    try:
        model = PPO(
            _ScoringPolicy,
            envs,
            n_steps=ROLLOUT,
            batch_size=ROLLOUT * job.environments // _BATCHES,
            policy_kwargs={"first": untrained_policy(job.seed)},
            seed=int(np.random.default_rng([job.seed, number]).integers(2**31)),
            learning_rate=_FIRST_RATE / (1 + number) ** 0.5,
            ent_coef=_FIRST_ENTROPY_BONUS / (1 + number),
            device="cpu",
            **_SETTINGS,
        )
        model.set_logger(Logger(None, []))
        if job.state:
            _load(model.policy, job.state)
        model.learn(rounds)
    finally:
        torch.set_num_threads(threads)
    reward = float(envs.first_returns.mean())
    return _numbers(model.policy) | {"stints": [number + 1]}, Lesson(job.seed, rounds, reward, envs.broken)


def _numbers(policy: Any) -> Numbers:
    tensors = {}
    for name, parameter in policy.named_parameters():
        tensors[name] = parameter
        tensors |= {f"{name}:{moment}": policy.optimizer.state[parameter][moment] for moment in _MOMENTS}
    return {name: tensor.flatten().tolist() for name, tensor in tensors.items()}


def _load(policy: Any, state: Numbers) -> None:
    for name, parameter in policy.named_parameters():
        parameter.data = torch.tensor(state[name]).reshape(parameter.shape)
        policy.optimizer.state[parameter] = {
            moment: torch.tensor(state[f"{name}:{moment}"]).reshape(
                () if moment == "step" else parameter.shape
            )
            for moment in _MOMENTS
        }
