"""Random play: the baseline that the searches are measured against."""

from envs.game import Game
from evaders.playouts import LINE, play_with
from evaders.protocol import Path, Policy, SearchResult
from evaders.search import Search
from evaders.tables import Move


def random_search(
    game: Game,
    budget: int,
    seed: int,
    *,
    policy: Policy | None = None,
    prefix: Path | None = None,
    lattice: float | None = None,
) -> SearchResult:
    """Unguided games from uniform starts, each move toward a uniform point within a step."""
    search = Search(game, budget, seed, None, prefix, lattice)
    search.record["blind"] = True
    search.open(LINE)
    while search.within(budget):
        search.run(play_with, int(Move.UNIFORM), True, until=budget)
    return search.result()
