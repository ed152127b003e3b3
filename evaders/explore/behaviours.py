"""What a round shows, as a few numbers called *behaviours*.

Each is a hash of some coarse facts about the round. None names a place, so all polygons share them.
"""

import math
from enum import IntEnum

from arena.geometry.points import length
from arena.geometry.sight import clearance
from arena.rules import STEP, TOLERANCE
from arena.system.jit import Record, call, inlined, kernel, lowest_bit, struct
from envs.step import memory_digest
from evaders.search.tables import mixed
from pursuers.claims import FIRST_OWN_CLAIM, MAX_CLAIMS
from pursuers.protocol import MAX_BRANCHES, TRAITS


class Kind(IntEnum):
    """Which facts make a behaviour. Most include her mode, and whether she sees him."""

    LENGTH = 0  # how long the game has lasted, for the size of the polygon
    MARGIN = 1  # one of her claims, and the size of its margin
    BRANCHES = 2  # those that she took
    TRAITS = 3  # of her memory
    MOTION = 4  # her step, and for how long she has got nowhere
    BEARING = 5  # where he is in her frame
    HIDING = 6  # for how long he has been hidden, and how far he is beyond her level
    TRAITS_AND_LEVEL = 7
    BRANCHES_AND_TRAITS = 8
    TWO_ROUNDS = 9  # her branches in both
    ONE_BRANCH = 10  # any one of those that she took, and how narrowly she then sees him
    OUTLINE = 11  # the coarse form of her traits, and how near he is to her level


# A behaviour's number, divided by this, is its kind.
PER_KIND = 1 << 16
BEHAVIOURS = len(Kind) * PER_KIND

# For how many rounds on end she has got nowhere, and he has been hidden while she kept to one mode.
STREAKS = struct([("stalled", "i4"), ("hidden", "i4")])

SHOWN = struct(
    [
        ("describe", "i8"),  # as in `Binding`
        ("claims", "i8"),  # a mask of those whose margins count
        ("size", "f8"),  # the polygon's vertices and area together
        ("traits", TRAITS),
        ("count", "i8"),
        ("behaviours", "i4", (len(Kind) + MAX_CLAIMS + MAX_BRANCHES,)),
    ]
)

_NOTHING = 100 * TOLERANCE
_LONGEST_STALL = 6


@inlined
def _show(shown: Record, kind: int, digest: int) -> None:
    shown.behaviours[shown.count] = (kind + 0) * PER_KIND + (digest & (PER_KIND - 1))
    shown.count += 1


@inlined
def _scale(size: float) -> int:
    """One of eight classes of size. Here and in `_band`, round numbers lie inside a class."""
    small = int(size > _NOTHING) + int(size > 0.011) + int(size > 0.11) + int(size > 0.41)
    return small + int(size > 0.999) + int(size > 2.001) + int(size > 4.001)


@inlined
def _signed_scale(offset: float) -> int:
    return _scale(offset) if offset > 0.0 else -_scale(-offset)


@inlined
def _sight_of(game: Record, state: Record) -> int:
    """Whether she sees him, and if her move has just brought him into view, by how little."""
    if not state.in_sight or game.latest.seen_between:
        return int(state.in_sight)
    return 2 + _scale(
        clearance(game.mesh, state.pursuer, state.pursuer_cell, state.evader, state.evader_cell)
    )


@inlined
def _band(offset: float) -> int:
    size = abs(offset)
    band = int(size > _NOTHING) + int(size > 0.501) + int(size > 1.501) + int(size > 4.001)
    return band if offset > 0.0 else -band


@inlined
def _traits(shown: Record, game: Record, state: Record, before: Record) -> int:
    """Of a pursuer who does not describe her memory, all that is known is whether it changed."""
    if not shown.describe:
        return int(memory_digest(state.memory) != memory_digest(before.memory))
    shown.traits.position = state.pursuer
    call(shown.describe, (game.facts, state.memory, shown.traits))
    return int(shown.traits.digest)


@kernel
def list_behaviours(shown: Record, game: Record, child: Record, parent: Record, streaks: Record) -> None:
    """Fill `shown` for the latest round, from the slot `parent` to `child`, and carry the streaks on."""
    state, before, memory = child.state, parent.state, child.state.memory
    mode = mixed(mixed(memory.mode, memory.side), state.in_sight)
    branches = mixed(mixed(state.branches, mode), before.in_sight + 2 * game.latest.seen_between)
    traits = _traits(shown, game, state, before)
    step, headway = state.pursuer - before.pursuer, length(state.pursuer - parent.pursuer_before)
    streaks.stalled = min(streaks.stalled + 1, _LONGEST_STALL) if headway < STEP / 2 else 0
    streaks.hidden = streaks.hidden + 1 if not state.in_sight and memory.mode == before.memory.mode else 0
    motion = mixed(mixed(_scale(length(step)), _scale(headway)), streaks.stalled)
    # Without a frame of her own, she faces the way that she went.
    right = memory.right if memory.right != 0 else step / length(step) if step != 0 else 1 + 0j
    bearing = (state.evader - state.pursuer) * right.conjugate()
    level = _band(bearing.imag)

    shown.count = 0
    _show(shown, Kind.LENGTH, int(6 * math.log2(1 + 4 * state.round / shown.size)))
    _show(shown, Kind.BRANCHES, branches)
    _show(shown, Kind.TRAITS, mixed(mode, traits))
    _show(shown, Kind.MOTION, mixed(mode, motion))
    _show(shown, Kind.BEARING, mixed(mixed(mode, _band(bearing.real)), level))
    _show(shown, Kind.HIDING, mixed(mixed(mode, _scale(streaks.hidden / 3)), level))
    _show(shown, Kind.TRAITS_AND_LEVEL, mixed(mixed(mode, traits), level))
    _show(shown, Kind.BRANCHES_AND_TRAITS, mixed(branches, traits))
    _show(shown, Kind.TWO_ROUNDS, mixed(branches, before.branches))
    _show(shown, Kind.OUTLINE, mixed(mixed(mode, shown.traits.outline), _signed_scale(bearing.imag)))
    taken, sight = state.branches, _sight_of(game, state)
    while taken:
        _show(shown, Kind.ONE_BRANCH, mixed(mixed(lowest_bit(taken), 0), sight))
        taken &= taken - 1
    checked = (game.tally.checked & shown.claims) >> FIRST_OWN_CLAIM << FIRST_OWN_CLAIM
    while checked:
        claim = lowest_bit(checked)
        checked &= checked - 1
        _show(shown, Kind.MARGIN, mixed(mode, 8 * claim + _scale(game.tally.margins[claim])))
