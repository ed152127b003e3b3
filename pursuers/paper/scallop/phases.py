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
from pursuers.evidence import UNSURE, YES, Evidence, earlier, every, holds, some, surely
from pursuers.paper.outline import LOWER, UPPER, Outline, along
from pursuers.protocol import Mode

Flags = NDArray[np.bool_]


@dataclass
class Frontier:
    """The horizontal segment through `origin`, taken in round `number`. `normal` points toward him."""

    outline: Outline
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

    def __init__(self, evidence: Evidence, outline: Outline, generous: bool) -> None:
        self.evidence, self.outline, self.generous = evidence, outline, generous
        self.offset = min(evidence.trace.capture_radius, STEP) / 2
        count, declared = evidence.trace.rounds + 1, evidence.memories()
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

    def _passings(self, modes: NDArray[np.int32], sides: NDArray[np.int16]) -> Flags:
        """Case 3 of Lemma 2.2: he comes within a step of rook position, and she stops her search for it."""
        evidence, up = self.evidence, self.declared_up
        axes, near = np.array([up, earlier(up)]) * 1j, surely(False)
        for seen, him in (
            (evidence.seen_before, earlier(evidence.his)),
            (evidence.seen_between, evidence.his),
        ):
            across = np.abs(along(him - earlier(evidence.hers), axes)).min(axis=0)
            near = some(near, every(seen, holds(STEP + self.offset - across)))
        faces_him = sides * along(evidence.his - evidence.hers, up) > 0
        return np.asarray(self.taken(near) & faces_him & np.isin(modes, (Mode.ROOK, Mode.APPROACH)))

    def _tell(self, modes: NDArray[np.int32], sides: NDArray[np.int16]) -> None:
        evidence, new_up, old_up = self.evidence, self.declared_up, earlier(self.declared_up)
        hers, his, seen = evidence.hers.tolist(), evidence.his.tolist(), self.taken(evidence.seen_before)
        in_new = self.taken(self._in_rook_position(evidence.seen_before, new_up, 1))
        in_old = self.taken(self._in_rook_position(evidence.seen_before, old_up, 1))
        kept, passings = self.taken(self.ends_in_rook_position), self._passings(modes, sides)
        says_search = np.isin(modes, (Mode.SEARCH, Mode.TRANSITION))
        held: Frontier | None = None
        unanswered, escaped = None, False  # the latest frontier, until she searches
        for now in range(1, len(hers)):
            said = modes[now - 1] if now > 1 else Mode.TRANSITION
            turned = in_new[now] and modes[now] != Mode.APPROACH
            turned = turned and (said == Mode.TRANSITION or not in_old[now])
            up = self.up[now] = complex(new_up[now] if turned else old_up[now])
            chose_new = said == Mode.TRANSITION and in_new[now] and new_up[now] != old_up[now]
            rook = self.rook[now] = turned or (in_old[now] and not chose_new)
            if rook or (said == Mode.ROOK and seen[now]):
                facing = UPPER if along(his[now - 1] - hers[now - 1], up) > 0 else LOWER
                normal = up * facing
                new = Frontier(self.outline, self.generous, now, hers[now - 1], normal, facing)
                if held and not escaped and (normal == held.normal or not held.is_left_by(his[now])):
                    self.successions.append((held, new))
                held, unanswered, escaped, self.takes[now] = new, new, False, True
            self.frontiers[now], keeps = held, rook and kept[now]
            if held and not escaped and not (keeps and up == new_up[now]):
                escaped = held.is_left_by(his[now])
            if held is None and passings[now]:
                side = int(sides[now])
                new = Frontier(self.outline, self.generous, now, hers[now], complex(new_up[now]) * side, side)
                held, unanswered, escaped = new, new, True  # he is still at large
            if escaped and says_search[now] and not keeps:
                held = None
            self.escaped[now], self.at_large[now] = escaped, (held is None or escaped) and not keeps
            self.read[now] = held is None or modes[now] != Mode.CAUTIOUS
            self.searches[now] = held is None or (says_search[now] and not keeps)
            if self.searches[now] and unanswered:
                self.returns[now], unanswered = unanswered, None
