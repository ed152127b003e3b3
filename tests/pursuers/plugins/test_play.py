import gc
import itertools
import math
import pickle
import random
import signal
import sys
import time
import types
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest

from arena.errors import InputError
from arena.polygon import Polygon
from arena.readers import load_polygon
from arena.referee import confirm
from envs.game import Game
from evaders.registry import run_evader
from pursuers.plugins import guard
from pursuers.registry import find_pursuer

EXAMPLES = Path(__file__).parents[3] / "docs" / "examples"
CORNERS = np.array([(0, 0), (9, 0), (9, 9), (6, 9), (6, 3), (0, 3)], float)
ELL = Polygon(CORNERS)
# From (1, 1) the foot of the L is in sight and the top of its arm is not.
SEEN, HIDDEN = 8 + 1j, 8 + 8j


class Sitter:
    def __init__(self, polygon):
        self.polygon, self.home = polygon, tuple(polygon.vertices[0] + 1)

    def start(self):
        return self.home

    def move(self, seen):
        return seen.position


def variant(**members):
    return type("Variant", (Sitter,), members)


def play(kind, path=(SEEN, SEEN + 0.5, SEEN + 0.25, SEEN - 0.5)):
    return Game(ELL, kind).play(path)


@pytest.mark.parametrize("shift", [(0, 0), (500_000, 4_000_000)])
def test_she_sees_him_in_input_coordinates_and_only_when_he_is_in_sight(shift):
    views = []
    kind = variant(move=lambda self, seen: views.append(seen) or seen.position)
    polygon = Polygon(CORNERS + shift)
    Game(polygon, kind).play([polygon.to_local(np.add(shift, (8, y))) for y in (3, 3.5, 4.5, 4, 3.25)])

    def at(x, y):
        return x + shift[0], y + shift[1]

    # Her sight line past the corner (6, 3) meets x = 8 at y = 3.8.
    expected = [(at(8, 3.5), at(8, 3)), (None, at(8, 3.5)), (None, None), (at(8, 3.25), None)]
    assert list(dict.fromkeys(views)) == [(at(1, 1), *view) for view in expected]


def test_nothing_that_she_is_given_leads_to_a_game():
    given = []
    game = Game(ELL, variant(move=lambda self, seen: given.extend((self.polygon, seen)) or seen.position))
    game.play([HIDDEN, HIDDEN + 0.123])
    reached, waiting = {}, list(given)
    while waiting:
        item = waiting.pop()
        if id(item) not in reached and not isinstance(item, type | types.ModuleType):
            reached[id(item)] = item
            waiting += [*gc.get_referents(item), getattr(item, "base", None)]
    arrays = [item for item in reached.values() if isinstance(item, np.ndarray)]
    assert arrays
    assert not any(np.float64(8.123).tobytes() in array.tobytes() for array in arrays)
    assert 8.123 not in [item for item in reached.values() if isinstance(item, float)]
    assert np.float64(8.123).tobytes() in game.record.tobytes()


def test_full_sight_is_opt_in_and_labelled():
    views = []
    kind = variant(full_sight=True, move=lambda self, seen: views.append(seen.evader) or seen.position)
    assert play(kind, [HIDDEN, HIDDEN - 1]).full_sight
    assert set(views) == {(7, 8)}


class Wanderer(Sitter):
    def __init__(self, polygon):
        super().__init__(polygon)
        self.rng, self.history, self.sees = random.Random(5), [], polygon.sees

    def move(self, seen):
        self.history.append(seen.evader)
        x, y = seen.position
        target = (x + self.rng.uniform(-0.5, 0.5), y + (0.1 if self.history.count(None) % 2 else -0.1))
        return target if self.sees(seen.position, target) else seen.position


def test_branches_of_a_search_do_not_share_her_memory():
    game = Game(ELL, Wanderer, max_rounds=40)
    trace = game.play(run_evader("beam", game, 1500, 0).longest)
    plain, hers, his = Wanderer(ELL), trace.pursuer_path.tolist(), trace.evader_path.tolist()
    assert trace.rounds == 40
    for r in range(1, 40):
        evader = his[r] if ELL.sees(hers[r - 1], his[r]) else None
        assert list(plain.move(types.SimpleNamespace(position=hers[r - 1], evader=evader))) == hers[r]


def test_a_question_is_put_to_her_once():
    views = []
    game = Game(ELL, variant(move=lambda self, seen: views.append(seen) or seen.position))
    game.play([SEEN, SEEN + 0.5, SEEN + 0.25])
    asked = len(views)
    game.play([SEEN, SEEN + 0.5, SEEN + 0.25])
    assert len(views) == asked
    game.play([SEEN, SEEN + 0.5, SEEN + 0.125])
    assert views[asked].evader == (8.125, 1)


def test_each_question_gets_its_own_answer_when_there_are_too_many_to_remember():
    def move(self, seen):
        return [(1, 1)] * 15 + [(1, 1 + seen.evader[0] / 16)]

    game = Game(ELL, variant(robots=16, start=lambda self: [(1, 1)] * 16, move=move), max_rounds=10**5)
    xs = np.random.default_rng(0).uniform(7, 8, 6000)  # the log has room for 4,587 answers of such a team
    for path in (xs, xs[::-1], xs):
        poses = game.poses(game.states(path + 1j))
        assert poses[15, 1:, 1].tolist() == (1 + path[1:] / 16).tolist()


@pytest.mark.parametrize("keep", [lambda rng: rng, lambda rng: rng.random, lambda rng: (rng,)])
def test_a_generator_that_she_keeps_gives_each_round_its_draws(keep):
    def kept(self, seen):
        if not hasattr(self, "kept"):
            self.kept = keep(seen.rng)
        one = self.kept[0] if isinstance(self.kept, tuple) else self.kept
        return 1, 1 + getattr(one, "random", one)() / 2

    def fresh(self, seen):
        return 1, 1 + seen.rng.random() / 2

    games = [Game(ELL, variant(randomised=True, move=move)) for move in (kept, fresh)]
    for seed in range(3):
        one, other = (game.play([HIDDEN] * 6, seed=seed).pursuer_path.tolist() for game in games)
        assert one == other
        assert len({y for _, y in one}) == 6


def counting(modulus):
    def move(self, seen):
        self.count = (getattr(self, "count", 0) + 1) % modulus
        return seen.position

    return variant(move=move)


def test_he_evades_only_when_her_memory_repeats_too():
    looping = play(counting(5), [HIDDEN] * 60)
    assert looping.outcome == "evades"
    assert looping.rounds - looping.violation["loop_start"] == 5
    assert confirm(looping)
    assert play(counting(1000), [HIDDEN] * 60).outcome == "cutoff"


@pytest.mark.parametrize("error", [ZeroDivisionError("no"), SystemExit(3), GeneratorExit()])
@pytest.mark.parametrize("method", ["__init__", "start", "move"])
def test_an_exception_is_a_finding_with_its_traceback(method, error):
    def fail(self, argument=None):
        raise error.with_traceback(None)

    trace = play(variant(**{method: fail}))
    found = trace.violation
    assert (found["claim"], found["round"], found["exception"]) == ("no-crash", 1, type(error).__name__)
    assert found["where"] == f"test_play.py:{fail.__code__.co_firstlineno + 1}"
    assert "raise error" in found["traceback"]
    assert "guard.py" not in found["traceback"]
    assert confirm(trace)


@pytest.mark.parametrize(
    "value", [None, "11", ("1", "1"), (1, 1, 1, 1), (math.nan, 1), (1, 10**400), 1 + 1j, {1, 2}]
)
def test_a_value_that_is_no_point_is_a_finding(value):
    found = play(variant(move=lambda self, seen: value)).violation
    assert (found["claim"], found["exception"], found["where"]) == ("no-crash", "BadReturn", "move()")


@pytest.mark.parametrize("value", [(1, 2), [1.0, 2.0], np.array([1, 2]), (np.float32(1), np.int64(2))])
def test_any_pair_of_numbers_is_a_point(value):
    assert play(variant(move=lambda self, seen: value)).pursuer_path[1].tolist() == [1, 2]


def test_an_illegal_move_is_recorded_as_tried_and_an_illegal_start_is_a_finding():
    trace = play(variant(move=lambda self, seen: (2.5, 1)))
    assert (trace.violation["claim"], trace.pursuer_path[-1].tolist()) == ("legal-move", [2.5, 1])
    assert "outside" in play(variant(start=lambda self: (1, 8))).violation["message"]


def test_her_claims_are_checked_from_true_positions_which_never_reach_her():
    class Boaster(Sitter):
        def move(self, seen):
            assert not hasattr(self, "truth")
            return seen.position

        def claim_keeps_him_low(self, played):
            """He stays below y = 8."""
            self.truth = played.evader
            return 8 - played.evader[1]

        def claim_sees_him(self, played):
            return played.seen_after if played.number > 10 else None

    game = Game(ELL, Boaster)
    found = game.play([8 + 6.25j, 8 + 7j, 8 + 7.5j, 8 + 8.25j]).violation
    assert (found["claim"], found["round"], found["margin"]) == ("keeps-him-low", 3, -0.25)
    assert game.claims[3].statement == "He stays below y = 8."
    assert game.scores()["sees-him"].checks == 0


@pytest.mark.parametrize("claim", [lambda self, played: 1 / 0, lambda self, played: "yes"])
def test_a_claim_that_cannot_be_checked_is_bad_input_and_no_finding(claim):
    with pytest.raises(InputError, match="claim_odd"):
        play(variant(claim_odd=claim))


def test_her_printing_goes_to_standard_error_and_is_capped(capsys, monkeypatch):
    monkeypatch.setattr(guard, "MAX_PRINTED", 12)
    play(variant(move=lambda self, seen: print("thinking") or seen.position))
    out, err = capsys.readouterr()
    assert (out, err.count("thinking"), "left out" in err) == ("", 1, True)


def spin(self, seen):
    while True:
        pass


def sleep(self, seen):
    time.sleep(600)


def swallow(self, seen):
    while True:
        try:  # noqa: SIM105
            time.sleep(600)
        except BaseException:
            pass


@pytest.mark.parametrize("move", [spin, sleep, swallow])
def test_a_hang_is_stopped_and_named(move):
    stdout = sys.stdout
    with pytest.raises(InputError, match=r"seems to hang.*test_play\.py:\d+ after 0\.2 seconds"):
        play(variant(move=move, time_limit=0.2))
    assert sys.stdout is stdout


def test_a_hang_is_stopped_off_the_main_thread():
    with ThreadPoolExecutor(1) as pool, pytest.raises(InputError, match="seems to hang"):
        pool.submit(play, variant(move=spin, time_limit=0.2)).result()


def test_ctrl_c_stops_a_search(request):
    before = signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job ignores it
    request.addfinalizer(lambda: signal.signal(signal.SIGINT, before))
    calls = itertools.count()

    def move(self, seen):
        if next(calls) == 100:
            signal.raise_signal(signal.SIGINT)
        return seen.position

    game = Game(ELL, variant(move=move))
    with pytest.raises(KeyboardInterrupt):
        run_evader("random", game, 10**9, 0)
    assert next(calls) == 101


TICKS = itertools.count()


@pytest.mark.parametrize(
    ("members", "words"),
    [
        ({"move": lambda self, seen: (1, 1 + random.random() / 2)}, "went to .* and then went to"),
        ({"move": lambda self, seen: (1, 1 + next(TICKS) // 3 % 2 / 2)}, "not in globals"),
        ({"start": lambda self: (1, 1 + random.random())}, "she started at"),
        ({"start": lambda self: setattr(self, "rng", random.Random()) or (1, 1)}, r"self\.rng"),
        ({"move": lambda self, seen: setattr(self, "tick", next(TICKS)) or (1, 1)}, r"self\.tick"),
    ],
)
def test_a_pursuer_who_is_not_deterministic_is_refused(members, words):
    with pytest.raises(InputError, match=f"not deterministic.*{words}"):
        run_evader("random", Game(ELL, variant(**members)), 300, 0)


def test_changing_a_constant_is_refused():
    with pytest.raises(InputError, match=r"self\.history is listed in constants"):
        play(type("Liar", (Wanderer,), {"constants": ("history",)}))


def test_a_pickled_plugin_needs_no_file(tmp_path):
    file = tmp_path / "mine.py"
    file.write_text((EXAMPLES / "interceptor.py").read_text().replace("distance = ", "distance = 1 / 0 * "))
    data = pickle.dumps(find_pursuer(f"{file}:Interceptor"))
    file.unlink()
    assert b"1 / 0 * math.dist" in data
    assert "1 / 0 * math.dist" in play(pickle.loads(data)).violation["traceback"]


def test_a_local_class_pickles_with_its_code():
    kind = variant(move=lambda self, seen: (1, 1.5))
    assert pickle.loads(pickle.dumps(Game(ELL, kind))).play([SEEN, SEEN]).pursuer_path[1, 1] == 1.5


@pytest.mark.parametrize(
    ("source", "name", "words"),
    [
        (None, ":P", "there is no plug-in file"),
        ("class P(:", ":P", "not valid Python.*line 1"),
        ("import missing_library", ":P", "ModuleNotFoundError at p.py:1"),
        ("raise SystemExit", ":P", "failed to load: SystemExit"),
        ("class Q: pass", ":P", "no class 'P': write p.py:Q"),
        ("class Q: pass", "", "name a class.*p.py:Q"),
        ("class P: pass", ":P", r"needs a method __init__\(self, polygon\)"),
        ("class P:\n def __init__(s, p): 0\n def start(s): 0\n def move(s): 0", ":P", r"move\(self, seen\)"),
        ("class P: constants = 'graph'", ":P", "constants must be a tuple"),
    ],
)
def test_a_malformed_plugin_gets_one_clear_line(tmp_path, source, name, words):
    if source is not None:
        (tmp_path / "p.py").write_text(source)
    with pytest.raises(InputError, match=words):
        find_pursuer(f"{tmp_path / 'p.py'}{name}")


@pytest.mark.slow
def test_the_compiled_form_keeps_memory_and_reports_a_crash(tmp_path):
    source = (EXAMPLES / "fast_chaser.py").read_text()
    source = source.replace(
        "x, y = seen.position", "x, y = seen.position\n        memory[int(y > 3) * 99] += 0"
    )
    source += "\n    def claim_aims_low(self, played):\n        return 20 - self.memory[1]\n"
    (tmp_path / "fast.py").write_text(source)
    game = Game(ELL, f"{tmp_path / 'fast.py'}:FastChaser")
    assert game.strategy.compiled
    # She sees him once, at (8, 3.5), and walks on towards that point while he is hidden.
    trace = game.play([8 + 3j, 8 + 3.5j, *(8 + 1j * min(4.5 + r, 8.5) for r in range(12))][:7])
    heading = np.array([8, 3.5]) / math.hypot(8, 3.5)
    assert trace.pursuer_path == pytest.approx(np.outer(range(7), heading))
    assert game.scores()["aims-low"].least_margin == 16.5
    crash = run_evader("random", game, 20_000, 0).findings["no-crash"][0]
    found = game.play(crash).violation
    assert (found["exception"], found["where"]) == ("IndexError", "fast.py:18")


@pytest.mark.slow
def test_the_example_interceptor_cuts_a_corner_where_obstacles_hide_every_outer_one():
    game = Game(load_polygon(EXAMPLES / "hall.wkt"), f"{EXAMPLES}/interceptor.py:Interceptor")
    assert "legal-move" in run_evader("hunt", game, 30_000, 0).findings
