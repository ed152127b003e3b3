"""Evaders by name."""

from __future__ import annotations

import difflib
from importlib import import_module
from typing import TYPE_CHECKING

from arena.errors import InputError
from evaders.protocol import Evader, Path, Policy, SearchResult

if TYPE_CHECKING:
    from envs.game import Game

# name -> "module:function". Modules are imported on use, as each loads compiled code.
EVADERS = {
    "greedy": "evaders.greedy:greedy_search",
    "beam": "evaders.beam:beam_search",
    "mcts": "evaders.mcts:tree_search",
    "learned": "evaders.learned.evader:learned_search",
    "random": "evaders.random_play:random_search",
}


def evader_names() -> list[str]:
    return list(EVADERS)


def find_evader(name: str) -> Evader:
    if name not in EVADERS:
        close = difflib.get_close_matches(name, EVADERS, 1)
        hint = f"did you mean {close[0]}?" if close else f"choose {', '.join(EVADERS)}"
        raise InputError(f"unknown evader {name!r}: {hint}")
    module, attribute = EVADERS[name].split(":")
    evader: Evader = getattr(import_module(module), attribute)
    return evader


def run_evader(
    name: str,
    game: Game,
    budget: int,
    seed: int,
    *,
    policy: Policy | None = None,
    prefix: Path | None = None,
    lattice: float | None = None,
) -> SearchResult:
    """Attack a game. One game, budget and seed give one result. Every round adds to the game's totals.

    Args:
        budget: how many rounds to simulate. It is overrun only to play the prefix and to finish one game.
        policy: a guide for the search's moves and rollouts.
        prefix: his path so far, from the start. Every game continues it.
        lattice: keep him to the lattice of this spacing, as `evaders.solver.solve` does.
    """
    if budget < 1:
        raise InputError(f"the budget must be at least 1 round, not {budget}")
    return find_evader(name)(game, int(budget), seed, policy=policy, prefix=prefix, lattice=lattice)
