"""For each grid cell, an archive keeps the longest game that ends there.

What follows a position hardly depends on how it was reached, so the latest arrival is the one to go on from.
An escape that the hunt or an early pass chanced upon is then never lost, and resuming it costs no round.
"""

from arena.system.jit import Record, copy_record, inlined
from evaders.search.tables import (
    ARCHIVE_CELLS,
    LATEST,
    below,
    game_of,
    gap,
    mixed,
    playing,
    slot_at,
    square_of,
)

# Nearer than this to being caught, he has too little left to be worth keeping.
_LEAST_LEAD = 2.0


@inlined
def note_arrival(search: Record, slot: Record) -> None:
    state = slot.state
    stance = mixed(state.memory.mode, square_of(state.pursuer, 0.4))
    place = mixed(stance, square_of(state.evader, 0.2)) & (ARCHIVE_CELLS - 1)
    later = state.round > search.latest[place]
    if later and playing(slot) and gap(slot) > game_of(search).radius + _LEAST_LEAD:
        search.latest[place] = state.round
        copy_record(slot_at(search, LATEST + place), slot)


@inlined
def resume_some(search: Record, slot: Record) -> bool:
    """Put a random game of the archive in the slot. Returns False if none turned up."""
    for _ in range(64):
        place = below(search, ARCHIVE_CELLS)
        if search.latest[place]:
            copy_record(slot, slot_at(search, LATEST + place))
            return True
    return False
