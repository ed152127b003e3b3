"""What happens outside the theorems' assumptions?

A series with a feature under one step is plotted against feature size, and any other against n + area.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence

from arena.rules import STEP, TOLERANCE
from experiments.research.studies.rows import (
    Row,
    Statistic,
    breakage_figures,
    by_pursuer,
    by_series,
    figures,
    grouped,
    longest,
)
from experiments.research.studies.sheet import Sheet

_X = "1 / feature size, rounded up to a power of 2"


def analyse(rows: Sequence[Row], sheet: Sheet) -> Iterator[Statistic]:
    for series, games in by_series(rows).items():
        fine = any(_fineness(row) > 1 for row in games)
        yield from (_fine_features if fine else _long_corridors)(series, games, sheet)


def _fineness(row: Row) -> float:
    """1 if the assumption holds, 2 for a feature size from 1/2 up to 1, 4 from 1/4 up to 1/2, and so on."""
    return 2.0 ** max(0, math.ceil(math.log2(STEP / (row.min_feature + TOLERANCE))))


def _fine_features(series: str, rows: Sequence[Row], sheet: Sheet) -> Iterator[Statistic]:
    breaks = sheet.panel(f"{series}: what breaks", _X, "% of polygons with a broken claim", log_y=False)
    breaks.set_ylim(-3, 103)
    times = sheet.panel(f"{series}: how long", _X, "worst rounds / (n + area)", log_y=False)
    for pursuer, hers in by_pursuer(rows).items():
        shares, ratios = {}, {}
        for x, games in sorted(grouped(hers, _fineness).items()):
            where = f" at feature size from 1/{x:g}"
            shares[x] = 100 * sum(bool(row.broken) for row in games) / len(games)
            yield from breakage_figures(pursuer, series, games, where)
            if timed := [row.rounds / row.size for row in games if row.timed]:
                ratios[x] = max(timed)
                yield from figures(pursuer, series, {f"worst rounds / (n + area){where}": ratios[x]})
        sheet.curve(breaks, pursuer, shares)
        sheet.curve(times, pursuer, ratios)
    times.set_ylim(bottom=0)


def _long_corridors(series: str, rows: Sequence[Row], sheet: Sheet) -> Iterator[Statistic]:
    axes = sheet.panel(series, "vertices + area", "rounds")
    for pursuer, hers in by_pursuer(rows).items():
        timed = [row for row in hers if row.timed]
        values = {
            "exponent": sheet.fitted(axes, pursuer, longest(hers, lambda row: row.size)),
            "worst rounds / (n + area)": max((row.rounds / row.size for row in timed), default=None),
            "worst rounds / geodesic diameter": max(
                (row.rounds / row.geodesic_diameter for row in timed), default=None
            ),
        }
        yield from figures(pursuer, series, values)
    ordered = sorted((row for row in rows if row.family == "monotone"), key=lambda row: row.size)
    sheet.guide(axes, "bound as printed, 7n + 59 area", {row.size: printed_bound(row) for row in ordered})
    sheet.guide(
        axes, "bound with geodesic diameter", {row.size: row.bound for row in ordered if row.bound}, ":"
    )


def printed_bound(row: Row) -> float:
    """That of `capture-time-as-printed`: the monotone bound, if area did bound the geodesic diameter."""
    from pursuers.paper.monotone.claims import capture_time_bound

    return capture_time_bound(row.vertices, row.area, row.area, row.capture_radius)
