"""Beam search: many games in step, of which a diverse and promising few go on each round."""

import numpy as np

from arena.system.jit import location, new_record
from evaders.methods.beam_layers import FAN, advance
from evaders.methods.beam_ranks import BEAM, BUCKET, BUCKETS, CANDIDATE, FACTION, MAX_CHILDREN, MAX_WIDTH
from evaders.protocol import Request, SearchResult, evader
from evaders.search import Search, trail
from evaders.search.passes import passes, prepare_jumps
from evaders.search.tables import LATEST
from pursuers.protocol import SEARCHING

# The fields of a `FACTION` after its share.
_FACTIONS = (
    # caution, thrift, delay, hindsight, region, spot, lane
    (0.25, 0.02, 0.0, 0.0, 0.0, 0.0, 0.2),  # thorough: every way of keeping her off
    (0.25, 0.02, 0.0, 0.0, 6.0, 2.0, 0.0),  # roving: the same, all over the map
    (0.1, 1.0, 0.0, 0.0, 5.5, 1.6, 0.0),  # bold: holds her up
    (0.25, 0.0, 1.0, 0.0, 5.0, 1.5, 0.0),  # stalling: keeps her where she could have been long ago
    (0.25, 0.3, 0.0, 1.0, 0.0, 0.5, 0.0),  # wise: stays near the longest games of earlier passes
)
# Their shares of the beam, and how finely states are told apart, by whether she reports modes.
_SHARES = {True: (0.14, 0.16, 0.28, 0.16, 0.26), False: (0.58, 0.12, 0.04, 0.11, 0.15)}
_DENSITY = {True: 2.1, False: 7.0}
# A long game is a sum of small gains, and each pass keeps those of the passes before it. So many narrow
# passes do better than one wide one.
_PASSES = 16


@evader
def beam_search(request: Request) -> SearchResult:
    """Run beams from many starts, each of which builds on those before it, while the budget lasts."""
    game, search = request.game, Search.of(request, work=2 * MAX_CHILDREN)
    candidates, members = np.zeros(MAX_CHILDREN + 1, CANDIDATE), np.zeros(MAX_WIDTH, CANDIDATE)
    buckets, draw = np.zeros(BUCKETS, BUCKET), search.random
    beam = new_record(
        BEAM, candidates=location(candidates), members=location(members), buckets=location(buckets)
    )
    factions = np.array([(0, *row) for row in _FACTIONS], FACTION)
    beam["factions"], beam["faction_count"] = location(factions), len(factions)
    prepare_jumps(search)
    first = int(FAN * 4 * (game.polygon.vertex_count + game.polygon.diameter))
    for allowance in passes(search, first, most=max(first, request.budget // _PASSES), polishing=0.1):
        expected = int(1.2 * search.best) if search.best else first // FAN
        until = search.rounds + allowance
        beam["depth"] = beam["size"] = beam["credit"] = 0
        beam["expected"], beam["until"] = expected, until
        beam["widest"] = min(MAX_WIDTH, trail.CAPACITY // (4 * expected + 1) + 1)
        kept = LATEST + np.flatnonzero(search.record["latest"])
        modal = bool((search.slots["state"]["memory"]["mode"][kept] != SEARCHING).any())
        beam["density"] = _DENSITY[modal] * draw.uniform(1, 1.5) / min(game.rules.capture_radius, 1)
        factions["share"] = np.cumsum(_SHARES[modal]).round(6)
        factions["caution"] = [row[0] * 2 ** draw.uniform(-1, 1) for row in _FACTIONS]
        factions["thrift"] = [row[1] * 2 ** draw.uniform(-1, 0) for row in _FACTIONS]
        alive = True
        while alive and search.within(until):
            alive = search.run(advance, beam, until=until)
        if alive:
            search.finish()
    return search.result()
