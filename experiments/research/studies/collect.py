"""From harvests to the rows that a study reads."""

from __future__ import annotations

from experiments.research.studies.rows import Row
from experiments.runs.harvest import Harvest
from experiments.runs.plan import Plan


def study_rows(plan: Plan, harvests: dict[str, Harvest]) -> list[Row]:
    """One row for each of the plan's matches, in their order."""
    rows = []
    for number, match in enumerate(plan.matches):
        harvest = harvests[match.strategy.name]
        game = harvest.games[str(number)]
        lengths = sorted(result.rounds for result in game.evaders.values())
        rows.append(
            Row(
                series=str(match.series),
                polygon=game.polygon,
                pursuer=game.pursuer,
                family=match.strategy.family,
                full_sight=match.strategy.full_sight,
                capture_radius=game.capture_radius,
                vertices=game.vertices,
                area=game.area,
                geodesic_diameter=game.geodesic_diameter,
                min_feature=match.polygon().min_feature,
                outside=game.outside,
                bound=game.bound,
                rounds=game.rounds,
                runner_up=lengths[-2] if len(lengths) > 1 else None,
                outcome=game.outcome,
                broken=harvest.broken.get(str(number), []),
            )
        )
    return rows
