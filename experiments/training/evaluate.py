"""Compare trained policies with the searches on unseen polygons: `python -m experiments.training.evaluate`.

See docs/reference/training.md. Each policy trains on one core, with the seeds side by side.
"""

from __future__ import annotations

import sys
import tempfile
import time
from collections.abc import Sequence
from pathlib import Path
from typing import Annotated, NamedTuple

import numpy as np
import typer
from numpy.typing import NDArray

from arena.generators import sample
from envs.game import Game
from evaders.learned import LearnedPolicy, load_policy
from evaders.learned.evader import play_alone
from evaders.learned.policy import untrained_policy
from evaders.protocol import SearchResult
from evaders.registry import run_evader
from experiments.cluster import Pool
from experiments.training import Recipe, train
from pursuers.registry import PAPER_FAMILIES

# Far above the seeds of the training polygons.
FIRST_UNSEEN = 5_000_000
_TREE_SEARCHES = ("beam", "mcts")


class Performance(NamedTuple):
    """One evader in one polygon."""

    length: float
    rounds: float
    seconds: float


class Contest(NamedTuple):
    """One polygon. `policies` are those that play alone, by row; the first also guides the searches."""

    family: str
    number: int
    budget: int
    policies: dict[str, LearnedPolicy]


def _trained(task: tuple[str, int, float, Path]) -> LearnedPolicy:
    algorithm, seed, seconds, folder = task
    recipe = Recipe(algorithm, seed=seed)
    return load_policy(train(recipe, folder / f"{algorithm}-{seed}", seconds=seconds).policy)


def contest(task: Contest) -> dict[str, Performance]:
    """Every row's score in one polygon."""
    game, seed = Game(sample(task.family, FIRST_UNSEEN + task.number)), task.number
    guide = next(iter(task.policies.values()))

    def search(name: str, budget: float, policy: LearnedPolicy | None = None) -> Performance:
        run_evader(name, game, 100, seed, policy=policy)  # loads compiled code, outside the timing
        began = time.process_time()
        return _score(run_evader(name, game, max(1, int(budget)), seed, policy=policy), began)

    def in_time(seconds: float, name: str, policy: LearnedPolicy | None = None) -> Performance:
        trial = search(name, task.budget / 10, policy)
        for _ in range(2):  # fixed costs weigh on the first estimate, so it is made again at about full size
            trial = search(name, trial.rounds * seconds / max(trial.seconds, 1e-6), policy)
        return trial

    scores = {name: search(name, task.budget) for name in ("greedy", *_TREE_SEARCHES)}
    for name in _TREE_SEARCHES:
        scores[f"{name}, guided, equal time"] = in_time(scores[name].seconds, name, guide)
    play_alone(game, guide, 1)
    for name, policy in task.policies.items():
        began = time.process_time()
        scores[f"{name}, alone"] = _score(play_alone(game, policy, task.budget, seed), began)
    scores["greedy, time of a policy"] = in_time(
        scores[f"{next(iter(task.policies))}, alone"].seconds, "greedy"
    )
    return scores


def _score(result: SearchResult, began: float) -> Performance:
    return Performance(len(result.longest) - 1, result.rounds, time.process_time() - began)


def table(contests: Sequence[dict[str, Performance]]) -> str:
    """A Markdown table of means over polygons."""
    rows: dict[str, NDArray[np.float64]] = {
        name: np.array([scores[name] for scores in contests]) for name in contests[0]
    }
    greedy, beam = rows["greedy"][:, 0], np.maximum(rows["beam"][:, 0], 1)
    lines = [
        "| evader | capture time | of beam's mean | mean share of beam's | longer : shorter than greedy "
        "| simulated rounds | CPU ms |",
        "|---|" + "--:|" * 6,
    ]
    for name, row in rows.items():
        lengths, rounds, seconds = row.T
        lines.append(
            f"| {name} | {lengths.mean():.1f} | {lengths.mean() / beam.mean():.0%} "
            f"| {(lengths / beam).mean():.0%} | {(lengths > greedy).sum()} : {(lengths < greedy).sum()} "
            f"| {rounds.mean():,.0f} | {1000 * seconds.mean():.0f} |"
        )
    return "\n".join(lines)


def evaluate(
    seconds: Annotated[
        float, typer.Option(min=0.001, help="Of training on one core, for each policy.")
    ] = 150,
    seeds: Annotated[int, typer.Option(min=1, help="Policies trained by each method.")] = 3,
    algorithms: Annotated[
        str, typer.Option(help="The first one's first policy is the guide.")
    ] = "imitate,es,ppo",
    polygons: Annotated[int, typer.Option(min=1, help="Unseen polygons of each family.")] = 50,
    budget: Annotated[int, typer.Option(min=1, help="Rounds for each evader in each polygon.")] = 500_000,
    workers: Annotated[int | None, typer.Option(min=0, help="By default, one a processor.")] = None,
    out: Annotated[Path | None, typer.Option(help="Keep the policies and curves here.")] = None,
) -> None:
    """Train by each method over several seeds, then compare on unseen polygons of both families."""
    with tempfile.TemporaryDirectory() as scratch, Pool(workers) as pool:
        runs = [(name, seed) for name in algorithms.split(",") for seed in range(seeds)]
        print(f"Training {len(runs)} policies for {seconds:g} s each.", file=sys.stderr)
        folder = (out or Path(scratch)).absolute()
        trained = pool.map(_trained, [(name, seed, seconds, folder) for name, seed in runs])
        policies = {f"{name} seed {seed}": policy for (name, seed), policy in zip(runs, trained, strict=True)}
        for name, policy in policies.items():
            print(f"- {name}: trained for {policy.recipe['rounds']:,} rounds")
        policies["untrained"] = untrained_policy()
        for family in PAPER_FAMILIES:
            print(f"Playing {polygons} {family} polygons.", file=sys.stderr)
            scores = pool.map(contest, [Contest(family, n, budget, policies) for n in range(polygons)])
            print(f"\n{polygons} unseen {family} polygons:\n\n{table(scores)}", flush=True)
    print("\nAlone is the longest of many sampled games, with no lookahead, backtracking or learning.")


if __name__ == "__main__":
    typer.run(evaluate)
