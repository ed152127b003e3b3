"""Does a capture radius cost only a factor of 1 / radius? How long the games last, and what breaks."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from statistics import geometric_mean

from experiments.research.studies.rows import (
    Row,
    Statistic,
    breakage,
    breakage_figures,
    by_pursuer,
    by_series,
    exponent,
    figures,
    grouped,
    longest,
)
from experiments.research.studies.sheet import Sheet

_X = "1 / capture radius"
_CLAIMS_SHOWN = ("frontier", "territory", "seen-passing", "captures")


def analyse(rows: Sequence[Row], sheet: Sheet) -> Iterator[Statistic]:
    for series, games in by_series(rows).items():
        yield from _times(series, games, sheet)
    for (pursuer, series), hers in grouped(rows, lambda row: (row.pursuer, row.series)).items():
        yield from _breaks(pursuer, series, hers, sheet)


def _inverse(row: Row) -> float:
    return 1 / row.capture_radius


def _times(series: str, rows: Sequence[Row], sheet: Sheet) -> Iterator[Statistic]:
    """Only polygons with a capture time at every radius are averaged, so that like is compared with like."""
    widest, narrowest = min(map(_inverse, rows)), max(map(_inverse, rows))
    axes = sheet.panel(series, _X, f"rounds / rounds at radius {1 / widest:g}")
    for pursuer, hers in by_pursuer(rows).items():
        polygons = grouped(hers, lambda row: row.polygon).values()
        curves = [longest(games, _inverse) for games in polygons if all(row.timed for row in games)]
        yield from figures(pursuer, series, {"polygons": len(polygons), "polygons timed": len(curves)})
        if not curves:
            continue
        first = min(curves[0])
        mean = {x: geometric_mean(curve[x] / curve[first] for curve in curves) for x in curves[0]}
        worst = max(curve[x] / curve[first] * first / x for curve in curves for x in curve)
        values = {
            "exponent": sheet.fitted(axes, pursuer, mean),
            "exponent over the last three radii": exponent(dict(list(mean.items())[-3:])),
            "mean slowdown at the least radius": mean[max(mean)],
            "worst slowdown / the paper's factor": worst,
        }
        yield from figures(pursuer, series, values)
    sheet.guide(axes, "the paper's factor", {widest: 1, narrowest: narrowest / widest})


def _breaks(pursuer: str, series: str, rows: Sequence[Row], sheet: Sheet) -> Iterator[Statistic]:
    """A series in which nothing broke gets its figures, but no panel."""
    radii = dict(sorted(grouped(rows, _inverse).items()))
    for x, games in radii.items():
        yield from breakage_figures(pursuer, series, games, f" at radius {1 / x:g}")
    if any(row.broken for row in rows):
        share = f"% of {len(rows) // len(radii)} polygons"
        axes = sheet.panel(f"{series}: what breaks for {pursuer}", _X, share, log_y=False)
        axes.set_ylim(-3, 103)
        broken = breakage(rows)
        for claim in [claim for claim in _CLAIMS_SHOWN if claim in broken] or list(broken)[1:2]:
            shares = {x: 100 * breakage(games).get(claim, 0) / len(games) for x, games in radii.items()}
            sheet.curve(axes, claim, shares)
