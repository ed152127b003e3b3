"""The learning curve, as a table and as a picture."""

from __future__ import annotations

import io
from pathlib import Path

import numpy as np

from arena.files import write_atomically
from evaders.learned.evolution import TRIES
from experiments.training.learner import Lesson
from experiments.training.recipe import Recipe

CURVE_PICTURE = "learning-curve.png"
CURVE_TABLE = "learning-curve.csv"

_MEASURES = {"time": "Rounds survived", "claims": "Claims reward"}
_GAMES = {"es": f"best of {TRIES} games", "ppo": "mean game"}


def points(lessons: list[Lesson], seed: int) -> list[tuple[int, float]]:
    """A seed's reward against the rounds that it has simulated."""
    own = [lesson for lesson in lessons if lesson.seed == seed]
    rounds = np.cumsum([lesson.rounds for lesson in own]).tolist()
    return [(x, lesson.reward) for x, lesson in zip(rounds, own, strict=True) if lesson.reward is not None]


def recent_reward(lessons: list[Lesson], seed: int) -> float | None:
    """A seed's mean reward over the last fifth of its training."""
    rewards = [reward for _, reward in points(lessons, seed)]
    return float(np.mean(rewards[4 * len(rewards) // 5 :])) if rewards else None


def save_curve(recipe: Recipe, lessons: list[Lesson], folder: Path) -> None:
    from matplotlib.figure import Figure
    from matplotlib.ticker import EngFormatter

    curves = {seed: points(lessons, seed) for seed in range(recipe.seed, recipe.seed + recipe.seeds)}
    rows = [f"{seed},{rounds},{reward:.6g}\n" for seed, curve in curves.items() for rounds, reward in curve]
    write_atomically(folder / CURVE_TABLE, "seed,rounds,reward\n" + "".join(rows))

    figure = Figure(figsize=(7, 4), layout="constrained")
    axes = figure.subplots()
    for seed, curve in curves.items():
        rounds, rewards = np.reshape(curve, (-1, 2)).T
        reach = len(curve) // 16
        smooth = [rewards[max(0, index - reach) : index + reach + 1].mean() for index in range(len(curve))]
        (line,) = axes.plot(rounds, smooth, label=f"seed {seed}" + (", moving mean" if reach else ""))
        axes.plot(rounds, rewards, ".", color=line.get_color(), alpha=0.3)
    axes.set(xlabel="Simulated rounds", ylabel=f"{_MEASURES[recipe.objective]} ({_GAMES[recipe.algorithm]})")
    axes.set(xlim=0, ylim=0)
    axes.set_title(f"{recipe.algorithm.upper()} against {recipe.describe()['pursuer']}", parse_math=False)
    axes.xaxis.set_major_formatter(EngFormatter(sep=""))
    axes.spines[["top", "right"]].set_visible(False)
    axes.legend(frameon=False, loc="lower right")
    picture = io.BytesIO()
    figure.savefig(picture, format="png", dpi=130)
    write_atomically(folder / CURVE_PICTURE, picture.getvalue())
