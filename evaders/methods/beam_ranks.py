"""A beam's tables, and how a layer is thinned: near-equal states merge, and each faction keeps its best."""

import math

from arena.system.jit import Record, copy_record, inlined, kernel, row_reader, struct
from envs.step import memory_digest
from evaders.search.playouts import promise
from evaders.search.tables import footprint_row, frame_of, gap, mixed, slot_at, square_of, value_of

MAX_WIDTH = 2048
MAX_CHILDREN = 8 * MAX_WIDTH
BUCKETS = 4 * MAX_CHILDREN
_PLACES = 1 << 14

# A state of the layer being built, small enough to be ranked without touching its slot.
CANDIDATE = struct(
    [
        ("slot", "i4"),
        ("arrival", "i4"),  # the earliest round at which any game had her where she is
        ("gap", "f8"),
        ("ground", "f8"),
        ("travel", "f8"),
        ("niches", "i4", (3,)),  # the buckets of its region, its spot and its lane
        ("rest", "f8"),  # the rounds that he may hope for, going by earlier games through like states
        ("score", "f8"),
        ("loss", "f8"),  # of a member: the promise that he loses by holding his course
    ]
)
# A part of the beam, chosen by one measure. No one measure suits every pursuer and map.
FACTION = struct(
    [
        ("share", "f8"),  # of the width, together with the factions before it
        ("caution", "f8"),  # these two are as in `evaders.search.playouts.TASTE`
        ("thrift", "f8"),
        ("delay", "f8"),  # the worth of a round by which she is behind her earliest arrival
        ("hindsight", "f8"),  # the worth of a round of `rest`
        # What it is worth to be the best state with both players in one region, a few steps across, and her
        # in one frame; in one spot, a step across; or in one lane, which is his spot and her heading.
        ("region", "f8"),
        ("spot", "f8"),
        ("lane", "f8"),
    ]
)
# One entry of a hash table that is emptied by changing the stamp.
BUCKET = struct([("key", "i8"), ("stamp", "i4"), ("candidate", "i4")])
BEAM = struct(
    [
        ("candidates", "i8"),
        ("members", "i8"),  # the candidates that were kept, as the next layer's parents
        ("buckets", "i8"),
        ("factions", "i8"),
        ("faction_count", "i8"),
        ("mask", "i8"),
        ("stamp", "i8"),
        ("size", "i8"),  # of `members`
        ("depth", "i8"),
        ("expected", "i8"),  # the depth at which the pass is expected to end
        ("until", "i8"),  # the count of simulated rounds by which it should
        ("widest", "i8"),
        ("credit", "f8"),  # rounds that jumps may still spend
        ("density", "f8"),  # states merge when both players share squares of a grid this fine
        ("arrivals", "i4", (_PLACES,)),  # by her place and mode: 1 + the earliest round that had her there
    ]
)

candidate_row, faction_row = row_reader(CANDIDATE), row_reader(FACTION)
_bucket_row = row_reader(BUCKET)


@inlined
def _bucket(beam: Record, key: int) -> int:
    """The index of the key's bucket. A new one has no candidate."""
    index = key & beam.mask
    while True:
        bucket = _bucket_row(beam.buckets, index)
        if bucket.stamp != beam.stamp:
            bucket.key, bucket.stamp, bucket.candidate = key, beam.stamp, -1
        if bucket.key == key:
            return int(index)
        index = (index + 1) & beam.mask


@inlined
def _likeness(state: Record, her_density: float, his_density: float) -> int:
    stance = mixed(state.memory.mode + 8 * state.memory.side, square_of(state.pursuer, her_density))
    return mixed(stance, square_of(state.evader, his_density))


@kernel
def admit(search: Record, beam: Record, index: int, count: int, rest: float) -> int:
    """Make the slot a candidate, unless a near-equal one is better. Returns the new number of candidates.

    `rest` is what he may hope for if no earlier game went on longer from a like state.
    """
    slot = slot_at(search, index)
    state, distance = slot.state, gap(slot)
    if search.spacing:
        key = mixed(_likeness(state, 1e3, 1e3), memory_digest(state.memory))
    else:
        key = _likeness(state, beam.density, beam.density)
    bucket = _bucket_row(beam.buckets, _bucket(beam, key))
    known = footprint_row(search.trail, slot.trail).key
    if value_of(search, known).key == known:
        rest = max(rest, value_of(search, known).rest)
    score = promise(faction_row(beam.factions, 0), distance, slot.ground, slot.travel)
    if bucket.candidate < 0:
        bucket.candidate, count = count, count + 1
        candidate = candidate_row(beam.candidates, bucket.candidate)
        candidate.slot = index
    else:
        candidate = candidate_row(beam.candidates, bucket.candidate)
        if score <= candidate.score + 1e-9:
            return count
        copy_record(slot_at(search, candidate.slot), slot)
    candidate.gap, candidate.ground, candidate.travel = distance, slot.ground, slot.travel
    candidate.score, candidate.rest = score, rest
    return count


@inlined
def _describe(search: Record, beam: Record, candidate: Record) -> None:
    slot = slot_at(search, candidate.slot)
    state = slot.state
    hers = mixed(state.memory.mode + 8 * state.memory.side, square_of(state.pursuer, 1.0))
    heading = mixed(
        state.memory.mode + 8 * state.in_sight, square_of(state.pursuer - slot.pursuer_before, 1.0)
    )
    his = square_of(state.evader, 1.0)
    candidate.niches[0] = _bucket(beam, mixed(_likeness(state, 0.25, 0.1), frame_of(state)))
    candidate.niches[1] = _bucket(beam, mixed(hers, his) + 1)
    candidate.niches[2] = _bucket(beam, mixed(heading, his) + 2)
    place = hers & (_PLACES - 1)
    if beam.arrivals[place] == 0 or beam.arrivals[place] > state.round:
        beam.arrivals[place] = state.round + 1
    candidate.arrival = beam.arrivals[place]


@inlined
def _rank(beam: Record, first: int, count: int, faction: Record) -> None:
    """Score the candidates from `first` on, with a bonus for the best of each niche."""
    bonuses = faction.region, faction.spot, faction.lane
    for index in range(first, count):
        candidate = candidate_row(beam.candidates, index)
        score = promise(faction, candidate.gap, candidate.ground, candidate.travel)
        score += faction.hindsight * candidate.rest - faction.delay * candidate.arrival
        candidate.score = score
        for niche in range(3):
            if bonuses[niche]:
                bucket = _bucket_row(beam.buckets, candidate.niches[niche])
                if bucket.candidate < 0 or score > candidate_row(beam.candidates, bucket.candidate).score:
                    bucket.candidate = index
    for index in range(first, count):
        candidate = candidate_row(beam.candidates, index)
        for niche in range(3):
            bucket = _bucket_row(beam.buckets, candidate.niches[niche])
            if bonuses[niche] and bucket.candidate == index:
                candidate.score, bucket.candidate = candidate.score + bonuses[niche], -1


@inlined
def _move_best_forward(beam: Record, low: int, split: int, high: int) -> None:
    """Reorder the candidates `low` to `high` so that none before `split` scores less than any after it."""
    rows, spare = beam.candidates, candidate_row(beam.candidates, MAX_CHILDREN)
    while low < high:
        pivot, left, right = candidate_row(rows, (low + high) // 2).score, low, high
        while left <= right:
            while candidate_row(rows, left).score > pivot:
                left += 1
            while candidate_row(rows, right).score < pivot:
                right -= 1
            if left <= right:
                copy_record(spare, candidate_row(rows, left))
                copy_record(candidate_row(rows, left), candidate_row(rows, right))
                copy_record(candidate_row(rows, right), spare)
                left, right = left + 1, right - 1
        if split <= right:
            high = right
        elif split >= left:
            low = left
        else:
            return


@kernel
def select(search: Record, beam: Record, count: int, width: int) -> None:
    """Make the next members of the candidates, each faction choosing from those that are left."""
    beam.size, first = min(count, width), 0
    if count > width:
        beam.stamp += 1
        for index in range(count):
            _describe(search, beam, candidate_row(beam.candidates, index))
        for index in range(beam.faction_count):
            faction = faction_row(beam.factions, index)
            split = math.ceil(width * faction.share)
            if first < split:
                _rank(beam, first, count, faction)
                _move_best_forward(beam, first, split, count - 1)
            first = split
    for index in range(beam.size):
        copy_record(candidate_row(beam.members, index), candidate_row(beam.candidates, index))
