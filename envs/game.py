"""A game from Python: one polygon, one pursuer and her claims."""

from __future__ import annotations

import cmath
import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from arena.errors import InputError
from arena.floor import floor_of, wall_grid
from arena.geometry.bodies import segments_of
from arena.geometry.points import wrapped
from arena.geometry.sight import NOWHERE, locate
from arena.polygon import Polygon
from arena.readers import in_steps
from arena.rules import MIN_LENGTH, STEP, TOLERANCE, Outcome, Rules
from arena.system.jit import Record, copy_record, kernel, location, new_record
from arena.trace import Trace
from envs.step import GAME, STATE, begin, play_round
from envs.team import POSE, in_view
from pursuers.claims import CAPTURES, COMMON_CLAIMS, MAX_CLAIMS, common_claims
from pursuers.registry import check_obstacles, find_pursuer

MAX_ROUNDS = 2**31 - 2


@dataclass(frozen=True)
class Score:
    """How one claim has fared. `least_margin` is None if it was never checked."""

    checks: int
    breaks: int
    least_margin: float | None


@kernel
def _play_path(game: Record, states: NDArray[np.void], path: NDArray[np.complex128]) -> int:
    played = 0
    while played + 1 < len(path) and states[played].outcome == Outcome.PLAYING:
        played += 1
        copy_record(states[played], states[played - 1])
        play_round(game, states[played], path[played])
    return played


class Game:
    """The rules, ready for the compiled step. One `Game` serves any number of states, in one thread.

    Compiled code takes `record` and `STATE` records. Points are complex numbers in local coordinates
    (`Polygon.to_local`).

    Args:
        pursuer: a name or a `Strategy`; see `pursuers.registry.find_pursuer`.
        max_rounds: where a game is cut off. The default is the deadline, or just past her bound on the
            capture time, or else 1,000 rounds more than 20 (n + area) / radius.
        enforce: the names of the claims that end a game when they break. The default is every claim that is
            not refuted. The others are still checked and counted. The three common claims always end it.
        rules: the `Rules`, which each rule's own keyword amends.

    Attributes:
        claims: every claim that is checked; a claim's index here is its bit in the masks.
        bound: the most rounds that her claims allow, or None.
    """

    def __init__(
        self,
        polygon: Polygon,
        pursuer: Any = "auto",
        capture_radius: float | None = None,
        *,
        max_rounds: int | None = None,
        enforce: Iterable[str] | None = None,
        evader_speed: float | None = None,
        sight_range: float | None = None,
        rules: Rules | None = None,
        **other_rules: Any,
    ) -> None:
        rules = Rules.given(
            rules,
            capture_radius=capture_radius,
            evader_speed=evader_speed,
            sight_range=sight_range,
            **other_rules,
        )
        if rules.capture_radius < MIN_LENGTH:
            raise InputError(f"the capture radius must be {MIN_LENGTH} or more, not {rules.capture_radius}")
        if polygon.walls_touch:
            raise InputError(
                f"{polygon.name} has a vertex within {4 * TOLERANCE:g} of another wall: part them, or --scale"
            )
        self.polygon = polygon = in_steps(polygon, rules) if "speed" in other_rules else polygon
        self.rules = rules
        self.strategy = find_pursuer(pursuer, polygon)
        check_obstacles(self.strategy, polygon)
        rules.require_only(self.strategy.covers, self.strategy.name)
        self.claims = common_claims(rules) + self.strategy.claims
        if len({claim.name for claim in self.claims}) < len(self.claims):
            raise InputError(
                f"{self.strategy.name} has a claim of her own named deadline: rename it, to use that rule"
            )
        if len(self.claims) > MAX_CLAIMS:
            raise InputError(f"{self.strategy.name} declares more than {MAX_CLAIMS - CAPTURES - 1} claims")
        self.binding = binding = self.strategy.bind(polygon, rules)
        self.bound = binding.bound
        if max_rounds is None:
            usual = 1000 + 20 * (polygon.vertex_count + polygon.area) / min(rules.capture_reach, STEP)
            max_rounds = rules.deadline or int(usual if self.bound is None else self.bound) + 1
        if max_rounds < 1:
            raise InputError(f"the round limit must be at least 1, not {max_rounds}")
        self.max_rounds = min(max_rounds, MAX_ROUNDS)
        self.record = new_record(
            GAME,
            mesh=polygon.mesh.record,
            radius=rules.capture_radius,
            speed=rules.evader_speed,
            sight_range=rules.sight_limit,
            farthest=(rules.sight_limit + rules.evader_radius + (2 if rules.evader_radius else 1) * TOLERANCE)
            ** 2,
            careful=bool(rules.field_of_view or rules.evader_radius),
            detect=rules.goal == "detect",
            deadline=rules.deadline or 0,
            body_radius=rules.body_radius,
            evader_radius=rules.evader_radius,
            half_view=(rules.field_of_view or math.tau) / 2,
            edge=cmath.rect(1, (rules.field_of_view or math.tau) / 2),
            turn_rate=rules.turn_rate or math.inf,
            headed=bool(rules.field_of_view or rules.turn_rate or binding.headings or binding.partners),
            max_rounds=self.max_rounds,
            full_sight=self.strategy.full_sight,
            randomised=self.strategy.randomised,
            memory=binding.memory,
            move=binding.move,
            chart=binding.chart,
            check=binding.check,
            facts=binding.facts,
        )
        self._place_robots()
        self._give_bodies()
        self.enforce(enforce)
        self.clear_totals()

    def _place_robots(self) -> None:
        polygon, binding, record = self.polygon, self.binding, self.record
        points = (binding.start, *binding.partners)
        poses = np.zeros(len(points), POSE)
        for number, point in enumerate(points):
            cell, where = locate(polygon.mesh.record, point), polygon.to_input(point)
            who = self.strategy.name + f", robot {number + 1}," * (len(points) > 1)
            if cell == NOWHERE:
                raise InputError(f"{who} starts at {self._place(point)}, which is outside {polygon.name}")
            if self.rules.body_radius and not floor_of(polygon, self.rules.body_radius).clear(where, where):
                raise InputError(
                    f"{who} starts at {self._place(point)}, where her body is in a wall "
                    f"({self.rules.phrase('body_radius')})"
                )
            heading = wrapped(float(binding.headings[number])) if binding.headings else 0.0
            poses[number] = heading, cmath.rect(1, heading), point, cell
        team = record["team"]
        team["heading"], team["facing"], record["start"], record["start_cell"] = poses[0]
        team["used"] = record["turn"]["used"] = len(poses) - 1
        team["partners"][: len(poses) - 1] = poses[1:]

    def _give_bodies(self) -> None:
        polygon, rules, record = self.polygon, self.rules, self.record
        if rules.body_radius or rules.evader_radius:
            record["walls"], record["scope"] = wall_grid(polygon).record, location(polygon.view.record)
        if rules.evader_radius:
            self._start_rings = rings = segments_of(floor_of(polygon, rules.evader_radius).start_rings)
            record["start_rings"], record["start_edges"] = location(rings), len(rings)

    def _place(self, point: complex) -> str:
        return self.rules.units.place(self.polygon.to_input(point), places=9)

    @property
    def robots(self) -> int:
        return 1 + len(self.binding.partners)

    @property
    def seed(self) -> int:
        """The seed of a randomised pursuer's draws, in each game that is started without one. At first 0."""
        return int(self.record["luck"])

    @seed.setter
    def seed(self, seed: int) -> None:
        self.record["luck"] = _checked_seed(seed)

    def roomy_starts(self) -> NDArray[np.complex128]:
        """Some points, all over the floor, at which his body fits."""
        spacing = 2.0 ** math.ceil(math.log2(math.sqrt(self.polygon.area) / 32))
        points = floor_of(self.polygon, self.rules.evader_radius).points(spacing)[0]
        if not len(points):
            raise InputError(f"his body fits nowhere in {self.polygon.name}")
        return points

    def may_start(self, evader: complex) -> bool:
        """Whether he may start at a point, caught or not."""
        return begin(self.record, new_record(STATE), complex(evader))

    def __deepcopy__(self, memo: dict[int, Any]) -> Game:
        """The same game: all that changes in play is in the states."""
        return self

    def __reduce__(self) -> tuple[Any, ...]:
        return _rebuild, (self.polygon, self.strategy, self.rules, self.max_rounds, self.enforced, self.seed)

    def claim_index(self, name: str) -> int:
        names = [claim.name for claim in self.claims]
        if name not in names:
            raise InputError(f"{self.strategy.name} has no claim {name!r}: choose from {', '.join(names)}")
        return names.index(name)

    def enforce(self, names: Iterable[str] | None) -> None:
        """Choose again which claims end a game, as for the constructor."""
        if names is None:
            names = [claim.name for claim in self.claims if not claim.refuted]
        indices = {*range(len(COMMON_CLAIMS)), *map(self.claim_index, names)}
        self.enforced = tuple(self.claims[index].name for index in sorted(indices))
        self.record["enforced"] = sum(1 << index for index in indices)

    def clear_totals(self) -> None:
        """Forget the counts behind `rounds_played`, `scores` and `branch_counts`."""
        tally = self.record["tally"]
        tally["least"], tally["checks"], tally["breaks"] = math.inf, 0, 0
        self.record["rounds_played"] = self.record["branch_counts"] = 0

    @property
    def rounds_played(self) -> int:
        return int(self.record["rounds_played"])

    def scores(self) -> dict[str, Score]:
        """Each claim's totals, over every round played."""
        tally = self.record["tally"]
        rows = zip(
            self.claims, tally["checks"].tolist(), tally["breaks"].tolist(), tally["least"], strict=False
        )
        return {
            claim.name: Score(checks, breaks, float(least) if checks else None)
            for claim, checks, breaks, least in rows
        }

    def branch_counts(self) -> dict[str, int]:
        """How often she has taken each branch."""
        return dict(zip(self.strategy.branches, self.record["branch_counts"].tolist(), strict=False))

    def raise_pending(self) -> None:
        """Raise whatever stopped the pursuer, such as a hang. Call it after compiled code has played."""
        if self.record["aborted"]:
            self.record["aborted"] = 0
            self.binding.raise_pending()

    def start(self, evader: complex, seed: int | None = None) -> Record:
        """A new game with him at the given point, as a `STATE` record. `state.copy()` is a snapshot.

        A randomised pursuer's draws follow from `seed`, which is by default the game's.
        """
        state = new_record(STATE)
        if not begin(self.record, state, self.polygon.snapped(complex(evader))):
            fault = f"is outside {self.polygon.name}"
            if self.polygon.mesh.cell_of(complex(evader)) != NOWHERE:
                fault = "is not in the largest part of the floor that his body fits in"
            raise InputError(f"the evader's start {self._place(complex(evader))} {fault}")
        if seed is not None:
            state["luck"] = _checked_seed(seed)
        return state

    def step(self, state: Record, target: complex) -> None:
        """Play one round in place, with him heading for `target`."""
        if state["outcome"] != Outcome.PLAYING:
            raise InputError("this game has ended")
        play_round(self.record, state, complex(target))
        self.raise_pending()

    def states(self, path: ArrayLike, seed: int | None = None) -> NDArray[np.void]:
        """The state at the start and after each round, as he starts at `path[0]` and heads for the rest.

        The path is complex or (k, 2). Points after the end of the game are not played.
        """
        points = np.asarray(path)
        if points.ndim == 2:
            points = points[:, 0] + 1j * points[:, 1]
        points = np.ascontiguousarray(points, dtype=np.complex128)
        states = np.zeros(len(points), STATE)
        states[0] = self.start(points[0], seed)
        played = _play_path(self.record, states, points)
        self.raise_pending()
        return states[: played + 1]

    def poses(self, states: NDArray[np.void]) -> NDArray[np.float64]:
        """(robots, states, 3): x, y and heading, as `Trace.poses` has them."""
        partners = states["team"]["partners"][:, : self.robots - 1].T
        points = np.vstack([states["pursuer"], partners["point"]])
        return np.stack(
            [points.real, points.imag, np.vstack([states["team"]["heading"], partners["heading"]])], -1
        )

    def sees(self, hers: Record, his: Record) -> bool:
        """Whether her robots, as they stand in one state, see him as he stands in another."""
        return in_view(self.record, hers, his["evader"], his["evader_cell"])

    def play(self, path: ArrayLike, notes: dict[str, Any] | None = None, seed: int | None = None) -> Trace:
        """The trace of that game. If the path runs out before the game ends, its outcome is `cutoff`."""
        states, notes = self.states(path, seed), dict(notes or {})
        if self.strategy.randomised:
            notes["pursuer_seed"] = int(states[0]["luck"])
        outcome = Outcome(states[-1]["outcome"])
        poses = self.poses(states)
        return Trace(
            self.polygon,
            self.strategy.name,
            rules=self.rules,
            pursuer_path=poses[0, :, :2],
            evader_path=np.column_stack([states["evader"].real, states["evader"].imag]),
            outcome=(Outcome.CUTOFF if outcome == Outcome.PLAYING else outcome).name.lower(),
            violation=self.violation(states[-1]),
            full_sight=self.strategy.full_sight,
            notes=notes,
            partner_paths=poses[1:, :, :2],
            headings=poses[..., 2] if self.record["headed"] or poses[..., 2].any() else None,
        )

    def violation(self, state: Record) -> dict[str, Any] | None:
        """A trace's `violation` for the state whose round was the latest played, or None if it has none."""
        if state["claim"] < 0:
            return None
        claim = self.claims[state["claim"]]
        margin = float(self.record["tally"]["margins"][state["claim"]])
        found: dict[str, Any] = {
            "claim": claim.name,
            "round": int(state["round"]),
            "source": claim.source,
            "margin": margin if math.isfinite(margin) else None,
            "branches": [name for i, name in enumerate(self.strategy.branches) if state["branches"] >> i & 1],
        }
        if state["outcome"] == Outcome.EVADES:
            found["loop_start"] = int(state["mark_round"])
        return found | self.binding.explain(claim.name)


def _checked_seed(seed: Any) -> int:
    if isinstance(seed, bool) or not isinstance(seed, int | np.integer) or not -(2**63) <= seed < 2**63:
        raise InputError(f"the pursuer's seed must be a whole number of 64 bits, not {seed!r:.60}")
    return int(seed)


def _rebuild(
    polygon: Polygon, pursuer: Any, rules: Rules, max_rounds: int, enforce: tuple[str], seed: int
) -> Game:
    game = Game(polygon, pursuer, max_rounds=max_rounds, enforce=enforce, rules=rules)
    game.seed = seed
    return game
