"""A sweep from Python: its tables, and the walks that it shows to be endless."""

import math
import weakref

import numpy as np
from numpy.typing import NDArray

from arena.system.jit import location, new_record
from envs.step import memory_digest
from envs.team import team_digest
from evaders.protocol import Path
from evaders.search.driver import Search
from evaders.search.hidden.layers import ANY_START, LAYER, SWEEP, spread, trace_back
from evaders.search.hidden.sites import lay_sites, site_estimate
from evaders.search.playouts import LINE
from evaders.search.tables import ORIGIN

# Work is counted in looks at a site. A round costs about this many, with a compiled pursuer or a Python one.
_ROUND_WORK = {True: 8, False: 320}
_MOST_SITES, _MOST_BYTES = 500_000, 2**27
# Compiled code returns to Python this often, so that Ctrl-C is heard.
_CHUNK = 2_000_000
# A move spans at most this many spacings, however fast he is. Coarser boards give him his full speed.
_SPAN = 4
# A body needs a finer board to get through doors, so its moves span more.
_BODY_SPAN = 8


def round_work(search: Search) -> int:
    return _ROUND_WORK[search.game.strategy.compiled]


def spacings(search: Search, most_sites: float) -> list[float]:
    """The boards that have at most so many sites, from coarse to fine. Against full sight there is none."""
    game = search.game
    if game.strategy.full_sight:
        return []
    finest = math.floor(math.log2(min(game.rules.evader_speed, 1) / _SPAN))
    coarsest = max(math.ceil(math.log2(math.sqrt(game.polygon.area) / 32)), finest + 2)
    every = [2.0**power for power in range(coarsest, finest - 1, -1)]
    if search.lattice is not None:
        every = [search.lattice.spacing]
    return [each for each in every if site_estimate(game.polygon, each) <= min(most_sites, _MOST_SITES)]


class HiddenSweep:
    """Where he can be on one board without being seen, from any start or from the state in a slot."""

    def __init__(self, search: Search, spacing: float) -> None:
        self._search, game, on_lattice = weakref.proxy(search), search.game, search.lattice is not None
        span = _BODY_SPAN if game.rules.evader_radius else _SPAN
        reach = game.rules.evader_speed if on_lattice else min(game.rules.evader_speed, span * spacing)
        self._sites = sites = lay_sites(game.polygon, spacing, reach, on_lattice, game.rules.evader_radius)
        words = len(sites) // 64 + 1
        self._layers: NDArray[np.void] = np.zeros(0, LAYER)
        self._sets = np.zeros((0, words), np.int64)
        self.record = new_record(SWEEP, sites=location(sites), count=len(sites), reach=reach, words=words)
        self.record["move_work"], self.record["rounds"] = round_work(search), -1

    @property
    def rounds(self) -> int:
        """How long he can stay hidden, as far as it has been followed. It is -1 if he cannot hide."""
        return int(self.record["rounds"])

    @property
    def work(self) -> int:
        return int(self.record["work"])

    def explore(self, root: int | None, work: float) -> bool:
        """HiddenSweep on from a slot, or from the search's origin, until no site is left or the work is done.

        Returns whether she fails: then a game has been played to a repeat, a broken claim or the round limit.
        """
        search, record = self._search, self.record
        if not self._begin(root):
            return False
        limit, horizon, refuted = self.work + int(work), 16, 0
        left = search.game.max_rounds - self._first_round
        most = min(left, _MOST_BYTES // (self._sets.shape[1] * 8 + LAYER.itemsize))
        while not record["ended"] and self.work < limit and self.rounds < most:
            if self.rounds >= horizon:
                horizon += horizon // 3
            self._make_room(min(horizon, most))
            spread(search.record, record, min(horizon, most), min(limit, self.work + _CHUNK))
            search.game.raise_pending()
            period = 0 if record["ended"] or self.rounds <= refuted else self._period()
            if period or self.rounds == left:
                if search.play_laps(*self._walk(period)):
                    return True
                refuted = 2 * int(search.slots["state"]["round"][LINE] - self._first_round)
        return False

    def serve_jumps(self) -> None:
        """Let the search's games begin with these hidden walks, if there are any."""
        if self.rounds > 0:
            self._search.record["sweep"] = location(self.record)
            self._search.owned.append(self)

    def jump(self, slot: int, rounds: int) -> None:
        """Put in a slot a game in which he has walked hidden for so many rounds, and is about to appear."""
        record = self._search.record
        usual, record["sweep"] = record["sweep"], location(self.record)
        self._search.open(slot, rounds)
        record["sweep"] = usual

    def _begin(self, root: int | None) -> bool:
        search, record, game = self._search, self.record, self._search.game.record
        if root is None:
            root = ORIGIN if search.record["fixed_start"] else ANY_START
        self._sets[: self.rounds + 2] = 0
        self._make_room(0)
        record["root"], record["ended"], record["rounds"], self._first_round = root, 0, -1, 0
        if not len(self._sites):
            return False
        if root == ANY_START:
            record["memory"], record["luck"], record["first_round"] = game["memory"], game["luck"], 0
            digest = memory_digest(record["memory"]) ^ team_digest(game["team"])
            self._layers[0] = game["start"], game["start_cell"], digest, 0, 0, 0, 0, game["team"]
            return True
        state = search.slots[root]["state"]
        if state["in_sight"] or not search.playing(root):
            return False
        record["memory"], record["rounds"], self._first_round = state["memory"], 0, int(state["round"])
        record["luck"], record["first_round"] = state["luck"], state["round"]
        self._layers[0] = (
            state["pursuer"],
            state["pursuer_cell"],
            0,
            0,
            0,
            len(self._sites) - 1,
            0,
            state["team"],
        )
        return True

    def _make_room(self, rounds: int) -> None:
        if (more := rounds + 1 - len(self._layers)) > 0:
            self._layers = np.concatenate([self._layers, np.zeros(more, LAYER)])
            self._sets = np.concatenate([self._sets, np.zeros((more, self._sets.shape[1]), np.int64)])
            self.record["layers"], self.record["sets"] = location(self._layers), location(self._sets)

    def _period(self) -> int:
        """After how many rounds the last set and her route have come round again, or 0 if they have not.

        If her memory has not come round too, the route must have repeated for half of all the rounds.
        """
        layers, end = self._layers[: self.rounds + 1], self.rounds
        route, last = layers["pursuer"], layers[end]
        alike = (route == last["pursuer"]) & (layers["shadow"] == last["shadow"])
        periods = end - np.flatnonzero(alike[:end])[::-1]
        periods = periods[periods < end]
        exact = periods[layers["memory"][end - periods] == last["memory"]]
        late = route[end // 2 :]
        steady = (p for p in periods[4 * periods <= end][:64] if (late[p:] == late[:-p]).all())
        for period in exact[:1] if len(exact) else steady:
            if (self._sets[end] == self._sets[end - period]).all():
                return int(period)
        return 0

    def _walk(self, period: int) -> tuple[Path, Path]:
        """His path up to the last layer but a period, and a lap that he can then walk again and again."""
        search, end = self._search, self.rounds
        site, laps = int(self._layers["first"][end]), {}
        if not search.game.rules.basic:
            site = self._quietest()
        # Each site is reached from one of the same set a period earlier, so going back must close a circle.
        while site not in laps:
            earlier = trace_back(search.record, self.record, site, end, end - period)
            laps[site], site = self._points(end - period + 1, end), earlier
        circle = list(laps.values())[list(laps).index(site) :]
        trace_back(search.record, self.record, site, end - period, 0)
        root = int(self.record["root"])
        before = self._points(0, 0) if root == ANY_START else search.path(root)
        return np.append(before, self._points(1, end - period)), np.concatenate(circle[::-1])

    def _quietest(self) -> int:
        """A site of the last set that has been hidden for longest, so that his walk is as plain as can be."""
        held = np.bitwise_and.accumulate(self._sets[self.rounds :: -1])
        longest = held[held.any(axis=1)][-1]
        return int(np.unpackbits(longest.view(np.uint8), bitorder="little").argmax())

    def _points(self, first: int, last: int) -> Path:
        return np.asarray(self._sites["point"][self._layers["site"][first : last + 1]])
