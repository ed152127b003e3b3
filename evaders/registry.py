"""Evaders by name."""

from __future__ import annotations

import difflib
import pathlib
from importlib import import_module
from typing import TYPE_CHECKING

from arena.errors import InputError
from evaders.protocol import Evader, Path, Policy, SearchResult
from pursuers.registry import split_plugin

if TYPE_CHECKING:
    from envs.game import Game

# name -> "module:function". Modules are imported on use, as each loads compiled code.
EVADERS = {
    "greedy": "evaders.methods.greedy:greedy_search",
    "beam": "evaders.methods.beam:beam_search",
    "mcts": "evaders.methods.mcts:tree_search",
    "stealth": "evaders.methods.stealth:stealth_search",
    "hunt": "evaders.methods.hunt:hunt_search",
    "learned": "evaders.learned.evader:learned_search",
    "solved": "evaders.methods.certified:solved_search",
    "random": "evaders.methods.random_play:random_search",
}


# What `all` stands for.
SEARCHES = ("greedy", "beam", "mcts", "stealth", "hunt", "learned")


def evader_names(searches_only: bool = False) -> list[str]:
    return list(SEARCHES if searches_only else EVADERS)


def is_plugin(name: str) -> bool:
    """Whether a name has the form FILE.py:Class."""
    return split_plugin(name) is not None


def _is_certificate(name: str) -> bool:
    return name.lower().endswith(".npz")


def full_name(name: str) -> str:
    """The name by which an evader is found from any working folder. Raises `InputError` if there is none."""
    find_evader(name)
    if _is_certificate(name):
        return str(pathlib.Path(name).expanduser().resolve())
    plugin = split_plugin(name)
    return f"{pathlib.Path(plugin[0]).expanduser().resolve()}:{plugin[1]}" if plugin else name


def find_evader(name: str) -> Evader:
    """The evader with a name. FILE.py:Class runs that file, and FILE.npz is from `outrook decide`."""
    if _is_certificate(name):
        from evaders.methods.certified import certified_search

        return certified_search(name)
    if plugin := split_plugin(name):
        from evaders.plugin import load_evader

        return load_evader(*plugin)
    if name not in EVADERS:
        close = difflib.get_close_matches(name, EVADERS, 1)
        hint = f"did you mean {close[0]}?" if close else f"choose {', '.join(EVADERS)} or FILE.py:Class"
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
    """Attack a game, with the arguments that `Request` describes. Every round adds to the game's totals."""
    if budget < 1:
        raise InputError(f"the budget must be at least 1 round, not {budget}")
    return find_evader(name)(game, int(budget), seed, policy=policy, prefix=prefix, lattice=lattice)
