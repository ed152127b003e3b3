"""How near the default search comes to the longest known game, against unlike pursuers."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from arena.generators import generate, sized
from arena.geometry.arrays import as_pairs
from arena.polygon import Polygon
from arena.rules import Rules
from envs.game import Game
from evaders.registry import run_evader
from experiments.bench import opponents
from experiments.bench.figures import Measurement
from experiments.runs.plan import Match, Plan, choose_evaders

# For a compiled pursuer, and for one in plain Python.
BUDGETS = {True: 1_000_000, False: 100_000}
EVADES = math.inf


class Case(NamedTuple):
    """`best_known` is the longest game found so far, with larger budgets and other seeds too."""

    name: str
    pursuer: Any
    draw: Callable[[], Polygon]
    best_known: float


def _room(width: float, height: float, turn: float = 0.0) -> Callable[[], Polygon]:
    corners = np.array([0, width, width + 1j * height, 1j * height]) * np.exp(1j * turn)
    return lambda: Polygon(as_pairs(corners))


def _ell() -> Polygon:
    return Polygon([(0, 0), (12, 0), (12, 5), (5, 5), (5, 11), (0, 11)])


# The searches' settings were chosen on games like the first half. Keep the second half out of any tuning.
HALVES = {
    "tuned on": (
        Case("a rook in a 10 x 10 room", opponents.Rook, _room(10, 10), 100),
        Case("chaser in a 40 x 40 room", "chaser", _room(40, 40), 498),
        Case("a patrol in a maze", opponents.Watchman, lambda: generate("maze", 0, 40), EVADES),
        Case("monotone in a wide polygon", "monotone", lambda: sized("monotone", 24, 500, 2), 191),
        Case("scallop in a wide polygon", "scallop", lambda: sized("scallop", 24, 500, 1), 189),
    ),
    "held out": (
        Case("a closer rook in a turned 13 x 8 room", opponents.CloseRook, _room(13, 8, 0.6), 102),
        Case("an interceptor in a 22 x 14 room", opponents.Interceptor, _room(22, 14), 56),
        Case(
            "a hasty patrol in a floor plan",
            opponents.HastyWatchman,
            lambda: generate("floor-plan", 0, 40),
            EVADES,
        ),
        Case("a belief grid in an L", opponents.BeliefGrid, _ell, 17),
        Case("lion in a jagged polygon", "lion", lambda: generate("jagged", 0, 40), 41),
        Case("solved-low in an L", "solved-low", _ell, 11),
    ),
}


# No setting was chosen on these either. Their `best_known` is what version 0.2.0 finds with ten times the
# default budget.
UNMET = {
    "monotone": tuple(
        Case(f"jagged-{seed}", "monotone", partial(generate, "jagged", seed, 80), best)
        for seed, best in {101: 102, 102: 120, 103: 89, 104: 132}.items()
    ),
    "scallop": (
        Case("jagged", "scallop", lambda: generate("scallop-jagged", 101, 40), 101),
        Case("wide", "scallop", lambda: generate("scallop-wide", 102, 40), 102),
        Case("teeth", "scallop", lambda: generate("scallop-teeth", 103, 40), 120),
        Case("roomy", "scallop", lambda: sized("scallop", 24, 500, 104), 177),
    ),
}


def longest_found(case: Case, scale: float = 1.0, seed: int = 0) -> float:
    """The longest game of `--evader all` with a multiple of the usual budget, or `EVADES`."""
    game = Game(case.draw(), case.pursuer)
    match = Match(game.polygon, game.strategy, Rules(), int(scale * BUDGETS[game.strategy.compiled]))
    longest = 0
    for task in Plan("bench", case.name, [match], choose_evaders("all"), seed).tasks():
        for name, budget, part in task.attempts:
            result = run_evader(name, game, budget, part)
            if "captures" in result.findings:
                return EVADES
            longest = max(longest, len(result.longest) - 1)
    return longest


def _shown(rounds: float) -> str:
    return "evades" if rounds == EVADES else f"{rounds:,.0f} rounds"


def against_unlike_pursuers(quick: bool) -> Iterator[Measurement]:
    for half, cases in HALVES.items():
        shares = []
        for case in cases[: 2 if quick else None]:
            found = longest_found(case, 0.02 if quick else 1.0)
            shares.append(1.0 if found == EVADES else found / case.best_known)
            yield Measurement(
                case.name, _shown(found), f"best known: {_shown(case.best_known)}", "", shares[-1], None
            )
        mean = float(np.mean(shares))
        yield Measurement(f"mean share of the best known, {half}", f"{mean:.1%}", "", "", mean, None)


def in_unmet_polygons(quick: bool) -> Iterator[Measurement]:
    """The default budget of `search`, which in maps of this size is three times the usual one here."""
    for family, cases in UNMET.items():
        found = [longest_found(case, 0.02 if quick else 3.0) for case in cases]
        known = [case.best_known for case in cases]
        ours, theirs = (f"{' + '.join(map(str, each))} = {sum(each)}" for each in (found, known))
        share, baseline = sum(found) / sum(known), f"0.2.0, with ten times the budget: {theirs}"
        yield Measurement(f"rounds in four polygons, {family}", ours, baseline, "as many", share, share >= 1)
