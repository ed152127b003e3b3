"""The monotone claims again, from the paper's definitions and the trace. Only the checkpoint is hers."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import cached_property

import numpy as np

from arena.families import monotone_axis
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
from pursuers.paper.monotone.play import MEMORY
from pursuers.paper.outline import LOWER, UPPER, Reals, SweptPolygon, agreed, along, distance_to_segment
from pursuers.paper.rounds import Rounds, event_counts, latest, only_where


def second_checks(evidence: Evidence) -> SecondChecks:
    axis = monotone_axis(evidence.trace.polygon)
    if axis is None or not (outline := SweptPolygon(evidence.trace.polygon, axis=axis)).sweepable:
        return {}
    game = _Game(evidence, outline, np.full(evidence.trace.rounds + 1, axis))
    return {
        "territory": game.territory,
        "clean-shadows": lambda: hides_in_the_clean(evidence, outline, MEMORY),
        "stays-left": lambda: every(game.sweeps_on, fails(game.x1 - game.moved)),
        "seen-passing": game.seen_passing,
        "search-pace": game.search_pace,
        "frontier": lambda: every(game.owes_rook_move, game.near_frontier),
        "rook-position": lambda: every(game.owes_advance, YES - game.ends_in_rook_position),
        "hidden-advance": lambda: every(game.owes_advance, game.short_of_lemma_6),
        "visible-advance": lambda: every(game.owes_advance, game.short_of_lemma_7),
        "checkpoint-forward": game.checkpoint_forward,
        "search-time": game.search_time,
        "mode-switches": lambda: game.exceeds(event_counts(game.losses), game.vertices, 44 / 7 / game.scale),
        "mode-switches-as-printed": lambda: game.exceeds(event_counts(game.escapes), game.vertices, 0),
        "no-revisit": game.no_revisit,
        "no-retrace": game.no_retrace,
        "capture-time": game.capture_time,
        "capture-time-as-printed": game.capture_time_as_printed,
        "checkpoint-on-boundary": lambda: every(game.played, fails(-np.minimum(*game.checkpoint_gaps))),
        "hiding-as-printed": game.hiding_as_printed,
        "pocket-passing": game.pocket_passing,
        "chute-progress": game.chute_progress,
        "chute-progress-as-printed": lambda: game.of_each_new_checkpoint(game.stalls),
    }


class _Game(Rounds):
    """The properties sort the rounds, and the public methods say in which of them a claim breaks."""

    @property
    def vertices(self) -> int:
        return len(self.outline.points)

    @cached_property
    def search_round(self) -> Truths:
        return YES - self.begins_in_rook_position

    @cached_property
    def short_of_lemma_6(self) -> Truths:
        return every(YES - self.evidence.seen_between, fails(self.advance - self.band))

    @cached_property
    def _falls_short(self) -> Truths:
        """The rook rounds that do not go as Lemmas 2.4 to 2.7 say."""
        lost, retreats = YES - self.ends_in_rook_position, fails(self.advance)
        short = some(self.near_frontier, lost, retreats, self.short_of_lemma_6, self.short_of_lemma_7)
        return every(self.begins_in_rook_position, self.played, short)

    @cached_property
    def _escapes_in_sight(self) -> Truths:
        """Definition 2.0.4."""
        rightward = surely(self.x1 > 0)
        return only_where(every(self._falls_short, self.evidence.seen_between, rightward), self.walled_off)

    @cached_property
    def _vanishes_in_a_chute(self) -> Truths:
        """The other chain ends her frontier within his reach or, if he has crossed it, short of him."""

        def in_a_chute(number: int) -> int:
            crossed = fails(self.y1[number])
            reaches = [self.x1[number]] * int(crossed > NO) + [self.x0[number] + STEP] * int(crossed < YES)
            ends = (self.at(number, max(reach, 0.0), 0.0) for reach in reaches)
            return int(agreed(*(self._stopped_by_other_chain(number, end) for end in ends)))

        return only_where(every(self._falls_short, YES - self.evidence.seen_between), in_a_chute)

    @cached_property
    def _escapes_unseen(self) -> Truths:
        """The proof of Theorem 1.1: to hide behind the other chain is to escape."""
        asked = every(self._vanishes_in_a_chute, fails(-self.x1))
        return only_where(
            asked, lambda number: self._stopped_by_other_chain(number, complex(self.e1[number]))
        )

    @cached_property
    def _excused_unseen(self) -> Truths:
        """He may have escaped for all that she can tell, or the other chain spoils the move of Lemma 2.6."""

        def may_have_escaped(number: int) -> int:
            return max(self._thwarted(number), self._shadow_in_reach(number))

        doubtful = every(self._vanishes_in_a_chute, surely(self._escapes_unseen != YES))
        return some(self._escapes_unseen, only_where(doubtful, may_have_escaped))

    def _thwarted(self, number: int) -> int:
        """Whether the move of Lemma 2.6 meets a wall, or does not show him."""
        x = float(self.x0[number])
        beneath = self.at(number, x, min(float(self.y0[number]), math.sqrt(STEP**2 - x**2)))
        return self.obstructed(number, beneath)

    def _at_a_fork(self, number: int) -> int:
        """Whether no move answers both a crossing and a hiding move, and hers answers the one on her left."""
        outline, x = self.outline, float(self.x0[number])

        def placed(points: Points) -> Points:
            offsets = points - self.p0[number]
            return math.copysign(1, x) * along(offsets, self.right[number]) + 1j * along(
                offsets, self.up[number]
            )

        walls = outline.ends - outline.points
        reflex = along(walls, np.roll(walls, 1) * 1j) < 0
        tips, *ends = (placed(np.roll(outline.points, shift)[reflex]) for shift in (0, 1, -1))
        him, her = placed(np.array([self.e0[number], self.p1[number]]))
        rays = np.exp(1j * np.angle(tips))
        sides = np.array([along(end, rays * 1j) for end in ends])
        tangent = some(holds(sides.min(axis=0)), holds(-sides.max(axis=0)))
        shadows = every(
            tangent, holds(STEP - np.abs(rays * np.maximum(np.abs(tips), along(him, rays)) - him))
        )
        low = holds(-tips.imag)
        tooth = every(shadows, YES - low, holds(tips.real)).max(initial=NO)
        peaks = every(shadows, low, holds(tips.real - him.real))
        overhead = every(YES - low, holds(self.offset - tips.real), holds(STEP - np.abs(tips - him)))
        found = NO
        for peak, possible in zip(tips[peaks > NO], peaks[peaks > NO], strict=True):
            beyond = 1j * np.exp(1j * np.angle(peak - him))
            too_far = holds(along(him - complex(self.offset, self.band), beyond))
            blocked = every(overhead, holds(along(tips - him, beyond))).max(initial=NO)
            if x > 0:
                answers = min(int(holds(her.imag - self.band)), self._thwarted(number))
            else:
                answers = int(holds(along(her - him, beyond)))
            found = max(found, min(int(possible), int(tooth), max(int(too_far), int(blocked)), answers))
        return found

    @cached_property
    def _forked(self) -> Truths:
        """He vanishes from a fork, out of her reach, by the way that is farther right."""
        gaps, crossed = np.abs(self.e0 - self.p0), holds(-self.y1)
        rightmost = np.where(self.x0 > 0, crossed, YES - crossed)
        vanishes = every(self._falls_short, YES - self.evidence.seen_between, YES - self._excused_unseen)
        return only_where(every(vanishes, rightmost, fails(STEP - gaps)), self._at_a_fork)

    def hiding_as_printed(self) -> Truths:
        def in_a_pocket(number: int) -> int:
            start, right = complex(self.p0[number]), complex(self.right[number])
            return self.outline.ends_on(start, right, int(self.side[number]))

        return only_where(self._forked, in_a_pocket)

    def _stopped_by_other_chain(self, number: int, end: complex) -> int:
        return self.outline.stopped_by(complex(self.p0[number]), end, -int(self.side[number]))

    def _shadow_in_reach(self, number: int) -> int:
        """Whether the other chain falls away behind a vertex above her frontier, within a step of `e0`."""
        outline, chain, origin = self.outline, -int(self.side[number]), self.p0[number]
        left, right = (outline.points, outline.ends) if chain == LOWER else (outline.ends, outline.points)
        tips, walls = (ends[outline.chains == chain] - origin for ends in (left, right))
        rays = np.exp(1j * np.angle(tips))
        before = self.e0[number] - origin
        nearest = rays * np.maximum(np.abs(tips), along(before, rays))
        placed = every(fails(-along(tips, self.up[number])), holds(along(tips, self.right[number])))
        falls_away = fails(-chain * along(walls - tips, rays * 1j))
        return int(every(placed, falls_away, holds(STEP - np.abs(nearest - before))).max())

    @cached_property
    def owes_rook_move(self) -> Truths:
        excused = some(self._escapes_in_sight, self._excused_unseen, self._forked)
        return every(self.begins_in_rook_position, self.played, YES - excused)

    @cached_property
    def owes_advance(self) -> Truths:
        return every(self.owes_rook_move, YES - self.near_frontier)

    @cached_property
    def _on_search_path(self) -> Truths:
        return every(self.played, some(self.search_round, self._escapes_in_sight))

    @cached_property
    def _owes_search_move(self) -> Truths:
        """Having lost sight of him, she need not search if he may be on her left or across the frontier."""
        free = every(holds(self.x0), fails(STEP - self.y0))
        return some(self._on_search_path, every(self._excused_unseen, free))

    @cached_property
    def _steps_back(self) -> Truths:
        """Case 3 of Lemma 2.2: he passes her, and she takes rook position."""
        return every(fails(self.x1), self.ends_in_rook_position)

    @cached_property
    def sweeps_on(self) -> Truths:
        return every(self._owes_search_move, YES - self._steps_back)

    @cached_property
    def losses(self) -> Truths:
        return every(self.begins_in_rook_position, self.played, YES - self.ends_in_rook_position)

    @cached_property
    def escapes(self) -> Truths:
        return every(self.losses, some(self._escapes_in_sight, self._escapes_unseen))

    @cached_property
    def _checkpoints(self) -> Points:
        return np.concatenate([[self.outline.first], self.evidence.memories(PAPER_MEMORY)["checkpoint"][1:]])

    @cached_property
    def checkpoint_gaps(self) -> list[Reals]:
        """From the lower chain, and from the upper."""
        distinct, rows = np.unique(self._checkpoints, return_inverse=True)
        return [self.outline.gaps(distinct, chain)[rows] for chain in (LOWER, UPPER)]

    def territory(self) -> Truths:
        below, above = self.checkpoint_gaps
        maybe = {LOWER: below <= above + 2 * TOLERANCE, UPPER: above <= below + 2 * TOLERANCE}
        lower, upper = (
            self.invades(self._checkpoints, self.right, chain, every(self.played, surely(on)))
            for chain, on in maybe.items()
        )
        return np.where(maybe[LOWER] & maybe[UPPER], agreed(lower, upper), some(lower, upper))

    @cached_property
    def _climbs(self) -> Truths:
        """The search moves that follow a chain."""
        return every(self._on_search_path, YES - self._steps_back, fails(-np.abs(self.advance)))

    def checkpoint_forward(self) -> Truths:
        retreats = fails(along(self._checkpoints - earlier(self._checkpoints), self.right))
        lags = every(self._climbs, fails(-np.abs(self._checkpoints - self.p1)))
        return some(every(self.played, retreats), lags)

    @cached_property
    def _answers_escape(self) -> Truths:
        return every(self.escapes, self._owes_search_move)

    def _retreats(self, old: Points, new: Points) -> Truths:
        """Two points of a wall that lies along the sweep line can differ in x by a few tolerances."""
        return fails(along(new - old, self.right) + 3 * TOLERANCE)

    def stalls(self, old: Points, new: Points) -> Truths:
        """Whether a point is no further right than an earlier one, nor higher up a wall along the sweep line.

        Any gain keeps a strict inequality, so only what floating point cannot tell from none is none.
        """
        gain = np.maximum(along(new - old, self.right), along(new - old, self.up))
        none = agreed(surely(gain <= TOLERANCE / 1000), surely(gain <= TOLERANCE / 16))
        return some(none, self._retreats(old, new))

    def of_each_new_checkpoint(self, fault: Callable[[Points, Points], Truths]) -> Truths:
        """Lemma 2.8. The checkpoint is where she last followed a chain, or the frontier's end at an escape.

        The kind telling has the old one as far back as doubt allows and the new one as far on, and the harsh
        telling the reverse.
        """
        near, far = self.p1.copy(), self.p1.copy()
        for number in np.flatnonzero(self._answers_escape).tolist():
            reaches = self.outline.ray(complex(self.p0[number]), complex(self.right[number]))
            for points, reach in zip((near, far), reaches, strict=True):
                if reach > self.moved[number] + 4 * TOLERANCE:
                    points[number] = self.at(number, reach, 0.0)
        updates = some(self._climbs, self._answers_escape)
        kind = fault(near[earlier(latest(updates == YES))], far)
        harsh = fault(far[earlier(latest(updates >= UNSURE))], near)
        return every(self._answers_escape, agreed(kind, harsh))

    def chute_progress(self) -> Truths:
        """Her checkpoint goes back, or it stays and she is no further on than her last search left her."""
        lasts = (earlier(latest(self.sweeps_on >= least)) for least in (YES, UNSURE))
        she_stalls = agreed(*(self.stalls(self.p1[last], self.p1) for last in lasts))
        both_stall = every(self.of_each_new_checkpoint(self.stalls), she_stalls)
        return some(self.of_each_new_checkpoint(self._retreats), both_stall)

    @cached_property
    def _crosses_freely(self) -> Truths:
        return every(self.played, fails(-self.y0), fails(self.y1))

    def seen_passing(self) -> Truths:
        unanswered = some(YES - self.evidence.seen_between, every(holds(self.x0), self._crosses_freely))
        return every(self.search_round, fails(self.x1), unanswered)

    def pocket_passing(self) -> Truths:
        def in_a_pocket(number: int) -> int:
            start, right, side = complex(self.p0[number]), complex(self.right[number]), int(self.side[number])
            return min(self.outline.ends_on(start, heading, side) for heading in (right, -right))

        passes = every(holds(-np.minimum(self.x0, self.x1)), holds(np.maximum(self.x0, self.x1)))
        unanswered = some(YES - self.evidence.seen_between, self._crosses_freely)
        return only_where(every(self.begins_in_rook_position, passes, unanswered), in_a_pocket)

    def search_pace(self) -> Truths:
        short, between_stops = (
            fails(np.abs(self.p1 - self.p0) - STEP),
            fails(-self.outline.off_spokes(self.p1)),
        )
        return every(self._owes_search_move, short, between_stops, YES - self.ends_in_rook_position)

    def search_time(self) -> Truths:
        searching = some(every(self.played, self.search_round), self.losses)
        net = event_counts(searching) - 2 * event_counts(self.losses)[::-1]
        return every(searching, self.exceeds(net, 2 * self.vertices + 1, 2))

    def no_revisit(self) -> Truths:
        runs = every(self.owes_advance, holds(-self.advance))
        left, right = (every(runs, fails(way * self.moved)) for way in (1, -1))
        turns = some(every(left, earlier(right)), every(right, earlier(left)))
        retreats = every(self.owes_advance, fails(self.advance))
        return some(turns, retreats, every(self.sweeps_on, fails(self.moved)))

    def no_retrace(self) -> Truths:
        real = fails(-np.abs(self.p1 - self.p0))

        def over(moves: np.ndarray) -> Truths:
            back = self.p0[earlier(latest(moves))]
            aside = np.minimum(
                distance_to_segment(self.p1, self.p0, back), distance_to_segment(back, self.p0, self.p1)
            )
            opposed = surely(along(self.p1 - self.p0, back - self.p0) > 0)
            return every(real, opposed, holds(-aside), fails(-np.abs(back - self.p0)))

        return every(self.played, agreed(over(real == YES), over(real >= UNSURE)))

    def capture_time(self) -> Truths:
        fixed = 7 * self.vertices + 13 * self.outline.shape.area / self.scale
        return self.exceeds(self.evidence.numbers[None], fixed, 46 / self.scale)

    def capture_time_as_printed(self) -> Truths:
        area = self.outline.shape.area
        late = self.evidence.outlasts(7 * self.vertices + 59 * area / self.scale)
        return every(late, holds(area - self.outline.width)) if late.any() else late
