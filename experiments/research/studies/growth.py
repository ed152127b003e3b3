"""Is the worst capture time linear in n + area? One panel for each series."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence

import numpy as np

from experiments.research.studies.rows import (
    Row,
    Statistic,
    by_pursuer,
    by_series,
    exponent,
    figures,
    grouped,
    longest,
)
from experiments.research.studies.sheet import Sheet

_AXES: dict[str, Callable[[Row], float]] = {
    "vertices": lambda row: row.vertices,
    "area": lambda row: row.area,
}


def analyse(rows: Sequence[Row], sheet: Sheet) -> Iterator[Statistic]:
    for series, games in by_series(rows).items():
        label, x = _varying(games)
        axes = sheet.panel(series, label, "rounds")
        for pursuer, hers in by_pursuer(games).items():
            curve = longest(hers, x)
            top = {at: rounds for at, rounds in curve.items() if 10 * at >= max(curve)}
            powers = {
                "exponent": sheet.fitted(axes, pursuer, curve),
                "exponent in the top decade": exponent(top),
            }
            yield from figures(pursuer, series, powers | _constants(hers))
            bounds = dict(sorted((x(row), row.bound) for row in hers if row.bound))
            sheet.guide(axes, f"{pursuer}, derived bound", bounds, color=sheet.look(pursuer)["color"])
    for pursuer, hers in by_pursuer(rows).items():
        yield from figures(pursuer, "", _constants(hers) | _linear_fit(hers))


def _varying(rows: Sequence[Row]) -> tuple[str, Callable[[Row], float]]:
    """The one measure of size that varies in a series, or else their sum."""
    varying = [(label, x) for label, x in _AXES.items() if len(longest(rows, x)) > 1]
    return varying[0] if len(varying) == 1 else ("vertices + area", lambda row: row.size)


def _constants(rows: Sequence[Row]) -> dict[str, float | None]:
    timed = [row for row in rows if row.timed]
    return {
        "worst rounds / (n + area)": max((row.rounds / row.size for row in timed), default=None),
        "worst rounds / bound": max((row.rounds / row.bound for row in timed if row.bound), default=None),
        "least bound / (n + area)": min((row.bound / row.size for row in rows if row.bound), default=None),
        "least runner-up / longest": min(
            (row.runner_up / row.rounds for row in timed if row.runner_up is not None), default=None
        ),
        "games not ending in capture": sum(row.outcome != "captured" for row in rows),
    }


def _linear_fit(rows: Sequence[Row]) -> dict[str, float]:
    """rounds = a n + b area for the longest game of each size, with the least squared relative error."""
    sizes = grouped((row for row in rows if row.timed), lambda row: (row.vertices, round(row.area, 6)))
    terms = np.array([np.divide(size, max(row.rounds for row in games)) for size, games in sizes.items()])
    if len(terms) < 2 or np.linalg.matrix_rank(terms) < 2:
        return {}
    per_vertex, per_area = np.linalg.lstsq(terms, np.ones(len(terms)))[0]
    return {"fitted rounds per vertex": per_vertex, "fitted rounds per unit of area": per_area}
