"""Beam search: many games in step, of which a diverse and promising few go on each round."""

import numpy as np

from arena.jit import location, new_record
from evaders import trail
from evaders.beam_layers import BEAM, BUCKET, BUCKETS, CANDIDATE, FAN, MAX_CHILDREN, MAX_WIDTH, advance
from evaders.protocol import Request, SearchResult, evader
from evaders.search import Search

# Caution and thrift; see `evaders.playouts.TASTE`.
_TASTES = {"steady": (0.25, 0.02), "wary": (20.0, 0.0), "bold": (0.1, 1.0)}


@evader
def beam_search(request: Request) -> SearchResult:
    """Run beams from many starts, each about four times as wide as the last, while the budget lasts."""
    search = Search.of(request, work=2 * MAX_CHILDREN)
    candidates, members = np.zeros(MAX_CHILDREN + 1, CANDIDATE), np.zeros(MAX_WIDTH, CANDIDATE)
    buckets = np.zeros(BUCKETS, BUCKET)
    beam = new_record(
        BEAM, candidates=location(candidates), members=location(members), buckets=location(buckets)
    )
    first = int(FAN * 4 * (len(request.game.polygon) + request.game.polygon.diameter))
    for allowance in search.allowances(first, most=50_000_000):
        expected = int(1.2 * search.best) if search.best else first // FAN
        until = search.rounds + allowance
        beam["depth"], beam["size"], beam["expected"], beam["until"] = 0, 0, expected, until
        beam["widest"] = min(MAX_WIDTH, trail.CAPACITY // (4 * expected + 1) + 1)
        beam["density"] = search.random.uniform(2, 3) / min(request.game.capture_radius, 1)
        for name, (caution, thrift) in _TASTES.items():
            beam[name]["caution"] = caution * 2 ** search.random.uniform(-1, 1)
            beam[name]["thrift"] = thrift * 2 ** search.random.uniform(-1, 0)
        alive = True
        while alive and search.within(until):
            alive = search.run(advance, beam, until=until)
        if alive:
            search.finish()
    return search.result()
