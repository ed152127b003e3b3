"""A worker's part of the polygon search: making some children, and playing in each."""

from __future__ import annotations

import itertools
from dataclasses import replace
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from arena.assumptions import check_assumptions
from arena.errors import InputError
from arena.families import FAMILIES
from arena.generators import sample
from arena.mutation import mutate
from arena.polygon import Polygon
from envs.game import Game
from evaders.explore.visit import Census, Visit, explore
from evaders.registry import run_evader
from experiments.runs.attack import Collector
from experiments.runs.harvest import Harvest, PackedPolygon, Sample, ratio
from experiments.runs.plan import Enforcement, Match
from experiments.runs.polygon_search.archive import BatchResult, Elite, unpack
from pursuers.registry import has_theorems

# The games that `explore` finds are listed under this evader, whose moves it makes.
_EXPLORER = "hunt"
# The share of children that keep the parent's polygon, and of mutations that are near one of the players.
_UNCHANGED, _NEAR = 0.1, 0.7
# The chance that a mutation is a child's last.
_LAST_MUTATION = 0.6


class Child(NamedTuple):
    """A child that is still to be made. With no parent, it is a fresh polygon.

    Attributes:
        evader: one who attacks it first, from scratch, with half of the rounds.
        audited: whether its longest games go to the referee even if they are clean.
    """

    name: str
    match: Match
    rounds: int
    seed: int
    parent: Elite | None
    evader: str | None
    policy: Any
    audited: bool


class ChildBatch(NamedTuple):
    """One task. `census` is as in `Archive`, and `known` as for `Collector`."""

    children: list[Child]
    enforcement: Enforcement
    census: str
    known: dict[str, int]


def play_children(batch: ChildBatch) -> BatchResult:
    """The same batch always gives the same result."""
    census, known, enforcement = unpack(batch.census), dict(batch.known), batch.enforcement
    harvest = Harvest(batch.children[0].match.strategy.name)
    met, elites, outside, best_ratio, refusals = [], [], 0, 0.0, []
    for child in batch.children:
        rng, strategy, rules = np.random.default_rng(child.seed), child.match.strategy, child.match.rules
        polygon = _polygon_of(child, rng)
        try:
            game = enforcement.game(polygon, strategy, rules, enforcement.ending(strategy, rules))
            if rules.evader_radius:
                game.roomy_starts()
        except InputError as error:
            refusals.append(str(error))
            continue
        collector = Collector(child.name, game, enforcement, own=False, known=known)
        found, visit = _play(child, game, collector, census)
        row = found.games[child.name] = replace(found.games[child.name], evolved=True)
        outside, best_ratio = outside + bool(row.outside), max(best_ratio, ratio(row))
        harvest.add(found)
        met.append(visit.met)
        for behaviour, path, pursuer in visit.scenes:
            moves, weight = Sample.pack(path + complex(*polygon.origin)), 2 * polygon.vertex_count + len(path)
            elites.append(
                Elite(behaviour, collector.shape, moves, polygon.to_input(pursuer), game.seed, weight)
            )
    return BatchResult(harvest, met, elites, outside, best_ratio, refusals)


def _play(child: Child, game: Game, collector: Collector, census: Census) -> tuple[Harvest, Visit]:
    found, rounds, path = Harvest(game.strategy.name), child.rounds, np.empty(0, np.complex128)
    wanted = -1
    game.seed = child.seed if game.strategy.randomised else 0
    if child.evader is not None:
        first = max(1, rounds // 2)
        collector.effort = child.match.budget, first, child.seed
        result = run_evader(child.evader, game, first, child.seed, policy=child.policy)
        found.add(collector.collect(child.evader, result, child.audited))
        rounds, path = rounds - first, result.longest
        game.clear_totals()
    elif child.parent is not None:
        game.seed, wanted = child.parent.pursuer_seed, child.parent.behaviour
        path = Sample.unpack(child.parent.moves) - complex(*game.polygon.origin)
    collector.effort = child.match.budget, rounds, child.seed
    visit = explore(game, rounds, child.seed, census, path, wanted)
    found.add(collector.collect(_EXPLORER, visit.result, child.audited))
    return found, visit


def _polygon_of(child: Child, rng: np.random.Generator) -> Polygon:
    parent = child.parent
    polygon = source = _newcomer(child.match, rng) if parent is None else _unpacked(parent.shape)
    for _ in range(0 if rng.random() < _UNCHANGED else rng.geometric(_LAST_MUTATION)):
        near = None
        if parent is not None and rng.random() < _NEAR:
            evader = Sample.unpack(parent.moves)[-1]
            near = (evader.real, evader.imag) if rng.random() < 0.5 else parent.pursuer
        polygon = mutate(polygon, child.match.strategy.family, rng, near)
    if polygon is source:
        return Polygon(polygon.vertices, child.name, polygon.center, polygon.holes)
    polygon.name = child.name
    return polygon


# A polygon remembers its checks, which each mutation asks for again.
_unpacked = lru_cache(256)(PackedPolygon.polygon)


def _newcomer(match: Match, rng: np.random.Generator) -> Polygon:
    """Half the time the campaign's own polygon. The paper's strategies get only ones within the theorems."""
    family = match.strategy.family or FAMILIES[rng.integers(len(FAMILIES))]
    own = [match.polygon()] if rng.random() < 0.5 else []
    drawn = (sample(family, seed) for seed in itertools.count(int(rng.integers(2**31))))
    if own and not has_theorems(match.strategy):
        return own[0]
    return next(polygon for polygon in itertools.chain(own, drawn) if check_assumptions(polygon).hold)
