"""How do the rook strategies compare with other pursuers in the same polygons?

A rook is a pursuer with a family, and a rival is one without. Each rival gets a panel of all the polygons,
and each series that grows in area at a fixed number of vertices gets one of all the pursuers.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from statistics import median

from arena.system.text import printable
from experiments.research.studies.rows import Row, Statistic, by_pursuer, by_series, figures, longest
from experiments.research.studies.sheet import Sheet


def analyse(rows: Sequence[Row], sheet: Sheet) -> Iterator[Statistic]:
    rooks = by_pursuer(row for row in rows if row.family)
    for pursuer, hers in by_pursuer(rows).items():
        sheet.look(_labelled(hers[0]))
        ends = {f"games that end {end}": sum(row.outcome == end for row in hers) for end in _OUTCOMES}
        yield from figures(_labelled(hers[0]), "", {"games": len(hers)} | ends)
        if pursuer not in rooks:
            yield from _compare(hers, rooks, sheet)
    for series, games in by_series(rows).items():
        if len({row.vertices for row in games}) == 1 and len(longest(games, lambda row: row.area)) > 1:
            axes = sheet.panel(series, "area", "rounds, where she captures")
            for hers in by_pursuer(games).values():
                power = sheet.fitted(axes, _labelled(hers[0]), longest(hers, lambda row: row.area))
                yield from figures(_labelled(hers[0]), series, {"exponent": power})


_OUTCOMES = ("captured", "evades", "cutoff", "violation")


def _labelled(row: Row) -> str:
    return row.pursuer + " (full sight)" * row.full_sight


def _setting(row: Row) -> tuple[str, str, float]:
    return row.series, row.polygon, row.capture_radius


def _compare(theirs: Sequence[Row], rooks: dict[str, list[Row]], sheet: Sheet) -> Iterator[Statistic]:
    rival, same = _labelled(theirs[0]), {_setting(row): row for row in theirs}
    axes = sheet.panel(f"Rook against {rival}", "rounds for the rook", f"rounds for {rival}")
    timed = [row.rounds for games in (theirs, *rooks.values()) for row in games if row.timed]
    never = 3 * max(timed, default=1)  # where games without a capture are drawn
    span: list[float] = []
    for rook, hers in rooks.items():
        pairs = [(row.rounds, same[_setting(row)]) for row in hers if row.timed]
        points = [(rounds, other.rounds if other.timed else never) for rounds, other in pairs if other.rounds]
        if points:
            axes.plot(*zip(*points, strict=True), ls="", alpha=0.7, label=printable(rook), **sheet.look(rook))
        span += [rounds for rounds, _ in points]
        ratios = [rounds / other.rounds for rounds, other in pairs if other.timed]
        values = {
            f"games that she and {rival} both end in capture": len(ratios),
            f"of those, games in which she is faster than {rival}": sum(ratio < 1 for ratio in ratios),
        }
        yield from figures(rook, "", values)
        for name, statistic in (("least", min), ("median", median), ("greatest", max)) if ratios else ():
            yield from figures(rook, "", {f"{name} rounds / rounds of {rival}": statistic(ratios)})
    ends = (min(span), max(span)) if span else ()
    sheet.guide(axes, "equal times", {x: x for x in ends})
    if lost := sum(row.outcome != "captured" for row in theirs):
        sheet.guide(axes, f"no capture, in {lost} of {len(theirs)}", dict.fromkeys(ends, never), ":")
