"""Every claim worked out again over a whole game, so that a compiled check that misses a break is noticed."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from arena.referee import Verdict, confirm
from arena.trace import Trace
from experiments.confirm.plain import Unchecked
from experiments.confirm.replayed import ReplayedGame
from experiments.replay import PURSUER_SEED, lucky_escape
from pursuers.evidence import NO, UNSURE, YES


@dataclass(frozen=True)
class Derived:
    """One claim in one game. Each attribute is the first round of its kind, or None.

    Attributes:
        broken: the referee finds it clearly broken.
        unsure: the answer hangs on less than the tolerance, which is neither broken nor held.
        compiled: the compiled check finds it broken.
    """

    broken: int | None
    unsure: int | None
    compiled: int | None


@dataclass(frozen=True)
class Audit:
    """What the referee makes of a whole game.

    Attributes:
        legal: whether the game keeps to the rules, which settles `legal-move`. If not, no claim is derived.
        claims: her own claims, by name, refuted ones too.
        unchecked: why each of the others could not be derived.
        missed: the claims that clearly break before the compiled check says so, each with that round.
        invented: those that the compiled check first finds broken in a round in which they clearly hold.
        replayed: she was played again, and made the recorded moves. If not, nothing is missed or invented.
        outlasted: he is uncaptured at the round limit, so `captures` is inconclusive.
        erratic: she is a plug-in, and a plain object of her class crashes or makes other moves.
        randomised: the game was played on one seed of her draws.
    """

    legal: Verdict
    claims: dict[str, Derived] = field(default_factory=dict)
    unchecked: dict[str, str] = field(default_factory=dict)
    missed: dict[str, int] = field(default_factory=dict)
    invented: dict[str, int] = field(default_factory=dict)
    replayed: bool = False
    outlasted: bool = False
    erratic: bool = False
    randomised: bool = False

    @property
    def agrees(self) -> bool:
        """Whether the game is legal, and the two checks of each claim agree outside the tolerance."""
        return bool(self.legal) and not self.missed and not self.invented

    @property
    def reason(self) -> str:
        """One line that says exactly what was checked, and what was found."""
        parts = [self.legal.reason]
        broken = {name: claim.broken for name, claim in self.claims.items() if claim.broken is not None}
        if self.claims:
            count = len(self.claims)
            found = _dated(broken) if broken else "none is broken"
            parts.append(f"of {count} claim{'s' * (count > 1)} of her own, checked a second time, {found}")
        if unsure := [name for name, claim in self.claims.items() if claim.unsure and name not in broken]:
            parts.append(f"within the tolerance: {', '.join(unsure)}")
        if self.outlasted and self.randomised:
            parts.append("he outlasts her on this seed, which settles nothing: see `outrook estimate`")
        elif self.outlasted:
            parts.append("he outlasts the round limit, so captures is inconclusive")
        if self.missed:
            parts.append(f"the compiled check missed that {_dated(self.missed)}")
        if self.invented:
            parts.append(f"the compiled check wrongly says that {_dated(self.invented)}")
        for why in dict.fromkeys(self.unchecked.values()):
            names = ", ".join(name for name, its in self.unchecked.items() if its == why)
            parts.append(f"not checked: {names}, as {why}")
        return "; ".join(parts)


def _dated(rounds: dict[str, int]) -> str:
    return " and ".join(f"{claim} breaks in round {number}" for claim, number in rounds.items())


def audit_game(trace: Trace, pursuer: Any = None, *, run_files: bool | None = None) -> Audit:
    """Derive each of her claims over a game, clean or not. The arguments are those of `confirm_finding`."""
    legal = confirm(trace)
    if not legal:
        return Audit(legal)
    replayed_game = ReplayedGame(trace, pursuer, run_files)
    replay = replayed_game.replay
    # Without her, the limit is not known, and any game that was cut off may have reached it.
    limit = trace.notes.get("max_rounds", replay.game.max_rounds if replay else trace.rounds)
    outlasted = trace.outcome == "cutoff" and isinstance(limit, int) and trace.rounds >= limit
    outlasted |= lucky_escape(trace)
    plain = None if replay is None else replayed_game.plain
    erratic = plain is not None and not plain.follows(
        np.flatnonzero(replayed_game.evidence.answered).tolist()
    )
    randomised = PURSUER_SEED in trace.notes
    audit = Audit(
        legal, replayed=replay is not None, outlasted=outlasted, erratic=erratic, randomised=randomised
    )
    if replayed_game.strategy is None:
        audit.unchecked["her own claims"] = replayed_game.absence
    for claim in replayed_game.own_claims:
        try:
            truths = replayed_game.breaks(claim)
        except Unchecked as why:
            audit.unchecked[claim] = str(why)
            continue
        broken = _first(truths == YES)
        compiled = None if replay is None else _first(replayed_game.compiled_breaks(claim))
        audit.claims[claim] = Derived(broken, _first(truths == UNSURE), compiled)
        if replay is not None and broken is not None and (compiled is None or broken < compiled):
            audit.missed[claim] = broken
        elif compiled is not None and truths[compiled] == NO:
            audit.invented[claim] = compiled
    return audit


def _first(flags: NDArray[np.bool_]) -> int | None:
    return int(flags.argmax()) if flags.any() else None
