"""Stealth: follow every hidden walk at once, and branch only where he chooses to be seen."""

from arena.system.jit import new_record
from evaders.protocol import Request, SearchResult, evader
from evaders.search import Search
from evaders.search.hidden.sweep import HiddenSweep, round_work, spacings
from evaders.search.passes import passes
from evaders.search.playouts import LINE, TASTE, play_until_hidden
from evaders.search.tables import ANY_JUMP, LONGEST, ORIGIN, WORK

# The most that sweeps may cost, as multiples of what the budget's rounds do. Those from the start use much
# of theirs only against a pursuer who leaves him somewhere to hide for very long.
_FIRST_SWEEPS, _LATER_SWEEPS = 30, 1
# A sweep is worth beginning if the work left allows this many rounds of it.
_FEW_ROUNDS = 16
_VANISHED = WORK


@evader
def stealth_search(request: Request) -> SearchResult:
    """HiddenSweep from the start on ever finer boards.

    If she finds him on all, let him be seen and hide again.
    """
    search = Search.of(request, work=1)
    work = request.budget * round_work(search)
    left, boards = _FIRST_SWEEPS * work, spacings(search, _FIRST_SWEEPS * work / _FEW_ROUNDS)
    for index, spacing in enumerate(boards):
        sweep = HiddenSweep(search, spacing)
        # A fine board that runs out of work shows less than a coarse one that does not.
        if sweep.explore(None, left if index else left / 2) or not search.within(request.budget):
            break
        sweep.serve_jumps()
        left -= sweep.work
        if left < 4 * sweep.work or (index and 4 * sweep.work > work and search.game.bound is not None):
            break
    later = HiddenSweep(search, boards[max(0, len(boards) - 3)]) if boards else None
    for allowance in passes(search, first=2000, most=2_000_000, polishing=0.4):
        until = search.rounds + allowance
        while search.within(until):
            _lure(search, later, until)
    return search.result()


def _lure(search: Search, sweep: HiddenSweep | None, until: int) -> None:
    """Play one game. In sight he is greedy, and each time that he vanishes, a sweep takes him on."""
    draw, rounds = search.random, search.slots["state"]["round"]
    taste = new_record(TASTE, fan=draw.randint(3, 8), horizon=draw.randint(1, 3), pace=draw.random())
    taste["caution"], taste["thrift"] = 2 ** draw.uniform(-3, 2), draw.random()
    if search.best and draw.random() < 0.5:
        search.replay(search.path(LONGEST)[: 1 + rounds[ORIGIN] + draw.randrange(search.best)])
    else:
        search.open(LINE, ANY_JUMP)
    while search.playing(LINE) and search.within(until):
        search.run(play_until_hidden, taste, until=until)
        if sweep is None or not search.playing(LINE) or search.slots["state"]["in_sight"][LINE]:
            continue
        if (work := _LATER_SWEEPS * round_work(search) * until - sweep.work) <= 0 or search.evaded:
            continue
        search.slots[_VANISHED] = search.slots[LINE]
        if sweep.explore(_VANISHED, work):
            return
        search.slots[LINE] = search.slots[_VANISHED]
        if sweep.rounds > 0:
            sweep.jump(LINE, max(1, sweep.rounds - draw.randrange(1 + (sweep.rounds >> draw.randrange(3)))))
    search.finish()
