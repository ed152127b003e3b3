"""Our tree search against OpenSpiel's, in the same games for the same wall time."""

from __future__ import annotations

import time
from collections.abc import Iterator

from arena.generators import generate
from arena.polygon import Polygon
from envs.game import Game
from evaders.registry import run_evader
from experiments.bench.figures import Measurement, rounded
from experiments.bench.timing.rounds import VERTICES

_TARGET = "a longer game"
_GENERATORS = ("jagged", "comb", "teeth", "scallop-jagged", "scallop-wide", "scallop-overhangs")


def against_open_spiel(quick: bool) -> Iterator[Measurement]:
    try:
        from experiments.bench.spiel import longest_game
    except ImportError as error:
        advice = f"not measured ({error}): pip install 'outrook[bench]'"
        yield Measurement("MCTS against OpenSpiel's", advice, "", _TARGET, None, None)
        return
    room = Polygon([(0, 0), (20, 0), (20, 20), (0, 20)], "a 20 x 20 room")
    for polygon in (room, *(generate(name, 0, VERTICES) for name in _GENERATORS)):
        game = Game(polygon)
        run_evader("mcts", game, 5000, 0)
        longest_game(game, 0.0)
        began = time.perf_counter()
        path = run_evader("mcts", game, 100_000 if quick else 3_000_000, 0).longest
        seconds = time.perf_counter() - began
        ours, theirs = game.play(path).rounds, game.play(longest_game(game, seconds)).rounds
        yield Measurement(
            f"MCTS for {rounded(seconds)} s, {polygon.name}",
            f"{ours:,} rounds",
            f"OpenSpiel's MCTS: {theirs:,} rounds",
            _TARGET,
            ours / max(theirs, 1),
            ours > theirs,
        )
