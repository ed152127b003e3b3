"""His paths, kept as a tree of footprints whose dead twigs are cleared away, so that memory stays flat."""

from numpy.typing import NDArray

from arena.system.jit import Record, copy_record, inlined, kernel, shared
from evaders.search.tables import (
    ARCHIVE,
    ARCHIVE_CELLS,
    NO_TRAIL,
    SHELVES,
    WORK,
    footprint_row,
    key_of,
    slot_at,
    value_of,
)

FIRST_CLEARING = 1 << 17
CAPACITY = 1 << 23
# Most twigs are shorter than this, and tell nothing.
_LEAST_REST = 4


@kernel
def back_up(search: Record) -> None:
    """Give each footprint the length of the longest game on from it, and merge those into the values."""
    for index in range(search.trail_size - 1, NO_TRAIL, -1):
        child = footprint_row(search.trail, index)
        parent = footprint_row(search.trail, child.parent)
        if child.rest >= parent.rest and child.parent != NO_TRAIL:
            parent.rest = child.rest + 1
            if parent.rest >= _LEAST_REST:
                value = value_of(search, parent.key)
                if parent.rest >= (value.rest if value.key == parent.key else value.rest // 2):
                    value.target, value.key, value.rest = child.point, parent.key, parent.rest
                    value.following = child.key


@shared
def _clear_unused(search: Record) -> None:
    """Keep only the footprints that some slot leads to, in their order."""
    trail = search.trail
    back_up(search)
    if search.trail_size > search.trail_capacity // 2:
        # The two archives are the only holders of paths that a search can do without.
        for index in range(ARCHIVE, WORK):
            slot_at(search, index).trail, slot_at(search, index).feature = NO_TRAIL, -1
        for shelf in range(SHELVES):
            search.shelved[shelf] = 0
        for place in range(ARCHIVE_CELLS):
            search.latest[place] = 0
    for index in range(search.slot_count):
        footprint_row(trail, slot_at(search, index).trail).moved_to = 1
    for index in range(search.trail_size - 1, NO_TRAIL, -1):
        if footprint_row(trail, index).moved_to:
            footprint_row(trail, footprint_row(trail, index).parent).moved_to = 1

    size = footprint_row(trail, NO_TRAIL).moved_to = NO_TRAIL
    for index in range(NO_TRAIL + 1, search.trail_size):
        old = footprint_row(trail, index)
        if old.moved_to:
            old.moved_to = size = size + 1
            new = footprint_row(trail, size)
            new.point, new.parent = old.point, footprint_row(trail, old.parent).moved_to
            new.key, new.rest = old.key, old.rest
    for index in range(search.slot_count):
        slot = slot_at(search, index)
        if slot.trail != NO_TRAIL:
            slot.trail = footprint_row(trail, slot.trail).moved_to
    for index in range(size + 1):
        footprint_row(trail, index).moved_to = 0
    search.trail_size = size + 1
    search.trail_limit = min(max(FIRST_CLEARING, 3 * size), search.trail_capacity)


@inlined
def leave_footprint(search: Record, slot: Record) -> None:
    """Add his position to the slot's path. The slot must be one of the search's table."""
    if search.trail_size >= search.trail_limit:
        _clear_unused(search)
        if 10 * search.trail_size > 9 * search.trail_capacity:
            search.overflowed = 1
        if search.trail_size == search.trail_capacity:
            return
    footprint = footprint_row(search.trail, search.trail_size)
    footprint.point, footprint.parent, footprint.moved_to = slot.state.evader, slot.trail, 0
    footprint.key, footprint.rest = key_of(slot.state), 0
    slot.trail = search.trail_size
    search.trail_size += 1


@kernel
def read_path(search: Record, footprint: int, path: NDArray) -> None:
    """Fill `path` with the footprints that lead to one."""
    for index in range(len(path) - 1, -1, -1):
        copy_record(path[index], footprint_row(search.trail, footprint))
        footprint = path[index].parent
