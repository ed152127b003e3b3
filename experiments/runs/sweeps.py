"""Beside the search: trying to prove that she sees every evader (docs/internals/sweeps.md)."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from arena.system.text import counted
from envs.blind import blind_poses
from envs.game import Game
from experiments.cluster import Pool
from experiments.results.folder import PROOFS, slug
from experiments.results.progress import Progress, stage
from experiments.results.summary import Doubt, GameResult, Proved
from experiments.runs.harvest import Harvest
from experiments.runs.plan import Match, Plan

if TYPE_CHECKING:
    from arena.decision.sweeps import Attempt

# She is followed for this many times the longest game found, and for at least so many rounds.
_PATIENCE, _LEAST_ROUNDS = 4, 1000
# No finer grid is begun after this much work, in a user's own map and in a generated one.
_WORK, _GENERATED_WORK = 4e7, 2e6


class _Tried(NamedTuple):
    attempt: Attempt | None
    rounds: int


def prove_sweeps(
    plan: Plan, harvests: dict[str, Harvest], pool: Pool, folder: Path, progress: Progress
) -> None:
    """Give `proved` or `doubt` to each game under the goal `detect` in which no evader got away.

    A randomised pursuer gets neither, as a proof would cover only one seed of hers.
    """
    open_games = [
        (match, games, str(number))
        for number, match in enumerate(plan.matches)
        if match.rules.goal == "detect" and not (match.strategy.full_sight or match.strategy.randomised)
        if str(number) in (games := harvests[match.strategy.name].games)
        and games[str(number)].outcome == "captured"
    ]
    if not open_games:
        return
    tasks = ((match, games[name].rounds) for match, games, name in open_games)
    with stage(progress, f"Trying for a proof in {counted(len(open_games), 'game')}", len(open_games)):
        for done, (index, tried) in enumerate(pool.imap_unordered(_try, tasks), 1):
            match, games, name = open_games[index]
            stem = f"{PROOFS}/{slug(Path(match.strategy.name).name)}--{slug(games[name].polygon)}"
            games[name] = _concluded(
                games[name], match, tried, folder, stem + f"-{name}" * (len(plan.matches) > 1)
            )
            progress.update(done, 0, 0)


def _try(task: tuple[Match, int]) -> _Tried:
    """No attempt is made if she does not play alike twice."""
    from arena.decision.sweeps import prove_sweep

    match, longest = task
    polygon, rules = match.polygon(), match.rules
    rounds = min(max(_PATIENCE * longest, _LEAST_ROUNDS), rules.deadline or 2**31)
    poses, again = (blind_poses(Game(polygon, match.strategy, rules=rules), rounds) for _ in range(2))
    if not np.array_equal(poses, again):
        return _Tried(None, 0)
    return _Tried(
        prove_sweep(polygon, rules, poses, _WORK if match.own else _GENERATED_WORK), poses.shape[1] - 1
    )


def _concluded(game: GameResult, match: Match, tried: _Tried, folder: Path, stem: str) -> GameResult:
    from arena.decision.sweeps import doubt_in_words
    from experiments.report.drawing.floors import floor_drawing
    from experiments.report.pictures import save_drawing

    attempt, units = tried.attempt, match.rules.units
    if attempt is None:
        return replace(
            game, doubt=Doubt("she is not deterministic: told nothing, she does not move alike twice")
        )
    if (certificate := attempt.certificate) is not None and certificate.upper is not None:
        if game.rounds > certificate.upper:
            reason = f"told nothing, she sees everyone within {units.duration(certificate.upper)}, "
            return replace(
                game, doubt=Doubt(f"{reason}yet he lasted {units.duration(game.rounds)}", fault=True)
            )
        certificate.save(folder / f"{stem}.npz")
        return replace(game, proved=Proved(certificate.upper, f"{stem}.npz"))
    if not attempt.doubt.any():
        return replace(game, doubt=Doubt(attempt.refusal))
    polygon, picture = match.polygon(), f"{stem}.svg" if match.own else None
    where = doubt_in_words(polygon, match.rules, attempt.points, attempt.doubt)
    reason = f"after {units.duration(tried.rounds)} he is not ruled out of {where}"
    if picture:
        title, marked = f"Where the doubt lies in {polygon.name}", "he is not ruled out here"
        caption = "The proof follows more evaders than there really are, so this is no counterexample."
        drawing = floor_drawing(
            polygon,
            attempt.points,
            attempt.doubt,
            title=title,
            caption=caption,
            rules=match.rules,
            marked=marked,
        )
        save_drawing(drawing, folder / picture)
    return replace(game, doubt=Doubt(reason, picture))
