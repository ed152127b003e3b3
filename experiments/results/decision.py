"""The result of deciding a map."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from arena.decision.ladder import Tried
from arena.proof.certificate import Certificate
from experiments.results.setting import facts_of
from experiments.results.statements import statement


@dataclass(frozen=True)
class Decision:
    """Who wins a map. Whatever it says, the checker has passed.

    Attributes:
        proof: the certificate itself.
        certificate: its file, or None if nothing at all was proved.
        worst_trace: the longest game that was found with the proved strategies, or None if there are none.
        advice: what to try next, if the verdict is `undecided`.
        interrupted: whether Ctrl-C cut the refinement short.
    """

    proof: Certificate
    certificate: Path | None
    report: Path
    worst_trace: Path | None
    attempts: tuple[Tried, ...]
    advice: str | None
    interrupted: bool

    @property
    def verdict(self) -> str:
        """`pursuer`, `evader` or `undecided`."""
        return self.proof.verdict

    @property
    def lower(self) -> int | None:
        """No deterministic pursuer can promise fewer rounds. None if he evades for ever."""
        return self.proof.lower

    @property
    def upper(self) -> int | None:
        """She captures every evader within this many rounds. None unless the verdict is `pursuer`."""
        return self.proof.upper

    @property
    def statement(self) -> str:
        return statement(self.proof)

    def to_dict(self) -> dict[str, Any]:
        """The object that `--json` prints."""
        files = {"certificate": self.certificate, "report": self.report, "worst_trace": self.worst_trace}
        return {
            "verdict": self.verdict,
            "lower": self.lower,
            "upper": self.upper,
            **{name: path and str(path) for name, path in files.items()},
            "statement": self.statement,
            "advice": self.advice,
            "interrupted": self.interrupted,
            "map": self.proof.polygon.name,
            **facts_of(self.proof.polygon),
            "rules": self.proof.rules.to_dict(),
            "attempts": [attempt._asdict() for attempt in self.attempts],
        }
