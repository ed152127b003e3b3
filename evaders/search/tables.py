"""The records that every search shares, and the small compiled helpers that go with them."""

import math
from enum import IntEnum

import numpy as np

from arena.geometry.points import length
from arena.rules import Outcome
from arena.system.jit import Record, call, inlined, row_reader, struct
from envs.step import GAME, STATE
from envs.team import nearest_robot
from evaders.protocol import ADVICE
from pursuers.claims import MAX_CLAIMS


class Move(IntEnum):
    """Ways to choose his next move. Each leaves an intent in the slot, which `KEEP` goes on with."""

    KEEP = 0
    STILL = 1
    ACROSS = 2  # along her frontier, either way
    COMPASS = 3  # one of sixteen headings in her frame
    PARTIAL = 4  # any heading, and a step that may be short or tiny
    AWAY = 5
    WALL = 6  # along a nearby wall
    CORNER = 7  # to a nearby vertex, or round it
    SHADOW = 8  # to either side of the edge of a shadow
    RANGE = 9  # to the edge of capture range
    OFFSET = 10  # to either side of her rook offset or her frontier
    LEVEL = 11  # level with a nearby vertex, in her frame
    BACK = 12  # to and fro, which closes exact loops
    NUDGE = 13  # the intent that he has, slightly changed
    UNIFORM = 14  # anywhere within a step
    GUIDED = 15  # the guide's own choice
    GUIDED_NOISY = 16
    REVERSE = 17  # the opposite of the heading that he has
    BEND = 18  # along a circle, from the heading that he has
    STRIDE = 19  # part of a step, on or back along the heading that he has
    RECALL = 20  # as in the longest game that passed through a like state
    ORBIT = 21  # round and round the open space that he is in
    DASH = 22  # along one of the longest straight runs that he has
    GRAZE = 23  # straight past a nearby vertex, as close as he can
    LASTING = 24  # any of the above, mixed for long games
    PROBING = 25  # any of the above, mixed for breaking claims
    LATTICE = 26  # LATTICE + k is the lattice's k-th step


class Intent(IntEnum):
    """What a slot's `aim` means."""

    HEADING = 0  # a step to repeat
    GOAL = 1  # a point to reach and stay at
    SHUTTLE = 2  # nothing: he returns to where he last was
    CURVE = 3  # a step to repeat, turned each round by the slot's `bend`
    RECALL = 4  # a point of a remembered game, which goes on at the slot's `recall`
    ORBIT = 5  # a centre to go round, at the radius `bend`, which is negative for clockwise
    STRIDE = 6  # a part of a step, which he follows with whole ones


# A game in progress, as a search holds it.
SLOT = struct(
    [
        ("aim", "c16"),
        ("evader_before", "c16"),
        ("pursuer_before", "c16"),
        ("ground", "f8"),  # how far she has advanced the line that she holds. Running along it gains her none
        ("travel", "f8"),  # how far she has moved in her other modes
        ("bend", "f8"),
        ("stride", "f8"),  # his latest part of a step. In a beam, those that serve him well are handed down
        ("recall", "i4"),  # the key of a state in the table of values
        ("unseen", "i4"),  # rounds since a start or a jump, or -1 once she has seen him
        ("trail", "i4"),  # his latest footprint
        ("intent", "i4"),
        ("novelty", "i4"),  # how many things in the latest round were new to this search
        ("feature", "i4"),  # in the archive, what it was kept for
        ("sequence", "i4"),  # the feature for her branches in the latest two rounds, or there the next
        ("state", STATE),  # last, so that a copy can leave out the room for a team
    ]
)

# Paths share their beginnings, as a tree of footprints. A parent comes before its children.
FOOTPRINT = struct(
    [
        ("point", "c16"),
        ("parent", "i4"),
        ("moved_to", "i4"),
        ("key", "i4"),  # of the state; see `key_of`
        ("rest", "i4"),  # the most rounds that any game has gone on from here
    ]
)
NO_TRAIL = 0

# The longest game on from any state with a key: its rounds, his next point, and the key of the next state.
VALUE = struct([("target", "c16"), ("key", "i4"), ("rest", "i4"), ("following", "i4")])
VALUES = 1 << 16

CORNER = struct(
    [(name, "c16") for name in ("point", "following", "inward", "onward", "backward")] + [("reflex", "i8")]
)
POINT = struct([("point", "c16")])

# How often something has been seen, and the least margin that came with it.
FEATURE = struct([("count", "i4"), ("slot", "i4"), ("least", "f8")])
FEATURES = 1 << 16

# The table of slots begins with these. The rest belong to the particular search.
ORIGIN = 0  # the end of the prefix, or a start at which he is not caught
LONGEST = 1
SCRATCH = 2
SPARE = SCRATCH + 5
FINDINGS = SPARE + 1
FINDINGS_PER_CLAIM = 4
ARCHIVE = FINDINGS + MAX_CLAIMS * FINDINGS_PER_CLAIM
SHELVES, SHELF = 4, 1024
LATEST, ARCHIVE_CELLS = ARCHIVE + SHELVES * SHELF, 2048
WORK = LATEST + ARCHIVE_CELLS

MIX = 64
# For `open_game`: a latecomer, or else a hidden walk of any length, most often of nearly the longest.
ANY_JUMP = -1

SEARCH = struct(
    [
        ("game", "i8"),
        ("attempt", "i8"),  # routines, called by address so that each is compiled into one place
        ("open", "i8"),
        ("advise", "i8"),
        ("guide", "i8"),
        ("advice", ADVICE),
        ("move", "i8"),  # the argument of `attempt`
        ("mixes", "i1", (2, MIX)),  # the moves behind LASTING and PROBING, each as often as it is wanted
        ("random", "i8"),
        ("rounds", "i8"),
        ("limit", "i8"),  # compiled code returns to Python soon after this many rounds
        ("deadline", "i8"),  # and abandons a rollout at this many
        ("budget", "i8"),
        ("sweep", "i8"),  # the hidden walks that he can jump along, or 0
        ("jump", "i8"),  # the argument of `open`
        ("values", "i8"),
        ("latest", "i4", (ARCHIVE_CELLS,)),  # the round of each latecomer, or 0
        ("first_finding", "i8"),  # 0 until there is one
        ("fixed_start", "i8"),
        ("blind", "i8"),  # set for random play, which neither steers nor keeps an archive
        ("hunting", "i8"),
        ("corners", "i8"),
        ("corner_count", "i8"),
        ("slots", "i8"),
        ("slot_count", "i8"),
        ("trail", "i8"),
        ("trail_size", "i8"),
        ("trail_limit", "i8"),  # the size at which unused footprints are cleared away
        ("trail_capacity", "i8"),
        ("overflowed", "i8"),
        ("features", "i8"),
        ("shelved", "i8", (SHELVES,)),
        ("spacing", "f8"),  # of the lattice, or 0 when he moves freely
        ("lattice_origin", "c16"),
        ("sites", "i8"),  # the lattice's points in the polygon
        ("site_count", "i8"),
        ("steps", "i8"),  # its steps, in multiples of the spacing
        ("step_count", "i8"),
    ]
)

_game_row = row_reader(GAME)
_slot_row = row_reader(SLOT)
corner_row = row_reader(CORNER)
point_row = row_reader(POINT)
footprint_row = row_reader(FOOTPRINT)
_value_row = row_reader(VALUE)
feature_row = row_reader(FEATURE)


@inlined
def game_of(search: Record) -> Record:
    return _game_row(search.game, 0)


@inlined
def slot_at(search: Record, index: int) -> Record:
    return _slot_row(search.slots, index)


@inlined
def mixed(digest: int, value: int) -> int:
    """Fold a number into a hash. Every bit of the result depends on both.

    Here and in `_bits` the arithmetic is unsigned: a signed overflow lets the compiler give any answer.
    """
    bits = np.uint64(digest ^ value) * np.uint64(0x2545F4914F6CDD1D) + np.uint64(0x632BE59BD9B4E019)
    return np.int64(bits ^ (bits >> np.uint64(32)))  # type: ignore[return-value]


@inlined
def square_of(point: complex, density: float) -> int:
    """A number for the grid square that holds the point. Round coordinates lie well inside squares."""
    return (math.floor(point.real * density + 0.47) << 28) + math.floor(point.imag * density + 0.47)


@inlined
def frame_of(state: Record) -> int:
    """A number for the way that her frame is turned. That can decide the length of a chase much later."""
    return square_of(state.memory.right, 5.0)


@inlined
def key_of(state: Record) -> int:
    """A number that like states share: her mode and frame, and the squares that both stand in."""
    stance = mixed(state.memory.mode + 8 * state.memory.side, square_of(state.pursuer, 2.0))
    return mixed(mixed(stance, frame_of(state)), square_of(state.evader, 2.0)) & 0x7FFFFFFF


@inlined
def value_of(search: Record, key: int) -> Record:
    """The entry for a key in the table of values. It may hold another key."""
    return _value_row(search.values, key & (VALUES - 1))


@inlined
def _bits(search: Record) -> int:
    search.random = np.int64(np.uint64(search.random) + np.uint64(0x1E3779B97F4A7C15))
    return mixed(mixed(search.random, search.random >> 29), 0)


@inlined
def below(search: Record, count: int) -> int:
    """A random integer from 0 to `count` - 1."""
    return ((_bits(search) & 0x7FFFFFFF) * count) >> 31


@inlined
def uniform(search: Record) -> float:
    return (_bits(search) & 0x1FFFFFFFFFFFFF) / 0x20000000000000


@inlined
def playing(slot: Record) -> bool:
    return bool(slot.state.outcome == Outcome.PLAYING.value)


@inlined
def gap(slot: Record) -> float:
    return length(slot.state.evader - nearest_robot(slot.state))


@inlined
def halted(search: Record) -> bool:
    """Whether nothing more can be played."""
    return bool(game_of(search).aborted | search.overflowed)


@inlined
def paused(search: Record) -> bool:
    return bool(search.rounds >= search.limit or halted(search))


@inlined
def attempt(search: Record, child: Record, parent: Record, move: int) -> None:
    """Simulate one round from `parent`, leaving the result in `child`, and note whatever it shows."""
    search.move = move + 0  # adding 0 turns an enum member into its number
    call(search.attempt, (search, child, parent))


@inlined
def open_game(search: Record, slot: Record, jump: int) -> None:
    """Put a new game that has not ended in the slot. He has walked hidden for `jump` rounds, if he can."""
    search.jump = jump
    call(search.open, (search, slot))
