"""The result of planning a team."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from arena.polygon import Polygon
from arena.rules import Rules
from experiments.results.setting import facts_of, floor_notes, read_as


@dataclass(frozen=True)
class TeamPlan:
    """A team that sees every evader, as the checker has confirmed. With no plan, the first four are None.

    Attributes:
        robots: so many suffice. Fewer may too.
        rounds: every evader is seen within so many.
        routes: a timed route file, which `search` plays.
        picture: the routes, or else the places that stayed uncleared.
        statement: the result, or why there is none.
        interrupted: whether Ctrl-C cut the planning short.
    """

    robots: int | None
    rounds: int | None
    routes: Path | None
    certificate: Path | None
    report: Path
    picture: Path
    statement: str
    interrupted: bool
    polygon: Polygon
    rules: Rules

    @property
    def notes(self) -> list[str]:
        """How the map was read, and what floor is left out."""
        return [*read_as(self.polygon), *floor_notes(self.rules, self.polygon)]

    def to_dict(self) -> dict[str, Any]:
        """The object that `--json` prints."""
        files = {name: getattr(self, name) for name in ("routes", "certificate", "report", "picture")}
        return {
            "robots": self.robots,
            "rounds": self.rounds,
            **{name: path and str(path) for name, path in files.items()},
            "statement": self.statement,
            "interrupted": self.interrupted,
            "map": self.polygon.name,
            **facts_of(self.polygon),
            "notes": self.notes,
            "rules": self.rules.to_dict(),
        }
