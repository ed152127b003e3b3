"""The part of her solution that a game can reach, as the nodes of a certificate.

The plans are followed forwards from her start with exact sets. A node is a post and a plan, with all the
cells in which he can be when she comes to use it.
"""

from typing import NamedTuple

import numpy as np

from arena.decision.board.boards import Cutting, PursuerBoard
from arena.decision.board.masks import (
    ONE,
    Indices,
    Masks,
    as_int,
    beyond,
    dilate,
    has,
    lowest,
    put,
    unlocked,
    unpack,
    width,
)
from arena.decision.board.threads import OutOfWork
from arena.decision.pursuer_antichains import SLOT_BITS, STEP_BITS, PursuerWin, post_of, slot_of, sweep_of
from arena.geometry.arrays import Points
from arena.proof.certificate import MOST_TABLE_BYTES, NO_NODE, PursuerProof
from arena.system.jit import kernel

_POST, _PLAN, _NEXT, _SIBLING = range(4)


class _Nodes(NamedTuple):
    made: Indices  # one number, which is the capacity once they have overflowed
    facts: Indices  # (nodes, 4)
    cells: Masks
    heads: Indices  # (rounds + 1, posts): the latest node of each, from which `_SIBLING` leads to the others
    chased: Masks  # for each post, the sightings that have been answered
    steps: Masks  # for each post, the steps that are used


@kernel
def _node(nodes: _Nodes, post: int, plan: int) -> int:
    node = latest = nodes.heads[sweep_of(plan), post]
    while node != NO_NODE and nodes.facts[node, _PLAN] != plan:
        node = nodes.facts[node, _SIBLING]
    if node == NO_NODE:
        node = min(nodes.made[0], len(nodes.facts) - 1)
        nodes.made[0] = node + 1
        if node + 1 < len(nodes.facts):
            facts, nodes.heads[sweep_of(plan), post] = nodes.facts[node], node
            facts[_POST], facts[_PLAN], facts[_NEXT], facts[_SIBLING] = post, plan, NO_NODE, latest
    return int(node)


@kernel
def _arrive(
    board: PursuerBoard, solution: PursuerWin, nodes: _Nodes, post: int, plan: int, cells: Masks
) -> int:
    """She comes to a post while he is in one of some cells. Returns her node if she does not see him."""
    unseen = _node(nodes, post, plan)
    for word in range(len(cells)):
        nodes.cells[unseen, word] |= cells[word] & ~board.clear[post, word]
        seen = cells[word] & board.clear[post, word]
        while seen:
            cell = 64 * word + lowest(seen)
            put(nodes.cells[_node(nodes, post, as_int(solution.cell_plans[post, cell]))], cell)
            seen &= seen - ONE
    return unseen


@kernel
def _chase(board: PursuerBoard, solution: PursuerWin, nodes: _Nodes, post: int, cell: int) -> None:
    """Answer a sighting with the step that wins soonest."""
    best, least = post, 1 << 30
    for target in board.steps.items[board.steps.starts[post] : board.steps.starts[post + 1]]:
        if has(solution.won[target], cell) and sweep_of(solution.cell_plans[target, cell]) < least:
            best, least = target, sweep_of(solution.cell_plans[target, cell])
    put(nodes.steps[post], best)
    put(nodes.cells[_node(nodes, best, as_int(solution.cell_plans[best, cell]))], cell)


@unlocked
def _follow(board: PursuerBoard, solution: PursuerWin, nodes: _Nodes, landing: Masks) -> None:
    _arrive(board, solution, nodes, solution.start, solution.opening, board.everywhere)
    for sweep in range(solution.rounds, 0, -1):
        for post in range(len(board.clear)):
            node, clear = nodes.heads[sweep, post], board.clear[post]
            while node != NO_NODE and nodes.made[0] < len(nodes.facts):
                dilate(nodes.cells[node], board.reach_spans, landing)
                for word in range(len(landing)):
                    seen = landing[word] & clear[word] & ~nodes.chased[post, word]
                    nodes.chased[post, word] |= seen
                    landing[word] &= ~clear[word]
                    while seen:
                        _chase(board, solution, nodes, post, 64 * word + lowest(seen))
                        seen &= seen - ONE
                if beyond(landing, clear):
                    plan = nodes.facts[node, _PLAN]
                    target = as_int(post_of(board, post, plan))
                    onward = as_int(solution.set_plans[sweep - 1, target, slot_of(plan)])
                    put(nodes.steps[post], target)
                    nodes.facts[node, _NEXT] = _arrive(board, solution, nodes, target, onward, landing)
                node = nodes.facts[node, _SIBLING]


def pursuer_proof(
    cutting: Cutting, points: Points, board: PursuerBoard, solution: PursuerWin
) -> PursuerProof:
    """Raises `OutOfWork` if the strategy is too large for a certificate."""
    posts, words = board.clear.shape
    capacity = min(MOST_TABLE_BYTES // (8 * words), 16 * posts * (solution.rounds + 1))
    nodes = _Nodes(
        np.zeros(1, np.int32),
        np.zeros((capacity, 4), np.int32),  # pages that are never used cost nothing
        np.zeros((capacity, words), np.uint64),
        np.full((solution.rounds + 1, posts), NO_NODE, np.int32),
        np.zeros((posts, words), np.uint64),
        np.zeros((posts, width(posts)), np.uint64),
    )
    _follow(board, solution, nodes, np.zeros(words, np.uint64))
    count = int(nodes.made[0])
    if count == capacity:
        raise OutOfWork
    facts = nodes.facts[:count]
    used, post = np.unique(facts[:, _POST], return_inverse=True)
    steps = np.argwhere(unpack(nodes.steps[used], posts))
    steps[:, 1] = np.searchsorted(used, steps[:, 1])
    table = np.column_stack([post, facts[:, _PLAN] >> SLOT_BITS + STEP_BITS, facts[:, _NEXT]])
    cells = nodes.cells[:count].view(np.uint8).copy()
    return PursuerProof(solution.rounds, cutting.layout(points[used]), steps, table.astype(np.int64), cells)
