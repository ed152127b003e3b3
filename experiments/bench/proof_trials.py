"""Proofs put to the test: seeded maps are decided, and then the searches attack what was proved."""

from __future__ import annotations

import cmath
import math
import random
import warnings
from typing import NamedTuple

import numpy as np

from arena.decision.ladder import settle
from arena.generators.registry import GENERATORS, generate
from arena.geometry.arrays import as_pairs
from arena.polygon import Polygon
from arena.proof.certificate import Certificate
from arena.referee import confirm
from arena.rules import Rules
from envs.game import Game
from evaders.methods.certified import play_certificate
from evaders.protocol import Request
from evaders.registry import run_evader
from pursuers.registry import find_pursuer, plays
from pursuers.solved.strategy import InHand

_SEARCHES = ("beam", "mcts", "greedy", "random")


class ProofTrial(NamedTuple):
    """One map. `longest` is the longest game found against her proof, and `faults` should be empty."""

    certificate: Certificate
    longest: int | None
    faults: list[str]


def seeded_game(seed: int) -> tuple[Polygon, Rules]:
    """A small map from each generator in turn. Some are turned or far away, and half have other rules."""
    draw, name = random.Random(seed), list(GENERATORS)[seed % len(GENERATORS)]
    generator = GENERATORS[name]
    polygon = generate(
        name, seed, generator.fewest_vertices + draw.randrange(12) if generator.any_size else None
    )
    factor = complex(min(1, math.sqrt(draw.uniform(20, 70) / polygon.area)))
    factor *= cmath.rect(1, draw.uniform(0, math.tau)) if draw.random() < 0.3 else 1
    shift = draw.choice((0, 0, 0, 0, 0.1 + 0.7j, 500_000 + 4_000_000j))
    rings = [ring @ np.array([1, 1j]) * factor + shift for ring in (polygon.vertices, *polygon.holes)]
    outer, *holes = map(as_pairs, rings)
    other = Rules(
        draw.choice((0.6, 1, 1.25, 2)), draw.choice((0.5, 0.8, 1, 1.5)), draw.choice((None, 2, 3.5))
    )
    return Polygon(outer, polygon.name, holes=holes), draw.choice((Rules(), other))


def trial(
    seed: int, effort: float = 0.02, budget: int = 40_000, searches: tuple[str, ...] = _SEARCHES
) -> ProofTrial:
    """Solve each side's game without regard to the other's, and play both proofs."""
    polygon, rules = seeded_game(seed)
    with warnings.catch_warnings(record=True) as rejections:
        warnings.simplefilter("always")
        hers = settle(polygon, rules, effort=effort, side="pursuer", tighten=False).certificate.hers
        his = settle(polygon, rules, effort=effort / 2, side="evader").certificate.his
    certificate = Certificate(polygon, rules, hers, his)
    faults, longest = [str(rejection.message) for rejection in rejections], None
    if hers and his and his.bound > hers.bound:
        faults.append("the two sides contradict each other")
    if hers:
        game = Game(polygon, InHand(certificate), rules=rules)
        results = {name: run_evader(name, game, budget, seed) for name in searches}
        faults += [f"{name} broke {claim}" for name, result in results.items() for claim in result.findings]
        worst = game.play(max((result.longest for result in results.values()), key=len))
        longest = worst.rounds
        if worst.outcome != "captured" or longest > hers.bound or not confirm(worst):
            faults.append("the longest game is not a confirmed capture within her bound")
    if his:
        faults += _his_faults(certificate, his.bound)
    return ProofTrial(certificate, longest, faults)


def _his_faults(certificate: Certificate, bound: int) -> list[str]:
    polygon, rules, faults = certificate.polygon, certificate.rules, []
    pursuers = [her for her in map(find_pursuer, ("chaser", "monotone")) if plays(her, polygon)]
    for her in pursuers + [InHand(certificate)] * bool(certificate.hers):
        game = Game(polygon, her, enforce=(), max_rounds=400, rules=rules)
        result = play_certificate(Request(game, 1, 0), certificate)
        for path in (result.longest, *(paths[0] for paths in result.findings.values())):
            trace = game.play(path)
            if (trace.outcome == "captured" and trace.rounds < bound) or not confirm(trace):
                faults.append(f"his game against {her.name} is not confirmed to last")
    return faults
