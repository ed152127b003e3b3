"""The hunt alone: every round goes to breaking a claim, and none to making a game long."""

from evaders.protocol import Request, SearchResult, evader
from evaders.search import Search
from evaders.search.playouts import LINE
from evaders.search.probes import PROBE_SLOTS
from evaders.search.tables import LONGEST


@evader
def hunt_search(request: Request) -> SearchResult:
    """Vary the rarest rounds. One archive serves the whole budget, so it gets further than several would."""
    search = Search.of(request)
    search.hunt(request.budget)
    # The budget may have ended in a probe that is already the longest game.
    rounds = search.slots["state"]["round"]
    probe = max(PROBE_SLOTS, key=lambda slot: rounds[slot])
    if search.playing(probe) and rounds[probe] > rounds[LONGEST]:
        search.slots[LINE] = search.slots[probe]
        search.finish()
    return search.result()
