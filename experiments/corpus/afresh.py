"""Attacking an entry's claim again, as hard as it took to find."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from arena.trace import Trace
from envs.game import Game
from evaders.budgets import LONGEST_TASK, MAX_BUDGET, Attempt, cost, default_budget, seed_from, share_out
from evaders.registry import SEARCHES, run_evader
from experiments.findings import cause, honest_findings
from pursuers.registry import is_users

# The least work, in compiled rounds, however easily the entry was found.
_LEAST_WORK = 160_000


class Attacked(NamedTuple):
    """The games that break the claim, the other claims that broke, and whether he outlasted the limit."""

    breaks: list[Trace]
    others: list[str]
    cut_off: bool
    rounds: int


def attack_afresh(game: Game, entry: Trace, claim: str) -> Attacked:
    """Search until the claim breaks, or the entry's effort is spent.

    A built-in pursuer reports her branches, so her own entry is about one `cause`, and any other is listed.
    """
    by_cause = bool(game.strategy.branches) and game.strategy.name == entry.pursuer
    others: set[str] = set()
    cut_off, rounds = False, 0
    for evader, budget, seed in _attempts(game, entry):
        game.seed = seed
        result = run_evader(evader, game, budget, seed)
        rounds += result.rounds
        found = list(map(game.play, result.findings.get(claim, ())))
        if breaks := [trace for trace in found if not by_cause or cause(trace) == cause(entry)]:
            return Attacked(breaks, [], False, rounds)
        others |= honest_findings(game, result).keys() - {claim} | set(map(cause, found))
        cut_off |= len(result.longest) > game.max_rounds
    return Attacked([], sorted(others), cut_off, rounds)


def _attempts(game: Game, entry: Trace) -> Iterator[Attempt]:
    """The very search that found the entry, if it is built in, and then all of them with the map's budget."""
    longest = LONGEST_TASK // cost(game.strategy)
    match entry.notes.get("found_with"):
        case {"budget": int(budget), "rounds": int(rounds), "seed": int(seed)} if 0 < budget <= MAX_BUDGET:
            if (evader := entry.notes.get("evader")) in (*SEARCHES, "random") and min(rounds - 1, seed) >= 0:
                yield Attempt(evader, min(rounds, longest), seed % 2**31)
        case _:
            budget = default_budget(game.polygon, game.strategy) if is_users(entry.pursuer) else 0
    budget = max(budget, _LEAST_WORK // cost(game.strategy))
    for evader, share in share_out(budget, SEARCHES, bool(game.strategy.claims), False).items():
        for part, spent in enumerate(range(0, share, longest)):
            yield Attempt(evader, min(longest, share - spent), seed_from("afresh", evader, part))
