"""Greedy search with lookahead: one line of play, never taken back."""

from arena.system.jit import new_record
from evaders.protocol import Request, SearchResult, evader
from evaders.search import Search
from evaders.search.passes import passes
from evaders.search.playouts import LINE, TASTE, play_greedily
from evaders.search.tables import ANY_JUMP, WORK

_MOST_ROUNDS_A_MOVE = 128


@evader
def greedy_search(request: Request) -> SearchResult:
    """Each round, follow several moves a few rounds ahead and take the most promising.

    Games begin from many starts, and some of them from the best start so far. They look further ahead as the
    budget allows.
    """
    search = Search.of(request, work=2)
    draw, taste, start, best_start = search.random, new_record(TASTE), WORK, WORK + 1
    search.open(best_start)
    for allowance in passes(search, first=1000, most=2_000_000, polishing=0.4):
        until = search.rounds + allowance
        while search.within(until):
            effort = min(_MOST_ROUNDS_A_MOVE, allowance // (16 * max(search.best, 20)))
            taste["horizon"] = draw.randint(1, max(1, min(6, effort // 6)))
            taste["fan"] = max(2, effort // taste["horizon"])
            taste["caution"], taste["thrift"] = 2 ** draw.uniform(-3, 2), draw.random()
            taste["pace"], taste["haste"] = draw.random(), draw.choice((0.0, 0.3))
            search.open(LINE, ANY_JUMP if draw.random() < 0.7 else 0)
            if draw.random() < 0.3:
                search.slots[LINE] = search.slots[best_start]
            search.slots[start], record = search.slots[LINE], search.best
            while search.playing(LINE) and search.within(until):
                search.run(play_greedily, taste, until=until)
            search.finish()
            if search.best > record:
                search.slots[best_start] = search.slots[start]
    return search.result()
