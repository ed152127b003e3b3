"""His paths, kept as a tree of footprints whose dead twigs are cleared away, so that memory stays flat."""

from numpy.typing import NDArray

from arena.jit import Record, inlined, kernel
from evaders.tables import ARCHIVE, NO_TRAIL, SHELVES, WORK, footprint_row, slot_at

FIRST_CLEARING = 1 << 17
CAPACITY = 1 << 23


@kernel
def _clear_unused(search: Record) -> None:
    """Keep only the footprints that some slot leads to, in their order."""
    trail = search.trail
    if search.trail_size > search.trail_capacity // 2:
        # The archive is the one holder of paths that a search can do without.
        for index in range(ARCHIVE, WORK):
            slot_at(search, index).trail, slot_at(search, index).feature = NO_TRAIL, -1
        for shelf in range(SHELVES):
            search.shelved[shelf] = 0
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
    slot.trail = search.trail_size
    search.trail_size += 1


@kernel
def read_path(search: Record, footprint: int, path: NDArray) -> None:
    """Fill `path` with the points that lead to a footprint."""
    for index in range(len(path) - 1, -1, -1):
        path[index] = footprint_row(search.trail, footprint).point
        footprint = footprint_row(search.trail, footprint).parent
