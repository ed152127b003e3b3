"""A finished `search` or `verify`, as its caller gets it."""

from __future__ import annotations

from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import Any

from experiments.results.folder import PICTURE, STUDY_PLOT
from experiments.results.summary import (
    EVIDENCE,
    ClaimResult,
    Disagreement,
    Finding,
    GameResult,
    Proved,
    Summary,
)
from experiments.results.verdicts import checked, setting, verdict


@dataclass(frozen=True)
class Run:
    """A finished run. The paths in `summary` are relative to `folder`."""

    folder: Path
    summary: Summary
    report: Path

    @property
    def worst_trace(self) -> Path:
        return self.folder / self.summary.worst_trace

    @property
    def picture(self) -> Path:
        """A picture of the worst game."""
        return self.folder / PICTURE

    @property
    def study(self) -> Path | None:
        """The plot of the campaign's study, if it has one."""
        return self.folder / STUDY_PLOT if (self.folder / STUDY_PLOT).exists() else None

    @property
    def proved(self) -> Proved | None:
        """The slowest of the proofs, if every game has one. Its path leads from the working folder."""
        proofs = [game.proved for game in self.summary.games if game.proved]
        if len(proofs) < len(self.summary.games):
            return None
        slowest = max(proofs, key=lambda proof: proof.rounds)
        return replace(slowest, certificate=str(self.folder / slowest.certificate))

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints (docs/reference/commands.md). Its paths lead from the working folder."""
        summary, worst = self.summary, self.summary.worst
        return {
            "rounds": worst.rounds,
            "outcome": worst.outcome,
            "foresight": worst.foresight,
            "worst_trace": str(self.worst_trace),
            "worst_confirmed": summary.worst_confirmed,
            "proved": self.proved and asdict(self.proved),
            "optimum": summary.optimum and asdict(summary.optimum),
            "polygon": worst.polygon,
            "pursuer": worst.pursuer,
            "evader": worst.evader,
            "bound": worst.bound,
            "full_sight": next(her.full_sight for her in summary.pursuers if her.name == worst.pursuer),
            "outside_assumptions": worst.outside,
            "failed": summary.failed,
            "inconclusive": summary.inconclusive,
            "checked": checked(summary),
            "disagreements": list(map(self._located, summary.disagreements)),
            "notes": summary.notes,
            "setting": setting(summary),
            **{key: getattr(worst, key) for key in ("scale", "vertices", "area")},
            "games": list(map(self._game, summary.games)),
            **summary.rules.to_dict(),
            "capture_radius": worst.capture_radius,
            "max_rounds": summary.max_rounds,
            "violations": list(map(self._located, summary.findings)),
            "unconfirmed": list(map(self._located, summary.unconfirmed)),
            "open_findings": list(map(asdict, summary.open_findings)),
            "simulated_rounds": summary.simulated_rounds,
            "search_seconds": summary.search_seconds,
            "budget": summary.budget,
            "seed": summary.seed,
            "workers": summary.workers,
            "pursuers": [
                asdict(her)
                | {"claims": list(map(self._located, her.claims)), "verdict": verdict(summary, her).kind}
                for her in summary.pursuers
            ],
            "polygon_search": list(map(asdict, summary.polygon_search)),
            "folder": str(self.folder),
            "picture": str(self.picture),
            "report": str(self.report),
            "study": self.study and str(self.study),
            "note": EVIDENCE,
        }

    def _game(self, game: GameResult) -> dict[str, Any]:
        data = self._located(game)
        for result, key in (("proved", "certificate"), ("doubt", "picture")):
            if data[result] and data[result][key]:
                data[result][key] = str(self.folder / data[result][key])
        return data

    def _located(self, item: Finding | ClaimResult | Disagreement | GameResult) -> dict[str, Any]:
        return asdict(item) | {"trace": item.trace and str(self.folder / item.trace)}
