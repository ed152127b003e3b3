"""The compiled part of tree search for one player: select, expand, roll out and back up."""

import math

from arena.system.jit import Record, copy_record, inlined, kernel, row_reader, struct
from envs.step import memory_digest
from evaders.search.playouts import LINE, TASTE, greedy_round, vary_taste
from evaders.search.tables import (
    ANY_JUMP,
    WORK,
    Move,
    attempt,
    below,
    halted,
    mixed,
    open_game,
    paused,
    playing,
    slot_at,
    square_of,
    uniform,
)

MAX_NODES = 1 << 15
# The node above the starts, which has no state. As nobody's child, its index also stands for "none".
TOP = 0
# A node visited n times may have this many times sqrt(n) children.
_WIDENING = 0.7
# The least weight of exploration, as a share of the rounds left. Each descent draws up to 20 times more.
_EXPLORATION = 0.05

# Node i keeps its state in slot WORK + i.
NODE = struct(
    [
        ("parent", "i4"),
        ("child", "i4"),  # the newest; the others follow by `sibling`
        ("sibling", "i4"),
        ("tried", "i4"),  # moves tried from here, counting those that lost at once and left no node
        ("visits", "i4"),
        ("best", "i4"),  # the longest game through here. He chooses, so a mean would only mislead
        ("round", "i4"),
        ("novelty", "i4"),
        ("spent", "i4"),  # on a lattice: nothing below it is left to try
    ]
)
# The latest round at which a node held a state. Entries that collide overwrite each other.
ARRIVAL = struct([("key", "i8"), ("round", "i8")])
ARRIVALS = 2 * MAX_NODES
TREE = struct(
    [
        ("arrivals", "i8"),
        ("nodes", "i8"),
        ("size", "i8"),
        ("root", "i8"),  # the moves above it are settled, and the tree below it is reused
        ("stride", "i8"),  # a record game is kept as a chain of nodes this many rounds apart
        ("taste", TASTE),  # of the rollout
    ]
)

_node_row = row_reader(NODE)
_arrival_row = row_reader(ARRIVAL)


@inlined
def _node(tree: Record, index: int) -> Record:
    return _node_row(tree.nodes, index)


@kernel
def _add(search: Record, tree: Record, parent: int) -> int:
    """A new node, for the state that is already in its slot."""
    index, slot = tree.size, slot_at(search, WORK + tree.size)
    node, above = _node(tree, index), _node(tree, parent)
    node.parent, node.child, node.sibling, above.child = parent, TOP, above.child, index
    node.tried = node.visits = node.best = node.spent = 0
    node.round, node.novelty = slot.state.round, slot.novelty
    tree.size += 1
    return index


@inlined
def _best_child(tree: Record, index: int, exploration: float) -> int:
    """UCB on the longest game, with a fading bonus for children whose round showed something new.

    Without exploration it is simply the best child. With it, spent children are passed over.
    """
    parent = _node(tree, index)
    bonus = exploration * (2.0 + parent.best - parent.round) * math.sqrt(math.log(parent.visits + 1.0))
    best, most, child = TOP, -math.inf, parent.child
    while child != TOP:
        node = _node(tree, child)
        score = node.best + bonus * (1.0 + 0.25 * node.novelty) / math.sqrt(node.visits + 1.0)
        if score >= most and not (node.spent and exploration):
            best, most = child, score
        child = node.sibling
    return best


@inlined
def _select(search: Record, tree: Record) -> int:
    """Go down until a node has been visited often enough to earn another move (progressive widening)."""
    index, exploration = tree.root, _EXPLORATION * math.exp(3.0 * uniform(search))
    while True:
        node = _node(tree, index)
        allowed, most = _WIDENING * math.sqrt(node.visits + 1.0), math.inf
        if index == TOP:
            allowed *= 4.0
        elif search.spacing:
            allowed, most = 2.0 * allowed, search.step_count
        if node.tried < min(allowed, most):
            return index
        child = _best_child(tree, index, exploration)
        if child != TOP:
            index = child
        elif node.tried < most:
            return index
        else:
            node.spent = 1
            tree.root = node.parent if index == tree.root else tree.root
            index = node.parent


@inlined
def _is_transposition(tree: Record, state: Record) -> bool:
    """Whether a node below the root already holds this state, at a round at least as late."""
    place = mixed(mixed(mixed(tree.root, 0), square_of(state.pursuer, 1e3)), square_of(state.evader, 1e3))
    key = mixed(place, memory_digest(state.memory))
    # A token's number depends on what the game played earlier, so it must not decide which entries collide.
    arrival = _arrival_row(tree.arrivals, (place if state.memory.token else key) & (ARRIVALS - 1))
    if arrival.key == key and arrival.round >= state.round:
        return True
    arrival.key, arrival.round = key, state.round
    return False


@inlined
def _expand(search: Record, tree: Record, index: int) -> None:
    """Leave in `LINE` a new start, or a new move from the node, held for up to a stride."""
    line, spare, node = slot_at(search, LINE), slot_at(search, WORK + tree.size), _node(tree, index)
    node.tried += 1
    if index == TOP:
        open_game(search, line, ANY_JUMP if below(search, 3) else 0)
        return
    move = Move.LASTING.value
    if search.spacing:
        move = Move.LATTICE.value + (index + node.tried) % search.step_count
    elif search.advise and node.tried == 1:
        move = Move.GUIDED.value
    elif node.tried == 2:
        move = Move.RECALL.value
    attempt(search, line, slot_at(search, WORK + index), move)
    for _ in range(below(search, tree.stride)):
        if not playing(line):
            break
        attempt(search, spare, line, Move.KEEP)
        if not playing(spare):
            break
        copy_record(line, spare)


@inlined
def _roll_out(search: Record, tree: Record) -> int:
    """Play `LINE` to its end, leaving a state every stride in the free slots. Returns how many."""
    line, kept = slot_at(search, LINE), 0
    taste, since = tree.taste, 0
    vary_taste(search, taste)
    while playing(line) and search.rounds < search.deadline and not halted(search):
        greedy_round(search, line, taste)
        since += 1
        if since >= tree.stride and playing(line) and tree.size + kept < MAX_NODES - 1:
            copy_record(slot_at(search, WORK + tree.size + kept), line)
            kept, since = kept + 1, 0
    return kept


@inlined
def _back_up(tree: Record, index: int, rounds: int) -> None:
    while True:
        node = _node(tree, index)
        node.visits, node.best = node.visits + 1, max(node.best, rounds)
        if index == TOP:
            return
        index = node.parent


@kernel
def grow(search: Record, tree: Record, settled: int) -> None:
    """Settle the best line up to round `settled`, then iterate until the search pauses or the tree fills."""
    while _node(tree, tree.root).child != TOP:
        child = _best_child(tree, tree.root, 0.0)
        if _node(tree, child).round > settled or _node(tree, child).spent:
            break
        tree.root = child
    line = slot_at(search, LINE)
    while not paused(search) and tree.size < MAX_NODES - 2:
        index = _select(search, tree)
        _expand(search, tree, index)
        fresh = playing(line) and not _is_transposition(tree, line.state)
        if fresh:
            copy_record(slot_at(search, WORK + tree.size), line)
            index = _add(search, tree, index)
        # A start that has a node already is still played, so that a spent tree goes on using its budget.
        kept = _roll_out(search, tree) if fresh or index == TOP else 0
        if fresh and line.state.round > _node(tree, TOP).best:
            for _ in range(kept):
                index = _add(search, tree, index)
        _back_up(tree, index, line.state.round if index != TOP else 0)


@kernel
def prune(search: Record, tree: Record) -> None:
    """Keep only the best line, thinned if it fills much of the table."""
    old, new = TOP, TOP
    keep_every = 1 + 4 * _node(tree, TOP).best // (tree.stride * MAX_NODES)
    # Children come after their parents, so each node moves to a place that is already free.
    following, depth, tree.size = _best_child(tree, old, 0.0), 0, 1
    _node(tree, TOP).child, _node(tree, TOP).tried, _node(tree, TOP).visits = TOP, 0, 0
    while following != TOP:
        old, following = following, _best_child(tree, following, 0.0)
        if depth % keep_every == 0 and tree.size < MAX_NODES // 2:
            copy_record(slot_at(search, WORK + tree.size), slot_at(search, WORK + old))
            new = _add(search, tree, new)
            _node(tree, new).best = _node(tree, TOP).best
        depth += 1
    tree.root = TOP
