"""Random play: the baseline that the searches are measured against."""

from dataclasses import replace

from evaders.protocol import Request, SearchResult, evader
from evaders.search import Search
from evaders.search.playouts import LINE, play_with
from evaders.search.tables import Move


@evader
def random_search(request: Request) -> SearchResult:
    """Unguided games from uniform starts, each move toward a uniform point within a step."""
    search = Search.of(replace(request, policy=None))
    search.record["blind"] = True
    search.open(LINE)
    while search.within(request.budget):
        search.run(play_with, int(Move.UNIFORM), until=request.budget)
    search.finish()
    return search.result()
