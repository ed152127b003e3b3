"""The training loop: budget, checkpoints, resuming, and the files that it leaves."""

from __future__ import annotations

import contextlib
import math
import os
import shlex
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

from arena.errors import InputError
from evaders.learned.policy import LearnedPolicy
from experiments.cluster import Pool
from experiments.results.folder import PROGRESS, RunFolder, check_folder, claim_folder
from experiments.training.curve import CURVE_PICTURE, recent_reward, save_curve
from experiments.training.es import EvolutionLearner
from experiments.training.imitation import ImitationLearner
from experiments.training.learner import Checkpoint, Learner, Lesson
from experiments.training.ppo import PPOLearner
from experiments.training.recipe import DEFAULT_BUDGET, Recipe

POLICY_FILE = "policy.json"
CHECKPOINT_SECONDS = 5.0

_CHECKPOINT = "checkpoint"
_LEARNERS: dict[str, Callable[[Recipe, int], Learner]] = {
    "es": EvolutionLearner,
    "ppo": PPOLearner,
    "imitate": ImitationLearner,
}


@dataclass(frozen=True)
class Training:
    """What `train` produced.

    Attributes:
        policy: the policy file. With several seeds, that of the best recent reward.
        reward: that policy's mean reward over the last fifth of training, if any of its games ended.
        broken: training games that ended in a broken claim. No referee has confirmed them.
    """

    policy: Path
    curve: Path
    rounds: int
    reward: float | None
    broken: int
    seconds: float


def train(
    recipe: Recipe,
    out: str | os.PathLike[str] | None = None,
    budget: int | None = None,
    *,
    seconds: float | None = None,
    workers: int | None = 0,
    ray_address: str | None = None,
    resume: bool = False,
    progress: Callable[[float, int, float | None], None] | None = None,
) -> Training:
    """Train a policy. One recipe and budget give one policy, whatever the workers and interruptions.

    Args:
        out: the folder for the policy, checkpoint and learning curve. By default, a new one in runs/.
        budget: simulated rounds in all. Training stops at the last whole step that is expected to fit.
        seconds: stop after this long instead, if that comes first.
        resume: go on from the checkpoint in `out`. A larger budget extends a finished run.
        progress: called after each step with the share done, the rounds so far and the recent reward.
    """
    if budget is None:
        budget = DEFAULT_BUDGET[recipe.algorithm] if seconds is None else 10**15
    if budget < 1 or not (seconds is None or seconds > 0):
        raise InputError("the budget must be at least 1 round, and the time more than 0 seconds")
    out = None if out is None else Path(out)
    check_folder(out, resume)
    if out is not None and not resume and any(out.glob("policy*.json")):
        raise InputError(f"{out} already holds a policy: choose another --out")
    learner: Learner = _LEARNERS[recipe.algorithm](recipe, budget)
    # This refuses a polygon that she cannot play, and compiles once for all the workers.
    for index in range(len(recipe.polygons) or len(recipe.families)):
        recipe.game(index)
    pool = Pool(workers, ray_address)

    settings = {"command": "train"} | recipe.describe()
    with claim_folder(out, "train", settings, resume) as folder, _noting_how_to_resume(folder), pool:
        lessons = _resume(folder, learner)
        began = saved = time.monotonic()
        rounds = sum(lesson.rounds for lesson in lessons)
        while not lessons or _fits(rounds, len(lessons) // recipe.seeds, budget):
            step = learner.step(pool)
            lessons += step
            rounds += sum(lesson.rounds for lesson in step)
            now = time.monotonic()
            done = max(rounds / budget, (now - began) / (seconds or math.inf))
            if now - saved >= CHECKPOINT_SECONDS:
                _save(folder, recipe, learner, lessons)
                saved = now
            if progress:
                progress(min(done, 1.0), rounds, recent_reward(lessons, _best_seed(recipe, lessons)))
            if done >= 1:
                break
        elapsed = time.monotonic() - began
        _save(folder, recipe, learner, lessons)
        save_curve(recipe, lessons, folder.path)
    reward, broken = recent_reward(lessons, _best_seed(recipe, lessons)), sum(each.broken for each in lessons)
    return Training(folder.path / POLICY_FILE, folder.path / CURVE_PICTURE, rounds, reward, broken, elapsed)


@contextlib.contextmanager
def _noting_how_to_resume(folder: RunFolder) -> Iterator[None]:
    """Put a note on an interruption, since the caller may not know which folder was chosen."""
    try:
        yield
    except (KeyboardInterrupt, SystemExit) as stop:
        out = shlex.quote(str(folder.path))
        stop.add_note(f"Interrupted. To finish, repeat the command with --out {out} --resume")
        raise


def _fits(rounds: int, steps: int, budget: int) -> bool:
    """Whether one more step of the mean cost is within the budget. It is not, if games have no rounds."""
    return 0 < rounds + rounds / steps <= budget


def _best_seed(recipe: Recipe, lessons: list[Lesson]) -> int:
    seeds = range(recipe.seed, recipe.seed + recipe.seeds)
    return max(seeds, key=lambda seed: recent_reward(lessons, seed) or 0.0)


def _resume(folder: RunFolder, learner: Learner) -> list[Lesson]:
    if not (folder.path / PROGRESS / f"{_CHECKPOINT}.json").exists():
        return []
    checkpoint = folder.load(_CHECKPOINT, Checkpoint)
    try:
        if checkpoint is None:
            raise ValueError
        learner.state = checkpoint.state
        learner.policies()
    except (KeyError, ValueError):
        raise InputError(
            f"the checkpoint in {folder.path} is damaged: train again with another --out"
        ) from None
    return checkpoint.lessons


def _save(folder: RunFolder, recipe: Recipe, learner: Learner, lessons: list[Lesson]) -> None:
    folder.save(_CHECKPOINT, Checkpoint(lessons, learner.state))
    totals = {"rounds": sum(lesson.rounds for lesson in lessons), "steps": len(lessons) // recipe.seeds}
    best = _best_seed(recipe, lessons)
    for seed, trained in learner.policies().items():
        policy = LearnedPolicy(trained.weights, recipe.describe() | totals | {"learner_seed": seed})
        if recipe.seeds > 1:
            policy.save(folder.path / f"policy-seed-{seed}.json")
        if seed == best:
            policy.save(folder.path / POLICY_FILE)
