"""Route files in the game: tours, timetables, refusals, and saved games that play again."""

import math
import pickle

import numpy as np
import pytest
import shapely

from arena.errors import InputError
from arena.polygon import Polygon
from arena.readers import in_steps
from arena.referee import confirm
from arena.rules import Rules
from envs.game import Game
from experiments.replay import difference, replay, save_game
from pursuers.routes import save_routes
from pursuers.routes.ways import Ways, length_of


def box(x, y, width, height):
    return [(x, y), (x + width, y), (x + width, y + height), (x, y + height)]


HALL = Polygon(box(0, 0, 18, 12), holes=[box(3, 3, 4, 6), box(11, 2, 4, 3), [(11, 8), (15, 7), (14, 10)]])
TWO_ROOMS = Polygon(box(0, 0, 10, 6), holes=[box(4.9, 0.3, 0.2, 5.4)])
BLIND = {"sight_range": 0.001, "capture_radius": 0.001}


@pytest.fixture
def game(tmp_path):
    def game(text, polygon=HALL, **rules):
        (tmp_path / "routes.csv").write_text(text.replace(" / ", "\n"))
        return Game(polygon, tmp_path / "routes.csv", **rules)

    return game


def poses(game, rounds):
    """Her poses while he stands in a corner, in a game that the referee accepts."""
    rules = Rules(**game.rules.changed | BLIND | {"deadline": rounds})
    trace = Game(game.polygon, game.strategy, rules=rules).play([game.polygon.local[2] - 0.01] * (rounds + 1))
    assert (trace.violation["claim"], trace.rounds) == ("deadline", rounds)
    assert confirm(trace)
    return trace.poses


def test_a_tour_goes_on_for_ever_and_its_state_repeats(game):
    tour = game("x,y / 1,1 / 4,1", **BLIND)
    assert poses(tour, 9)[0, :, 0].tolist() == [1, 2, 3, 4, 3, 2, 1, 2, 3, 4]
    assert pickle.loads(pickle.dumps(tour)).play([(17, 11)] * 50).outcome == "evades"


def test_she_turns_to_a_heading_at_its_waypoint_and_otherwise_toward_her_way(game):
    played = poses(game("robot,x,y,heading / a,1,1 / a,1,3,180deg / b,9,9,1", turn_rate="45deg"), 8)
    assert played[0, :, 1].tolist() == [1, 2, 3, 3, 3, 2, 1, 2, 3]
    assert np.degrees(played[0, :7, 2]) % 360 == pytest.approx([90, 90, 90, 135, 180, 225, 270])
    assert (played[1] == (9, 9, 1)).all()


def test_a_densely_drawn_tour_is_driven_at_full_speed(game):
    text = "x,y / " + " / ".join(f"{1 + n / 10},1" for n in range(101))
    assert poses(game(text), 10)[0, :, 0] == pytest.approx(range(1, 12))


def test_she_waits_keeps_her_timetable_and_stands(game):
    played = poses(game("x,y,heading,time / 1,1,0,2 / 3,1,1,6 / 3,1,1,7 / 4,1,,8"), 10)[0]
    assert played[:, 0].tolist() == [1, 1, 1, 1.5, 2, 2.5, 3, 3, 4, 4, 4]
    assert played[:, 2].tolist() == [0, 0, 0, 0.25, 0.5, 0.75, 1, 1, 0, 0, 0]


def test_a_timed_leg_goes_round_an_obstacle_and_turns_in_time(game):
    played = poses(game("x,y,heading,time / 1,6,,0 / 9,6,3,30", body_radius=0.4, turn_rate="0.3rad"), 31)[0]
    assert played[30] == pytest.approx((9, 6, 3))
    assert np.hypot(*np.diff(played[:31, :2], axis=0).T).max() < 0.6


def random_points(polygon, radius, count, rng):
    points = rng.uniform((0, 0), (18, 12), (20 * count, 2))
    points[::2] = points[::2].round()
    spots, shape = shapely.points(points), polygon.local_shape
    return points[shapely.covers(shape, spots) & (shapely.distance(shape.boundary, spots) >= radius)][:count]


@pytest.mark.parametrize("seed", range(9))
def test_any_tour_is_legal_visits_every_waypoint_and_wastes_little_at_bends(game, seed):
    rng, radius = np.random.default_rng(seed), [0, 0.3, 0.9][seed % 3]
    points = random_points(HALL, radius, 8, rng)
    rows = [f"{x},{y},{rng.uniform(-3, 3) if rng.random() < 0.3 else ''}" for x, y in points]
    played = poses(game("x,y,heading / " + " / ".join(rows), body_radius=radius, turn_rate="0.7rad"), 300)[0]
    assert all((played[:, :2] == point).all(axis=1).sum() >= 2 for point in points)
    ways, stops = Ways(HALL, radius), points @ (1, 1j)
    for path in map(ways.path, stops, stops[1:]):
        assert len(ways.moves(path)) <= length_of(path) + 3


@pytest.mark.parametrize("radius", [0, 0.4])
@pytest.mark.parametrize(("speed", "room"), [(0.6, 0.002), (0.85, 0.002), (1, 0.3)])
def test_a_log_at_10_hz_that_hugs_corners_is_followed(game, radius, speed, room):
    ring = shapely.Polygon(HALL.holes[0]).buffer(radius + room).exterior
    log = shapely.get_coordinates(ring.interpolate(np.arange(200) * speed / 10))
    text = "time,x,y / " + " / ".join(f"{n / 10},{x:.3f},{y:.3f}" for n, (x, y) in enumerate(log))
    played = poses(game(text, body_radius=radius), 23)[0, :, :2]
    assert np.hypot(*(played[:20] - log[::10]).T).max() < 1
    assert played[-1] == pytest.approx(log[-1], abs=1e-3)


def test_full_speed_and_full_turn_rate_survive_rounding(game):
    angles = np.arange(80) * 0.777777
    points = 9 + 4.5j + np.cumsum(np.exp(1j * angles))
    rows = [f"{p.real:.3f},{p.imag:.3f},{angles[n] % math.tau:.3f},{n}" for n, p in enumerate(points)]
    played = poses(game("x,y,heading,time / " + " / ".join(rows), turn_rate="0.777777rad"), 79)[0]
    assert np.abs(played[:, :2] @ (1, 1j) - points).max() < 0.005
    assert np.abs(np.exp(1j * played[:, 2]) - np.exp(1j * angles)).max() < 0.005


def test_she_takes_a_door_that_only_just_fits_and_not_the_long_way_round(game):
    doors = Polygon(box(0, 0, 10, 30), holes=[box(4.9, 0.1, 0.2, 2.9), box(4.9, 3.81, 0.2, 24)])
    assert poses(game("x,y / 3,1 / 7,1", doors, body_radius=0.4), 10)[0, :, 0].max() == 7


METRES = {"speed": "0.5m/s", "body_radius": "0.2m"}


@pytest.mark.parametrize(
    ("text", "rules", "message"),
    [
        ("x,y / 1,1 / 5,3", {}, r"row 3: the waypoint \(5, 3\) is in a wall"),
        ("x,y / 1,1 / 1e90,3", METRES, "row 3: .* outside"),
        ("x,y / 1,0.1", METRES, r"row 2: .* her body is in it \(body radius 0.2 m\)"),
        ("x,y / 1,1 / 9,1", METRES, r"row 3: .* \(1 m, 1 m\) to \(9 m, 1 m\) .* too narrow"),
        ("x,y,time / 1,1,0 / 4,1,5", METRES, r"row 3: .* 3 m in 5 s \(speed 0.5 m/s\)"),
        ("x,y,time / 1,1,0 / 4,1,0.5 / 1,1,1", {}, "row 3: she cannot keep"),
        ("x,y,time / 1,1,0 / 2,1,0", {}, "row 3: she cannot keep"),
        ("x,y,time / " + " / ".join(f"{1 + n * 0.11},1,{n / 10}" for n in range(20)), {}, "cannot keep"),
        ("x,y,time / 4.8,1,0 / 5.2,1,1", {}, "row 3: .* bends"),
        ("x,y,heading,time / 1,1,0,0 / 1,1,90deg,2", METRES | {"turn_rate": "30deg/s"}, "row 3: .* 30 deg/s"),
        ("x,y,heading,time / 1,1,,0 / 2,1,3,2", {"turn_rate": "1rad"}, "row 3: she cannot turn"),
        ("x,y,time / 1,1,1700000000 / 2,1,1700000009", {}, "row 3: .* limit of 500,000 rounds"),
        ("x,y,heading / 1,1,0 / 1,1,3", {"turn_rate": "1e-6rad"}, "limit of 500,000 rounds"),
        ("x (cm),y (cm) / 1,1", METRES, "map's own unit"),
    ],
)
def test_what_she_cannot_do_is_refused_with_its_row(game, text, rules, message):
    with pytest.raises(InputError, match="routes.csv: .*" + message):
        game(text, TWO_ROOMS, **rules)


@pytest.mark.parametrize("shift", [0, 5e6])
@pytest.mark.parametrize("unit", [1, 0.07])
@pytest.mark.parametrize("team", [False, True])
def test_a_saved_game_plays_again_as_a_pursuer(game, tmp_path, shift, unit, team):
    rules = Rules.given(
        speed="0.3m/s", round="0.7s", map_unit=f"{unit}m", body_radius="0.2m", deadline="1min"
    )
    outer, *holes = (ring / unit + shift for ring in HALL.local_rings)
    polygon = in_steps(Polygon(outer, holes=holes), rules)
    rows = [("a", 1, 6, ""), ("a", 9, 6, 2), ("b", 12, 1, ""), ("b", 13, 6, "")]
    text = " / ".join(f"{name},{x / unit + shift},{y / unit + shift},{turn}" for name, x, y, turn in rows)
    if team:
        rules = Rules.given(rules, turn_rate="50deg/s")
    played = (
        game("robot,x,y,heading / " + text, polygon, rules=rules)
        if team
        else Game(polygon, "chaser", rules=rules)
    )
    his = polygon.local[0] + np.array([(17, 0.05)] * 40 + [(17.9, 11)] * 60) * polygon.scale / unit
    trace = played.play(his)
    assert trace.rounds > 60
    assert np.ptp(trace.pursuer_path, axis=0).max() > 20
    saved = save_game(trace, tmp_path / "game.csv")
    assert difference(trace, replay(trace, saved)) is None
    assert "\nevader," in saved.read_text()


def test_a_wait_is_two_rows_and_names_stay_text(tmp_path):
    track = [(1, 1, 0)] * 4 + [(2, 1, 0)]
    saved = save_routes(tmp_path / "out.csv", HALL, Rules(), [track], False, ["=a,b"])
    assert saved.read_text().splitlines()[1:] == [f'"\'=a,b",{row}' for row in ("1,1,0", "1,1,3", "2,1,4")]
    assert list(Game(HALL, saved).strategy.robots) == ["=a,b"]
