"""What is new in a round, and an archive of the rounds that showed something rare.

Many margins are 0 by construction, so margins alone cannot steer. A round is also counted under three
features: her branches in sequence, her branches with his bearing from her, and her branches with the place.
The archive has a shelf for each, and one for least margins. It holds the state *before* the round with his
intent, so that the round can be played again or varied.
"""

import math

from arena.geometry.points import dot
from arena.rules import Outcome
from arena.system.jit import Record, copy_record, inlined, kernel, lowest_bit
from evaders.search.tables import (
    ARCHIVE,
    FEATURES,
    SHELF,
    SHELVES,
    below,
    feature_row,
    game_of,
    mixed,
    slot_at,
    square_of,
)

SEQUENCE, BEARING, PLACE, MARGIN = range(SHELVES)

# A margin counts as a new least one when it falls by this fraction, and by more than rounding.
_IMPROVEMENT, _ROUNDING = 0.05, 1e-7
_SHAVE = 0.1  # beyond the capture radius
_COMMON, _MOST = 200, 2**30


@inlined
def _index(shelf: int, digest: int) -> int:
    return shelf * (FEATURES // SHELVES) + (digest & (FEATURES // SHELVES - 1))


@kernel
def _shelve(search: Record, index: int, child: Record, parent: Record) -> None:
    feature, shelf = feature_row(search.features, index), index // (FEATURES // SHELVES)
    if feature.slot == 0 or slot_at(search, feature.slot).feature != index:
        place = search.shelved[shelf]
        if place < SHELF:
            search.shelved[shelf] += 1
        else:
            place = below(search, SHELF)
        feature.slot = ARCHIVE + shelf * SHELF + place
    kept = slot_at(search, feature.slot)
    copy_record(kept, parent)
    kept.intent, kept.aim, kept.feature, kept.sequence = child.intent, child.aim, index, child.sequence


@inlined
def _count(search: Record, index: int, child: Record, parent: Record) -> None:
    feature = feature_row(search.features, index)
    count = feature.count = min(feature.count + 1, _MOST + 1)
    child.novelty += count == 1
    # Renewing the example now and then keeps one unlucky state from standing for the feature.
    if count & (count - 1) == 0:
        _shelve(search, index, child, parent)


@inlined
def _shaves(game: Record, state: Record) -> int:
    """1 if he is only just out of her reach. Most ways to slip past her begin there."""
    gap = state.evader - state.pursuer
    return int(state.outcome == Outcome.PLAYING and dot(gap, gap) < (game.radius + _SHAVE) ** 2)


@inlined
def observe(search: Record, child: Record, parent: Record) -> None:
    """Count the round that led from `parent` to `child`, and set the child's novelty."""
    state, game = child.state, game_of(search)
    sight = parent.state.in_sight + 2 * game.latest.seen_between + 4 * state.in_sight + 8 * state.outcome
    kind = mixed(mixed(state.branches, _shaves(game, parent.state) + 2 * _shaves(game, state)), sight)
    child.novelty, child.sequence = 0, _index(SEQUENCE, mixed(kind, parent.state.branches))
    _count(search, child.sequence, child, parent)
    # Outside the hunt, common rounds are only sampled.
    if (
        not search.hunting
        and search.rounds & 15
        and feature_row(search.features, child.sequence).count > _COMMON
    ):
        return

    right = state.memory.right if state.memory.right != 0 else 1 + 0j
    bearing = (state.evader - state.pursuer) * right.conjugate()
    bearing = complex(min(max(bearing.real, -2.0), 2.0), min(max(bearing.imag, -2.0), 2.0))
    _count(search, _index(BEARING, mixed(kind, square_of(bearing, 2.0))), child, parent)

    place = mixed(state.evader_cell, square_of(state.pursuer, 1.0))
    _count(search, _index(PLACE, mixed(kind, place)), child, parent)

    checked = game.tally.checked
    while checked:
        claim = lowest_bit(checked)
        checked &= checked - 1
        margin = game.tally.margins[claim]
        if margin < 1.0:
            index = _index(MARGIN, kind + 97 * claim)
            feature = feature_row(search.features, index)
            least = feature.least if feature.count else math.inf
            if least > _ROUNDING and margin < least * (1.0 - _IMPROVEMENT):
                feature.count, feature.least = 1, margin
                child.novelty += 1
                _shelve(search, index, child, parent)


@inlined
def rare_round(search: Record) -> int:
    """The slot of an archived round, favouring rare ones, or 0 if the shelf that was drawn is empty."""
    shelf = below(search, SHELVES)
    if search.shelved[shelf] == 0:
        return 0
    best, least = 0, math.inf
    by_sequence = below(search, 3) == 0
    for _ in range(1 + below(search, 6)):
        index = ARCHIVE + shelf * SHELF + below(search, search.shelved[shelf])
        kept = slot_at(search, index)
        count = feature_row(search.features, kept.sequence if by_sequence else kept.feature).count
        if count < least:
            best, least = index, count
    feature = feature_row(search.features, slot_at(search, best).feature)
    feature.count = min(feature.count + 1, _MOST + 1)
    return best
