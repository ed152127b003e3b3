"""Her moves (docs/internals/soundness.md): always to a node that holds him and needs fewer rounds."""

import math

from arena.decision.board.places import FENCE, NEAR, ROUNDING, SHARD, beyond_fence, square_key
from arena.geometry.sight import NOWHERE
from arena.proof.certificate import NO_NODE
from arena.system.jit import Record, inlined, kernel, routine, row_reader, struct
from pursuers.claims import FIRST_OWN_CLAIM, note
from pursuers.protocol import Trouble, memory_layout, took

CHASE, SEARCH = range(2)

# Her node, and the most rounds that it may need.
MEMORY = memory_layout([("node", "i8"), ("left", "i8")])

# A post's nodes come in a row, the quickest first. So do its steps, of which the first is to stay.
POST = struct(
    [("point", "c16"), ("first_node", "i8"), ("last_node", "i8"), ("first_step", "i8"), ("last_step", "i8")]
)
NODE = struct([("post", "i8"), ("rounds", "i8"), ("unseen", "i8"), ("cells", "i8")])
STEP = struct([("post", "i8")])
BYTE = struct([("bits", "u1")])
CHART = struct(
    [
        ("anchor", "c16"),
        ("inverse_axis", "c16"),
        ("shard_count", "i8"),
        ("shards", "i8"),  # addresses, as is a node's `cells`
        ("fences", "i8"),
        ("posts", "i8"),
        ("nodes", "i8"),
        ("steps", "i8"),
    ]
)
FACTS = struct([("bound", "i8")])

_shard, _fence, _post, _node, _step, _byte = map(row_reader, (SHARD, FENCE, POST, NODE, STEP, BYTE))


@inlined
def _first_shard(chart: Record, square: int) -> int:
    low, high = 0, chart.shard_count
    while low < high:
        middle = (low + high) // 2
        if _shard(chart.shards, middle).square < square:
            low = middle + 1
        else:
            high = middle
    return low


@inlined
def _quickest(chart: Record, cell: int, first: int, last: int, most: int) -> int:
    """Among the nodes at the ends of some steps, the quickest that holds a cell and needs at most `most`."""
    best = NO_NODE
    for step in range(first, last):
        post = _post(chart.posts, _step(chart.steps, step).post)
        for index in range(post.first_node, post.last_node):
            node = _node(chart.nodes, index)
            if node.rounds > most:
                break
            if _byte(node.cells, cell >> 3).bits >> (cell & 7) & 1:
                best, most = index, node.rounds - 1
    return best


@kernel
def _answer(chart: Record, evader: complex, first: int, last: int, most: int) -> int:
    """`_quickest` for the cells that he stands in; or, since the game has a tolerance, for the nearest."""
    point = (evader - chart.anchor) * chart.inverse_axis
    best, least = NO_NODE, NEAR
    for column in range(math.floor(point.real - NEAR), math.floor(point.real + NEAR) + 1):
        low, high = math.floor(point.imag - NEAR), math.floor(point.imag + NEAR)
        for index in range(_first_shard(chart, square_key(column, low)), chart.shard_count):
            shard, gap = _shard(chart.shards, index), 0.0
            if shard.square > square_key(column, high):
                break
            for fence in range(shard.first, shard.last):
                gap = max(gap, beyond_fence(_fence(chart.fences, fence), point) - ROUNDING)
            if gap <= least:
                limit = most if gap < least or best == NO_NODE else _node(chart.nodes, best).rounds - 1
                found = _quickest(chart, shard.cell, first, last, limit)
                if found != NO_NODE:
                    best, least = found, gap
    return best


@routine
def move(chart: Record, memory: Record, turn: Record) -> None:
    post = _post(chart.posts, _node(chart.nodes, memory.node).post)
    node = memory.node
    if turn.before_cell != NOWHERE:
        node = _answer(chart, turn.evader_before, post.first_step, post.first_step + 1, memory.left)
    if node != NO_NODE:
        memory.left = _node(chart.nodes, node).rounds - 1
        if turn.evader_cell != NOWHERE:
            node = _answer(chart, turn.evader, post.first_step, post.last_step, memory.left)
            took(turn, CHASE)
        else:
            node = _node(chart.nodes, node).unseen
            took(turn, SEARCH)
    if node == NO_NODE:
        turn.trouble = Trouble.CRASH.value
        return
    memory.node = node
    turn.target = _post(chart.posts, _node(chart.nodes, node).post).point


@routine
def check(facts: Record, latest: Record, memory: Record, ledger: Record, tally: Record) -> None:
    """A round that does not end in a capture commits her to one more."""
    note(tally, FIRST_OWN_CLAIM, float(facts.bound - latest.number - (not latest.captured)))
