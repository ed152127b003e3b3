"""What the searches share: the tables, the budget, the hunt for claims, and the result."""

from __future__ import annotations

import mmap
import random
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from arena.errors import InputError
from arena.polygon import Polygon
from arena.rules import TOLERANCE, Outcome
from arena.system.jit import address_of, location, new_record
from envs.game import Game
from envs.step import STATE, begin
from evaders.protocol import Path, Policy, Request, SearchResult
from evaders.search import polish, tables, trail
from evaders.search.lattice import Lattice
from evaders.search.playouts import LINE, TASTE, play_greedily, play_points
from evaders.search.probes import hunt
from evaders.search.rounds import attempt_round, open_slot, start_at
from evaders.search.tables import LONGEST, NO_TRAIL, ORIGIN, SEARCH, SLOT, Move
from pursuers.claims import CAPTURES

# Compiled code returns to Python this often, so that Ctrl-C is heard and the hunt gets its turn.
_CHUNK = 50_000
UNLIMITED = 2**62
_HUNT_SHARE = 0.1
# The hunt forgets what it has seen this often, since its tables fill and then nothing is new.
_HUNT_MEMORY = 2_000_000

# How often each move is drawn, out of `tables.MIX`: for long games, and for breaking claims.
_MIXES = {
    Move.STILL: (2, 1),
    Move.ACROSS: (9, 6),
    Move.COMPASS: (9, 4),
    Move.PARTIAL: (2, 5),
    Move.AWAY: (4, 2),
    Move.WALL: (7, 4),
    Move.CORNER: (4, 8),
    Move.GRAZE: (0, 8),
    Move.SHADOW: (4, 10),
    Move.RANGE: (1, 3),
    Move.OFFSET: (5, 7),
    Move.LEVEL: (1, 3),
    Move.BACK: (0, 2),
    Move.BEND: (6, 0),
    Move.ORBIT: (1, 0),
    Move.DASH: (2, 0),
    Move.STRIDE: (5, 1),
    Move.RECALL: (2, 0),
}


class Search:
    """One attack on one game. The arguments are the fields of a `Request`.

    Args:
        work: how many slots the particular search needs, from `tables.WORK` on.

    Attributes:
        record: the `SEARCH` record that compiled code takes.
        slots: its table of `SLOT` records.
        owned: whatever else the record points to.
    """

    def __init__(
        self,
        game: Game,
        budget: int,
        seed: int,
        policy: Policy | None = None,
        prefix: Path | None = None,
        lattice: float | None = None,
        work: int = 0,
    ) -> None:
        self.game, self.budget, self.random = game, budget, random.Random(int(seed))
        self.slots = _blank(tables.WORK + work + polish.SLOTS, SLOT, sparse=budget < _CHUNK)
        self._outcomes = self.slots["state"]["outcome"]
        self._values = np.zeros(tables.VALUES, tables.VALUE)
        self.owned: list[Any] = []
        self.lattice = None if lattice is None else Lattice(game.polygon, lattice, game.rules.evader_speed)
        self._trail = np.zeros(trail.CAPACITY, tables.FOOTPRINT)  # pages that are never used cost nothing
        self._features = np.zeros(tables.FEATURES, tables.FEATURE)
        self._corners = _corners(game.polygon)
        self._sites = _running_areas(game.polygon) if self.lattice is None else self.lattice.sites
        self._guide = None if policy is None else policy.guide(game)
        self._hunted = 0
        self.record = record = new_record(
            SEARCH,
            game=location(game.record),
            attempt=address_of(attempt_round, SEARCH, SLOT, SLOT),
            open=address_of(open_slot, SEARCH, SLOT),
            mixes=[np.repeat(list(_MIXES), counts) for counts in zip(*_MIXES.values(), strict=True)],
            random=self.random.getrandbits(63),
            budget=budget,
            values=location(self._values),
            fixed_start=prefix is not None,
            corners=location(self._corners),
            corner_count=len(self._corners),
            slots=location(self.slots),
            slot_count=len(self.slots),
            trail=location(self._trail),
            trail_size=NO_TRAIL + 1,
            trail_limit=trail.FIRST_CLEARING,
            trail_capacity=len(self._trail),
            features=location(self._features),
            sites=location(self._sites),
            site_count=len(self._sites),
        )
        if self._guide is not None:
            record["advise"], record["guide"] = self._guide.advise, self._guide.data
            record["mixes"][0, ::4] = Move.GUIDED_NOISY
        if self.lattice is not None:
            record["spacing"], record["lattice_origin"] = self.lattice.spacing, self.lattice.origin
            record["steps"], record["step_count"] = location(self.lattice.steps), len(self.lattice.steps)
        self.replay(np.array([self._first_start()]) if prefix is None else _as_points(prefix))
        self.slots[ORIGIN] = self.slots[LINE]

    @classmethod
    def of(cls, request: Request, work: int = 0) -> Search:
        return cls(**vars(request), work=work)

    @property
    def rounds(self) -> int:
        return int(self.record["rounds"])

    @property
    def best(self) -> int:
        """The length of the longest finished game, counting from the end of the prefix."""
        rounds = self.slots["state"]["round"]
        return max(0, int(rounds[LONGEST] - rounds[ORIGIN]))

    @property
    def over(self) -> bool:
        """Whether there is nothing to search, as when the prefix ends the game or every start is caught."""
        return not self.playing(ORIGIN) or bool(self.record["overflowed"])

    def playing(self, slot: int) -> bool:
        return bool(self._outcomes.item(slot) == Outcome.PLAYING)

    def run(self, function: Callable[..., Any], *arguments: Any, until: float) -> Any:
        """Call compiled code once. It pauses when `until` rounds have been simulated, or sooner."""
        self.record["limit"] = min(int(until), self.rounds + _CHUNK)
        answer = function(self.record, *arguments)
        self.game.raise_pending()
        return answer

    def within(self, until: float) -> bool:
        return self.rounds < int(until) and not self.over

    @property
    def evaded(self) -> bool:
        """Whether some game has ended in a repeated state, or past the deadline."""
        return bool(self.slots["trail"][tables.FINDINGS + CAPTURES * tables.FINDINGS_PER_CLAIM] != NO_TRAIL)

    def open(self, slot: int, jump: int = 0) -> None:
        """Put a new game in a slot, as `tables.open_game` does."""
        self.record["jump"] = jump
        open_slot(self.record, self.slots[slot])
        self.game.raise_pending()

    def replay(self, path: Path, lap: int = 0) -> None:
        """Play a path into `LINE`, as rounds of this search, so that whatever it breaks is noted.

        Args:
            lap: he then walks its last so many points again and again, until the game ends.
        """
        record, points = self.record, np.ascontiguousarray(path, np.complex128)
        if not start_at(record, self.slots[LINE], self.game.polygon.snapped(complex(points[0]))):
            self.game.start(points[0])  # refuses a start outside the polygon
        # Its moves are followed exactly, and no archived round may lead off them.
        settings = record["spacing"], record["blind"]
        record["spacing"], record["blind"] = 0.0, True
        rounds = self.slots["state"]["round"]
        while self.playing(LINE) and (lap or rounds[LINE] + 1 < len(points)) and not record["overflowed"]:
            self.run(play_points, location(points), len(points), lap, False, 0, until=UNLIMITED)
        record["spacing"], record["blind"] = settings

    def play_laps(self, path: Path, lap: Path) -> bool:
        """Play a path, and then a lap again and again. Returns whether he was never caught."""
        self.replay(np.append(path, lap), len(lap))
        return bool(self.slots["state"]["outcome"][LINE] != Outcome.CAPTURED)

    def allowances(self, first: int, most: int) -> Iterator[int]:
        """Share the budget between the hunt and passes that seek a long game.

        Yields the rounds that each pass may use. Passes grow fourfold from `first` up to `most`, so that
        findings come early and large passes still get most of the budget.
        """
        allowance, seeking = first, int((1 - _HUNT_SHARE) * self.budget)
        while not self.over:
            # The hunt runs ahead of its share, and saves a part for the rounds that the last pass turns up.
            sought = self.rounds - self._hunted
            self.hunt(min(max(2000, 3 * sought), int(0.7 * _HUNT_SHARE * self.budget)) - self._hunted)
            left = seeking - sought
            if left <= 2 * self.best or self.slots["state"]["round"][LONGEST] >= self.game.max_rounds:
                break
            before = self.rounds
            yield left if left < min(3 * allowance, most) else min(allowance, most)
            allowance = min(most, 4 * max(allowance, self.rounds - before))
        self.hunt(self.budget)

    def hunt(self, rounds: int) -> None:
        """Look for broken claims for so many rounds, or until the budget is spent."""
        until = min(self.rounds + rounds, self.budget)
        while self.within(until):
            before, era = self.rounds, self._hunted // _HUNT_MEMORY
            self.run(hunt, until=until)
            self._hunted += self.rounds - before
            if self._hunted // _HUNT_MEMORY > era:
                self._features[:], self.record["shelved"] = 0, 0

    def finish(self) -> None:
        """Play the game in `LINE` out cheaply: he holds his course, and dodges when that would lose.

        He never gives himself up, as that would pass for her success. Only the longest game so far may
        overrun the budget.
        """
        rounds, taste = self.slots["state"]["round"], new_record(TASTE, fan=1, horizon=1)
        while self.playing(LINE):
            leads = self.slots["trail"][LONGEST] == NO_TRAIL or rounds[LINE] > rounds[LONGEST]
            until = UNLIMITED if leads else self.budget
            if not self.within(until):
                break
            self.run(play_greedily, taste, until=until)

    def result(self) -> SearchResult:
        if self.slots["trail"][LONGEST] == NO_TRAIL:
            if not self.playing(LINE):
                self.slots[LINE] = self.slots[ORIGIN]
            self.finish()
        findings: dict[str, list[Path]] = {}
        refutations: dict[str, list[Path]] = {}
        for index, claim in enumerate(self.game.claims):
            first = tables.FINDINGS + index * tables.FINDINGS_PER_CLAIM
            slots = range(first, first + tables.FINDINGS_PER_CLAIM)
            kept = [slot for slot in slots if self.slots["trail"][slot] != NO_TRAIL]
            named = [slot for slot in kept if self.slots["state"]["claim"][slot] == index]
            if paths := [self.path(slot) for slot in named or kept]:
                (findings if claim.name in self.game.enforced else refutations)[claim.name] = sorted(
                    paths, key=len
                )
        longest = self.path(LONGEST if self.slots["trail"][LONGEST] != NO_TRAIL else ORIGIN)
        return SearchResult(
            longest, findings, refutations, self.rounds, int(self.record["first_finding"]) or None
        )

    def path(self, slot: int) -> Path:
        return np.ascontiguousarray(self.footprints(slot)["point"])

    def footprints(self, slot: int) -> Any:
        prints = np.empty(self.slots["state"]["round"][slot] + 1, tables.FOOTPRINT)
        trail.read_path(self.record, int(self.slots["trail"][slot]), prints)
        return prints

    def _first_start(self) -> complex:
        """A start at which he is not caught, if there is one: the end or the middle of a wall will do."""
        walls = np.append(self._corners["point"], self._corners["point"] / 2 + self._corners["following"] / 2)
        if self.game.rules.evader_radius:
            walls = self.game.roomy_starts()
        points = walls if self.lattice is None else self.lattice.sites
        state, inside = new_record(STATE), None
        for point in points[np.argsort(-np.abs(points - self.game.record["start"]), kind="stable")]:
            if begin(self.game.record, state, complex(point)):
                inside = complex(point)
                if state["outcome"] == Outcome.PLAYING:
                    break
        if inside is None:
            raise InputError(f"no lattice point lies in {self.game.polygon.name}: choose a finer spacing")
        return inside


def _blank(size: int, dtype: np.dtype[Any], sparse: bool) -> Any:
    """A table of zeros. Clearing one takes longer than a short search, so fresh pages serve for those."""
    if not sparse:
        return np.zeros(size, dtype)
    return np.frombuffer(mmap.mmap(-1, size * dtype.itemsize, access=mmap.ACCESS_COPY), dtype)


def _as_points(prefix: Any) -> Path:
    points = np.asarray(prefix)
    if points.ndim == 2 and points.shape[1] == 2:
        points = points[:, 0] + 1j * points[:, 1]
    if points.ndim != 1 or len(points) == 0 or not np.isfinite(points).all():
        raise InputError("a prefix must be one or more finite points, beginning with his start")
    return points.astype(np.complex128)


def _corners(polygon: Polygon) -> Any:
    points, following = polygon.mesh.points, polygon.mesh.points[polygon.mesh.following]
    corners = np.zeros(len(points), tables.CORNER)
    onward = (following - points) / np.abs(following - points)
    backward, corners["following"] = -onward[polygon.mesh.preceding], following
    angle = np.angle(backward / onward) % (2 * np.pi)
    corners["point"], corners["onward"], corners["backward"] = points, onward, backward
    corners["inward"], corners["reflex"] = onward * np.exp(0.5j * angle), angle > np.pi + TOLERANCE
    return corners


def _running_areas(polygon: Polygon) -> Path:
    a, b, c = polygon.mesh.points[polygon.mesh.triangles.T]
    return np.cumsum(np.abs(((b - a).conjugate() * (c - a)).imag)).astype(np.complex128)
