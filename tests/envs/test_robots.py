"""Bodies, cones, teams and deadlines: the compiled game against geometry and against the referee."""

import math
from collections import Counter

import gymnasium
import numpy as np
import pytest
import shapely

from arena.errors import InputError
from arena.floor import floor_of
from arena.generators import generate
from arena.geometry.bodies import glide
from arena.polygon import Polygon
from arena.referee import Sight, confirm, sightings
from arena.referee.exact import Walls
from arena.referee.vision import views
from arena.rules import Rules
from arena.trace import Trace
from envs.game import Game
from evaders.registry import SEARCHES, run_evader
from experiments.confirm import audit_game, confirm_finding

ROOM = Polygon([(0, 0), (20, 0), (20, 10), (0, 10)])
ELL = Polygon([(0, 0), (9, 0), (9, 9), (6, 9), (6, 3), (0, 3)])


def box(x, y, width, height):
    return [(x, y), (x + width, y), (x + width, y + height), (x, y + height)]


POLES = Polygon(
    box(0, 0, 12, 9),
    holes=[
        box(3, 3, 0.05, 0.05),
        box(6, 2, 2, 1),
        box(5, 5.5, 0.1, 2),
        box(9, 6, 0.5, 0.5),
        box(2, 6, 1, 0.5),
    ],
)
MAPS = [
    ELL,
    POLES,
    generate("jagged", 1, 20),
    Polygon(POLES.vertices + 1e6, holes=[h + 1e6 for h in POLES.holes]),
]


def camera(*poses):
    class Cameras:
        robots = len(poses)

        def __init__(self, polygon):
            pass

        def start(self):
            return poses

        def move(self, seen):
            return poses

    return Cameras


def sees(polygon, pose, him, **rules):
    return bool(Game(polygon, camera(pose), rules=Rules(**rules)).start(complex(*him))["in_sight"])


@pytest.mark.parametrize(("x", "seen"), [(6.3, True), (6.6, True), (6.9, False)])
def test_a_body_half_behind_a_corner_is_seen(x, seen):
    # From (8, 9) the edge of the shadow of (6, 3) runs through (5.5, 1.5), and his centre is behind it.
    him = (5.5 - (x - 6.2), 1.5)
    assert not ELL.sees((8, 9), him)
    assert sees(ELL, (8, 9), him, evader_radius=0.5) == seen


def test_a_thin_pole_hides_a_point_but_not_a_body():
    assert not sees(POLES, (1, 3.025), (5, 3.025))
    assert sees(POLES, (1, 3.025), (5, 3.025), evader_radius=0.2)
    assert not sees(POLES, (2.97, 3.025), (5, 3.025), evader_radius=0.2)


@pytest.mark.parametrize(("y", "seen"), [(4.9, True), (5.69, True), (5.72, False)])
def test_the_edge_of_a_body_in_her_cone_is_enough(y, seen):
    assert sees(ROOM, (1, 1, 0), (5, y), field_of_view=math.pi / 2, evader_radius=0.5) == seen


def test_one_point_must_be_in_range_and_in_the_cone_at_once():
    him, rules = (1 + 4.4 * math.cos(0.87), 1 + 4.4 * math.sin(0.87)), {"evader_radius": 0.5}
    assert sees(ROOM, (1, 1, 0), him, sight_range=4, **rules)
    assert sees(ROOM, (1, 1, 0), him, field_of_view=math.pi / 2, **rules)
    assert not sees(ROOM, (1, 1, 0), him, sight_range=4, field_of_view=math.pi / 2, **rules)


def points_in(polygon, radius, count, rng):
    """Half of them lie on a coarse grid, where corners line up and bodies just touch."""
    low, high = polygon.local.min(axis=0), polygon.local.max(axis=0)
    points = rng.uniform(low, high, (40 * count, 2))
    points[::2] = (points[::2] * 4).round() / 4
    spots, shape = shapely.points(points), polygon.local_shape
    return points[shapely.covers(shape, spots) & (shapely.distance(shape.boundary, spots) >= radius)][:count]


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(16))
def test_the_kernel_sees_what_the_referee_sees(seed):
    rng, polygon = np.random.default_rng(seed), MAPS[seed % len(MAPS)]
    rules = Rules(
        evader_radius=[0.25, 0.5, 0.0, 0.25][seed // 4],
        field_of_view=rng.choice([None, math.pi / 2, math.pi, 5.5, 0.2]),
        sight_range=rng.choice([None, 3, 5.3]),
    )
    walls, grades = Walls(*polygon.local_rings), Counter()
    for eye in points_in(polygon, 0, 8, rng):
        heading = rng.choice([rng.uniform(-3, 3), math.pi / 4 * rng.integers(-3, 4)])
        game = Game(polygon, camera((*(eye + polygon.origin), heading)), rules=rules)
        eye = np.array([game.binding.start.real, game.binding.start.imag])
        his = np.array(
            [p for p in points_in(polygon, rules.evader_radius, 60, rng) if game.may_start(complex(*p))]
        )
        truths = views(walls, rules, np.tile(eye, (len(his), 1)), np.full(len(his), heading), his)
        for him, truth in zip(his, truths, strict=True):
            grades[truth] += 1
            assert truth is Sight.GRAZING or game.start(complex(*him))["in_sight"] == bool(truth), (eye, him)
    assert grades[Sight.INSIDE] > 3 > grades[Sight.GRAZING] / 10
    assert grades[Sight.OUTSIDE] > 3


@pytest.mark.parametrize("seed", range(8))
def test_a_body_is_seen_just_when_it_meets_the_visible_region(seed):
    rng, polygon, radius = np.random.default_rng(seed), MAPS[seed % 3], 0.3
    for eye in points_in(polygon, 0.01, 4, rng):
        region, game = polygon.visible_region(eye), Game(polygon, camera(tuple(eye)), evader_radius=radius)
        for him in points_in(polygon, radius, 60, rng):
            gap = region.distance(shapely.Point(him))
            if abs(gap - radius) > 1e-6 and game.may_start(complex(*him)):
                assert game.start(complex(*him))["in_sight"] == (gap < radius)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(8))
def test_the_kernel_keeps_the_clearance_that_the_referee_finds(seed):
    rng, polygon, radius = np.random.default_rng(seed), MAPS[seed % len(MAPS)], [0.25, 0.4][seed // 4]
    walls, grid = Walls(*polygon.local_rings), Game(polygon, "chaser", evader_radius=radius).record["walls"]
    starts, ends = (points_in(polygon, radius, 300, rng) for _ in range(2))
    inside = np.array(walls.sights(starts, ends), bool)
    truths = np.zeros(len(starts), int)
    truths[inside] = walls.clearances(starts[inside], ends[inside], radius)
    assert {0, 2} <= set(truths)
    for a, b, truth in zip(starts @ (1, 1j), ends @ (1, 1j), truths, strict=True):
        share, overlap = glide(grid, a, b, radius)
        assert truth == Sight.GRAZING or (overlap == 0) == bool(truth)
        if overlap:
            stop = a + share * (b - a)
            gap = polygon.local_shape.boundary.distance(shapely.Point(stop.real, stop.imag))
            assert gap == pytest.approx(radius, abs=1e-7)


class Wanderers:
    """Three robots who go to where he was last seen, and otherwise from corner to corner."""

    robots = 3

    def __init__(self, polygon):
        self.polygon, corners = polygon, polygon.floor.vertices
        self.posts, self.next = [tuple(p) for p in corners[:: len(corners) // 4].tolist()], [1, 2, 3]

    def start(self):
        return self.posts[:3]

    def move(self, seen):
        moves = []
        for robot, (*here, _) in enumerate(seen.poses):
            if math.dist(here, self.posts[self.next[robot]]) < 1e-6:
                self.next[robot] = (self.next[robot] + 1) % len(self.posts)
            x, y = self.polygon.shortest_path(here, seen.evader or self.posts[self.next[robot]])[1]
            share = 1 / max(1.0, math.dist(here, (x, y)))
            moves.append((here[0] + share * (x - here[0]), here[1] + share * (y - here[1])))
        return moves


ROBOTS = {"body_radius": 0.2, "evader_radius": 0.2, "field_of_view": "90deg", "turn_rate": "45deg"}


@pytest.mark.slow
@pytest.mark.parametrize("evader", [*SEARCHES, "random"])
@pytest.mark.parametrize("goal", ["capture", "detect"])
def test_every_search_plays_a_team_in_games_that_the_referee_confirms(evader, goal, tmp_path):
    game = Game(POLES, Wanderers, goal=goal, deadline=25, sight_range=3, evader_speed=1.5, **ROBOTS)
    result = run_evader(evader, game, 600, 0)
    assert set(result.findings) <= {"deadline"}
    for path in (result.longest, *result.findings.get("deadline", ())):
        game.play(path).save(tmp_path / "game.json")
        trace = Trace.load(tmp_path / "game.json")
        assert (trace.version, trace.poses.shape) == (3, (3, trace.rounds + 1, 3))
        assert confirm_finding(trace, Wanderers), confirm_finding(trace, Wanderers).reason
        assert not audit_game(trace, Wanderers).erratic


def test_a_position_outside_her_cone_never_reaches_her():
    told = []

    class Watcher:
        def __init__(self, polygon):
            pass

        def start(self):
            return 10, 5, 0

        def move(self, seen):
            told.extend((seen.heading, point) for point in (seen.evader, seen.evader_before) if point)
            return 10, 5, round(seen.heading + 0.5, 6)

    game = Game(ROOM, Watcher, field_of_view="60deg", max_rounds=40)
    trace = game.play(run_evader("random", game, 3000, 0).longest)
    assert len(told) > 100
    assert all(
        abs(math.remainder(math.atan2(y - 5, x - 10) - h, math.tau)) <= math.pi / 6 + 1e-6
        for h, (x, y) in told
    )
    assert Sight.OUTSIDE in [sighting.after_his_move for sighting in sightings(trace)]


def test_she_turns_toward_her_way_at_the_rate_and_may_not_ask_for_more():
    class North:
        heading = ()

        def __init__(self, polygon):
            pass

        def start(self):
            return 1, 1

        def move(self, seen):
            return (1, seen.position[1] + 1, *self.heading)

    rules = {"field_of_view": "20deg", "turn_rate": "40deg"}
    assert np.degrees(Game(ROOM, North, **rules).play([19 + 9j] * 5).headings[0]) == pytest.approx(
        [0, 40, 80, 90, 90]
    )
    North.heading = (1.0,)
    trace = Game(ROOM, North, **rules).play([19 + 9j] * 5)
    assert (trace.violation["claim"], "turn is 57.29" in confirm(trace).reason) == ("legal-move", True)


def test_her_body_may_not_clip_a_corner_or_start_in_a_wall():
    class Clipper:
        def __init__(self, polygon):
            pass

        def start(self):
            return 5.8, 2.65

        def move(self, seen):
            return 6.35, 3.2

    assert Game(ELL, Clipper, body_radius=0.1).play([1 + 1j] * 2).violation is None
    trace = Game(ELL, Clipper, body_radius=0.3).play([1 + 1j] * 2)
    assert "her move takes the body into a wall" in confirm(trace).reason
    assert confirm(trace)
    with pytest.raises(InputError, match="her body is in a wall"):
        Game(ELL, Clipper, body_radius=0.4)


@pytest.mark.parametrize(("door", "open_"), [(0.5, True), (0.49, False)])
def test_he_starts_in_the_largest_part_that_his_body_fits_in(door, open_):
    closet = Polygon(
        [
            (0, 0),
            (6, 0),
            (6, 1),
            (7, 1),
            (7, 0),
            (9, 0),
            (9, 3),
            (7, 3),
            (7, 1 + door),
            (6, 1 + door),
            (6, 6),
            (0, 6),
        ]
    )
    game = Game(closet, camera((1, 5)), evader_radius=0.25, goal="detect")
    assert game.may_start(8 + 0.5j) == open_
    assert floor_of(closet, 0.25).left_out == pytest.approx(0.1 if open_ else 6.5, abs=0.1)
    hidden = Trace(closet, "x", 1, [(1, 5)], [(8, 0.5)], "cutoff", rules=game.rules)
    assert confirm(hidden).confirmed == open_


def test_only_the_robot_that_sees_him_captures_him():
    team = camera((5, 5, math.pi), (9, 5, math.pi))
    state = Game(ROOM, team, field_of_view="90deg").start(5.5 + 5j)
    assert (state["in_sight"], state["outcome"]) == (1, 0)
    assert Game(ROOM, team, field_of_view="90deg").play([8.5 + 5j]).outcome == "captured"


def test_the_deadline_breaks_in_its_own_round_and_no_other():
    trace = Game(ELL, "chaser", goal="detect", deadline=7).play([8 + 8j] * 20)
    assert (trace.rounds, trace.violation["claim"], confirm_finding(trace).confirmed) == (7, "deadline", True)
    assert not confirm(Trace.from_dict(trace.to_dict() | {"rules": {"goal": "detect", "deadline": 8}}))


def test_a_spinning_camera_is_not_taken_to_repeat_while_she_stands():
    class Spinner:
        def __init__(self, polygon):
            pass

        def start(self):
            return 10, 5, 0

        def move(self, seen):
            return 10, 5, seen.heading + 0.25

    trace = Game(ROOM, Spinner, goal="detect", field_of_view="30deg").play([5 + 5j] * 40)
    assert (trace.outcome, trace.rounds) == ("captured", 12)


def test_the_papers_strategies_and_the_solvers_refuse_a_rule_that_they_do_not_cover():
    import experiments

    with pytest.raises(InputError, match="monotone does not cover --body-radius"):
        Game(ROOM, "monotone", body_radius=0.2)
    with pytest.raises(InputError, match="decide does not cover --field-of-view"):
        experiments.decide(ROOM, field_of_view="90deg")


@pytest.mark.slow
@pytest.mark.parametrize("observation", ["ranges", "moves"])
def test_the_environments_play_the_same_game(observation):
    rules = {
        "goal": "detect",
        "speed": "0.5m/s",
        "deadline": "20s",
        "sight_range": "2m",
        "evader_radius": "0.2m",
    }
    options = {
        "polygon": POLES,
        "pursuer": Wanderers,
        "observation": observation,
        "body_radius": "10cm",
        **rules,
    }
    env = gymnasium.make("envs:Outrook/Evader-v0", **options)
    for seed in range(5):
        env.reset(seed=seed)
        env.action_space.seed(seed)
        while not any((step := env.step(env.action_space.sample()))[2:4]):
            assert step[0] in env.observation_space
        trace = env.unwrapped.trace()
        assert (trace.polygon.area, len(trace.poses)) == (pytest.approx(4 * POLES.area), 3)
        assert confirm(trace), confirm(trace).reason
    vector = gymnasium.make_vec("envs:Outrook/Evader-v0", 3, **options)
    vector.reset(seed=0)
    assert sum(vector.step(vector.action_space.sample())[2].sum() for _ in range(21)) >= 3
