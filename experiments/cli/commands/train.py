"""`outrook train`."""

import contextlib
import shlex
import sys
import time
from collections.abc import Callable, Iterator
from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

from experiments.cli import options

# Starting Ray takes about as long as training for this many rounds, so a smaller run stays in process.
_WORTH_WORKERS = 5_000_000
_LINE_EVERY_SECONDS = 5.0


def train(
    polygons: Annotated[
        list[Path] | None,
        typer.Argument(metavar="[POLYGON]...", help="Where to train. By default, in generated polygons."),
    ] = None,
    algorithm: Annotated[
        str,
        typer.Option(
            metavar="es|ppo|imitate", help="Evolution, PPO (needs the extra `rl`), or copying a beam."
        ),
    ] = "es",
    objective: Annotated[
        str, typer.Option(metavar="time|claims", help="Survive long, or break her claims.")
    ] = "time",
    pursuer: options.Pursuer = "auto",
    budget: options.Budget = None,
    seconds: Annotated[
        float | None, typer.Option(metavar="S", help="Stop after this long. The result then varies.")
    ] = None,
    seed: options.Seed = 0,
    seeds: Annotated[int, typer.Option(metavar="N", help="PPO learners side by side; the best is kept.")] = 1,
    *,
    rules: options.RuleOptions,
    reading: options.Reading,
    running: options.Running,
    as_json: options.Json = False,
) -> None:
    """Train an evader that can play polygons it has never seen."""
    shapes = tuple(reading.load(polygon, rules.chosen()) for polygon in polygons or ())

    from experiments import training
    from experiments.cli.terminal import TerminalProgress
    from experiments.results.progress import announcing_compilation

    alone = seeds == 1 if algorithm == "ppo" else (budget or _WORTH_WORKERS) < _WORTH_WORKERS
    setup = running.given()
    setup.setdefault("workers", 0 if alone and running.ray_address is None else None)
    with _saying_how_to_resume(), announcing_compilation(TerminalProgress()), _progress() as show:
        recipe = training.Recipe(
            algorithm, objective, pursuer, shapes, seed=seed, seeds=seeds, rules=rules.chosen()
        )
        result = training.train(recipe, budget=budget, seconds=seconds, progress=show, **setup)
    if as_json:
        options.print_json(asdict(result))
        return
    page = options.console()
    page.print(f"Trained for {_news(result.rounds, result.reward)}.")
    page.print(f"Policy: {result.policy}\nLearning curve: {result.curve}")
    if result.broken:
        page.print(
            f"A claim broke in {result.broken:,} training games. A search confirms and saves such games:"
        )
    against = [] if pursuer == "auto" else ["--pursuer", pursuer]
    for name, value in rules.given().items():
        against += [f"--{name.replace('_', '-')}", str(value)]
    command = ["outrook", "search", "POLYGON", *against, "--evader", "learned", "--policy", result.policy]
    page.print(f"  {shlex.join(map(str, command))}")


@contextlib.contextmanager
def _saying_how_to_resume() -> Iterator[None]:
    try:
        yield
    except (KeyboardInterrupt, SystemExit) as stop:
        for note in getattr(stop, "__notes__", ()):
            options.say(note)
        raise


def _news(rounds: int, reward: float | None) -> str:
    return f"{rounds:,} rounds" + ("" if reward is None else f", recent mean reward {reward:.4g}")


@contextlib.contextmanager
def _progress() -> Iterator[Callable[[float, int, float | None], None]]:
    """A bar on a terminal, and elsewhere a line now and then."""
    from rich import progress

    columns = (progress.BarColumn(), progress.TaskProgressColumn(), progress.TimeRemainingColumn())
    bar = progress.Progress(*columns, "{task.description}", console=options.console(True), transient=True)
    task, last_line = bar.add_task("", total=1.0), time.monotonic()

    def show(done: float, rounds: int, reward: float | None) -> None:
        nonlocal last_line
        bar.update(task, completed=done, description=_news(rounds, reward))
        if not sys.stderr.isatty() and time.monotonic() - last_line >= _LINE_EVERY_SECONDS:
            last_line = time.monotonic()
            options.say(f"  {done:4.0%}  {_news(rounds, reward)}")

    with bar if sys.stderr.isatty() else contextlib.nullcontext():
        yield show
