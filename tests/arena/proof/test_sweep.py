import math
from dataclasses import replace

import numpy as np
import pytest
import shapely

from arena.errors import InputError
from arena.polygon import Polygon
from arena.proof.certificate import Certificate, SweepProof
from arena.proof.check import check
from arena.proof.sweep.carry import Shadow
from arena.referee.exact import Sight, Walls
from arena.referee.legality import _in_largest_part, largest_part
from arena.referee.vision import views
from arena.rules import Rules

ROOM = Polygon([(0, 0), (6, 0), (6, 4), (0, 4)])
ELL = Polygon([(0, 0), (6, 0), (6, 2), (2, 2), (2, 6), (0, 6)])
SEEDS = range(16)


def sweep(polygon, path, density=2.0, stride=1, **rules):
    poses = np.array([[(*pose, 0)[:3] for pose in path]], float)
    proof = SweepProof(len(path) - 1, density, stride, poses, np.array(polygon.mesh.triangles, np.int64))
    return Certificate(polygon, Rules(goal="detect", **rules), sweep=proof)


def referee_sees(polygon, rules, pose, places):
    eyes, headings = np.tile(pose[:2], (len(places), 1)), np.full(len(places), pose[2])
    return np.array(views(Walls(*polygon.local_rings), rules, eyes, headings, np.array(places, float)))


class Scene:
    """A random map with thin and collinear walls, and true places of his, found without the checker."""

    def __init__(self, seed):
        self.random = random = np.random.default_rng(seed)
        shape = shapely.box(0, 0, 8, 6)
        for x, y, long in random.integers((0, 0, 1), (8, 6, 4), (6, 3)):
            sides = random.permutation([long, random.choice([1e-6, 0.05, 1])])
            cut = shape - shapely.box(x + 0.5, y + 0.5, *(sides + 0.5 + (x, y)))
            shape = cut if cut.boundary.is_simple else shape  # rings may not touch
        shape = max(shapely.get_parts(shape), key=shapely.area)
        turn = random.choice([1, np.exp(1j * random.uniform(0, 7))])
        shift = random.choice([0, 0, 1e7 - 3e6j])
        rings = [shapely.get_coordinates(ring) @ (1, 1j) * turn + shift for ring in shapely.get_rings(shape)]
        outer, *holes = (np.column_stack([ring.real, ring.imag]) for ring in rings)
        self.polygon = Polygon(outer, holes=holes)
        self.rules = Rules(
            goal="detect",
            evader_radius=[0, 0.4, 0.1, 0.55][seed % 4],
            evader_speed=random.choice([0.3, 1, 1.5, 4]),
            sight_range=random.choice([None, 3]),
            field_of_view=random.choice([None, None, 1, math.pi, 5]),
        )
        density, stride = random.choice([1.4, 2, 3]), int(random.integers(1, 3))
        self.shadow = Shadow(self.polygon, self.rules, density, stride, self.polygon.mesh.triangles)
        radius = self.rules.evader_radius
        floor = shapely.union_all(largest_part(self.polygon, radius)) if radius else self.polygon.local_shape
        self.floor = floor.buffer(-1e-9 - radius / 500)
        spread = random.uniform(*np.reshape(self.floor.bounds, (2, 2)), (400, 2))
        rim = shapely.get_coordinates(self.floor.segmentize(0.5))
        self.places = np.vstack([spread[shapely.contains_xy(self.floor, *spread.T)], rim])

    def holders(self, places):
        """(places, cells): whether each cell holds each place."""
        grid, cells = self.shadow.grid, self.shadow.cells
        at = grid.place(places)
        if cells.targets.shape[1] == 1:
            return (at[:, None] // grid.unit == cells.squares).all(axis=2)
        shards = shapely.STRtree(shapely.convex_hull(shapely.multipoints(cells.targets.T.astype(float))))
        place, shard = shards.query_nearest(shapely.points(at.astype(float)), max_distance=3)
        held = np.zeros((len(places), len(cells.squares)), bool)
        held[place, cells.owners[shard]] = True
        return held


@pytest.fixture(scope="module", params=SEEDS)
def scene(request):
    return Scene(request.param)


def test_every_place_is_in_a_cell(scene):
    assert scene.holders(scene.places).any(axis=1).all()


def test_every_path_ends_in_the_grown_set(scene):
    free, random = scene.floor.buffer(1e-10), scene.random
    shapely.prepare(free)
    starts = ends = scene.places
    way = random.uniform(0, 7, len(starts))
    for _ in range(12):  # straight on, and turning only at a wall
        step, waiting = scene.rules.evader_speed * scene.shadow.stride / 12, np.ones(len(starts), bool)
        for _ in range(4):
            tried = ends + step * np.column_stack([np.cos(way), np.sin(way)])
            legal = waiting & shapely.covers(free, shapely.linestrings(np.stack([ends, tried], axis=1)))
            ends, waiting = np.where(legal[:, None], tried, ends), waiting & ~legal
            way += waiting * random.normal(0, 1, len(way))
    before, after = scene.holders(starts), scene.holders(ends)
    for index in random.choice(len(starts), 60):
        # Other cells in the set hide his own from the edge.
        apart = np.hypot(*(scene.shadow.cells.squares - scene.shadow.cells.squares[before[index]][0]).T)
        assert (scene.shadow.moved(before[index] | (apart < index % 4)) & after[index]).any()


def test_he_is_seen_in_every_removed_cell(scene):
    random, held, tested = scene.random, scene.holders(scene.places), 0
    for _ in range(2):
        wall = random.choice(scene.shadow.grid.given)
        for eye in (wall[0], wall[0] + random.random() * (wall[1] - wall[0]), random.choice(scene.places)):
            pose = np.append(eye, random.uniform(-9, 9))
            removed = ~scene.shadow.after(None, pose[None])
            if len(places := random.permutation(scene.places[held[:, removed].any(axis=1)])[:60]):
                assert (referee_sees(scene.polygon, scene.rules, pose, places) == Sight.INSIDE).all()
                tested += len(places)
    assert tested


@pytest.mark.parametrize("radius", [0, 0.4])
def test_one_look_clears_a_room_from_a_wall_or_a_corner(radius):
    turn = np.array([[math.cos(1), math.sin(1)], [-math.sin(1), math.cos(1)]])
    for polygon, eyes in ((ROOM, [(0, 0), (6, 4), (1.7, 0), (6, 1.1), (3, 2)]), (ELL, [(2, 2), (0, 0)])):
        for eye in eyes:
            for slip in (0, 1e-13, -1e-13):
                turned = Polygon(polygon.vertices @ turn)
                assert check(sweep(turned, [eye @ turn + slip], evader_radius=radius))
    assert not check(sweep(ELL, [(5, 1)] * 9, evader_radius=radius))


@pytest.mark.parametrize("radius", [0, 0.4])
@pytest.mark.parametrize(
    ("wall", "eye"),
    [
        ([(3, 0), (3, 3), (3 + 2e-11, 3), (3 + 2e-11, 0)], (3, 1)),
        ([(3, 0), (3, 3), (3 + 1e-8, 0)], (3, 2.99)),
    ],
)
def test_she_does_not_see_through_a_thin_wall_that_she_stands_at(wall, eye, radius):
    polygon = Polygon([(0, 0), *wall, (6, 0), (6, 4), (0, 4)])
    certificate = sweep(polygon, [eye], evader_radius=radius)
    assert referee_sees(polygon, certificate.rules, (*eye, 0), [(5, 1)]) == Sight.OUTSIDE
    assert not check(certificate)


def test_his_floor_is_kept_when_its_corners_are_just_past_grid_lines():
    lines = (np.array([20, 120]) - 0.37190271) / 40
    radius = lines[0] + 6e-7
    width = lines[1] - 6e-7 + radius
    polygon = Polygon([(0, 0), (width, 0), (width, 1.3), (0, 1.3)])
    path = [(x, 0.65) for x in (0.5, 1.4, 2.3, 3)]
    certificate = sweep(polygon, path, 40.0, evader_radius=radius, evader_speed=0.01, sight_range=0.2)
    cells = Shadow(polygon, certificate.rules, 40.0, 1, certificate.sweep.triangles).cells
    assert len(cells.squares) >= largest_part(polygon, radius)[0].area * 40**2
    assert not check(certificate)


def test_a_start_that_the_referee_allows_beyond_a_tight_gap_is_in_a_cell():
    x, half = (10 - 0.37190271) / 2, 0.4 * (1 - 2e-5)
    south, north = ([(x - 0.01, y), (x, 2 + side * half), (x + 0.01, y)] for y, side in ((0, -1), (4, 1)))
    polygon = Polygon([(0, 0), *south, (7, 0), (7, 4), *north[::-1], (0, 4)])
    assert _in_largest_part(polygon, 0.4, np.array([x + 0.004, 2]))
    shadow = Shadow(polygon, Rules(evader_radius=0.4), 2.0, 1, polygon.mesh.triangles)
    assert shadow.grid.middles(shadow.cells.squares)[:, 0].max() > 6


@pytest.mark.parametrize(
    ("path", "rules", "reason"),
    [
        ([(1, 1), (2.01, 1)], {}, "length"),
        ([(1, 1), (1.9, 1.4), (2.4, 1.9), (1.9, 2.4)], {}, "leaves"),
        ([(1, 1), (1, 0.2)], {"body_radius": 0.3}, "wall"),
        ([(1, 1, 0), (1, 1, 1)], {"turn_rate": 0.9}, "turn"),
        ([(3, 3)], {"body_radius": 0.3}, "outside"),
        ([(1e308, 1), (-1e308, 1)], {}, "outside"),
        ([(1, math.nan)], {}, "not a position"),
        ([(1, 1)] * 3, {"deadline": 1}, "deadline"),
        ([(1, 1)], {"evader_radius": 1e6}, "fits nowhere"),
    ],
)
def test_illegal_play_is_refused(path, rules, reason):
    assert reason in check(sweep(ELL, path, **rules)).reason


@pytest.mark.parametrize(
    ("changes", "reason"),
    [
        ({"density": 1e-320}, "grid"),
        ({"density": math.nan}, "grid"),
        ({"density": 1e8}, "grid"),
        ({"stride": 0}, "stride"),
        ({"bound": -1, "poses": np.zeros((1, 0, 3))}, "bound"),
        ({"bound": 10**7, "poses": np.broadcast_to(1.0, (1, 10**7 + 1, 3))}, "poses"),
        ({"triangles": np.broadcast_to(0, (10**7, 3))}, "tile"),
        ({"triangles": np.zeros((0, 3), int)}, "tile"),
        ({"triangles": np.full((4, 3), 99)}, "unknown"),
    ],
)
def test_hostile_numbers_are_refused(changes, reason):
    true = sweep(ELL, [(1, 1)])
    assert reason in check(replace(true, sweep=true.sweep._replace(**changes))).reason


def test_a_move_far_longer_than_the_map_costs_no_more_than_crossing_it():
    rules = Rules(evader_speed=1000, evader_radius=0.1)
    shadow = Shadow(Polygon([(0, 0), (1, 0), (0, 1)]), rules, 90.0, 10_000, np.zeros((0, 3), int))
    assert shadow.moved(np.arange(len(shadow.everywhere)) == 0).all()


@pytest.mark.slow
@pytest.mark.parametrize(("teeth", "length", "reason"), [(100, 3, "too coarse"), (1000, 4000, "pieces")])
def test_a_comb_of_slivers_is_refused(teeth, length, reason):
    tooth = [(length, 0), (length, 1), (0.5, 1), (0.5, 2)]
    comb = [(x, (2 * number + y) * 1e-4) for number in range(teeth) for x, y in tooth]
    assert reason in check(sweep(Polygon([(0, 0), *comb, (0, comb[-1][1])]), [(0, 0)])).reason


def test_a_sweep_survives_its_file(tmp_path):
    true = sweep(ELL, [(5 - step, 1, 0.1) for step in range(5)], evader_radius=0.4, body_radius=0.4)
    true.save(path := tmp_path / "sweep.npz")
    read = Certificate.load(path)
    assert check(read)
    assert (read.rules, read.upper, read.verdict) == (true.rules, 4, "pursuer")
    assert all(map(np.array_equal, read.sweep, true.sweep))
    for changes in ({"bound": 3}, {"density": -1}, {"stride": 1.5}, {"stride": True}):
        replace(true, sweep=true.sweep._replace(**changes)).save(path)
        with pytest.raises(InputError, match="sweep"):
            Certificate.load(path)
