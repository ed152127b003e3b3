"""The scallop claims again, from the paper's definitions, the trace, and what she declares."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache, cached_property, partial

import numpy as np
import shapely
from numpy.typing import ArrayLike

from arena.families import scallop_center
from arena.rules import STEP, TOLERANCE
from pursuers.evidence import (
    NO,
    UNSURE,
    YES,
    Evidence,
    Points,
    SecondChecks,
    Truths,
    earlier,
    every,
    fails,
    holds,
    some,
    surely,
)
from pursuers.paper.clean_shadows import hides_in_the_clean
from pursuers.paper.memory import PAPER_MEMORY
from pursuers.paper.outline import LOWER, UPPER, Reals, SweptPolygon, agreed, along
from pursuers.paper.rounds import Rounds, event_counts, latest, only_where
from pursuers.paper.scallop.phases import Frontier, Phases
from pursuers.paper.scallop.play import MEMORY
from pursuers.paper.scallop.statements import ASIDE, POCKET_PERIOD, SAME_END


def second_checks(evidence: Evidence) -> SecondChecks:
    center = scallop_center(evidence.trace.polygon)
    if center is None or not (outline := SweptPolygon(evidence.trace.polygon, center=center)).sweepable:
        return {}

    @cache
    def tellings() -> list[_Game]:
        return [_Game(Phases(evidence, outline, generous)) for generous in (False, True)]

    def in_both(claim: Callable[[_Game], Truths]) -> Truths:
        return agreed(*(every(claim(game), game.played) for game in tellings()))

    def pocket_time(chain: int) -> Truths:
        return agreed(*(game.pocket_time(chain) for game in tellings()))

    plain = Rounds(evidence, outline, np.ones(evidence.trace.rounds + 1, complex))
    fixed = 14 * len(outline.points) + 26 * outline.shape.area / plain.scale
    return {name: partial(in_both, claim) for name, claim in _CLAIMS.items()} | {
        "upper-pocket-time": partial(pocket_time, UPPER),
        "lower-pocket-time": partial(pocket_time, LOWER),
        "clean-shadows": partial(hides_in_the_clean, evidence, outline, MEMORY),
        "visits": partial(_third_visit, evidence.hers),
        "capture-time": partial(plain.exceeds, evidence.numbers[None], fixed, 92 / plain.scale),
    }


def _third_visit(hers: Points) -> Truths:
    """Over her whole path, of which the compiled check remembers only the end."""
    spots = np.asarray(shapely.points(hers.real, hers.imag))
    this, other = shapely.STRtree(spots).query(spots, "dwithin", 4 * TOLERANCE)
    arrives = fails(-np.abs(hers - earlier(hers)))
    visits = every(arrives[this], arrives[other], surely(other <= this))
    same = every(visits, some(surely(np.abs(hers[this] - hers[other]) < TOLERANCE / 1000), UNSURE))
    fewest, most = (np.bincount(this, flags, len(hers)) > 2 for flags in (same == YES, same != NO))
    return agreed(surely(fewest), surely(most))


class _Game(Rounds):
    """One telling of the game, in its rook frames. Each public method says when a claim breaks."""

    def __init__(self, phases: Phases) -> None:
        super().__init__(phases.evidence, phases.outline, phases.up * -1j)
        self.phases, self.vertices = phases, len(phases.outline.points)
        self.declared, rows = phases.evidence.memories(PAPER_MEMORY), latest(phases.read)
        # Until she declares others, her checkpoint is the first vertex, and her frame is its spoke's.
        self.checkpoint = np.where(rows > 0, self.declared["checkpoint"][rows], self.outline.first)
        self.search_up = np.where(rows > 0, self.declared["guard_up"][rows], phases.declared_up[0])
        self.turn = along(self.search_up, earlier(self.search_up) * -1j)
        self.gain = self.outline.ahead(self.checkpoint, earlier(self.checkpoint))
        self.new_frame = fails(-np.abs(self.search_up - earlier(self.search_up)))

    def territory(self) -> Truths:
        return self.invades(self.checkpoint, self.search_up * -1j, LOWER, self.played)

    def checkpoint_on_boundary(self) -> Truths:
        moved = surely(self.checkpoint != earlier(self.checkpoint))
        return every(moved, fails(-self.outline.gaps(self.checkpoint, LOWER)))

    def guards_checkpoint(self) -> Truths:
        def unguarded(number: int) -> int:
            here, left = self.p0[number], complex(self.search_up[number] * 1j)
            beneath = complex(here + self.outline.sweep_line(here) * complex(-ASIDE, -ASIDE / 64))
            aloft = int(self.outline.clear([here], [beneath])[0])
            if aloft == NO:
                return NO
            ends = beneath + left * np.array(self.outline.ray(beneath, left))
            behind = agreed(*fails(self.outline.ahead(ends, self.checkpoint[number - 1])))
            return min(aloft, max(int(behind), self.outline.ends_on(beneath, left, UPPER)))

        return only_where(every(self.new_frame, self.played), unguarded)

    def _lags(self, slack: float) -> Truths:
        return fails(along(self.search_up, self.phases.spoke(self.p0, slack, 0) * -1j))

    def _leads(self, slack: float) -> Truths:
        return fails(along(self.search_up, self.phases.spoke(self.p0, -slack, 1) * 1j))

    def valid_frame(self) -> Truths:
        up, right = self.declared["up"], self.declared["right"]
        error = np.abs(np.abs(up) ** 2 - 1) + np.abs(np.abs(right) ** 2 - 1) + np.abs(along(up, right))
        astray = agreed(
            *(some(self._lags(slack), self._leads(slack)) for slack in (TOLERANCE, 4 * TOLERANCE))
        )
        stretched = fails(-np.abs(np.abs(self.search_up) ** 2 - 1))
        return some(fails(-error), every(self.new_frame, some(astray, stretched)))

    def search_pace(self) -> Truths:
        step = self.p1 - self.p0
        on_one_line = holds(-np.abs(self.outline.ahead(self.p1, self.p0)))
        descends = every(on_one_line, fails(along(step, self.outline.sweep_line(self.p0))))
        off_spokes = fails(-self.outline.off_spokes(self.p1, self.phases.spokes))
        short = every(fails(np.abs(step) - STEP), off_spokes, YES - descends, YES - self.evidence.seen_after)
        return every(surely(self.phases.searches), short)

    def progress(self) -> Truths:
        to_him = along(self.e1 - self.p0, self.phases.declared_up * -1j)
        near = every(self.evidence.seen_between, holds(STEP + self.offset - to_him))
        advances = every(
            surely(self.phases.searches), fails(-self.outline.ahead(self.p1, self.p0)), YES - near
        )
        old_frame = agreed(*(self._lags(-slack) for slack in (TOLERANCE / 16, 2 * TOLERANCE)))
        left_behind = every(advances, fails(self.outline.ahead(self.checkpoint, self.p0)))
        old_checkpoint = only_where(left_behind, self._starts_on_the_floor)
        return some(every(advances, old_frame), old_checkpoint, self._idles())

    def _starts_on_the_floor(self, number: int) -> int:
        """On a wall that lies along her spoke, she has the floor only if the slab ahead has it there."""
        here = self.p0[number]
        if (on_chain := int(holds(-self.outline.gaps([here], LOWER)[0]))) == NO:
            return NO
        beneath = here + self.outline.sweep_line(here) * complex(-64 * ASIDE, -ASIDE)
        return min(on_chain, UNSURE if self.outline.clear([here], [beneath])[0] != NO else YES)

    def chute_progress(self) -> Truths:
        """Lemma 3.3: she returns to search from an upper chute, with no progress since she last did."""
        rise = along(self.checkpoint - earlier(self.checkpoint), self.search_up)
        advances = some(fails(-self.turn), every(holds(self.gain), fails(-np.maximum(self.gain, rise))))
        returns, truths = self.phases.returns, np.zeros(len(self.p1), np.int8)
        upper = self._events([number for number, held in returns.items() if held.facing == UPPER])
        escapes = only_where(upper, lambda number: self._escape_move(returns[number]))
        owes = NO
        for number in np.flatnonzero(some(escapes, advances)).tolist():
            none = YES - int(advances[number])
            truths[number] = min(owes, none, int(escapes[number]))
            owes = min(none, max(owes, int(escapes[number])))
        return truths

    def _idles(self) -> Truths:
        total = np.cumsum(self.phases.at_large)
        progress = self.phases.taken(fails(-np.maximum(self.turn, self.gain)))
        since = np.maximum(total[latest(progress)], earlier(total)[latest(self.phases.takes)])
        return self.exceeds((total - since)[None], self.vertices + 4, 2)

    @cached_property
    def _rook_move_in_sight(self) -> Truths:
        return every(surely(self.phases.rook), self.evidence.seen_between, self.played)

    def _unless_walled_off(self, falls_short: ArrayLike) -> Truths:
        asked = every(self._rook_move_in_sight, YES - self.near_frontier, falls_short)
        return only_where(asked, lambda number: YES - self.walled_off(number))

    def rook_position(self) -> Truths:
        return self._unless_walled_off(YES - self.phases.ends_in_rook_position)

    def visible_advance(self) -> Truths:
        return self._unless_walled_off(self.short_of_lemma_7)

    def frontier(self) -> Truths:
        frontiers = self.phases.frontiers
        origin, normal = np.array([(held.origin, held.normal) if held else (0j, 0j) for held in frontiers]).T
        was, height = along(self.e0 - origin, normal), along(self.e1 - origin, normal)

        def between_its_ends(number: int) -> int:
            above = max(was[number], 0.0)
            crossing = self.e0[number] + (self.e1[number] - self.e0[number]) * above / (
                above - height[number]
            )
            return int(self.outline.clear([origin[number]], [crossing])[0])

        crosses = only_where(every(holds(was), fails(height)), between_its_ends)
        return some(crosses, every(self._rook_move_in_sight, self.near_frontier))

    def nested_frontiers(self) -> Truths:
        truths = np.zeros(len(self.p1), np.int8)
        for old, new in self.phases.successions:
            same = old.normal == new.normal
            truths[new.number] = (
                fails(along(new.origin - old.origin, new.normal)) if same else self._slips(old, new)
            )
        return truths

    def _slips(self, old: Frontier, new: Frontier) -> int:
        """Whether a turned frontier has an end off the boundary of his side of the old one, or faces back."""
        to_him = complex(self.e0[new.number]) - new.origin
        lifted = new.origin + ASIDE * to_him / abs(to_him)
        right, left = Frontier(self.outline, new.generous, new.number, lifted, new.normal).ends
        first, last = old.ends
        begins, ends, span = self.outline.way_round(first, [right, left, last])
        begins = 0.0 if abs(right - first) <= SAME_END else begins
        ends = span if abs(left - last) <= SAME_END else ends
        return NO if begins <= ends <= span else YES

    def _events(self, numbers: ArrayLike) -> Truths:
        return surely(np.isin(self.evidence.numbers, numbers))

    @cached_property
    def _returns(self) -> Truths:
        return self._events(list(self.phases.returns))

    def search_time(self) -> Truths:
        counts = surely(self.phases.searches | self.phases.at_large)
        net = event_counts(counts) - 3 * event_counts(self._returns)
        return every(counts, self.exceeds(net, 4 * self.vertices + 12, 4))

    def mode_switches(self) -> Truths:
        return every(
            self._returns, self.exceeds(event_counts(self._returns), 2 * self.vertices, 88 / 7 / self.scale)
        )

    def mode_switches_as_printed(self) -> Truths:
        if len(self.phases.returns) <= 2 * self.vertices:
            return np.zeros(len(self.p1), np.int8)
        escapes = only_where(self._returns, lambda number: self._escape_move(self.phases.returns[number]))
        return every(self._returns, self.exceeds(event_counts(escapes), 2 * self.vertices, 0))

    def _escape_move(self, held: Frontier) -> int:
        """Definition 2.0.4, for the round in which she took a frontier."""
        number, phases = held.number, self.phases
        if not (phases.rook[number] and phases.escaped[number]):
            return NO
        start, him, seen = held.origin, complex(self.e1[number]), int(self.evidence.seen_between[number])
        walled = min(seen, self.walled_off(number))
        hidden = min(YES - seen, self.outline.stopped_by(start, him, -held.facing))
        rightward = int(fails(-along(him - start, held.onward)))
        return min(rightward, YES - int(phases.ends_in_rook_position[number]), max(walled, hidden))

    def pocket_time(self, chain: int) -> Truths:
        """Each pocket's deadline is fixed but for the diameter, which is the same for all."""
        truths, numbers = np.zeros(len(self.p1), np.int8), self.evidence.numbers
        if numbers[-1] <= 92 * self.outline.least_diameter / self.scale:
            return truths
        deadlines: Reals = np.full(len(numbers), np.inf)
        chains, period = np.zeros(len(numbers), np.int64), POCKET_PERIOD
        for now, held in enumerate(self.phases.frontiers):
            if held and held.number == now and now % period == 0 and held.shuts_a_pocket:
                pocket = self.outline.cut_off(*held.ends)
                allowed = 14 * len(pocket) + 26 * shapely.Polygon([*pocket, pocket[0]]).area / self.scale
                deadlines[now], chains[now], period = now + allowed, held.outer, POCKET_PERIOD**2
        soonest = np.minimum.accumulate(deadlines)
        timed = surely(chains[latest(soonest < earlier(soonest))] == chain)
        return every(timed, self.exceeds((numbers - soonest)[None], 0, 92 / self.scale))


_CLAIMS: dict[str, Callable[[_Game], Truths]] = {
    "territory": _Game.territory,
    "guards-checkpoint": _Game.guards_checkpoint,
    "search-pace": _Game.search_pace,
    "frontier": _Game.frontier,
    "rook-position": _Game.rook_position,
    "visible-advance": _Game.visible_advance,
    "checkpoint-forward": lambda game: fails(game.gain),
    "frame-forward": lambda game: fails(game.turn),
    "search-time": _Game.search_time,
    "mode-switches": _Game.mode_switches,
    "mode-switches-as-printed": _Game.mode_switches_as_printed,
    "checkpoint-on-boundary": _Game.checkpoint_on_boundary,
    "valid-frame": _Game.valid_frame,
    "progress": _Game.progress,
    "nested-frontiers": _Game.nested_frontiers,
    "chute-progress": _Game.chute_progress,
}
