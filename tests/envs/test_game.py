"""The rules of the game, as the compiled step plays them."""

import pickle

import numpy as np
import pytest

from arena.errors import InputError
from arena.generators import sample
from arena.polygon import Polygon
from arena.referee import Sight, confirm, sights
from arena.rules import Outcome
from envs.game import Game

ROOM = Polygon([(0, 0), (20, 0), (20, 20), (0, 20)])


def test_he_goes_at_most_one_step():
    game = Game(ROOM)
    state = game.start(10 + 10j)
    game.step(state, 13 + 14j)
    assert state["evader"] == pytest.approx(10.6 + 10.8j)


def test_his_move_into_a_wall_stops_at_the_wall():
    game = Game(ROOM)
    state = game.start(19.7 + 10j)
    game.step(state, 20.3 + 10.8j)
    assert state["evader"] == pytest.approx(20 + 10.4j)


def test_a_start_within_her_reach_is_captured_in_round_0():
    trace = Game(ROOM).play([0.6 + 0.8j, 5j])
    assert (trace.outcome, trace.rounds) == ("captured", 0)


def test_when_he_walks_into_capture_she_does_not_move():
    trace = Game(ROOM).play([1.5, 0.9])
    assert (trace.outcome, trace.rounds, trace.pursuer_path.tolist()) == ("captured", 1, [[0, 0], [0, 0]])


def test_capture_needs_sight():
    needle = Polygon([(0, 0), (0.2, 3), (0.4, 0), (5, 0), (5, 5), (0, 5)])
    assert Game(needle, "monotone").start(0.8)["outcome"] == Outcome.PLAYING


def test_the_round_limit_ends_a_game_in_cutoff():
    trace = Game(ROOM, max_rounds=3).play([19 + 19j] * 9)
    assert (trace.outcome, trace.rounds) == ("cutoff", 3)


@pytest.mark.slow
@pytest.mark.parametrize("family", ["monotone", "scallop"])
def test_games_that_differ_only_while_he_is_hidden_give_her_the_same_moves(family):
    compared = 0
    for seed in range(12):
        polygon, rng = sample(family, seed, 30), np.random.default_rng(seed)
        game = Game(polygon, family)
        end = complex(game.binding.sweep.spokes[len(game.binding.sweep.spokes) // 2 - 1]["floor"])
        games = [
            game.states(end + np.append(0, rng.normal(size=200) + 1j * rng.normal(size=200))) for _ in "ab"
        ]
        hidden = []
        for states in games:
            hers, his = (
                np.column_stack([states[key].real, states[key].imag]) for key in ("pursuer", "evader")
            )
            looks = zip(
                sights(polygon, hers[:-1], his[:-1]), sights(polygon, hers[:-1], his[1:]), strict=True
            )
            hidden.append([*(look == (Sight.OUTSIDE, Sight.OUTSIDE) for look in looks), False].index(False))
        a, b = (states[: min(hidden) + 1] for states in games)
        assert a["pursuer"].tolist() == b["pursuer"].tolist()
        assert a["memory"].tobytes() == b["memory"].tobytes()
        compared += int((a["evader"] != b["evader"]).sum())
    assert compared > 100


def test_she_is_given_nan_for_a_hidden_evader():
    game = Game(Polygon([(0, 0), (3, 4), (6, 0), (9, 0), (9, 6), (0, 6)]), "monotone")
    game.play([8, 8.5])
    turn = game.record["turn"]
    assert np.isnan([turn["evader"], turn["evader_before"]]).all()
    assert turn["evader_cell"] == turn["before_cell"] == -1


def test_a_copied_state_plays_on_alone():
    game = Game(ROOM)
    state = game.start(5 + 9j)
    snapshot = state.copy()
    game.step(state, 6 + 9j)
    assert snapshot["round"] == 0
    game.step(snapshot, 6 + 9j)
    assert snapshot == state


@pytest.mark.parametrize("family", ["monotone", "scallop"])
def test_coordinates_near_1e7_play_as_they_do_near_the_origin(family):
    ring = np.array([(0, 0), (4, 3), (7, 0), (12, 1), (13, 9), (8, 5), (1, 8)], dtype=float)
    path = [(11.5, 6 + 0.25 * (k % 2)) for k in range(99)]
    near, far = (Game(Polygon(ring + shift, center=np.add((6, -9), shift)), family) for shift in (0, 1e7))
    assert near.play(path).outcome == "captured"
    assert far.play(path).pursuer_path == pytest.approx(near.play(path).pursuer_path, abs=1e-12)
    assert confirm(far.play(path))


def test_a_game_survives_pickling():
    game = Game(ROOM, "monotone-literal", 0.5, max_rounds=70, enforce=["territory"])
    again = pickle.loads(pickle.dumps(game))
    assert (again.strategy.name, again.rules.capture_radius, again.max_rounds) == (
        "monotone-literal",
        0.5,
        70,
    )
    assert again.enforced == ("legal-move", "no-crash", "captures", "territory")


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Game(ROOM, capture_radius=0), "capture radius"),
        (lambda: Game(ROOM, capture_radius=float("nan")), "capture radius"),
        (lambda: Game(ROOM, enforce=["teritory"]), "no claim 'teritory'"),
        (lambda: Game(ROOM, "monotone-without-luck"), "no repair 'luck'"),
        (lambda: Game(ROOM).start(30), "outside"),
    ],
)
def test_bad_arguments_are_named(make, message):
    with pytest.raises(InputError, match=message):
        make()
