"""Your own evader: a plain Python class, played game after game (docs/guide/evader.md)."""

from __future__ import annotations

import contextlib
import operator
import pathlib
import random
import reprlib
import sys
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cached_property, partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from arena.errors import InputError
from arena.system.jit import Record, new_record
from envs.batch import Batch, far_end
from envs.view import FAR_END, MOVES, target_of
from evaders.protocol import Evader, Request, SearchResult, evader
from evaders.search import Search
from evaders.search.playouts import LINE
from evaders.search.rounds import attempt_round
from evaders.search.tables import LONGEST, NO_TRAIL, SPARE, Intent, Move
from pursuers.plugins.guard import Crash, Guard
from pursuers.plugins.player import SETUP_FACTOR
from pursuers.plugins.returns import as_point
from pursuers.plugins.source import find_class, read_source
from pursuers.plugins.strategy import TIME_LIMIT
from pursuers.plugins.views import Map, Point

# He has no more to show once so many games in a row have been the same as the one before, or had no round.
_REPEATS = 20
_OPTIONS = {"observation": ("ranges", "moves"), "actions": ("discrete", "continuous")}


class Seen:
    """What he knows at his turn. Points are (x, y) in the input's coordinates.

    Attributes:
        position, pursuer: where he is and where she is, in sight or not.
        in_sight: whether she sees him.
    """

    def __init__(self, batch: Batch, state: Record) -> None:
        self._batch, self._state, to_input = batch, state.copy(), batch.games[0].polygon.to_input
        self.position: Point = to_input(state["evader"])
        self.pursuer: Point = to_input(state["pursuer"])
        self.in_sight = bool(state["in_sight"])

    @cached_property
    def observation(self) -> NDArray[np.float32]:
        """What the environment would show him now."""
        return self._batch.observation_of(self._state)


def load_evader(file: str, name: str) -> Evader:
    """Run a file, and take an evader's class from it."""
    path = pathlib.Path(file).expanduser().resolve()
    if not path.is_file():
        raise InputError(f"there is no evader file {path}: give its place with --evader FILE.py:Class")
    kind, label = find_class(str(path), read_source(path), name), f"{path.name}:{name}"
    for method in ("start(self, pursuer)", "move(self, seen)"):
        if not callable(getattr(kind, method.partition("(")[0], None)):
            raise InputError(f"the evader {label} needs a method {method}")
    for option, choices in _OPTIONS.items():
        if (value := getattr(kind, option, choices[0])) not in choices:
            raise InputError(f"{label}: {option} must be {' or '.join(choices)}, not {value!r:.60}")
    if not (isinstance(seconds := getattr(kind, "time_limit", TIME_LIMIT), int | float) and seconds > 0):
        raise InputError(f"{label}: time_limit must be a number of seconds, not {seconds!r:.60}")
    return evader(partial(_attack, kind, label, Guard(str(path), who="evader")))


def _attack(kind: type, label: str, guard: Guard, request: Request) -> SearchResult:
    try:
        with _seeded(request.seed):
            return _Player(kind, guard, request).play()
    except Crash as crash:
        raise InputError(f"the evader {label} failed: {crash.summary}") from None


@contextlib.contextmanager
def _seeded(seed: int) -> Iterator[None]:
    """Seed the global generators, which is where an evader that samples its moves most often draws from."""
    torch = sys.modules.get("torch")
    states = random.getstate(), np.random.get_state()
    with contextlib.nullcontext() if torch is None else torch.random.fork_rng(devices=[]):
        try:
            _seed_all(seed)
            yield
        finally:
            random.setstate(states[0])
            np.random.set_state(states[1])


def _seed_all(seed: int) -> None:
    random.seed(seed)
    np.random.seed(seed % 2**32)
    if "torch" in sys.modules:
        sys.modules["torch"].manual_seed(seed % 2**63)


class _Player:
    """One object of his class, in one search."""

    def __init__(self, kind: type, guard: Guard, request: Request) -> None:
        self.search, game = Search.of(replace(request, policy=None)), request.game
        self.search.record["blind"] = True
        continuous = getattr(kind, "actions", None) == "continuous"
        self.batch = Batch([game], 1, continuous, False, getattr(kind, "observation", None) == "moves")
        self.far_end = new_record(FAR_END)
        self.far_end.base[0] = far_end(game)
        seconds = getattr(kind, "time_limit", TIME_LIMIT)
        self.call: Callable[..., Any] = partial(guard.call, seconds)
        self.evader = guard.call(SETUP_FACTOR * seconds, kind, Map(game.polygon, game.rules))
        _seed_all(request.seed)  # loading a trained model sets the seed that it was trained with

    def play(self) -> SearchResult:
        """Whole games, until the budget is spent. Every round of the result is his own."""
        search, repeats, previous = self.search, 0, b""
        while search.within(search.budget) and repeats < _REPEATS:
            self._start()
            while search.playing(LINE) and not search.over:
                self._move()
            played = search.path(LINE)
            repeats, previous = (
                repeats + 1 if len(played) == 1 or played.tobytes() == previous else 0,
                played.tobytes(),
            )
        if search.slots["trail"][LONGEST] == NO_TRAIL:  # she caught him at every start
            search.slots[LONGEST] = search.slots[LINE]
        return search.result()

    def _start(self) -> None:
        search, polygon = self.search, self.search.game.polygon
        start = self.call(self.evader.start, polygon.to_input(complex(search.game.record["start"])))
        if start is None or search.record["fixed_start"]:
            search.open(LINE)
        else:
            search.replay(np.array([polygon.to_local(as_point(start, "start"))]))

    def _move(self) -> None:
        search = self.search
        line, game = search.slots[LINE], search.game
        answer = self.call(self.evader.move, Seen(self.batch, line["state"]))
        try:
            number = operator.index(answer)
        except TypeError:
            target = game.polygon.to_local(as_point(answer, "move"))
        else:
            if isinstance(answer, bool) or not 0 <= number < MOVES:
                raise Crash(
                    "BadReturn", "move()", f"{reprlib.repr(answer)} is no action from 0 to {MOVES - 1}"
                )
            target = target_of(game.record, line["state"], self.far_end, number)
        line["intent"], line["aim"], search.record["move"] = Intent.GOAL, target, Move.KEEP
        attempt_round(search.record, search.slots[SPARE], line)
        game.raise_pending()
        search.slots[LINE] = search.slots[SPARE]
