"""Monte Carlo tree search, built for one player and long games."""

import math

import numpy as np

from arena.system.jit import location, new_record
from evaders.methods.mcts_tree import ARRIVAL, ARRIVALS, MAX_NODES, NODE, TOP, TREE, grow, prune
from evaders.protocol import Request, SearchResult, evader
from evaders.search import Search
from evaders.search.passes import passes, prepare_jumps
from evaders.search.tables import ORIGIN

# The root moves down the best line in this many stages, after a share of them spent on choosing the start.
_STAGES = 100
_OPENING = 0.5


@evader
def tree_search(request: Request) -> SearchResult:
    """Grow a tree of starts and moves, valued by the longest informed rollout through each.

    A tree could never reach the end of a game of hundreds of rounds, so the root moves down the best line as
    a pass spends its allowance, and keeps the subtree below it.
    """
    search = Search.of(request, work=MAX_NODES)
    nodes, arrivals = np.zeros(MAX_NODES, NODE), np.zeros(ARRIVALS, ARRIVAL)
    tree = new_record(TREE, nodes=location(nodes), arrivals=location(arrivals))
    origin = int(search.slots["state"]["round"][ORIGIN])
    first = int(40 * (request.game.polygon.vertex_count + request.game.polygon.diameter))
    prepare_jumps(search)
    for allowance in passes(search, first, most=50_000_000, polishing=0.35):
        nodes[TOP], arrivals["key"], tree["size"], tree["root"] = 0, 0, 1, TOP
        begun = search.rounds
        search.record["deadline"] = begun + allowance
        for stage in range(_STAGES):
            until = begun + allowance * (stage + 1) // _STAGES
            while search.within(until):
                length = max(0, int(nodes["best"][TOP]) - origin)
                tree["stride"] = 1 + max(length, search.best) // _STAGES
                if tree["size"] >= MAX_NODES - 2:
                    prune(search.record, tree)
                    arrivals["key"] = 0
                search.run(grow, tree, _settled(stage / _STAGES, origin, length), until=until)
        search.finish()
    return search.result()


def _settled(spent: float, origin: int, length: int) -> int:
    """The round that the root has reached. Early rollouts cost more, so early rounds get more time."""
    if spent < _OPENING:
        return -1
    return origin + int(length * (1 - math.sqrt((1 - spent) / (1 - _OPENING))))
