"""The three kinds of honest evader, with equal work, against two unlike random patrols."""

from __future__ import annotations

import math
import time
from collections.abc import Iterator

import numpy as np

from arena.generators import generate
from arena.geometry.points import between, length, step_toward
from arena.geometry.sight import MESH, NOWHERE, walk
from arena.polygon import Polygon
from arena.rules import Rules
from arena.system.jit import Record, address_of, location, routine
from evaders.honest import KINDS
from evaders.honest.roadmap import roadmap_of
from evaders.honest.trials import Trials, draw_seeds
from experiments.bench.figures import Measurement, rounded
from experiments.runs.survival import TRAINING, Setting
from pursuers.baselines.random_patrol import RandomPatrol, spread_posts
from pursuers.protocol import TURN, Binding, Strategy, memory_layout, new_memory, uniform

_MAPS = (
    ("pillars", 0, 16),
    ("pillars", 1, 24),
    ("floor-plan", 0, 30),
    ("maze", 0, 24),
    ("room", 0, 12),
    ("comb", 0, 16),
)
_RULES = Rules(evader_speed=0.7, deadline=100)
_EFFORT, _GAMES = 1.0, 200
_MEMORY = memory_layout([("goal", "c16")])


@routine
def _wander(mesh: Record, memory: Record, turn: Record) -> None:
    here = complex(turn.position)
    if turn.evader_cell != NOWHERE:
        memory.goal = turn.evader
    elif length(memory.goal - here) < 1e-6:
        angle = math.tau * uniform(turn)
        far = here + 1000 * complex(math.cos(angle), math.sin(angle))
        memory.goal = between(here, walk(mesh, here, turn.cell, far).point, 0.9)
    turn.target = step_toward(here, memory.goal)


class Wanderer(Strategy):
    """Goes to where she last saw him. From there she draws a heading, and keeps it nearly to the wall."""

    name = "wanderer"
    randomised = True

    def bind(self, polygon: Polygon, rules: Rules) -> Binding:
        start, move = complex(spread_posts(polygon.mesh)[0]), address_of(_wander, MESH, _MEMORY, TURN)
        chart = np.array([polygon.mesh.record], MESH)
        return Binding(start, new_memory(_MEMORY, goal=start), move, location(chart), owned=[chart, polygon])


def _compared(setting: Setting, effort: float, games: int) -> dict[str, tuple[float, float]]:
    """For each kind, his survival on fresh seeds and the CPU seconds of his training."""
    trials, figures = Trials(setting.game()), {}
    roadmap, seeds = roadmap_of(trials.game), draw_seeds(np.random.default_rng(1), games)
    for name, train in KINDS.items():
        began = time.process_time()
        intruder = train(trials, roadmap, effort * TRAINING, np.random.default_rng(0))
        seconds = time.process_time() - began
        figures[name] = float(np.mean(trials.play(intruder, seeds)["ended"] > trials.deadline)), seconds
    return figures


def three_kinds(quick: bool) -> Iterator[Measurement]:
    maps = [generate(*recipe) for recipe in _MAPS[: 1 if quick else None]]
    settings = [Setting(polygon, her, _RULES) for polygon in maps for her in (RandomPatrol(), Wanderer())]
    _compared(settings[0], 1e-6, 1)  # loads the compiled code
    rows = []
    for setting in settings:
        rows.append(row := _compared(setting, *((0.002, 10) if quick else (_EFFORT, _GAMES))))
        shares = ", ".join(f"{name} {share:.1%}" for name, (share, _) in row.items())
        yield Measurement(
            f"survival in {setting.polygon.name} against {setting.strategy.name}", shares, "", "", None, None
        )
    means = {name: np.mean([row[name] for row in rows], axis=0).tolist() for name in KINDS}
    learned, path = means["learned"][0], means["path"][0]
    yield Measurement(
        "mean survival",
        ", ".join(f"{name} {share:.1%}" for name, (share, _) in means.items()),
        "training: " + ", ".join(f"{name} {rounded(seconds)} s" for name, (_, seconds) in means.items()),
        "learned twice path",
        learned / path if path else None,
        learned > 0 and learned >= 2 * path,
    )
