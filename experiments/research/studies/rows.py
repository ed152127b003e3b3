"""What a study reads and what it gives, and the arithmetic that the studies share."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import TypeVar

import numpy as np

K = TypeVar("K", bound=Hashable)

ANY_CLAIM = "any claim"


@dataclass(frozen=True)
class Row:
    """The longest game found for one polygon, pursuer and capture radius.

    Attributes:
        series: the label of the polygon's table in the campaign.
        family: hers, or None if she plays every polygon.
        outside: the theorems' assumptions that the polygon fails.
        runner_up: the longest game of the second best evader, or None if there was one evader.
        broken: the claims that any search broke here, each confirmed by the referee.
    """

    series: str
    polygon: str
    pursuer: str
    family: str | None
    full_sight: bool
    capture_radius: float
    vertices: int
    area: float
    geodesic_diameter: float
    min_feature: float
    outside: list[str]
    bound: float | None
    rounds: int
    runner_up: int | None
    outcome: str
    broken: list[str]

    @property
    def size(self) -> float:
        """What the theorems' bound is linear in."""
        return self.vertices + self.area

    @property
    def timed(self) -> bool:
        """Whether `rounds` is a capture time that logarithmic axes can show."""
        return self.outcome == "captured" and self.rounds > 0


@dataclass(frozen=True)
class Statistic:
    """One number of a study. An empty `series` stands for all of them."""

    pursuer: str
    series: str
    name: str
    value: float


def grouped(rows: Iterable[Row], key: Callable[[Row], K]) -> dict[K, list[Row]]:
    """The rows by a key, in the order of first appearance."""
    groups = defaultdict(list)
    for row in rows:
        groups[key(row)].append(row)
    return dict(groups)


def by_pursuer(rows: Iterable[Row]) -> dict[str, list[Row]]:
    return grouped(rows, lambda row: row.pursuer)


def by_series(rows: Iterable[Row]) -> dict[str, list[Row]]:
    return grouped(rows, lambda row: row.series)


def longest(rows: Iterable[Row], x: Callable[[Row], float]) -> dict[float, float]:
    """The longest capture time at each x. Sizes that differ only by rounding count as one."""
    groups = grouped((row for row in rows if row.timed), lambda row: float(f"{x(row):.6g}"))
    return {at: max(row.rounds for row in groups[at]) for at in sorted(groups)}


def exponent(curve: Mapping[float, float]) -> float | None:
    """The k of the least-squares fit of y = c x^k, in logarithms. None with fewer than two points."""
    if len(curve) < 2:
        return None
    return float(np.polyfit(np.log(list(curve)), np.log(list(curve.values())), 1)[0])


def breakage(rows: Sequence[Row]) -> dict[str, int]:
    """In how many of the rows any claim broke, and then each claim, the commonest first."""
    counts = Counter(claim for row in rows for claim in row.broken)
    return {ANY_CLAIM: sum(bool(row.broken) for row in rows)} | dict(counts.most_common())


def figures(pursuer: str, series: str, values: Mapping[str, float | None]) -> list[Statistic]:
    """Those of the values that could be worked out."""
    known = ((name, value) for name, value in values.items() if value is not None)
    return [Statistic(pursuer, series, name, float(f"{value:.6g}")) for name, value in known]


def breakage_figures(pursuer: str, series: str, rows: Sequence[Row], where: str) -> list[Statistic]:
    counts = {f"polygons with {claim} broken{where}": count for claim, count in breakage(rows).items()}
    return figures(pursuer, series, {f"polygons{where}": len(rows)} | counts)
