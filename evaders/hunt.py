"""The hunt alone: every round goes to breaking a claim, and none to making a game long."""

from evaders.protocol import Request, SearchResult, evader
from evaders.search import Search


@evader
def hunt_search(request: Request) -> SearchResult:
    """Vary the rarest rounds. One archive serves the whole budget, so it gets further than several would."""
    search = Search.of(request)
    search.hunt(request.budget)
    return search.result()
