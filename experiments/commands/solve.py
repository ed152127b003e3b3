"""`outrook solve` as a Python call: solve one polygon, have the referee check the games, and save them."""

from __future__ import annotations

import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from arena.readers import in_steps
from arena.referee import Verdict, confirm
from arena.rules import Rules
from envs.game import Game
from evaders import solver
from evaders.solver.best_response import DEFAULT_SPACING, DEFAULT_STATE_LIMIT
from experiments.confirm import Judgement
from experiments.replay import broken_claim
from experiments.results.folder import TRACES, claim_afresh, slug
from experiments.results.progress import Progress, announcing_compilation, stage
from experiments.results.setting import facts_of
from experiments.runs.attack import judge


class Breach(NamedTuple):
    """A claim that broke, the file of the shortest game found that breaks it, and the referee's word."""

    claim: str
    trace: Path
    verdict: Judgement


@dataclass(frozen=True)
class BestResponse:
    """A solution with its files. `verdict` is the independent referee's on the game in `worst_trace`."""

    game: Game
    solution: solver.Solution
    worst_trace: Path
    verdict: Verdict
    breaches: list[Breach]

    @property
    def failed(self) -> bool:
        return self.solution.loop is not None or any(breach.verdict for breach in self.breaches)

    @property
    def inconclusive(self) -> bool:
        """Whether no claim is confirmed broken, but a limit was reached or the referee has a doubt."""
        limited = self.solution.outcome == "cutoff" or not self.solution.complete
        doubted = not all(breach.verdict.tie for breach in self.breaches)
        return not self.failed and (limited or doubted or not (self.verdict or self.breaches))

    def to_dict(self) -> dict[str, Any]:
        """The object that `--json` prints."""
        solution = self.solution
        rows = [({"claim": claim, "trace": str(trace)}, verdict) for claim, trace, verdict in self.breaches]
        return {
            "pursuer": self.game.strategy.name,
            "full_sight": self.game.strategy.full_sight,
            "map": self.game.polygon.name,
            **facts_of(self.game.polygon),
            **self.game.rules.to_dict(),
            "rounds": solution.rounds,
            "outcome": solution.outcome,
            "complete": solution.complete,
            "statement": solution.statement,
            "worst_trace": str(self.worst_trace),
            "worst_confirmed": self.verdict.confirmed,
            "violations": [row for row, verdict in rows if verdict],
            "unconfirmed": [row | {"reason": verdict.reason} for row, verdict in rows if not verdict],
            "refuted_claims_broken": list(solution.refutations),
            "spacing": solution.spacing,
            "lattice_points": solution.sites,
            "states": solution.states,
            "simulated_rounds": solution.transitions,
        }


def solve(
    polygon: Any,
    pursuer: Any = "auto",
    *,
    spacing: float | None = None,
    max_states: int | None = None,
    histories: bool = False,
    capture_radius: float | None = None,
    evader_speed: float | None = None,
    sight_range: float | None = None,
    rules: Rules | None = None,
    out: str | os.PathLike[str] | None = None,
    progress: Progress | None = None,
    **other_rules: Any,
) -> BestResponse:
    """Find his best response to one pursuer: try every game that is open to him on a lattice.

    >>> import experiments
    >>> room = [(0, 0), (4, 0), (4, 3), (0, 3)]
    >>> solution = experiments.solve(room, "monotone", spacing=1).solution
    >>> solution.complete, solution.outcome
    (True, 'captured')

    Args:
        spacing: of the lattice. By default, half his speed.
        max_states: where to stop, with nothing proved. By default, after 2 million.
        histories: check the claims along every history, which takes far more states.
        rules: the `arena.rules.Rules`, which each rule's own keyword, such as `evader_speed`, amends.
        out: the folder for the traces. By default, a new one in runs/.
    """
    rules = Rules.given(
        rules,
        capture_radius=capture_radius,
        evader_speed=evader_speed,
        sight_range=sight_range,
        **other_rules,
    )
    polygon, max_states = in_steps(polygon, rules), DEFAULT_STATE_LIMIT if max_states is None else max_states
    progress, out = progress or Progress(), None if out is None else Path(out)
    with announcing_compilation(progress):
        game = Game(polygon, pursuer, rules=rules)
        spacing = DEFAULT_SPACING * game.rules.evader_speed if spacing is None else spacing
        settings = {"spacing": spacing, "max_states": max_states, "histories": histories}
        whole = settings | game.rules.to_dict() | {"pursuer": game.strategy.name}
        with claim_afresh(out, "solve", polygon, whole, f"{TRACES}/worst.json") as folder:
            with stage(progress, f"Solving, for at most {max_states:,} states", max_states):
                solution = solver.solve(
                    game,
                    spacing,
                    max_states,
                    histories=histories,
                    progress=lambda states: progress.update(states, game.rounds_played, 0),
                )
            return _save(game, solution, folder.path / TRACES, {"evader": "solver", **settings})


def _save(game: Game, solution: solver.Solution, folder: Path, notes: dict[str, Any]) -> BestResponse:
    worst = game.play(solution.path, notes | {"statement": solution.statement})
    breaches = []
    for claim, paths in solution.findings.items():
        trace = game.play(paths[0], notes)
        if broken_claim(trace) != claim:  # it broke together with another, which was named instead
            enforced = game.enforced
            game.enforce([claim])
            trace = game.play(paths[0], notes | {"enforced": [claim]})
            game.enforce(enforced)
        file = folder / f"{game.claim_index(claim):02}-{slug(claim)}.json"
        trace.save(file)
        breaches.append(Breach(claim, file, judge(trace, claim, game.strategy)))
    worst.save(folder / "worst.json")  # last, as it marks the run as finished
    return BestResponse(game, solution, folder / "worst.json", confirm(worst), breaches)
