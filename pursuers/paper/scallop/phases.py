"""The second checks' account of a scallop game: which rounds are rook rounds, and which frontier is in force.

What happened in one round decides what she owes in the next, so a doubt that rounding leaves cannot be
settled round by round. The game is told twice instead, with every doubt taken as a yes and then as a no.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike, NDArray

from arena.rules import STEP, TOLERANCE
from pursuers.evidence import UNSURE, YES, Evidence, Points, earlier, every, holds, some, surely
from pursuers.paper.memory import PAPER_MEMORY, Mode
from pursuers.paper.outline import LOWER, UPPER, SweptPolygon, along
from pursuers.paper.rounds import Rounds, only_where

Flags = NDArray[np.bool_]

_SPARE_SPOKES = 3  # that pass through no vertex, with which she may split wide slabs


@dataclass
class Frontier:
    """The horizontal segment through `origin`, taken in round `number`. `normal` points toward him."""

    outline: SweptPolygon
    generous: bool  # whether a ray passes what it grazes
    number: int
    origin: complex
    normal: complex
    facing: int = UPPER  # the upper chain if he is above it in her frame, else the lower

    @cached_property
    def outer(self) -> int:
        """The upper chain if he is on the side away from the centre, else the lower."""
        return UPPER if along(self.normal, self.outline.sweep_line(self.origin)) > 0 else LOWER

    @property
    def onward(self) -> complex:
        """Along the frontier, the way the sweep goes."""
        return self.normal * -1j * self.facing

    def end(self, heading: complex) -> complex:
        return self.origin + heading * self.outline.ray(self.origin, heading)[self.generous]

    @cached_property
    def ends(self) -> tuple[complex, complex]:
        """Counter-clockwise, the boundary on his side runs from the first to the second."""
        return self.end(self.normal * -1j), self.end(self.normal * 1j)

    def _on(self, end: complex, chain: int) -> bool:
        this, other = (self.outline.gaps([end], one)[0] <= 4 * TOLERANCE for one in (chain, -chain))
        return bool(this and (self.generous or not other))

    @property
    def shuts_a_pocket(self) -> bool:
        """Definition 2.0.3."""
        return not any(self._on(end, -self.outer) for end in self.ends)

    @cached_property
    def chute_end(self) -> complex | None:
        """Definition 2.0.3: the right end, if the other chain has it. No frame makes a pocket a chute."""
        end = self.end(self.onward)
        if not self._on(end, -self.facing):
            return None
        return None if self.facing != self.outer and self._on(self.end(-self.onward), -self.facing) else end

    def is_left_by(self, evader: complex) -> bool:
        """Whether he is beyond the end of a chute, in x or in the sweep."""
        if (end := self.chute_end) is None:
            return False
        beyond = max(float(along(evader - end, self.onward)), float(self.outline.ahead(evader, end)))
        return bool(holds(beyond) >= (UNSURE if self.generous else YES))


class Phases:
    """One telling. Item r of each array is about round r.

    Attributes:
        rook: it begins in rook position, in the frame whose vertical is `up`.
        takes: she takes a frontier as it begins.
        frontiers: the one in force while he moves, or None.
        successions: each frontier with the one that follows it, where he does not escape in between.
        escaped: as it ends, he has left the latest frontier's chute, or she has yet to shut him in.
        searches: she owes a search move.
        at_large: he has escaped, or she has no frontier, and she is out of rook position.
        returns: for each first search round after a frontier, that frontier.
        read: her checkpoint and search frame count as declared.
    """

    def __init__(self, evidence: Evidence, outline: SweptPolygon, generous: bool) -> None:
        self.evidence, self.outline, self.generous = evidence, outline, generous
        self.offset = min(evidence.trace.capture_radius, STEP) / 2
        count, declared = evidence.trace.rounds + 1, evidence.memories(PAPER_MEMORY)
        self.rook, self.takes, self.escaped, self.searches, self.at_large, self.read = np.zeros(
            (6, count), bool
        )
        self.declared_up = np.concatenate([outline.sweep_line([outline.first]), declared["up"][1:]])
        self.up = self.declared_up.copy()
        self.frontiers: list[Frontier | None] = [None] * count
        self.successions: list[tuple[Frontier, Frontier]] = []
        self.returns: dict[int, Frontier] = {}
        self.ends_in_rook_position = self._in_rook_position(evidence.seen_after, self.declared_up, 0)
        self._tell(declared["mode"], np.sign(declared["side"]))

    def taken(self, truths: ArrayLike) -> Flags:
        return np.asarray(truths) >= (UNSURE if self.generous else YES)

    def _in_rook_position(self, seen: ArrayLike, up: ArrayLike, rounds_back: int) -> NDArray[np.int8]:
        to_him = self.evidence.his - self.evidence.hers
        across = along(earlier(to_him) if rounds_back else to_him, np.multiply(up, 1j))
        return every(seen, holds(self.offset - np.abs(across)))

    @cached_property
    def spokes(self) -> Points:
        """A point of each, in order: the vertices, and the few lines with which she splits wide slabs."""
        outline, sweep = self.outline, getattr(self.evidence.binding, "sweep", None)
        hers = np.array([] if sweep is None else np.unique(sweep.spokes["up"]), complex)
        extra = hers[outline.off_spokes(outline.center + hers) > TOLERANCE]
        reach = np.abs(outline.points - outline.center).max()
        stops = np.concatenate([outline.points, outline.center + reach * extra[:_SPARE_SPOKES]])
        return np.asarray(stops[np.argsort(outline.progress(stops))])

    def spoke(self, points: Points, slack: float, step: int) -> Points:
        """The way up the last spoke that each point is `slack` beyond, or of the next (`step` 1)."""
        moved = points - slack * self.outline.sweep_line(points) * -1j
        after = np.searchsorted(self.outline.progress(self.spokes), self.outline.progress(moved))
        return self.outline.sweep_line(self.spokes[(after - 1 + step).clip(0, len(self.spokes) - 1)])

    def _foiled(self, up: Points, asked: Flags) -> Flags:
        """Of the rounds asked about, those in which he hides, or she is walled off in these frames."""
        rounds, seen = Rounds(self.evidence, self.outline, up * -1j), self.evidence.seen_between
        rounds.up, rounds.y1 = rounds.up * np.where(rounds.y1 > 0, 1, -1), np.abs(rounds.y1)
        walled = only_where(every(surely(asked), seen), rounds.walled_off)
        return np.asarray(asked & self.taken(some(YES - seen, walled)))

    def _within_a_step(self, up: Points) -> Flags:
        evidence, near = self.evidence, surely(False)
        for seen, him in (
            (evidence.seen_before, earlier(evidence.his)),
            (evidence.seen_between, evidence.his),
        ):
            across = np.abs(along(him - earlier(evidence.hers), up * 1j))
            near = some(near, every(seen, holds(STEP + self.offset - across)))
        return self.taken(near)

    def _passings(self, modes: NDArray[np.int32], sides: NDArray[np.int16]) -> Flags:
        """Case 3 of Lemma 2.2: she stops her search for rook position, and gets it unless he foils her."""
        evidence, new, old = self.evidence, self.declared_up, earlier(self.declared_up)
        sight = earlier(evidence.his - evidence.hers)
        lost = self.taken(
            every(self._in_rook_position(evidence.seen_before, new, 1), YES - evidence.seen_after)
        )
        faces_him = sides * along(np.where(lost, sight, evidence.his - evidence.hers), new) > 0
        tries, gets = (
            faces_him & np.isin(modes, (Mode.ROOK, Mode.APPROACH)),
            self.taken(self.ends_in_rook_position),
        )
        passings = tries & gets & (self._within_a_step(old) | self._within_a_step(new))
        following = self.spoke(earlier(evidence.hers), -TOLERANCE * (2 if self.generous else 1 / 16), 1)
        sides_of = holds(along(sight, old * -1j)), holds(along(sight, following * 1j))
        in_between = self.taken(every(evidence.seen_before, *sides_of))
        for up in (old, following, np.where(in_between, np.exp(1j * np.angle(sight)), following)):
            passings |= self._foiled(up, tries & ~gets & self._within_a_step(up))
        return np.asarray(passings)

    def _frontier(self, now: int, origin: complex, up: complex, side: int, last: Frontier | None) -> Frontier:
        """Her frame can keep a rook upper or lower, but only positions make it so."""
        new = Frontier(self.outline, self.generous, now, origin, up * side, side)
        if last is None or last.facing != side:
            new.facing = new.outer
        return new

    def _tell(self, modes: NDArray[np.int32], sides: NDArray[np.int16]) -> None:
        evidence, new_up, old_up = self.evidence, self.declared_up, earlier(self.declared_up)
        hers, his, seen = evidence.hers.tolist(), evidence.his.tolist(), self.taken(evidence.seen_before)
        in_new = self.taken(self._in_rook_position(evidence.seen_before, new_up, 1))
        in_old = self.taken(self._in_rook_position(evidence.seen_before, old_up, 1))
        kept, passings = self.taken(self.ends_in_rook_position), self._passings(modes, sides)
        says_search = np.isin(modes, (Mode.SEARCH, Mode.TRANSITION))
        held: Frontier | None = None
        unanswered, escaped = None, False  # the latest frontier, until she searches
        new: Frontier | None = None
        foiled, keeps = self._foiled(new_up, in_new & in_old & (new_up != old_up)), False
        for now in range(1, len(hers)):
            said = modes[now - 1] if now > 1 else Mode.TRANSITION
            at_spoke = said == Mode.TRANSITION and not keeps
            turned = in_new[now] and modes[now] != Mode.APPROACH
            turned = turned and (at_spoke or not in_old[now])
            up = self.up[now] = complex(new_up[now] if turned else old_up[now])
            rook = self.rook[now] = turned or (in_old[now] and not (at_spoke and foiled[now]))
            if rook or (said == Mode.ROOK and seen[now]):
                facing = UPPER if along(his[now - 1] - hers[now - 1], up) > 0 else LOWER
                new = self._frontier(now, hers[now - 1], up, facing, new)
                if held and not escaped and (new.normal == held.normal or not held.is_left_by(his[now])):
                    self.successions.append((held, new))
                held, unanswered, escaped, self.takes[now] = new, new, False, True
            self.frontiers[now], keeps = held, rook and kept[now]
            if held and not escaped and not (keeps and up == new_up[now]):
                escaped = held.is_left_by(his[now])
            if held is None and passings[now]:
                new = self._frontier(now, hers[now], complex(new_up[now]), int(sides[now]), new)
                held, unanswered, escaped = new, new, True  # he is still at large
            if escaped and says_search[now] and not keeps:
                held = None
            self.escaped[now], self.at_large[now] = escaped, (held is None or escaped) and not keeps
            self.read[now] = held is None or modes[now] != Mode.CAUTIOUS
            self.searches[now] = held is None or (says_search[now] and not keeps)
            if self.searches[now] and unanswered:
                self.returns[now], unanswered = unanswered, None
