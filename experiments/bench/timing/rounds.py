"""The cost of a round: alone, inside a search, and as the polygon or the team grows."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import cache, partial
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import shapely
from shapely.prepared import prep

from arena.families import FAMILIES
from arena.floor import floor_of
from arena.generators import generate, sample, sized
from arena.polygon import Polygon
from arena.rules import Rules
from arena.system.jit import new_record
from arena.system.text import counted
from envs.game import Game
from envs.step import STATE
from evaders.registry import run_evader
from experiments.bench.figures import Measurement, compared, rates, rounded
from experiments.bench.timing.recorded import play_recorded
from pursuers.paper.memory import Mode
from pursuers.routes.strategy import Routes

VERTICES = 40
OBSTACLES = 30
TEAMS = (1, 4, 16)
SHAPELY = "a Shapely round"
# A family has this many generators that draw to any size, and consecutive seeds take them in turn.
_GENERATORS = 8
_PLAYERS = ("random", "greedy", "beam", "mcts")
_ROBOTS = Rules(sight_range=16, deadline=200, body_radius=0.2, evader_radius=0.2, field_of_view=np.pi / 2)


class Recording:
    """Whole games of random play and of each search in one polygon, ready to be played again."""

    def __init__(self, game: Game, seeds: int, budget: int) -> None:
        paths = [run_evader(name, game, budget, seed).longest for name in _PLAYERS for seed in range(seeds)]
        self.game, self.games = game, [game.states(path) for path in paths]
        self._starts = np.array([states[0] for states in self.games], STATE)
        self._ends = np.cumsum([len(states) - 1 for states in self.games])
        self._moves = np.concatenate([path[1:] for path in paths])
        self._state = new_record(STATE)
        self.play()

    def play(self) -> int:
        """Play them all with the compiled step. Returns the number of rounds."""
        play_recorded(self.game.record, self._state, self._starts, self._ends, self._moves)
        return len(self._moves)

    def segments(self, count: int) -> list[list[tuple[float, float]]]:
        """For evenly spaced rounds, the four segments that a referee must test: two moves and two looks."""
        before, after = (np.concatenate([states[part] for states in self.games]) for part in np.s_[:-1, 1:])
        rows = np.linspace(0, len(after) - 1, count).astype(int)
        p0, e0, p1, e1 = (states[who][rows] for states in (before, after) for who in ("pursuer", "evader"))
        pairs = ((e0, e1), (p0, e1), (p0, p1), (p1, e1))
        return [
            [(a.real, a.imag), (b.real, b.imag)]
            for starts, ends in pairs
            for a, b in zip(starts.tolist(), ends.tolist(), strict=True)
        ]


def _sampled(family: str, seed: int, vertices: int, seeds: int) -> Recording:
    return Recording(Game(sample(family, seed, vertices), family), seeds, 100 * vertices)


@cache
def _standard(family: str, quick: bool) -> list[Recording]:
    """Laps of one polygon from each generator and one open room, where rook mode lasts."""
    laps, seeds = (1, 1) if quick else (4, 3)
    recordings = []
    for lap in range(laps):
        recordings += [_sampled(family, lap * _GENERATORS + i, VERTICES, seeds) for i in range(_GENERATORS)]
        recordings.append(Recording(Game(sized(family, VERTICES, 1000, lap), family), seeds, 50_000))
    return recordings


def _compiled(recordings: list[Recording], rounds: int) -> int:
    played = 0
    while played < rounds:
        played += sum(recording.play() for recording in recordings)
    return played


def _shapely(recordings: list[Recording], rounds: int) -> Callable[[], int]:
    each = rounds // len(recordings)
    cases = [(prep(shapely.Polygon(one.game.polygon.local)), one.segments(each)) for one in recordings]

    def job() -> int:
        for shape, segments in cases:
            for segment in segments:
                shape.covers(shapely.LineString(segment))
        return each * len(cases)

    job()
    return job


def mode_shares(recordings: list[Recording]) -> str:
    """The share of the recorded rounds that she ended in each of her modes."""
    modes = np.concatenate([states["memory"]["mode"][1:] for one in recordings for states in one.games])
    return ", ".join(f"{mode.name.lower()} {np.mean(modes == mode):.1%}" for mode in Mode if mode in modes)


def round_speed(quick: bool) -> Iterator[Measurement]:
    speeds = []
    for family in FAMILIES:
        recordings = _standard(family, quick)
        jobs = partial(_compiled, recordings, 50_000 if quick else 500_000), _shapely(recordings, 800)
        ours, theirs = rates(*jobs, repeats=1 if quick else 7)
        speeds.append(ours)
        yield compared(f"a round, {family} ({mode_shares(recordings)})", ours, theirs, SHAPELY, 300)
    least = min(speeds)
    yield Measurement(
        "a round, slower family", f"{rounded(least)} a second", "", "2,000,000", least, least >= 2e6
    )


def obstacle_speed(quick: bool) -> Iterator[Measurement]:
    """`chaser`, who plays any map, in halls with pillars and in the polygons of `round_speed`."""
    seeds = range(1 if quick else _GENERATORS)
    halls = [generate("pillars", seed, 4 + 4 * OBSTACLES) for seed in seeds]
    plain = [sample(family, seed, VERTICES) for family in FAMILIES for seed in seeds]
    sets = [
        [Recording(Game(one, "chaser"), 1 if quick else 3, 4000) for one in some] for some in (halls, plain)
    ]
    jobs = [partial(_compiled, recordings, 50_000 if quick else 500_000) for recordings in sets]
    among, without = rates(*jobs, repeats=1 if quick else 7)
    yield Measurement(
        f"a round of chaser among {OBSTACLES} obstacles",
        f"{rounded(1e9 / among)} ns, {rounded(without / among)} times",
        f"without obstacles: {rounded(1e9 / without)} ns",
        "at most 2 times",
        without / among,
        without <= 2 * among,
    )


def _pacing(polygon: Polygon, rules: Rules, robots: int, folder: str) -> Routes:
    """Robots who are spread over the floor, and each pace half a step to and fro, turning as they go."""
    points = floor_of(polygon, rules.body_radius + 0.5).points(0.5)[0] + complex(*polygon.origin)
    posts = np.random.default_rng(0).choice(points, robots, replace=False).tolist()
    rows = [f"{robot},{p.real + way},{p.imag}" for robot, p in enumerate(posts) for way in (0, 0.5)]
    file = Path(folder, "routes.csv")
    file.write_text("\n".join(["robot,x,y", *rows]))
    return Routes(file)


def team_speed(quick: bool) -> Iterator[Measurement]:
    """Route files with bodies and cones, in halls with pillars."""
    halls = [generate("pillars", seed, 4 + 4 * OBSTACLES) for seed in range(1 if quick else _GENERATORS)]
    with TemporaryDirectory() as folder:
        games = [
            [Game(hall, _pacing(hall, _ROBOTS, robots, folder), rules=_ROBOTS) for hall in halls]
            for robots in TEAMS
        ]
    sets = [[Recording(game, 1, 2000) for game in some] for some in games]
    jobs = [partial(_compiled, recordings, 5_000 if quick else 100_000) for recordings in sets]
    speeds = rates(*jobs, repeats=1 if quick else 7)
    for robots, speed in zip(TEAMS, speeds, strict=True):
        what, cost = (
            f"a round of {counted(robots, 'robot')} with bodies and cones",
            f"{rounded(1e9 / speed)} ns",
        )
        times, alone = speeds[0] / speed, f"1 robot: {rounded(1e9 / speeds[0])} ns"
        if robots == 1:
            yield Measurement(what, cost, "", "", 1e9 / speed, None)
        else:
            measured = f"{cost}, {rounded(times)} times"
            yield Measurement(what, measured, alone, f"at most {robots} times", times, times <= robots)


def _search(evader: str, recordings: list[Recording], budget: int) -> int:
    return sum(run_evader(evader, one.game, budget, 0).rounds for one in recordings)


def search_speed(quick: bool) -> Iterator[Measurement]:
    for family in FAMILIES:
        recordings = _standard(family, quick)[: _GENERATORS + 1]
        jobs = [partial(_search, name, recordings, 10_000 if quick else 300_000) for name in ("beam", "mcts")]
        beam, mcts, theirs = rates(*jobs, _shapely(recordings, 800), repeats=1 if quick else 3)
        yield compared(f"beam search, {family}", beam, theirs, SHAPELY, 100)
        yield compared(f"MCTS, {family}", mcts, theirs, SHAPELY, 100)


def growth(quick: bool) -> Iterator[Measurement]:
    for family in FAMILIES:
        seeds = range(1 if quick else _GENERATORS)
        sets = [[_sampled(family, seed, vertices, 1) for seed in seeds] for vertices in (100, 1000)]
        jobs = [partial(_compiled, recordings, 50_000 if quick else 300_000) for recordings in sets]
        small, large = rates(*jobs, repeats=1 if quick else 5)
        yield Measurement(
            f"a round at 1,000 vertices, {family}",
            f"{rounded(1e9 / large)} ns, {rounded(small / large)} times",
            f"100 vertices: {rounded(1e9 / small)} ns",
            "at most 3 times",
            small / large,
            small <= 3 * large,
        )
