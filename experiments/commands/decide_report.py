"""The report of a decision: the verdict, and the worst game that can be found with the proved strategies."""

from __future__ import annotations

import warnings

from arena.proof.certificate import Certificate
from arena.referee import confirm
from arena.system.files import write_atomically
from arena.trace import Trace
from envs.game import Game
from evaders.methods.certified import play_certificate
from evaders.protocol import Request
from evaders.registry import run_evader
from experiments.report.page import render_page
from experiments.results.decision import Decision
from experiments.results.setting import read_as
from experiments.results.statements import headline
from pursuers.solved.strategy import InHand

_BUDGET = 100_000


def worst_game(certificate: Certificate, name: str) -> Trace:
    """The longest game found against her strategy, which goes by `name`; or, if she has none, his against the
    baseline that runs at him."""
    pursuer = "chaser" if certificate.hers is None else InHand(certificate, name)
    game = Game(certificate.polygon, pursuer, rules=certificate.rules)
    results = {"solved": play_certificate(Request(game, 1, 0), certificate)}
    if certificate.hers is not None:
        results["beam"] = run_evader("beam", game, _BUDGET, 0)
        for evader, result in results.items():
            for claim, paths in result.findings.items():
                warnings.warn(f"the proved strategy broke {claim} in play: see the worst game", stacklevel=2)
                return game.play(paths[0], {"evader": evader})
    if certificate.his is None:
        del results["solved"]
    evader = max(results, key=lambda evader: len(results[evader].longest))
    return game.play(results[evader].longest, {"evader": evader})


def write_report(decision: Decision) -> None:
    """Write the page, and the file of the game that it shows."""
    proof, traces = decision.proof, []
    if decision.certificate and decision.worst_trace:
        traces.append(worst_game(proof, str(decision.certificate.resolve())))
        traces[0].save(decision.worst_trace)
    page = render_page(
        "decide.html",
        traces,
        decision=decision,
        headline=headline(proof),
        notes=read_as(proof.polygon),
        worst=traces[0] if traces else None,
        refereed=confirm(traces[0]) if traces else None,
    )
    write_atomically(decision.report, page)
