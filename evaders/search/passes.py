"""What goes with the passes that seek a long game: hidden walks before; circles, laps and polish after."""

from collections.abc import Iterator

from arena.system.jit import location, new_record
from evaders.search import Search, polish, trail
from evaders.search.driver import UNLIMITED
from evaders.search.hidden.sweep import HiddenSweep, round_work, spacings
from evaders.search.laps import close_laps, lap_obstacles
from evaders.search.playouts import LINE, hold_courses, play_points
from evaders.search.tables import LONGEST

# Of the budget, for the sweep; and of a pass, for circles and for laps round obstacles.
_SWEEP_SHARE, _CIRCLING_SHARE, _MOST_CIRCLING = 0.1, 0.03, 5000


def prepare_jumps(search: Search) -> None:
    """Find the hidden walks from the start, on the finest board that costs a small part of the budget."""
    work = _SWEEP_SHARE * search.budget * round_work(search)
    for spacing in spacings(search, work / (2 * search.game.polygon.diameter + 10))[-1:]:
        sweep = HiddenSweep(search, spacing)
        if not sweep.explore(None, 4 * work):
            sweep.serve_jumps()


def passes(search: Search, first: int, most: int, polishing: float) -> Iterator[int]:
    """`Search.allowances`, with a share of each spent afterwards on polishing the longest game."""
    lapped = 0
    for allowance in search.allowances(first, most):
        end, circling = search.rounds + allowance, min(_CIRCLING_SHARE * allowance, _MOST_CIRCLING)
        yield max(1, int((1 - polishing) * allowance))
        _circle(search, search.rounds + circling)
        lap_obstacles(search, search.rounds + 4 * circling)
        polish_longest(search, min(end, search.rounds + int(2 * polishing * allowance)))
        if search.best > lapped:
            close_laps(search)
            lapped = search.best
        trail.back_up(search.record)


def _circle(search: Search, until: float) -> None:
    search.slots[LINE] = search.slots[LONGEST]
    if search.best:
        while search.within(until):
            search.run(hold_courses, until=until)
        search.finish()


def polish_longest(search: Search, until: int) -> None:
    """Vary the longest game until so many rounds have been simulated."""
    rounds, kept = search.slots["state"]["round"], len(search.slots) - polish.SLOTS
    size = min(search.best, polish.MOST_ROUNDS // 2)
    if size < 2 or not search.within(until - 4 * rounds[LONGEST]):
        return
    path = search.path(LONGEST)
    search.replay(path[:-size])
    search.slots[kept] = search.slots[LINE]
    search.run(play_points, location(path), len(path), 0, True, kept - int(rounds[kept]), until=UNLIMITED)
    size = int(rounds[LINE] - rounds[kept])
    record = new_record(polish.POLISH, kept=kept, trial=kept + polish.SLOTS // 2, size=size, longest=size)
    search.record["deadline"] = until
    while size and search.within(until):
        search.run(polish.improve, record, until=until)
    search.slots[LINE] = search.slots[kept + record["size"]]
    search.finish()
