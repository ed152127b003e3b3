"""The referee and the compiled checks find the same claims broken, in the same rounds."""

import cmath
import random
from pathlib import Path

import numpy as np
import pytest

from arena.generators import generate, sample
from arena.geometry.sight import locate, walk
from arena.polygon import Polygon
from arena.system.jit import address_of, location, new_record, routine, row_reader, struct
from arena.trace import Trace
from envs.game import Game
from evaders.registry import run_evader
from experiments.bench.faults.planted import FAULTS
from experiments.confirm import audit_game, confirm_finding, rule_on
from pursuers.claims import ROUND, TALLY
from pursuers.paper.memory import PAPER_MEMORY, Mode
from pursuers.protocol import MEMORY, TURN, Strategy
from pursuers.registry import find_pursuer

THICKETS = {"monotone": "thicket", "scallop": "scallop-thicket"}


def agreed_breaks(trace, strategy):
    """The claims that both find broken. Any disagreement outside the tolerance fails the test."""
    audit = audit_game(trace, strategy)
    assert audit.agrees, f"{strategy.name} in {trace.polygon.name}: {audit.reason}"
    assert not audit.unchecked
    return {name for name, claim in audit.claims.items() if claim.compiled and claim.broken == claim.compiled}


@pytest.mark.slow
@pytest.mark.parametrize("family", THICKETS)
def test_they_agree_on_games_against_every_planted_fault(family):
    faults, broken, confirmed = [fault for fault in FAULTS.values() if fault.family == family], set(), 0
    for number, fault in enumerate(faults):
        strategy = fault.strategy()
        for polygon in (sample(family, number), generate(THICKETS[family], number)):
            game = Game(polygon, strategy, max_rounds=60)
            result = run_evader("mcts", game, 4000, number)
            agreed_breaks(game.play(result.longest), strategy)
            for claim, (path, *_) in result.findings.items():
                finding = game.play(path)
                if claim in agreed_breaks(finding, strategy):
                    assert confirm_finding(finding, strategy)
                    broken, confirmed = broken | {claim}, confirmed + 1
    assert confirmed >= len(faults) / 2
    assert len(broken) >= 3


# A pursuer who does and declares whatever a table says, and is held to the claims of one of the paper's.
LINE = struct([("target", "c16"), ("up", "c16"), ("guard_up", "c16"), ("checkpoint", "c16"), ("mode", "i8")])
SCRIPT = struct([("lines", "i8")])
_line = row_reader(LINE)


@routine
def _recite(script, memory, turn):
    line = _line(script.lines, memory.token)
    turn.target, memory.mode, memory.token = line.target, line.mode, memory.token + 1
    memory.up, memory.right = line.up, complex(line.up.imag, -line.up.real)
    memory.side = 1 if memory.token % 3 else -1
    memory.guard_up, memory.checkpoint = line.guard_up, line.checkpoint


@routine
def _check_nothing(facts, round_, memory, ledger, tally):
    pass


class Actor(Strategy):
    def __init__(self, family, start, lines, blind=False):
        self.role, self.start, self.lines, self.blind = (
            find_pursuer(family),
            start,
            np.array(lines, LINE),
            blind,
        )
        self.name, self.family, self.claims = "actor", family, self.role.claims
        self.second_checks = self.role.second_checks

    def bind(self, polygon, rules):
        binding, script = (
            Game(polygon, self.role, rules=rules).binding,
            new_record(SCRIPT, lines=location(self.lines)),
        )
        binding.move, binding.chart = address_of(_recite, SCRIPT, PAPER_MEMORY, TURN), location(script)
        if self.blind:
            binding.check = address_of(_check_nothing, SCRIPT, ROUND, MEMORY, SCRIPT, TALLY)
        binding.start = self.start
        binding.owned.append(script)
        return binding


def stroll(polygon, rng, start, rounds, drift=0j):
    mesh, path = polygon.mesh.record, [start]
    for _ in range(rounds):
        step = drift + cmath.rect(rng.random(), rng.uniform(0, 7))
        step /= max(1.0, abs(step) * 1.001)
        path.append(walk(mesh, path[-1], locate(mesh, path[-1]), path[-1] + step).point)
    return path


ROOMS = {
    "monotone": Polygon(
        [(0, 0), (1, 0.2), (2, 3), (2.5, 0.5), (6, 1), (5, 7), (3.2, 6.5), (3, 4), (2.4, 7), (0.3, 6)]
    ),
    "scallop": Polygon(
        [(-4, 3), (-1.5, 5), (-0.5, 3), (3, 4), (5, 7), (2, 9), (0.9, 6), (0.5, 10), (-4, 8)], center=(0, 0)
    ),
}


def erratic_game(family, seed):
    """Both wander. She keeps each declaration for a while, and most of them are at least well formed."""
    polygon, rng = ROOMS[family], random.Random(seed)
    corners = polygon.mesh.points.tolist()
    hers = stroll(polygon, rng, stroll(polygon, rng, corners[0], rng.randrange(12), 0.5 + 0.5j)[-1], 10, 0.3)
    if rng.random() < 0.1:
        hers = hers[:2] * 6
    his = stroll(polygon, rng, rng.choice(corners[2:]), 12)[2:]
    first = corners[0] / abs(corners[0]) if family == "scallop" else 1j
    lines, up, guard_up, checkpoint = [], 1j, first, corners[0]
    for target in hers[1:]:
        if family == "scallop" and rng.random() < 0.2:
            up = cmath.rect(rng.choice([1, 1, -1]), rng.uniform(1, 2))
        if family == "scallop" and rng.random() < 0.15:
            guard_up = cmath.rect(1, cmath.phase(rng.choice(corners)))
        if rng.random() < 0.2:
            checkpoint = rng.choice([target, *corners[:4]])
        lines.append((target, up, guard_up, checkpoint, rng.choice(list(Mode))))
    actor = Actor(family, hers[0], lines)
    return Game(polygon, actor, enforce=()).play(his), actor


def hides_from_her():
    """He steps behind the tooth that hangs from the ceiling, and she stays where she is."""
    actor = Actor("monotone", 2.8 + 3.2j, [(2.8 + 3.2j, 1j, 1j, 0j, Mode.ROOK)])
    return Game(ROOMS["monotone"], actor, enforce=()).play([3.29 + 4.6j, 3.2 + 5.5j]), actor


def slips_past_her(his_start):
    """In a pocket he passes her and crosses her level, which takes a small capture radius."""
    actor = Actor("monotone", 1.2 + 5j, [(1.2 + 5j, 1j, 1j, 0j, Mode.ROOK)])
    return Game(ROOMS["monotone"], actor, 0.2, enforce=()).play([his_start, 0.9 + 4.7j]), actor


def stored_game(name):
    trace = Trace.load(Path(__file__).parents[2] / "counterexamples" / f"{name}.json")
    strategy = find_pursuer(trace.pursuer)
    return Game(trace.polygon, strategy, enforce=()).play(trace.evader_path), strategy


SMALL = {
    "monotone": Polygon([(0, 0), (0.6, 0.1), (1.9, 2.5), (1.5, 3.5), (0.1, 3.4)]),
    "scallop": Polygon([(-1, 3), (0, 1), (0.3, 3), (2, 4.5), (1, 6.2), (-1, 6)], center=(0, 0)),
}
# Where she stands for ever, and two places between which he goes to and fro.
STANDOFFS = [
    ("monotone", 0.3 + 0.05j, 0.7 + 2.5j, 1.7 + 2.5j),
    ("monotone", 0.3 + 0.05j, 1.6 + 2.5j, 1.7 + 2.5j),
    ("monotone", 0.1 + 2j, 0.5 + 3.1j, 1.1 + 2.8j),
    ("scallop", 0.1 + 2j, 0.2 + 5.5j, 0.85 + 6j),
    ("scallop", 0.1 + 2j, -0.8 + 5.5j, -0.7 + 5.5j),
    ("scallop", 0.1 + 4.8j, 0.2 + 6j, 0.3 + 6j),
    ("scallop", 2.9j, 1.3j, 1.4j),
]


def standoff(family, her_place, *his_places):
    polygon = SMALL[family]
    first = complex(polygon.mesh.points[0])
    line = (her_place, 1j, first / abs(first) if family == "scallop" else 1j, first, Mode.SEARCH)
    rounds = Game(polygon, family).max_rounds + 100
    actor = Actor(family, her_place, [line] * rounds)
    return Game(polygon, actor, enforce=(), max_rounds=rounds).play(np.resize(his_places, rounds + 1)), actor


@pytest.mark.slow
@pytest.mark.parametrize("family", ROOMS)
def test_every_second_check_fires_where_the_compiled_one_does(family):
    games = [erratic_game(family, seed) for seed in range(60)]
    games += [standoff(*places) for places in STANDOFFS if places[0] == family]
    if family == "monotone":
        games += [hides_from_her(), stored_game("hidden-fork"), slips_past_her(1.25 + 5.4j)]
    broken = set().union(*(agreed_breaks(*game) for game in games))
    assert broken == {claim.name for claim in find_pursuer(family).claims}


def test_both_find_that_the_step_back_loop_makes_no_progress():
    assert "chute-progress" in agreed_breaks(*stored_game("step-back"))


def test_both_let_a_stop_hold_her_up_on_her_way_to_the_wall():
    assert agreed_breaks(*stored_game("escape-progress")) == {"chute-progress-as-printed"}


def test_both_find_that_he_passes_her_search_and_crosses_her_level():
    assert "seen-passing" in agreed_breaks(*slips_past_her(1.5 + 5.4j))


def test_a_break_that_the_compiled_check_misses_is_noticed():
    # She lets him walk out of her offset, with no wall near.
    actor = Actor("monotone", 4 + 1j, [(4 + 1j, 1j, 1j, 0j, Mode.ROOK)], blind=True)
    trace = Game(ROOMS["monotone"], actor).play([4 + 5j, 4.9 + 5j])
    audit = audit_game(trace, actor)
    assert trace.violation is None
    assert audit.missed["rook-position"] == 1
    assert "the compiled check missed that" in audit.reason
    assert rule_on(trace, actor).status == "broken"


def test_a_third_visit_that_only_the_referee_remembers_does_not_spoil_a_later_finding():
    polygon = ROOMS["scallop"]
    first = complex(polygon.mesh.points[0])
    ring = [
        -3 + 6j + cmath.rect(0.5, step * cmath.tau / 7) for step in range(7)
    ]  # 14 stops between visits 1 and 3
    stops = [*ring, *ring, ring[0], *[ring[3], ring[4]] * 2]
    actor = Actor("scallop", -3 + 6j, [(stop, 1j, first / abs(first), first, Mode.SEARCH) for stop in stops])
    trace = Game(polygon, actor, enforce=["visits"]).play([3 + 6j] * (len(stops) + 1))
    verdict = confirm_finding(trace, actor)
    assert trace.rounds > 15
    assert verdict
    assert "first in round 15" in verdict.reason


def test_an_escape_below_the_level_of_a_new_frontier_is_no_search_round():
    """At a spoke she has rook position in the new frame, and he drops behind the peak at its end."""
    ring = [(-3, 9), (-2, 7), (3.16, 8.55), (4, 7), (4, 11), (3.31, 9.55), (1, 11)]
    path = [-2 + 7.3j, -1.1 + 7.5j, -0.13 + 7.7j, 0.8 + 8j, 1.7 + 8.4j, 2.66 + 8.62j, 3.659 + 8.65j]
    path += [3.4 + 9.6j, 3.6 + 9.4j, 3.2 + 8.5j]
    strategy = find_pursuer("scallop")
    trace = Game(Polygon(ring, center=(0, 0)), strategy).play(path)
    assert (trace.rounds, trace.violation) == (9, None)
    assert np.linalg.norm(trace.pursuer_path[-1] - trace.pursuer_path[-2]) < 0.2
    assert agreed_breaks(trace, strategy) == set()
