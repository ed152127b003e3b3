"""Greedy search with lookahead: one line of play, never taken back."""

from envs.game import Game
from evaders.playouts import LINE, play_greedily
from evaders.protocol import Path, Policy, SearchResult
from evaders.search import Search

_MOST_ROUNDS_A_MOVE = 128


def greedy_search(
    game: Game,
    budget: int,
    seed: int,
    *,
    policy: Policy | None = None,
    prefix: Path | None = None,
    lattice: float | None = None,
) -> SearchResult:
    """Each round, follow several moves a few rounds ahead and take the most promising.

    Games begin from many starts, and half of them from the best start so far. They look further ahead as the
    budget allows.
    """
    search = Search(game, budget, seed, policy, prefix, lattice, work=1)
    best_start, record = len(search.slots) - 1, -1
    for allowance in search.allowances(first=1000, most=2_000_000):
        until = search.rounds + allowance
        while search.within(until):
            effort = min(_MOST_ROUNDS_A_MOVE, allowance // (8 * max(search.best, 50)))
            horizon = search.random.randint(1, max(1, min(6, effort // 6)))
            fan, caution = max(2, effort // horizon), 2 ** search.random.uniform(-3, 2)
            search.open(LINE)
            if record >= 0 and search.random.random() < 0.5:
                search.slots[LINE] = search.slots[best_start]
            start = search.slots[LINE].copy()
            while search.playing(LINE) and search.within(until):
                search.run(play_greedily, fan, horizon, caution, until=until)
            search.finish()
    return search.result()
