import re

import pytest

from arena.decision.board.boards import Cutting
from arena.decision.board.threads import Workers
from arena.decision.evader_any_tokens import any_tokens_proof
from arena.decision.ladder import Ladder, settle
from arena.errors import InputError
from arena.polygon import Polygon
from arena.proof.certificate import Certificate
from arena.proof.check import check
from arena.rules import Rules

ELL = Polygon([(0, 0), (6, 0), (6, 2), (2, 2), (2, 6), (0, 6)])
RING = Polygon([(0, 0), (5, 0), (5, 5), (0, 5)], holes=[[(1, 1), (4, 1), (4, 4), (1, 4)]])


@pytest.mark.parametrize(("length", "rounds"), [(1.5, 0), (5.5, 2), (9.5, 4)])
def test_in_a_corridor_she_walks_from_the_middle_to_within_reach_of_an_end(length, rounds):
    proof = settle(Polygon([(0, 0), (length, 0), (length, 0.25), (0, 0.25)]), effort=0.2).certificate
    assert (proof.verdict, proof.lower, proof.upper) == ("pursuer", rounds, rounds)


@pytest.mark.parametrize(
    ("rules", "verdict"),
    [
        (Rules(), "evader"),
        (Rules(evader_speed=0.25), "pursuer"),
        (Rules(capture_radius=1.5, sight_range=2), "evader"),
    ],
)
def test_he_runs_round_an_obstacle_for_ever_unless_he_is_slow(rules, verdict):
    assert settle(RING, rules, effort=0.1, tighten=False).certificate.verdict == verdict


def test_a_short_sight_range_costs_her_time():
    room = Polygon([(0, 0), (7, 0), (7, 1), (0, 1)])
    keen, dim = (settle(room, Rules(sight_range=far), effort=0.1).certificate for far in (None, 1.5))
    assert keen.upper < dim.lower


@pytest.mark.slow
def test_any_number_of_tokens_wins_where_two_do_not():
    # Three bent legs: while she looks into the end of one, he can change between the others.
    west = [(0, 0), (0, -7), (-3.5, -7), (-3.5, -6), (-1, -6), (-1, 1), (2, 1)]
    north = [(2, 4), (9, 4), (9, 6.5), (10, 6.5), (10, 3), (3, 3), (3, 1)]
    legs = Polygon([*west, *north, (6, 1), (6, -6), (8.5, -6), (8.5, -7), (5, -7), (5, 0)])
    cutting, workers = Cutting(legs, Rules(), 4.0), Workers()
    points = cutting.roadmap(4, False)
    proof = any_tokens_proof(cutting, points, cutting.evader_board(points, workers), workers)
    certificate = Certificate(legs, Rules(), his=proof)
    assert certificate.verdict == "evader"
    assert check(certificate)
    assert settle(legs, side="evader", spacing=0.25, effort=0.01).certificate.verdict == "undecided"


def test_threads_change_nothing(tmp_path):
    for threads in (1, 2):
        settle(ELL, effort=0.03, spacing=0.25, threads=threads).certificate.save(tmp_path / str(threads))
    assert (tmp_path / "1").read_bytes() == (tmp_path / "2").read_bytes()


def test_a_proof_that_the_checker_rejects_is_not_used(monkeypatch):
    honest = Cutting._limits
    monkeypatch.setattr(Cutting, "_limits", lambda self, margin: honest(self, margin + 2))
    with pytest.warns(UserWarning, match="the checker rejected"):
        settled = settle(ELL, side="pursuer", spacing=0.5, effort=0.01)
    assert (settled.certificate.verdict, settled.certificate.upper) == ("undecided", None)


def test_a_map_too_large_is_refused_with_a_scale_that_fits():
    with pytest.raises(InputError, match="too large") as refusal:
        Ladder(Polygon(ELL.vertices * 200), Rules())
    scale = float(re.search(r"--scale ([\d.]+)", str(refusal.value))[1])
    Ladder(Polygon(ELL.vertices * 200 * scale), Rules(), spacing=0.25)
    with pytest.raises(InputError, match="too large"):
        Ladder(Polygon(ELL.vertices * 200 * scale * 2), Rules(), spacing=0.25)


@pytest.mark.parametrize(
    "bad",
    [
        {"effort": "most"},
        {"effort": 0},
        {"effort": float("nan")},
        {"side": "both"},
        {"spacing": 0},
        {"spacing": "x"},
    ],
)
def test_a_bad_setting_is_named(bad):
    with pytest.raises(InputError, match=next(iter(bad))):
        settle(ELL, **bad)
