"""The compiled part of beam search: expand a layer, merge near-equal states, and keep a diverse few."""

import math

from arena.jit import Record, copy_record, inlined, kernel, row_reader, struct
from envs.step import memory_digest
from evaders.playouts import LINE, TASTE, promise
from evaders.tables import (
    WORK,
    Move,
    attempt,
    gap,
    halted,
    mixed,
    open_game,
    paused,
    playing,
    slot_at,
    square_of,
)

FAN = 6
MAX_WIDTH = 2048
MAX_CHILDREN = 8 * MAX_WIDTH
BUCKETS = 4 * MAX_CHILDREN
# What it is worth to be the best state of a region a few steps across, or of a spot one step across.
_REGION_BONUS, _SPOT_BONUS = 5.0, 1.5

# A state of the layer being built, small enough to be ranked without touching its slot.
CANDIDATE = struct(
    [
        ("slot", "i8"),
        ("gap", "f8"),
        ("ground", "f8"),
        ("travel", "f8"),
        ("region", "i8"),
        ("spot", "i8"),
        ("score", "f8"),
    ]
)
# One entry of a hash table that is emptied by changing the stamp.
BUCKET = struct([("key", "i8"), ("stamp", "i4"), ("candidate", "i4")])
BEAM = struct(
    [
        ("candidates", "i8"),
        ("members", "i8"),  # the candidates that were kept, as the next layer's parents
        ("buckets", "i8"),
        ("mask", "i8"),
        ("stamp", "i8"),
        ("size", "i8"),  # of `members`
        ("depth", "i8"),
        ("expected", "i8"),  # the depth at which the pass is expected to end
        ("until", "i8"),  # the count of simulated rounds by which it should
        ("widest", "i8"),
        ("bold", TASTE),
        ("steady", TASTE),
        ("wary", TASTE),
        ("density", "f8"),  # states merge when both players share squares of a grid this fine
    ]
)

_candidate_row = row_reader(CANDIDATE)
_bucket_row = row_reader(BUCKET)


@inlined
def _bucket(beam: Record, key: int) -> Record:
    """The key's bucket. A new one has no candidate."""
    index = key
    while True:
        bucket = _bucket_row(beam.buckets, index & beam.mask)
        if bucket.stamp != beam.stamp:
            bucket.key, bucket.stamp, bucket.candidate = key, beam.stamp, -1
        if bucket.key == key:
            return bucket
        index += 1


@inlined
def _likeness(state: Record, her_density: float, his_density: float) -> int:
    stance = mixed(state.memory.mode + 8 * state.memory.side, square_of(state.pursuer, her_density))
    return mixed(stance, square_of(state.evader, his_density))


@kernel
def _admit(search: Record, beam: Record, index: int, count: int) -> int:
    """Make the slot a candidate, unless a near-equal one is better. Returns the new number of candidates."""
    slot = slot_at(search, index)
    state = slot.state
    if search.spacing:
        key = mixed(_likeness(state, 1e3, 1e3), memory_digest(state.memory))
    else:
        key = _likeness(state, beam.density, beam.density)
    bucket, score = _bucket(beam, key), promise(beam.steady, gap(slot), slot.ground, slot.travel)
    if bucket.candidate < 0:
        bucket.candidate, count = count, count + 1
        candidate = _candidate_row(beam.candidates, bucket.candidate)
        candidate.slot = index
    else:
        candidate = _candidate_row(beam.candidates, bucket.candidate)
        if score <= candidate.score + 1e-9:
            return count
        copy_record(slot_at(search, candidate.slot), slot)
    candidate.gap, candidate.score = gap(slot), score
    candidate.ground, candidate.travel = slot.ground, slot.travel
    candidate.region = _likeness(state, 0.25, 0.1)
    candidate.spot = _likeness(state, 1.0, 1.0) + 1
    return count


@inlined
def _fan(search: Record) -> int:
    return search.step_count if search.spacing else FAN


@inlined
def _expand(search: Record, beam: Record, width: int) -> int:
    """Build the next layer's candidates, in the half of the slots that the members do not use."""
    first, count, fan = WORK + beam.depth % 2 * MAX_CHILDREN, 0, _fan(search)
    beam.stamp += 1
    if beam.depth == 0:
        starts = min(32 + 4 * width * fan, 8 * search.site_count if search.spacing else MAX_CHILDREN)
        for _ in range(1 if search.fixed_start else min(starts, MAX_CHILDREN)):
            open_game(search, slot_at(search, first + count))
            count = _admit(search, beam, first + count, count)
        return count
    # A layer with few members gives each more moves, and one that is dying out gets a second chance.
    turns = fan if search.spacing else min(8 * fan, fan * max(1, width // beam.size))
    for turn in range(fan if search.spacing else turns + 3 * fan):
        if turn >= turns and 2 * count >= min(width, 16):
            break
        move = Move.LASTING.value
        if search.spacing:
            move = Move.LATTICE.value + turn
        elif turn < 2:
            move = (Move.KEEP.value, Move.GUIDED.value if search.advise else Move.REVERSE.value)[turn]
        for member in range(beam.size):
            if count == MAX_CHILDREN or halted(search):
                return count
            child = slot_at(search, first + count)
            attempt(search, child, slot_at(search, _candidate_row(beam.members, member).slot), move)
            if playing(child):
                count = _admit(search, beam, first + count, count)
    return count


@inlined
def _crown(beam: Record, key: int, index: int) -> None:
    bucket = _bucket(beam, key)
    score = _candidate_row(beam.candidates, index).score
    if bucket.candidate < 0 or score > _candidate_row(beam.candidates, bucket.candidate).score:
        bucket.candidate = index


@inlined
def _rank(search: Record, beam: Record, first: int, count: int, taste: Record) -> None:
    """Score the candidates from `first` on, with a bonus for the best of each region and of each spot."""
    beam.stamp += 1
    for index in range(first, count):
        candidate = _candidate_row(beam.candidates, index)
        candidate.score = promise(taste, candidate.gap, candidate.ground, candidate.travel)
        _crown(beam, candidate.region, index)
        _crown(beam, candidate.spot, index)
    for index in range(first, count):
        candidate = _candidate_row(beam.candidates, index)
        if _bucket(beam, candidate.region).candidate == index:
            candidate.score += _REGION_BONUS * (1.0 + taste.caution)
        if _bucket(beam, candidate.spot).candidate == index:
            candidate.score += _SPOT_BONUS * (1.0 + taste.caution)


@inlined
def _move_best_forward(beam: Record, low: int, split: int, high: int) -> None:
    """Reorder the candidates `low` to `high` so that none before `split` scores less than any after it."""
    rows, spare = beam.candidates, _candidate_row(beam.candidates, MAX_CHILDREN)
    while low < high:
        pivot, left, right = _candidate_row(rows, (low + high) // 2).score, low, high
        while left <= right:
            while _candidate_row(rows, left).score > pivot:
                left += 1
            while _candidate_row(rows, right).score < pivot:
                right -= 1
            if left <= right:
                copy_record(spare, _candidate_row(rows, left))
                copy_record(_candidate_row(rows, left), _candidate_row(rows, right))
                copy_record(_candidate_row(rows, right), spare)
                left, right = left + 1, right - 1
        if split <= right:
            high = right
        elif split >= left:
            low = left
        else:
            return


@inlined
def _select(search: Record, beam: Record, count: int, width: int) -> None:
    """Keep a share by each of three tastes. The bold hold her up, and the wary outlive them if that fails."""
    beam.size = min(count, width)
    if count > width:
        steady, wary = math.ceil(width * 0.4), math.ceil(width * 0.6)
        for first, split, taste in (
            (0, steady, beam.steady),
            (steady, wary, beam.wary),
            (wary, width, beam.bold),
        ):
            if first < split:
                _rank(search, beam, first, count, taste)
                _move_best_forward(beam, first, split, count - 1)
    for index in range(beam.size):
        copy_record(_candidate_row(beam.members, index), _candidate_row(beam.candidates, index))


@kernel
def advance(search: Record, beam: Record) -> bool:
    """Add layers until the search pauses. Returns False when no game is left. `LINE` holds a survivor."""
    while not paused(search):
        # The width spends what is left evenly, and narrows when the games outlast expectation.
        layers = max(beam.expected - beam.depth, beam.depth // 4, 4)
        width = max(
            1,
            min(
                beam.widest,
                MAX_CHILDREN // _fan(search),
                (beam.until - search.rounds) // (layers * _fan(search)),
            ),
        )
        beam.mask = 255
        while beam.mask < BUCKETS - 1 and beam.mask < 16 * max(width, beam.size) * _fan(search):
            beam.mask = 2 * beam.mask + 1
        count = _expand(search, beam, width)
        if count == 0:
            return False
        _select(search, beam, count, width)
        copy_record(slot_at(search, LINE), slot_at(search, _candidate_row(beam.members, 0).slot))
        beam.depth += 1
    return True
