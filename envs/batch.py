"""The tables behind a batch of episodes, and all that the two environments do alike."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from gymnasium import spaces
from numpy.typing import NDArray

from arena.errors import InputError
from arena.geometry.shortest_paths import Tree
from arena.polygon import Polygon
from arena.readers import in_steps
from arena.rules import Outcome, Rules
from arena.system.jit import Record, location, new_record
from arena.trace import Trace
from envs.episodes import ANY_VENUE, BATCH, EPISODE, REPORT, VENUE, advance, next_seed, publish, restart
from envs.game import Game
from envs.observations import OUTLOOK, RANGES
from envs.observations.walls import walls_of
from envs.rewards import Objective
from envs.view import MOVES

OUTCOMES = tuple(outcome.name.lower() for outcome in Outcome)

# Two chambers, with corners to hide behind.
DEFAULT_POLYGON = (
    *((0, 5), (2, 0), (9, 1), (11, 5), (13, 0.5), (21, 2), (23, 8)),
    *((20, 14), (14, 13), (12, 9), (8, 14.5), (1, 12.5)),
)


@dataclass(frozen=True)
class Snapshot:
    """An episode in progress. It holds his moves, not her memory, so it fits a copy in any process."""

    polygon: int
    path: NDArray[np.complex128]
    pressure: NDArray[np.float64]
    random: int
    over: bool
    pursuer_seed: int = 0
    seeds: int = 0


def area_shares(polygon: Polygon) -> NDArray[np.float64]:
    """Each cell's share of the polygon's area."""
    a, b, c = polygon.mesh.points[polygon.mesh.triangles].T
    areas = np.abs(((b - a).conj() * (c - a)).imag)
    return np.asarray(areas / areas.sum())


def far_end(game: Game) -> tuple[complex, int, int]:
    """The fields of a game's `FAR_END`."""
    mesh, sweep = game.polygon.mesh, getattr(game.binding, "sweep", None)
    if sweep is None:
        vertex = np.abs(mesh.points - game.binding.start).argmax()
    else:
        vertex = np.abs(mesh.points - sweep.spokes["floor"][sweep.spokes["last"].argmax()]).argmin()
    point, cell = complex(mesh.points[vertex]), int((mesh.triangles == vertex).any(axis=1).argmax())
    if game.rules.evader_radius:
        roomy = game.roomy_starts()
        point = complex(roomy[np.abs(roomy - point).argmin()])
        cell = mesh.cell_of(point)
    if not game.polygon.holes:
        return point, cell, 0
    tree = Tree(game.polygon.view, point, cell)
    game.binding.owned.append(tree)
    return point, cell, location(tree.record)


def _is_one_polygon(source: Any) -> bool:
    """Whether this is no list of polygons. A list of points is one polygon."""
    if not isinstance(source, list | tuple) or not source:
        return True
    first = source[0]
    if isinstance(first, Mapping):
        return "type" not in first
    if isinstance(first, list | tuple | np.ndarray):
        return len(first) == 0 or np.ndim(first[0]) == 0
    return not isinstance(first, str | os.PathLike | Polygon) and not hasattr(first, "exterior")


def _check_choice(what: str, value: str, *choices: str) -> None:
    if value not in choices:
        raise InputError(f"unknown {what} {value!r}: choose {' or '.join(choices)}")


def make_batch(
    size: int,
    polygon: Any = None,
    pursuer: Any = "auto",
    *,
    actions: str = "discrete",
    observation: str = "ranges",
    reward: str = "time",
    max_rounds: int | None = None,
    enforce: Iterable[str] | None = None,
    scale: float | str | None = None,
    simplify: float | None = None,
    feature: int | str | None = None,
    center: Sequence[float] | None = None,
    coordinates: Any = None,
    **rules: Any,
) -> Batch:
    """A batch from an environment's keyword arguments, which docs/reference/environment.md describes."""
    _check_choice("kind of actions", actions, "discrete", "continuous")
    _check_choice("observation", observation, "ranges", "moves", "full")
    for_claims = Objective.named(reward) == Objective.CLAIMS
    if size < 1:
        raise InputError(f"num_envs must be at least 1, not {size}")
    polygon = DEFAULT_POLYGON if polygon is None else polygon
    enforce = None if enforce is None else [enforce] if isinstance(enforce, str) else list(enforce)
    chosen = Rules.given(**rules)
    polygons = [
        in_steps(
            source,
            chosen,
            scale=scale,
            simplify=simplify,
            feature=feature,
            center=center,
            coordinates=coordinates,
        )
        for source in ([polygon] if _is_one_polygon(polygon) else polygon)
    ]
    games = [Game(each, pursuer, max_rounds=max_rounds, enforce=enforce, rules=chosen) for each in polygons]
    return Batch(
        games, size, actions == "continuous", for_claims, observation == "moves", observation == "full"
    )


class Batch:
    """Owns what a `BATCH` record points to. A copy gets tables of its own, with every episode as it stands.

    Attributes:
        address: what the functions of `envs.episodes` take.
        observations, reports: a row for each episode, overwritten by every step.
        historian: for the `full` observation, what must be updated after each round. Otherwise None.
    """

    def __init__(
        self,
        games: list[Game],
        size: int,
        continuous: bool,
        for_claims: bool,
        by_moves: bool,
        full: bool = False,
    ) -> None:
        self.games, self.size, self.continuous = games, size, continuous
        self._settings = (continuous, for_claims, by_moves, full)
        self.begun = False
        self._shares = [np.cumsum(area_shares(game.polygon)) for game in games]
        self._venues = np.array(list(map(_venue, games, self._shares)), VENUE)
        self._episodes: NDArray[np.void] = np.zeros(size, EPISODE)
        self._paths = np.zeros((256, size), np.complex128)
        self.observations = np.zeros((size, (OUTLOOK if by_moves else RANGES).itemsize // 4), np.float32)
        self.reports: NDArray[np.void] = np.zeros(size, REPORT)
        self.actions = np.zeros(size, np.complex128)
        self._record = new_record(
            BATCH,
            size=size,
            venue_count=len(games),
            round_limit=max(game.max_rounds for game in games),
            continuous=continuous,
            for_claims=for_claims,
            by_moves=by_moves,
            venues=location(self._venues),
            episodes=location(self._episodes),
            observations=location(self.observations),
            reports=location(self.reports),
            actions=location(self.actions),
            paths=location(self._paths),
        )
        self.address = location(self._record)
        self.historian = None
        if full:
            from envs.observations.full import Historian

            self.historian = Historian(self.address, games, size)
            # The step goes on writing `ranges`, which is the first part of each full observation.
            self._ranges, self.observations = self.observations, self.historian.observations

    def __reduce__(self) -> tuple[Any, ...]:
        snapshots = [self.snapshot(index) for index in range(self.size)] if self.begun else []
        return Batch, (self.games, self.size, *self._settings), snapshots

    def __setstate__(self, snapshots: list[Snapshot]) -> None:
        for index, snapshot in enumerate(snapshots):
            self.restore(index, snapshot)

    @property
    def over(self) -> NDArray[np.int64]:
        """Set for each episode that the next `advance_all` will restart."""
        return self._episodes["over"]

    @cached_property
    def spaces(self) -> tuple[spaces.Space[Any], spaces.Space[Any]]:
        """One episode's observation space and action space."""
        seen = spaces.Box(-1.0, 1.0, self.observations.shape[1:], np.float32)
        return seen, spaces.Box(-1.0, 1.0, (2,), np.float32) if self.continuous else spaces.Discrete(MOVES)

    def make_room(self, rounds: int) -> None:
        """See that the paths can take one round more than this."""
        if rounds + 1 >= len(self._paths):
            self._paths = np.pad(self._paths, ((0, rounds + 2), (0, 0)))
            self._record["paths"] = location(self._paths)

    def seed(self, index: int, generator: np.random.Generator) -> None:
        """Key an episode's own random numbers, which compiled resets draw from."""
        self._episodes["random"][index] = generator.integers(2**63)
        if any(game.strategy.randomised for game in self.games):
            self._episodes["seeds"][index] = generator.integers(2**63)

    def reset(self, indices: Iterable[int], options: Mapping[str, Any]) -> None:
        """Begin these episodes. The options are `start`, one (x, y) or one an episode, and `polygon`."""
        for key in options.keys() - {"start", "polygon"}:
            raise InputError(f"unknown reset option {key!r}: choose start or polygon")
        choice, starts = options.get("polygon"), options.get("start")
        if choice is not None and choice not in range(len(self.games)):
            raise InputError(f"the reset option polygon is an index below {len(self.games)}, not {choice!r}")
        if starts is not None:
            if choice is None and len(self.games) > 1:
                raise InputError("with several polygons, a chosen start needs the reset option polygon too")
            starts = self._as_starts(starts)
        for index in indices:
            if starts is None:
                restart(self.address, index, ANY_VENUE if choice is None else int(choice))
                if self.historian:
                    self.historian.update(index, index + 1)
            else:
                venue, episode = int(choice or 0), self._episodes[index]
                path = np.array([self.games[venue].polygon.to_local(starts[index])])
                pressure = np.zeros_like(episode["pressure"]["claims"])
                seed = next_seed(episode) if self.games[venue].strategy.randomised else 0
                random, seeds = int(episode["random"]), int(episode["seeds"])
                self.restore(index, Snapshot(venue, path, pressure, random, False, seed, seeds))
        self.begun = True

    def _as_starts(self, starts: Any) -> Any:
        try:
            points = np.asarray(starts, np.float64)
        except (TypeError, ValueError):
            points = np.empty(0)
        if points.shape not in ((2,), (self.size, 2)):
            raise InputError(f"the reset option start must be (x, y), not {starts!r:.60}")
        return np.broadcast_to(points, (self.size, 2))

    def observation_of(self, state: Record) -> NDArray[np.float32]:
        """What an agent would observe in a `STATE` of the first game. It overwrites the first episode."""
        self._episodes[0]["state"], self._episodes[0]["venue"] = state, 0
        publish(self.address, 0, 0.0)
        return np.array(self.observations[0])

    def state(self, index: int) -> Record:
        """A copy of an episode's `STATE`."""
        return self._episodes[index]["state"].copy()

    def preview(self, index: int, action: complex) -> Record:
        """The `STATE` that an action would lead to. The episode stays as it is."""
        before = self._episodes[index].copy()
        advance(self.address, index, action)
        after, self._episodes[index] = self.state(index), before
        publish(self.address, index, 0.0)
        self.raise_pending()
        return after

    def raise_pending(self) -> None:
        for game in self.games:
            game.raise_pending()

    def snapshot(self, index: int) -> Snapshot:
        if not self.begun:
            raise InputError("there is no episode yet: call reset first")
        episode = self._episodes[index]
        return Snapshot(
            int(episode["venue"]),
            self._paths[: episode["state"]["round"] + 1, index].copy(),
            episode["pressure"]["claims"].copy(),
            int(episode["random"]),
            bool(episode["over"]),
            int(episode["state"]["luck"]),
            int(episode["seeds"]),
        )

    def restore(self, index: int, snapshot: Snapshot) -> None:
        if snapshot.polygon >= len(self.games):
            raise InputError("this snapshot is of an environment with other polygons")
        states = self.games[snapshot.polygon].states(snapshot.path, snapshot.pursuer_seed)
        if len(states) != len(snapshot.path):
            raise InputError("this snapshot is of an environment with other rules: its game ends early here")
        self.make_room(len(states))
        self._paths[: len(states), index] = snapshot.path
        self._episodes[index] = (
            states[-1],
            (snapshot.pressure,),
            snapshot.polygon,
            snapshot.random,
            snapshot.seeds,
            snapshot.over,
        )
        publish(self.address, index, 0.0)
        if self.historian:
            for state in states:
                self._episodes[index]["state"] = state
                self.historian.update(index, index + 1)
        self.begun = True

    def trace(self, index: int) -> Trace:
        snapshot = self.snapshot(index)
        return self.games[snapshot.polygon].play(snapshot.path, seed=snapshot.pursuer_seed)

    def render(self, index: int) -> NDArray[np.uint8]:
        from envs.drawing import draw

        snapshot = self.snapshot(index)
        game = self.games[snapshot.polygon]
        return draw(game, game.states(snapshot.path, snapshot.pursuer_seed))


def _venue(game: Game, shares: NDArray[np.float64]) -> tuple[Any, ...]:
    polygon = game.polygon
    low, high = polygon.local.min(axis=0), polygon.local.max(axis=0)
    middle, half = complex(*(low + high) / 2), (high - low).max() / 2
    return (
        location(game.record),
        location(shares),
        complex(*polygon.origin),
        middle,
        half,
        far_end(game),
        walls_of(polygon.mesh),
    )
