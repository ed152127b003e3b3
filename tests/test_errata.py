"""What docs/paper/errata.md says against the paper is what the stored games and the referee show.

Each section's test works out its numbers and hands `prints` the phrases that hold them. A number that no
phrase accounts for fails the test.
"""

import math
import re
from pathlib import Path

import numpy as np
import pytest

from arena.assumptions import check_assumptions
from arena.polygon import Polygon
from arena.referee import confirm, sight, sightings, sights
from arena.referee.exact import Sight
from arena.trace import Trace
from envs.game import Game
from experiments.confirm import confirm_finding
from experiments.replay import broken_claim, difference, game_of, replay
from pursuers.paper.memory import PAPER_MEMORY
from pursuers.paper.repairs import READINGS, Repair
from pursuers.registry import find_pursuer

ROOT = Path(__file__).parent.parent
PAGE = (ROOT / "docs" / "paper/errata.md").read_text()
PICTURES = ROOT / "docs" / "img" / "errata"
ERRATA = [repair.label for repair in Repair if repair not in READINGS]
GAMES = {**{name: name for name in ERRATA}, "Forks": "hidden-fork", "Mode switches": "mode-switches"}
GAMES["Progress at an escape"] = "escape-progress"
SECTIONS = dict(re.findall(r"(?ms)^#+ ([^\n]*)\n(.*?)(?=^#|\Z)", PAGE))
WORDS = ["no", "one", "two", "three", "four", "five", "six", "seven"]

# Places in the paper, its own constants, and the targets of links.
NOT_MEASURED = re.compile(
    r"(?i)\b(algorithm|line|lemma|theorem|definition|section|figure|case)s? [\d.]+((, | and )\d[\d.]*)*"
    r"|arXiv:[\d.]+|√3/2|1/2|7/22|(within|distance|radius|at most) 1\b(?!/|\.\d)|\]\([^)]*\)"
)


def stored(name):
    return Trace.load(ROOT / "tests" / "counterexamples" / f"{name}.json")


def paths(trace):
    """Hers and his, as complex numbers."""
    return ((path + trace.polygon.origin) @ [1, 1j] for path in (trace.pursuer_path, trace.evader_path))


def corners(polygon):
    return (polygon.local_rings[0] + polygon.origin) @ [1, 1j]


def number(value, digits=5):
    return f"{round(value, digits) + 0:g}".replace("-", "\N{MINUS SIGN}")


def point(place, digits=5):
    return f"({number(place.real, digits)}, {number(place.imag, digits)})"


def clear(polygon, a, b):
    """Whether the referee finds the segment inside the polygon."""
    return sight(polygon, np.array([a.real, a.imag]), np.array([b.real, b.imag])) == Sight.INSIDE


def those_clear(polygon, origin, places):
    ends = np.column_stack([places.real, places.imag]) - polygon.origin
    starts = np.broadcast_to(np.array([origin.real, origin.imag]) - polygon.origin, ends.shape)
    return places[np.array(sights(polygon, starts, ends)) != Sight.OUTSIDE]


def steps_from(start):
    """A grid over all that one step reaches, walls aside."""
    return start + np.outer(np.linspace(0.05, 1, 20), np.exp(2j * np.pi * np.arange(180) / 180)).ravel()


def prints(section, *phrases):
    text = " ".join(SECTIONS[section].split())
    if section in GAMES:
        phrases += ("Polygon: " + ", ".join(map(point, corners(stored(GAMES[section]).polygon))) + ".",)
    for phrase in phrases:
        assert phrase in text
        text = text.replace(phrase, "")
    assert re.findall(r".{0,20}\d.{0,20}", NOT_MEASURED.sub("", text)) == []


@pytest.mark.parametrize("section", GAMES)
def test_each_game_is_confirmed_within_the_theorems_assumptions(section):
    trace = stored(GAMES[section])
    assert check_assumptions(trace.polygon).hold
    assert trace.polygon.center in (None, (0, 0))
    assert difference(trace, replay(trace)) is None
    assert confirm_finding(trace)
    assert f"(../img/errata/{GAMES[section]}.svg)" in SECTIONS[section]


@pytest.mark.parametrize("repair", ERRATA)
def test_an_erratum_is_against_the_literal_strategy_and_its_own_repair_answers_it(repair):
    trace = stored(repair)
    printed = find_pursuer(trace.pursuer)
    assert printed.name == f"{printed.family}-literal"
    assert re.search(rf"(?m)^\| \[{repair}\].* `{printed.name}` \|$", PAGE)
    off = {one.label for one in printed.all_repairs if one not in printed.repairs} - {repair}
    game = Game(trace.polygon, type(printed)(without=off))
    assert game.binding.sweep.record["spoke_count"] <= len(trace.polygon)
    assert broken_claim(game.play(trace.evader_path)) != broken_claim(trace)


def test_only_repairs_are_listed_against_the_paper():
    assert re.findall(r"(?m)^\| \[([a-z-]+)\]", PAGE) == ERRATA
    pictures = {path.stem for path in PICTURES.iterdir()}
    assert pictures == set(GAMES.values())


@pytest.mark.parametrize("reading", READINGS, ids=lambda reading: reading.label)
def test_a_reading_is_on_in_the_literal_strategy_and_has_a_game_that_needs_it(reading):
    assert reading in find_pursuer("scallop-literal").repairs
    assert f"\n| `{reading.label}` |" in SECTIONS["Readings"]
    trace = stored(f"reading-{reading.label}")
    without = find_pursuer(trace.pursuer)
    off = {one.label for one in without.all_repairs if one not in without.repairs}
    assert reading.label in off
    assert broken_claim(replay(trace, type(without)(without=off - {reading.label}))) != broken_claim(trace)


def test_step_back():
    trace = stored("step-back")
    hers, his = paths(trace)
    assert trace.violation["loop_start"] == trace.rounds - 2
    prints(
        "step-back",
        f"he steps between {point(his[-2])} and {point(his[-1])}",
        f"she between {point(hers[-2])} and {point(hers[-1])}",
    )


def test_the_step_back_loop_breaks_lemma_8_and_its_repair_does_not():
    trace = stored("step-back")
    finding = Game(trace.polygon, trace.pursuer, enforce=["chute-progress"]).play(trace.evader_path)
    assert (broken_claim(finding), finding.violation["source"]) == ("chute-progress", "Lemma 2.8")
    assert confirm_finding(finding)
    repaired = Game(trace.polygon, "monotone")
    assert broken_claim(repaired.play(trace.evader_path)) is None
    assert repaired.scores()["chute-progress"].checks > 0


def stalled_steps():
    """He shows himself over a peak just beyond rook position, so that her short step loses him again."""
    polygon = Polygon([(0, 0), (0.1, -1.5), (0.4, 5), (3, -2), (3.2, 20), (0.05, 20)])
    assert check_assumptions(polygon).hold
    path = []
    for k in range(1, 300):
        hers, x = (k - 1) * 1e-4, 0.5 + k * 1e-4
        path.append(complex(x, 5 * (x - hers) / (0.4 - hers) + 1e-5))
    literal, repaired = (Game(polygon, name, enforce=()) for name in ("monotone-literal", "monotone"))
    trace = literal.play([path[0], *path])
    assert confirm(trace)
    assert literal.scores()["search-time"].breaks > 0
    assert repaired.play([path[0], *path]).outcome == "captured"
    return np.abs(np.diff(next(paths(trace))))


def test_no_stall():
    trace, steps = stored("no-stall"), stalled_steps()
    hers, _ = paths(trace)
    assert sightings(trace)[-1] == (Sight.INSIDE, Sight.OUTSIDE)
    assert steps == pytest.approx(steps[0])
    prints(
        "no-stall",
        f"sees him from {point(hers[-2])}, steps only {abs(hers[-1] - hers[-2]):.2f}",
        f"{len(steps)} steps of {number(steps[0])}",
    )


def out_of_reach(trace):
    """How far he is when the printed move fails. Within 2, she could simply capture him."""
    hers, his = paths(trace)
    assert abs(his[-1] - hers[-2]) > 2
    return f"{abs(his[-1] - hers[-2]):.2f} away"


def test_proof_step():
    trace = stored("proof-step")
    hers, his = paths(trace)
    assert (hers[-1], his[-1]) == (hers[1], his[1])
    assert hers[-1].real == pytest.approx(his[-1].real - 0.5)
    assert not clear(trace.polygon, hers[-1], hers[-1] + 1e-6j)
    prints(
        "proof-step", f"from {point(his[0])} to {point(his[1])}", f"{point(hers[-1])}, {out_of_reach(trace)}"
    )


def test_straight_at_him():
    trace = stored("straight-at-him")
    hers, his = paths(trace)
    alpha = his[1].real - 0.5
    assert alpha < corners(trace.polygon).real.min()
    foot = complex(alpha, hers[0].imag)
    along = np.linspace(foot, his[1], 100_000)
    proofs = along[np.argmin(np.abs(np.abs(along - hers[0]) - 1))]
    assert not clear(trace.polygon, proofs, proofs)
    prints(
        "straight-at-him",
        f"she is at {point(hers[0])}, and he steps from {point(his[0])} to {point(his[1])}",
        out_of_reach(trace),
        f"x = {number(alpha)}",
        f"proof, {point(proofs, 3)}",
    )


def test_look_ahead():
    trace = stored("look-ahead")
    hers, his = paths(trace)
    seen = next(now for now, moments in enumerate(sightings(trace)) if Sight.INSIDE in moments)
    assert sightings(trace)[seen].after_his_move == Sight.INSIDE
    checkpoint = game_of(trace).states(trace.evader_path)["memory"].view(PAPER_MEMORY)["checkpoint"][seen - 1]
    # Even running straight at him from where she first sees him, she is never within the capture radius.
    for steps, place in enumerate(his[seen:-1], start=1):
        assert abs(place - hers[seen - 1]) - steps > 1
    assert abs(his[-1] - hers[seen - 1]) - len(his[seen:]) > 1
    prints(
        "look-ahead",
        f"she is {abs(hers[seen - 1] - checkpoint):.1f} from her checkpoint, {point(checkpoint)}",
        f"he is {abs(his[seen] - checkpoint):.1f} from it",
    )


def test_lower_blocking():
    trace = stored("lower-blocking")
    polygon, (hers, his) = trace.polygon, paths(trace)
    start, evader = hers[-2], his[-1]
    right = game_of(trace).states(trace.evader_path)["memory"]["right"][-2]
    offset = (evader - start) / right
    assert clear(polygon, start, evader)
    assert offset.imag < 0
    out_of_reach(trace)

    across = offset.real + 0.5
    line = start + right * (across + 1j * math.sqrt(1 - across**2) * np.linspace(-1, 1, 1001))
    reachable = those_clear(polygon, start, line)
    assert hers[-1] == pytest.approx(line[0])
    near = np.concatenate([reachable, those_clear(polygon, start, steps_from(start))])
    near = near[np.abs(((evader - near) / right).real) <= 0.5 + 1e-9]
    assert len(those_clear(polygon, evader, near)) == 0 < len(near)
    prints(
        "lower-blocking",
        f"she is at {point(start, 3)}, and he steps to {point(evader)}",
        f"retreats by about {((reachable[0] - start) / right).imag:.1f}",
    )


def test_forks():
    trace = stored("hidden-fork")
    polygon, (hers, his) = trace.polygon, paths(trace)
    start, before, crossed, hidden = hers[-2], his[-2], his[-1], 0.02 + 1.81j
    for way in (crossed, hidden):
        printed = complex(round(way.real, 5), round(way.imag, 5))
        assert abs(printed - before) <= 1
        assert clear(polygon, before, printed)
        assert not clear(polygon, start, printed)
    crossing = before + (crossed - before) * before.imag / (before - crossed).imag
    beneath = complex(before.real, math.sqrt(1 - before.real**2))
    for move, way in ((crossing, crossed), (beneath, hidden)):
        assert clear(polygon, start, move)
        assert clear(polygon, move, way)

    # A drawn caption rounds to three places, which would put his step through the peak.
    assert f"to ({crossed.real:g}, {crossed.imag:g})" in (PICTURES / "hidden-fork.svg").read_text()

    rim = start + np.exp(1j * np.linspace(1, 1.03, 1000))
    sees_crossed = those_clear(polygon, crossed, np.concatenate([rim, steps_from(start)]))
    assert sees_crossed.real.min() > hidden.real + 0.5
    assert np.abs(sees_crossed - hidden).min() > 1
    prints(
        "Forks",
        f"she is at {point(start)} and he at {point(before)}",
        f"a peak to {point(crossed)}, or behind a tooth to {point(hidden)}",
        f"x over {math.floor(sees_crossed.real.min() * 1000) / 1000}",
        f"x of at most {number(hidden.real + 0.5)}",
    )


@pytest.mark.slow
def test_mode_switches():
    trace = stored("mode-switches")
    polygon, (hers, his) = trace.polygon, paths(trace)
    ring, edges = corners(polygon), []
    for start, before, after in zip(hers, his, his[1:], strict=False):
        level = abs(before.real - start.real) <= 0.5 + 1e-9 and clear(polygon, start, before)
        reachable = those_clear(polygon, start, steps_from(start))
        if level and after.real > before.real and reachable.real.max() < after.real - 0.5:
            edges.append(
                max(x for x in ring.real[:3] if x <= start.real)
            )  # the lower chain's, by its left end
    prints(
        "Mode switches",
        f"{WORDS[len(polygon)]} vertices",
        f"{WORDS[len(edges)]} escapes",
        f"{WORDS[max(map(edges.count, edges))]} of them over one edge",
    )


def test_progress_at_an_escape():
    trace = stored("escape-progress")
    polygon, (hers, his) = trace.polygon, paths(trace)
    low, high = corners(polygon)[1:3]
    wall = low + (high - low) * low.imag / (low - high).imag
    assert hers.imag == pytest.approx(0)
    assert hers.real.max() < wall.real
    assert {round(x, 9) for x in hers.real} <= set(corners(polygon).real)
    for now in (1, 3):
        assert his[now - 1].real - hers[now - 1].real == pytest.approx(0.5)
        assert clear(polygon, hers[now - 1], his[now - 1])
        assert those_clear(polygon, hers[now - 1], steps_from(hers[now - 1])).real.max() < his[now].real - 0.5
    assert difference(trace, replay(trace, "monotone")) is None
    prints(
        "Progress at an escape",
        f"she is at {point(hers[0])}, and her frontier ends at {point(wall, 3)}",
        f"from {point(his[0])} to {point(his[1])}, and she stops at {point(hers[1])}",
        f"back to {point(his[2])}",
        f"again to {point(his[3])}, and she stops at {point(hers[3])}",
    )


def test_pocket_mouth():
    trace = stored("reading-pocket-mouth")
    polygon, (hers, his) = trace.polygon, paths(trace)
    game = game_of(trace)
    starts = game.states(trace.evader_path)["branches"] >> game.strategy.branches.index("cautious-search") & 1
    first = int(starts.argmax())
    corner, evader = hers[first - 1], his[first]
    spoke = max(
        (v / abs(v) for v in corners(polygon) if np.angle(v) < np.angle(hers[first]) - 1e-6), key=np.angle
    )
    level_with_corner = spoke * (corner / spoke).real
    assert clear(polygon, corner, level_with_corner)
    assert clear(polygon, level_with_corner, evader)
    assert abs((evader / spoke).imag) <= 0.5

    for name in ("look-ahead", "lower-blocking"):
        literal = game_of(other := stored(name))
        turns = 1 << literal.strategy.branches.index("cautious-new-frame")
        assert not (literal.states(other.evader_path)["branches"] & turns).any()
    prints("pocket-mouth")


def test_the_other_sections():
    widest = Game(Polygon([(-9, 1), (9, 1), (8, 2), (-9, 2)], center=(0, 0)), "scallop-literal").binding.sweep
    gaps = -np.diff(np.angle(widest.spokes["up"][: widest.record["spoke_count"]]))
    assert gaps.max() <= math.radians(60)
    prints("Readings", "within 60 degrees", f"{WORDS[len(READINGS)].title()} can be switched off")
    for section in SECTIONS.keys() - GAMES.keys() - {"Readings"}:
        prints(section)
