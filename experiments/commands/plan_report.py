"""From the planner's best route to its files: the routes, their proof, a picture and a report."""

from __future__ import annotations

import math
from collections.abc import Callable
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from arena.decision.sweeps import doubt_in_words, places_of, prove_sweep
from arena.proof.certificate import SUFFIX, SweepProof
from arena.system.files import write_atomically
from arena.system.text import counted
from arena.trace import Trace
from envs.blind import blind_poses
from envs.game import Game
from experiments.report.drawing.floors import floor_drawing
from experiments.report.page import image_of, render_page
from experiments.report.pictures import save_drawing
from experiments.results.folder import REPORT_FILE
from experiments.results.progress import Progress, stage
from experiments.results.setting import setting
from experiments.results.statements import sighting
from experiments.results.team_plan import TeamPlan
from pursuers.planner.attempts import Found
from pursuers.planner.board import Board
from pursuers.routes import save_routes

ROUTES, CERTIFICATE, PICTURE = FILES = "routes.csv", f"certificate{SUFFIX}", "plan.svg"


def conclude(
    board: Board, best: Found | None, folder: Path, progress: Progress
) -> tuple[TeamPlan, Callable[[], None]]:
    """The result, and what draws it. `best` is None if there are blind spots, so that nothing was tried."""
    polygon, rules, units = board.polygon, board.rules, board.rules.units
    points, proof, trace = places_of(board.shadow), None, None
    if best is None:
        cleared, marked = np.where(board.blind, np.inf, np.nan), "blind spot"
        where = doubt_in_words(polygon, rules, points, board.blind)
        said = f"No plan. No robot was found a place from which to see {where}. {_remedy(board)}"
    else:
        poses, team, marked = board.poses(best.route), counted(best.robots, "robot"), "not cleared"
        cleared = board.cleared(best.route)
        trace = _sweep(board, poses)
        if best.left:
            where = doubt_in_words(polygon, rules, points, np.isinf(cleared))
            said = f"No plan was found for {team}, which proves nothing. The best try leaves {where}."
        elif trace.rounds > (rules.deadline or trace.rounds):
            said = f"No plan was found in time. The best, for {team}, takes {units.duration(trace.rounds)}."
        else:
            proof = _prove(board, poses, folder, progress)
            trace = _sweep(board, proof.poses)
            said = f"{team} suffice{'s' * (best.robots == 1)}. {sighting(proof.bound, rules)}"
    result = TeamPlan(
        robots=len(proof.poses) if proof else None,
        rounds=proof.bound if proof else None,
        routes=folder / ROUTES if proof else None,
        certificate=folder / CERTIFICATE if proof else None,
        report=folder / REPORT_FILE,
        picture=folder / PICTURE,
        statement=said,
        interrupted=False,
        polygon=polygon,
        rules=rules,
    )

    def draw() -> None:
        drawing = floor_drawing(
            polygon,
            points,
            cleared,
            title=f"{polygon.name}: {said.partition('. ')[0].rstrip('.')}",
            caption="The colour shows when each place is cleared for good." * (best is not None),
            rules=rules,
            marked=marked,
            measure=units.duration,
            top=6 * math.ceil(trace.rounds / 6) if trace else None,  # the colour bar has six steps
            trace=trace,
        )
        picture = image_of(save_drawing(drawing, result.picture).read_bytes())
        shown = {"plan": result, "setting": setting(polygon, rules), "picture": picture}
        write_atomically(result.report, render_page("plan.html", [trace] if trace else [], **shown))

    return result, draw


def _remedy(board: Board) -> str:
    if board.rules.evader_radius:
        return "A smaller --body-radius or a longer --sight-range may help."
    return "He has no body, so he fits in any crack: give him one with --evader-radius."


def _sweep(board: Board, poses: NDArray[np.float64]) -> Trace:
    """The team alone, as the player shows it."""
    first, *others = poses[..., :2]
    paths = {"pursuer_path": first, "evader_path": first, "partner_paths": others, "headings": poses[..., 2]}
    return Trace(board.polygon, "plan", rules=board.rules, outcome="cutoff", notes={"sweep": True}, **paths)


def _prove(board: Board, poses: NDArray[np.float64], folder: Path, progress: Progress) -> SweepProof:
    """The proof is of the route file as the game plays it, and so of what the user is given."""
    polygon, rules, headed = board.polygon, board.rules, bool(board.rules.field_of_view)
    file = save_routes(folder / ROUTES, polygon, rules, poses, headed)
    played = blind_poses(Game(polygon, str(file), rules=rules), poses.shape[1] - 1)
    with stage(progress, "Checking the plan", 1):
        certificate = prove_sweep(
            polygon, rules, played, watch=lambda done: progress.update(done, 0, 0)
        ).certificate
    if certificate is None or certificate.sweep is None:
        raise RuntimeError(f"the checker does not pass the planner's routes, {file}")
    save_routes(file, polygon, rules, poses[:, : certificate.sweep.bound + 1], headed)
    certificate.save(folder / CERTIFICATE)
    return certificate.sweep
