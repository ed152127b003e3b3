"""The learning curve, as a table and as a picture."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from arena.system.files import write_atomically
from evaders.learned.evolution import TRIES
from experiments.training.learner import Lesson
from experiments.training.recipe import Recipe

CURVE_PICTURE = "learning-curve.png"
CURVE_TABLE = "learning-curve.csv"

_AGREEMENT = "Chance of making the beam's move\nin games not yet learned"
_MEASURES = {"time": "Time reward", "claims": "Claims reward"}


def points(lessons: list[Lesson], seed: int) -> NDArray[np.float64]:
    """Rows of the rounds that a seed has simulated, its reward, and the untrained policy's or NaN."""
    own = [(each.rounds, each.reward, each.untrained) for each in lessons if each.seed == seed]
    rows = np.array(own, np.float64).reshape(-1, 3)
    rows[:, 0] = rows[:, 0].cumsum()
    return np.asarray(rows[np.isfinite(rows[:, 1])])


def recent_reward(lessons: list[Lesson], seed: int) -> float | None:
    """A seed's mean reward over the last fifth of its training."""
    rewards = points(lessons, seed)[:, 1]
    return float(rewards[4 * len(rewards) // 5 :].mean()) if len(rewards) else None


def _smoothed(values: NDArray[np.float64]) -> list[float]:
    reach = len(values) // 12
    return [values[max(0, index - reach) : index + reach + 1].mean() for index in range(len(values))]


def save_curve(recipe: Recipe, lessons: list[Lesson], folder: Path) -> None:
    from experiments.report.drawing.plots import file_bytes, new_figure

    curves = {seed: points(lessons, seed) for seed in range(recipe.seed, recipe.seed + recipe.seeds)}
    rows = [f"{seed},{x:.0f},{y:.6g},{base:.6g}\n" for seed, curve in curves.items() for x, y, base in curve]
    write_atomically(
        folder / CURVE_TABLE, "seed,rounds,reward,untrained\n" + "".join(rows).replace("nan", "")
    )

    with new_figure(7, 4) as figure:
        _plot(figure.subplots(), recipe, curves)
        write_atomically(folder / CURVE_PICTURE, file_bytes(figure, "png", 130))


def _plot(axes: Any, recipe: Recipe, curves: dict[int, NDArray[np.float64]]) -> None:
    from matplotlib.ticker import EngFormatter

    paired = recipe.algorithm == "es"  # the gain is plotted, as the draw of polygons would drown the reward
    for seed, curve in curves.items():
        rounds, rewards = curve[:, 0], curve[:, 1] - curve[:, 2] if paired else curve[:, 1]
        (line,) = axes.plot(rounds, _smoothed(rewards), label=f"seed {seed}")
        axes.plot(rounds, rewards, ".", color=line.get_color(), alpha=0.3)
    games = f"over the untrained policy, best of {TRIES} games" if paired else "in the mean game"
    label = _AGREEMENT if recipe.algorithm == "imitate" else f"{_MEASURES[recipe.objective]}\n{games}"
    axes.set(xlabel="Simulated rounds", ylabel=label, xlim=0)
    axes.set_title(f"{recipe.algorithm.upper()} against {recipe.describe()['pursuer']}")
    axes.xaxis.set_major_formatter(EngFormatter(sep=""))
    axes.legend(title="Moving mean")
