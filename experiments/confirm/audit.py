"""Every claim worked out again over a whole game, so that a compiled check that misses a break is noticed."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from arena.referee import Verdict, confirm
from arena.trace import Trace
from experiments.confirm.hearing import Hearing, Unchecked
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
    """

    legal: Verdict
    claims: dict[str, Derived] = field(default_factory=dict)
    unchecked: dict[str, str] = field(default_factory=dict)
    missed: dict[str, int] = field(default_factory=dict)
    invented: dict[str, int] = field(default_factory=dict)

    @property
    def agrees(self) -> bool:
        """Whether the game is legal, and the two checks of each claim agree outside the tolerance."""
        return bool(self.legal) and not self.missed and not self.invented


def audit_game(trace: Trace, pursuer: Any = None, *, run_files: bool = True) -> Audit:
    """Derive each of her claims over a game, clean or not. The arguments are those of `confirm_finding`."""
    audit = Audit(confirm(trace))
    if not audit.legal:
        return audit
    hearing = Hearing(trace, pursuer, run_files)
    if hearing.strategy is None:
        audit.unchecked["her own claims"] = hearing.absence
    for claim in hearing.own_claims:
        try:
            truths = hearing.breaks(claim)
        except Unchecked as why:
            audit.unchecked[claim] = str(why)
            continue
        broken = _first(truths == YES)
        compiled = None if hearing.replay is None else _first(hearing.compiled_breaks(claim))
        audit.claims[claim] = Derived(broken, _first(truths == UNSURE), compiled)
        if hearing.replay is not None and broken is not None and (compiled is None or broken < compiled):
            audit.missed[claim] = broken
        elif compiled is not None and truths[compiled] == NO:
            audit.invented[claim] = compiled
    return audit


def _first(flags: NDArray[np.bool_]) -> int | None:
    return int(flags.argmax()) if flags.any() else None
