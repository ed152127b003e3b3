"""How many rounds a game gets, and how they are shared among its evaders."""

from __future__ import annotations

import hashlib
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from arena.polygon import Polygon
from evaders.registry import is_plugin
from pursuers.protocol import Strategy

MAX_BUDGET = 10**15

# Work is counted in compiled rounds. A round against a plain Python pursuer costs about this many.
PYTHON_ROUND = 40

# The default work for one map: from about two seconds to about twenty.
_LEAST_WORK, _WORK_PER_SIZE, _MOST_WORK = 3_000_000, 1_000, 24_000_000
# The most work in any one search. That bounds both its memory and what an interruption loses.
LONGEST_TASK = 2**25

# With fewer rounds than this for each, the evaders take the games in turn instead of sharing every one.
LEAST_ATTEMPT = 250

_HUNT = "hunt"
# The shares of a budget. For a long game the beam gains most from more, and `stealth` finds the escapes.
_SHARES, _OTHERS = {"beam": 24, "stealth": 4, "greedy": 2, "learned": 2}, 3
# Waves make many short searches, and learn for themselves which evaders pay.
_SHARES_IN_WAVES = {"beam": 9, "mcts": 6}
# The hunt gets these against a pursuer with claims of her own: more in waves, which are there to break them.
_HUNT_SHARES, _HUNT_SHARES_IN_WAVES = 5, 30
# Under this much work, setting up every search would take longer than running them.
_SHORT_PROBE = 20_000


class Attempt(NamedTuple):
    evader: str
    budget: int
    seed: int


def cost(strategy: Strategy, evaders: Iterable[str] = ()) -> int:
    """The work of one round against her, by the slowest of these evaders."""
    return 1 if strategy.compiled and not any(map(is_plugin, evaders)) else PYTHON_ROUND


def default_budget(polygon: Polygon, strategy: Strategy, evaders: Iterable[str] = ()) -> int:
    """The rounds of a `search`. They grow with the polygon, as its games do."""
    work = _WORK_PER_SIZE * (polygon.vertex_count + polygon.area)
    return int(min(max(work, _LEAST_WORK), _MOST_WORK)) // cost(strategy, evaders)


def seed_from(*parts: object) -> int:
    """A 31-bit seed that depends on all the parts, and is the same in every process."""
    return int(hashlib.sha256(repr(parts).encode()).hexdigest()[:8], 16) >> 1


def divide(total: int, shares: Sequence[int]) -> list[int]:
    """Whole parts in proportion to the shares, which add up to the total."""
    parts, left = [], sum(shares)
    for share in shares:
        parts.append(total * share // left)
        total, left = total - parts[-1], left - share
    return parts


def share_out(budget: int, evaders: Sequence[str], has_claims: bool, in_waves: bool) -> dict[str, int]:
    """Each evader's part of a budget."""
    shares, hunt = (_SHARES_IN_WAVES, _HUNT_SHARES_IN_WAVES) if in_waves else (_SHARES, _HUNT_SHARES)
    shares = shares | {_HUNT: hunt} if has_claims else shares
    return dict(zip(evaders, divide(budget, [shares.get(name, _OTHERS) for name in evaders]), strict=True))


def in_turn(parts: dict[str, int], game: int) -> dict[str, int]:
    """The same parts, or if they are too small to share, the whole for the evader whose turn it is."""
    whole, evaders = sum(parts.values()), list(parts)
    return {evaders[game % len(evaders)]: whole} if whole < LEAST_ATTEMPT * len(evaders) else parts


def first_probe(parts: dict[str, int], game: int, round_cost: int) -> dict[str, int]:
    """A game's first wave. If it is short, the hunt keeps its part, and the others take the rest in turn."""
    whole, others = sum(parts.values()), [name for name in parts if name != _HUNT]
    if whole * round_cost >= _SHORT_PROBE or parts.get(_HUNT, 0) < LEAST_ATTEMPT or not others:
        return in_turn(parts, game)
    return {_HUNT: parts[_HUNT], others[game % len(others)]: whole - parts[_HUNT]}
