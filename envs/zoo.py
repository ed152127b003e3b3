"""The PettingZoo environment, in which both sides are agents. It needs the extra `pettingzoo`."""

from __future__ import annotations

import warnings
from typing import Any, cast

import gymnasium
import numpy as np
from gymnasium.utils import EzPickle
from pettingzoo import AECEnv

from arena.errors import InputError
from arena.rules import MAX_ROBOTS
from arena.system.jit import Record
from arena.trace import Trace
from envs.batch import make_batch
from envs.scalar import RENDERING, EvaderEnv, Observation, checked_render_mode
from envs.steered import Reins, Steered
from pursuers.plugins.views import Point, seen_from

EVADER = "evader_0"
_RESET_OPTIONS = ("start", "polygon")


def _checked_team(robots: Any, starts: Any) -> tuple[int, list[Point] | None]:
    if starts is not None:
        try:
            starts = [(float(x), float(y)) for x, y in starts]
        except (TypeError, ValueError):
            raise InputError(f"starts is a list with an (x, y) for each robot, not {starts!r:.60}") from None
        if robots not in (None, len(starts)):
            raise InputError(f"starts must have one point for each of {robots} robots, not {len(starts)}")
    robots = len(starts) if starts is not None else 1 if robots is None else robots
    if not isinstance(robots, int | np.integer) or not 1 <= robots <= MAX_ROBOTS:
        raise InputError(f"robots must be a whole number from 1 to {MAX_ROBOTS}, not {robots!r:.60}")
    return int(robots), starts


class PursuitEnv(AECEnv, EzPickle):
    """In each round `evader_0` moves, and then `pursuer_0`, `pursuer_1` and so on choose, and move together.

    He has the spaces and the rewards of `EvaderEnv`. Each robot has those of `Controls`, and is paid the
    opposite. docs/reference/environment.md has the details.
    """

    metadata = RENDERING | {"name": "outrook_pursuit_v0", "is_parallelizable": False}
    agents: list[str]
    agent_selection: str
    terminations: dict[str, bool]
    truncations: dict[str, bool]

    def __init__(
        self,
        polygon: Any = None,
        *,
        robots: int | None = None,
        starts: Any = None,
        render_mode: str | None = None,
        **options: Any,
    ) -> None:
        EzPickle.__init__(self, polygon, robots=robots, starts=starts, render_mode=render_mode, **options)
        if "pursuer" in options:
            raise InputError(
                "the pursuer is an agent here: to play against a given one, use Outrook/Evader-v0"
            )
        robots, starts = _checked_team(robots, starts)
        steered = Steered(robots, starts, options.get("actions") == "continuous")
        self.render_mode, self._batch = (
            checked_render_mode(render_mode),
            make_batch(1, polygon, steered, **options),
        )
        self._his = EvaderEnv.of_episode(self._batch, 0, render_mode)
        self._game = self._batch.games[0]
        self._robots = [f"pursuer_{number}" for number in range(robots)]
        self.possible_agents, self.agents = [EVADER, *self._robots], []
        spaces = {EVADER: self._batch.spaces} | {
            name: self._reins.controls.spaces(robots) for name in self._robots
        }
        self.observation_spaces = {agent: pair[0] for agent, pair in spaces.items()}
        self.action_spaces = {agent: pair[1] for agent, pair in spaces.items()}

    @property
    def _reins(self) -> Reins:
        return cast(Reins, self._game.binding)

    def observation_space(self, agent: str) -> gymnasium.Space[Any]:
        return self.observation_spaces[agent]

    def action_space(self, agent: str) -> gymnasium.Space[Any]:
        return self.action_spaces[agent]

    def reset(self, seed: int | None = None, options: dict[str, Any] | None = None) -> None:
        """Begin an episode. The options are his `start`, as (x, y), and `polygon`, an index into the list."""
        options = options or {}
        for key in options.keys() - set(_RESET_OPTIONS):  # PettingZoo forbids an error
            warnings.warn(f"unknown reset option {key!r}: choose start or polygon", stacklevel=2)
        chosen = {key: options[key] for key in _RESET_OPTIONS if key in options}
        self._observation, info = self._his.reset(seed=seed, options=chosen)
        self._game, self.agents = self._batch.games[info["polygon"]], list(self.possible_agents)
        self._lead: Point | None = None
        self.rewards, self._cumulative_rewards = (dict.fromkeys(self.agents, 0.0) for _ in range(2))
        self._skip_agent_selection = None
        self._begin_round(False, False, info)

    def observe(self, agent: str) -> Observation:
        self._require_episode()
        if agent == EVADER:
            return self._observation.copy()
        return self._reins.controls.observe(self._seen, self._lead, self._robots.index(agent))

    def step(self, action: Any) -> None:
        self._require_episode()
        agent = self.agent_selection
        if not self.agents:
            raise gymnasium.error.ResetNeeded("the episode is over: call reset")
        if self.terminations[agent] or self.truncations[agent]:
            self._was_dead_step(action)
            return
        complete = self._take_his(action) if agent == EVADER else self._take_hers(action)
        self._cumulative_rewards[agent] = 0.0
        if complete:
            self._observation, reward, terminated, truncated, info = self._his.step(self._action)
            self.rewards = {EVADER: reward} | dict.fromkeys(self._robots, -reward)
            self._accumulate_rewards()
            self._begin_round(terminated, truncated, info)
        else:
            self._clear_rewards()
            self.agent_selection = self._robots[len(self._targets)]

    def _take_his(self, action: Any) -> bool:
        """Show her his move, by trying the round with her robots at rest. Returns whether he is caught."""
        self._reins.order(self._round, self._points)
        state = self._his.preview(action)
        self._action = np.array(action) if self._batch.continuous else int(action)
        self._look(state)
        return bool(state["memory"] == self._batch.state(0)["memory"])  # she was not asked for a move

    def _take_hers(self, action: Any) -> bool:
        """Returns whether every robot has now chosen."""
        robot = len(self._targets)
        target = self._reins.controls.target(self._seen, action, robot)
        at_rest = target == self._seen.poses[robot][:2]
        self._targets.append(self._points[robot] if at_rest else self._game.polygon.to_local(target))
        if len(self._targets) < len(self._robots):
            return False
        self._reins.order(self._round, self._targets)
        return True

    def _begin_round(self, terminated: bool, truncated: bool, info: dict[str, Any]) -> None:
        self._look(self._batch.state(0))
        self._targets: list[complex] = []
        self._round, self.agent_selection = info["round"], EVADER
        self.terminations = dict.fromkeys(self.agents, terminated)
        self.truncations = dict.fromkeys(self.agents, truncated)
        hers = {key: info[key] for key in ("round", "outcome", "violation", "polygon")}
        self.infos = {EVADER: info} | {name: dict(hers) for name in self._robots}

    def _look(self, state: Record) -> None:
        """The only door through which a state reaches her."""
        to_input, poses = self._game.polygon.to_input, self._game.poses(np.array([state]))[:, 0].tolist()
        self._points = [complex(x, y) for x, y, _ in poses]
        him = to_input(state["evader"]) if state["in_sight"] else None
        self._seen = seen_from([(*to_input(complex(x, y)), heading) for x, y, heading in poses], him, None)
        self._lead = him or self._lead

    def _require_episode(self) -> None:
        if not self._batch.begun:
            raise gymnasium.error.ResetNeeded("call reset first")

    def render(self) -> Any:
        return self._his.render()

    def close(self) -> None:
        self._his.close()

    def trace(self) -> Trace:
        """The episode's whole rounds so far."""
        return self._his.trace()
