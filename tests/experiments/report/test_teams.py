"""Teams, cones, bodies and units, as the pictures and their words show them."""

import csv
import math
from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import pytest
import shapely

from arena.display import sketch
from arena.polygon import Polygon
from arena.rules import Rules
from arena.trace import Trace
from envs.drawing import draw
from envs.game import Game
from experiments.report import save_picture, write_report
from experiments.report.drawing.floors import floor_drawing
from experiments.report.shade.coverage import Coverages
from experiments.report.shade.possible import Shade
from experiments.report.sightings import Sightings
from experiments.report.story import how_it_ended, short_name
from experiments.results.summary import load_summary


def box(x, y, width, height):
    return [(x, y), (x + width, y), (x + width, y + height), (x, y + height)]


def camera(*poses):
    methods = {"__init__": lambda *_: None, "start": lambda _: poses, "move": lambda *_: poses}
    return type("Cameras", (), {"robots": len(poses), **methods})


HALL = Polygon(box(0, 0, 20, 20), "hall", holes=[box(8, 8, 4, 4)])
# A step is half a metre.
METRES = {"speed": 0.5, "goal": "detect"}


def game(poses, his, polygon=HALL, claim=None, notes=None, **rules):
    """`poses` has one pose for each robot, or one for each of its rounds."""
    poses = np.array([np.broadcast_to(pose, (len(his), 3)) for pose in poses], float)
    found = claim and {"claim": claim, "round": len(his) - 1}
    team = {"partner_paths": poses[1:, :, :2], "headings": poses[..., 2], "rules": Rules(**rules)}
    ending = {"outcome": "violation" if claim else "cutoff", "violation": found, "notes": notes}
    return Trace(polygon, "mine.py:Mine", pursuer_path=poses[0, :, :2], evader_path=his, **team, **ending)


def words(path):
    return " ".join(text.text for text in ElementTree.parse(path).iterfind("{*}text"))


@pytest.fixture
def hiding():
    poses = [(10, 1, math.pi / 2), (1, 1, 0)]
    rules = {"field_of_view": 1.5, "sight_range": 16, "body_radius": 0.4, "evader_radius": 0.4}
    return game(poses, [(10, 13)] * 71, claim="deadline", deadline=70, **rules, **METRES)


def test_a_recorded_team_sees_what_it_saw_in_the_game():
    rules = Rules(
        capture_radius=0.01, field_of_view=2, sight_range=9, evader_radius=1, evader_speed=30, deadline=300
    )
    played = Game(HALL, camera((0.5, 0.5, 0.5), (12.5, 12.2, 4), (7.3, 12.3, 2)), rules=rules)
    path = np.random.default_rng(0).choice(played.roomy_starts(), 300)
    seen = played.states(path)["in_sight"]
    assert 30 < seen.sum() < len(seen) - 30
    assert (Sightings(played.play(path)).after == seen).all()


def test_the_shade_keeps_out_of_every_cone_by_his_radius():
    room = Polygon(box(0, 0, 20, 20))
    poses = [(10, 10, 0), (10, 10, math.pi)]
    shade = Shade(game(poses, [(10, 18)] * 2, room, field_of_view=math.pi / 2, evader_radius=1), [1]).region(
        1
    )
    points = shapely.points([(10, 18), (10, 2), (15, 10), (5, 10), (14, 15), (14, 16)])
    assert shade.covers(points).tolist() == [1, 1, 0, 0, 0, 1]


@pytest.mark.parametrize(("radius", "passes"), [(0.3, True), (0.7, False)])
def test_the_shade_passes_only_a_gap_that_his_body_fits(radius, passes):
    walled = Polygon(box(0, 0, 30, 20), holes=[box(0.1, 10, 9.4, 0.2), box(10.5, 10, 16, 0.2)])
    his = [(10, 5)] + [(10, 6)] * 10
    shade = Shade(game([(10, 1, 0)], his, walled, sight_range=4, evader_radius=radius), [10]).region(10)
    assert shade.covers(shapely.Point(10, 13)) == passes


def test_a_sweep_shows_the_shade_run_out_and_no_evader(tmp_path):
    corridor, walk = Polygon(box(0, 0, 20, 2)), [(x, 1, 0) for x in range(1, 19)]
    trace = game([walk], [(1, 1)] * 18, corridor, notes={"sweep": True}, sight_range=3)
    shade = Shade(trace, range(18))
    assert [shade.region(round_).area for round_ in (0, 10, 17)] == pytest.approx([32, 12, 0], abs=0.6)
    assert "evader E" not in words(save_picture(trace, tmp_path / "sweep.svg"))


def test_each_place_has_its_longest_time_unseen():
    turning = [(10, 1, heading) for heading in [0, *[math.pi] * 5, 0, 0, math.pi]]
    coverage = Coverages().of(Sightings(game([turning], [(10, 13)] * 9, field_of_view=1)), 9)
    nearest = np.abs(coverage.squares.table["site"] - np.c_[[18 + 1j, 2 + 1j, 10 + 15j]]).argmin(axis=1)
    assert coverage.longest_unseen()[nearest].tolist() == [5, 2, math.inf]


def test_a_mask_colours_its_own_part_of_the_floor():
    points = (np.arange(20) + 0.5 + 1j * np.c_[np.arange(20) + 0.5]).ravel()
    drawing = floor_drawing(Polygon(box(0, 0, 20, 20)), points, points.real < 5, title="t", marked="blind")
    marked, _, walls = (np.concatenate([shape.points, *shape.more]) for shape in drawing.shapes[:3])
    assert np.ptp(marked.real) / np.ptp(walls.real) == pytest.approx(0.25, abs=0.02)
    assert "blind" in [text.text for text in drawing.texts]


def test_a_picture_speaks_in_metres_and_seconds(hiding, tmp_path):
    text = words(save_picture(hiding, tmp_path / "game.svg"))
    assert "He waits behind the obstacle at (5 m, 6.5 m), and is never seen." in text
    assert "still unseen at the deadline of 1 min 10 s" in text
    assert not {"step", "steps", "capture", "captured"} & set(text.split())
    assert len(ElementTree.fromstring(sketch(hiding)).findall("svg/polyline")) == 3


def test_a_walk_is_told_with_its_longest_wait_and_its_sightings():
    his = [(10, 16), (10, 15), *[(10, 14)] * 6, *[(x, 14) for x in range(11, 15)]]
    assert how_it_ended(replace(game([(10, 1, 0)], his, **METRES), outcome="captured"), None) == (
        "He starts at (5 m, 8 m), walks 3 m, waits longest behind the obstacle at (5 m, 7 m), for 5 s, "
        "and is seen after 11 s."
    )


@pytest.mark.parametrize(
    ("pose", "fault"),
    [
        ((7.5, 7, 0), "a length of 1 m, which is 0.5 m more than the 0.5 m"),
        ((8.3, 9, 0), "through a wall"),
        ((7.8, 9, 0), "puts her body 0.1 m into a wall"),
        ((7.5, 9, math.pi / 2), "turn 90 deg in one round at (3.75 m, 4.5 m), which is too fast"),
    ],
)
def test_an_illegal_move_names_the_robot_and_the_fault(pose, fault, tmp_path):
    poses = [(1, 1, 0), [(7.5, 9, 0), pose], (18, 18, 0)]
    trace = game(poses, [(15, 15)] * 2, claim="legal-move", body_radius=0.4, turn_rate=1, speed=0.5)
    text = words(save_picture(trace, tmp_path / "game.svg"))
    assert "After 1 s robot 2 tries" in text
    assert fault in text


def test_a_route_file_goes_by_its_name(tmp_path):
    assert short_name(str(tmp_path / "routes.csv")) == "routes.csv"


def test_a_frame_shows_what_each_robot_sees():
    def yellow(*poses):
        played = Game(HALL, camera(*poses), rules=Rules(field_of_view=1, sight_range=5))
        return (draw(played, played.states([(10, 13)])) == (250, 246, 190)).all(axis=2).sum()

    assert yellow((2, 4, 0), (2, 16, 0)) == pytest.approx(2 * yellow((2, 4, 0)), rel=0.05)
    assert yellow((2, 4, 0)) > 1000


def test_the_report_saves_the_heat_map_and_the_table_of_maps(make_run, hill_game):
    games = [replace(one, own=True) for one in load_summary(make_run()).games]
    folder = make_run(games=[*games, replace(games[0], polygon="=other", outcome="evades")])
    write_report(folder)
    assert "out of every robot's view" in words(folder / "unseen.svg")
    rows = [[row[0], *row[2:]] for row in csv.reader((folder / "table.csv").read_text().splitlines())]
    assert rows == [
        ["map", "monotone", "mine.py:Mine"],
        ["hill", f"he is captured after {hill_game.rounds} rounds", "a claim breaks after 2 rounds"],
        ["'=other", "he evades forever", "not played"],
    ]


@pytest.mark.slow
def test_the_player_shows_the_clock_and_the_team(browser, hiding, tmp_path):
    browser.open(save_picture(hiding, tmp_path / "game.html"))
    shown = [browser.text(name) for name in ("clock", "robot", "her", "him")]
    assert shown == ["1:10 of 1:10", "No. 1", "(5.00 m, 0.50 m)", "(5.00 m, 6.50 m)"]
    assert browser.run("document.getElementById('layer-reach').hidden")
    assert browser.problems() == []
    browser.open(save_picture(replace(hiding, notes={"sweep": True}), tmp_path / "sweep.html"))
    browser.press("z")
    assert browser.run("document.getElementById('him').hidden")
    assert browser.problems() == []
