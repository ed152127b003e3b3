"""Checking that a plug-in keeps to the protocol (docs/reference/plugins.md), not how well she pursues."""

from __future__ import annotations

import pickle
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from arena.errors import InputError
from arena.generators import sample
from arena.polygon import Polygon
from arena.referee import confirm
from arena.trace import Trace
from envs.game import Game
from evaders.budgets import seed_from
from evaders.registry import run_evader
from experiments.findings import group_findings
from experiments.results.statements import own_generator
from pursuers.plugins.guard import Crash
from pursuers.plugins.pickling import LARGE
from pursuers.plugins.player import Player
from pursuers.plugins.returns import as_poses, same_poses
from pursuers.plugins.strategy import Plugin
from pursuers.plugins.views import seen_from
from pursuers.registry import find_pursuer, is_route_file, plays

DEFAULT_BUDGET = 6_000
_HER_SEEDS = 4  # for each evader in each polygon
_BREACHES = ("no-crash", "legal-move")


@dataclass(frozen=True)
class ContractReport:
    """What a short trial showed. Passing it is evidence, never proof.

    Attributes:
        breaches: the smallest game for each cause of a crash or an illegal move.
        hints: advice that is no fault, such as how to make her faster.
    """

    pursuer: str
    full_sight: bool
    claims: tuple[str, ...]
    polygons: int
    rounds: int
    breaches: dict[str, Trace]
    hints: tuple[str, ...]
    randomised: bool = False

    @property
    def ok(self) -> bool:
        return not self.breaches


def check_plugin(
    pursuer: Any,
    polygons: Iterable[Polygon] | None = None,
    budget: int = DEFAULT_BUDGET,
    seed: int = 0,
    **rules: Any,
) -> ContractReport:
    """Try a plug-in, given as `FILE.py:Class` or as a class, in a few small polygons or in the given ones.

    Args:
        rules: any fields of `arena.rules.Rules`, or `rules` itself.

    Raises:
        InputError: she cannot be searched at all. Her class is malformed, she hangs, she is not
            deterministic, or she plays differently when her memory is copied or she is sent to a worker.
    """
    plugin = find_pursuer(pursuer)
    if not isinstance(plugin, Plugin):
        if plugin.name.endswith(".npz"):
            raise InputError("this command checks plug-ins: check a certificate with decide --check FILE")
        if is_route_file(plugin.name):
            raise InputError("this command checks plug-ins: search MAP --pursuer FILE checks a route file")
        raise InputError(f"{plugin.name} is built in: only a plug-in, FILE.py:Class, has a contract to check")
    if polygons is None:
        polygons = [polygon for polygon in _trial_polygons() if plays(plugin, polygon)]
    games = [Game(polygon, plugin, enforce=(), **rules) for polygon in polygons]
    if not games:
        raise InputError("there is no polygon to try her in")
    found: list[Trace] = []
    hints: dict[str, str] = {}
    rounds = 0
    for game in games:
        evaders = ("random", "beam") * (_HER_SEEDS if plugin.randomised else 1)
        for evader in evaders:
            game.seed = seed_from(seed, rounds)
            result = run_evader(evader, game, max(1, budget // (len(evaders) * len(games))), seed)
            rounds += result.rounds
            for breach in _BREACHES:
                found += (again := [game.play(path) for path in result.findings.get(breach, ())])
                if any(trace.violation is None for trace in again):
                    raise InputError(
                        f"{plugin.label} is not deterministic: she broke {breach} once, not twice"
                    )
            states = game.states(result.longest)
            _compare_with_copy(game, states)
            if not plugin.compiled:
                _compare_with_plain_object(plugin, game, states)
                hints |= _large_attributes(game, states)
            if names := own_generators(game, states):
                hints["own generator"] = f"she {own_generator(names)}"
        for claim in plugin.claims:
            if game.scores()[claim.name].breaks:
                hints[claim.name] = f"her claim {claim.name} can be broken: `outrook search` shows how"
        if game.scores()["no-crash"].breaks and not found:
            raise InputError(
                f"{plugin.label} is not deterministic: she crashed in a game that she had played"
            )
    breaches = {label: group[0] for label, group in group_findings(filter(confirm, found)).items()}
    claims = tuple(claim.name for claim in plugin.claims)
    return ContractReport(
        plugin.name,
        plugin.full_sight,
        claims,
        len(games),
        rounds,
        breaches,
        (*hints.values(),),
        plugin.randomised,
    )


def own_generators(game: Game, states: NDArray[np.void]) -> list[str]:
    """The attributes in which a plug-in keeps a generator that she has drawn from in a game."""
    player: Player | None = getattr(game.binding, "player", None)
    if player is None or game.strategy.compiled:
        return []
    return player.own_generators(states[0]["memory"], states[-1]["memory"])


def _trial_polygons() -> list[Polygon]:
    return [
        Polygon([(0, 0), (9, 0), (9, 7), (0, 7)], "room"),
        Polygon([(-6, -3), (-1, -2), (0, 2), (1.5, -2.5), (7, -3), (6, 4), (-5, 5)], "tooth"),
        sample("monotone", 0),
        sample("scallop", 0),
    ]


def _compare_with_copy(game: Game, states: NDArray[np.void]) -> None:
    """A worker's copy of her must play the same game."""
    copy: Game = pickle.loads(pickle.dumps(game))
    again = copy.states(states["evader"])
    if not np.array_equal(game.poses(again[: len(states)]), game.poses(states[: len(again)])):
        raise InputError(f"{game.strategy.name} is not deterministic: she played one game in two ways")


def _compare_with_plain_object(plugin: Plugin, game: Game, states: NDArray[np.void]) -> None:
    """Her class, called as her author would call it, must make the moves that she made in the search."""
    if states[-1]["outcome"] and len(states) > 1:
        states = states[:-1]  # she may not have moved in the last round
    if len(states) < 2:
        return
    polygon, player = game.polygon, getattr(game.binding, "player")  # noqa: B009
    poses = (game.poses(states) + np.append(polygon.origin, 0)).swapaxes(0, 1).tolist()
    try:
        plain = player.create()[0]
        for number, (old, new) in enumerate(pairwise(states)):
            seen = seen_from(
                list(map(tuple, poses[number])),
                polygon.to_input(new["evader"]) if plugin.full_sight or game.sees(old, new) else None,
                polygon.to_input(old["evader"]) if plugin.full_sight or old["in_sight"] else None,
                player.dice_for(new),
            )
            move = as_poses(plugin.guard.call(plugin.time_limit, plain.move, seen), game.robots, "move")
            if not same_poses(move, poses[number + 1], 1e-6):
                difference = f"in round {new['round']} she goes to {move[0][:2]}"
                break
        else:
            return
    except Crash as crash:
        difference = f"she crashes with {crash.summary}"
    raise InputError(
        f"{plugin.label} plays differently when her memory is never copied ({difference}): look for memory "
        "outside her attributes, for `is` between copied objects, and for reliance on the order of a set"
    )


def _large_attributes(game: Game, states: NDArray[np.void]) -> dict[str, str]:
    player: Player = getattr(game.binding, "player")  # noqa: B009
    player.restore(states[0]["memory"])
    first = player.memory.prints()
    player.restore(states[-1]["memory"])
    return {
        f"self.{name}": f"self.{name} ({len(data) // 1024} kB) is copied every round, and did not change: "
        f'if it never does, add "{name}" to constants in her class'
        for name, data in player.memory.prints().items()
        if len(data) > LARGE and data == first.get(name)
    }
