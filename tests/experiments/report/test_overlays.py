import sys
from dataclasses import replace

import numpy as np
import pytest
import shapely

from arena.generators.registry import sample
from arena.geometry.arrays import as_pairs
from arena.polygon import Polygon
from envs.game import Game
from experiments.report import save_picture
from experiments.report.drawing.regions import territory, visibility
from experiments.report.overlays import overlays_of
from pursuers.paper.memory import Mode


def region(points):
    return shapely.make_valid(shapely.Polygon(as_pairs(points)))


@pytest.mark.parametrize("family", ["monotone", "scallop"])
@pytest.mark.parametrize("seed", range(3))
def test_the_visibility_region_holds_just_the_points_that_shapely_sees(family, seed):
    polygon = sample(family, seed, 20)
    shape, points, random = shapely.Polygon(polygon.local), polygon.mesh.points, np.random.default_rng(seed)
    corners = points[polygon.mesh.triangles].repeat(4, axis=0)
    targets = (corners * random.dirichlet([1, 1, 1], len(corners))).sum(axis=1)
    room = shape.buffer(1e-9)
    for eye in [*points, *(points + np.roll(points, 1)) / 2, *targets[::8]]:
        lines = shapely.linestrings(as_pairs([[eye, target + 1e-6] for target in targets]))
        inside = shapely.contains_xy(region(visibility(polygon, eye)), targets.real + 1e-6, targets.imag)
        assert (inside == shapely.covers(room, lines)).all()


def test_the_search_path_is_level_except_where_it_climbs_a_wall(hill_game):
    overlays = overlays_of(hill_game)
    # Level from the start to the hill, up it, and level from its top to the far wall.
    expected = [1j, 14 / 3 + 1j, 6 + 3j, 14.6 + 3j, 15 + 5j]
    drawn = overlays.paths[overlays.path_index[0]]
    # One step may cut a bend, by less than half a step.
    assert shapely.hausdorff_distance(*(shapely.linestrings(as_pairs(p)) for p in (drawn, expected))) < 0.5
    assert drawn[[0, -1]] == pytest.approx([1j, 15 + 5j])
    assert (overlays.path_index[overlays.modes == Mode.ROOK] == -1).all()


def test_past_the_hill_she_guards_what_lies_left_of_its_top_and_below_it(hill_game):
    overlays = overlays_of(hill_game)
    round_ = int(np.argmax(hill_game.pursuer_path[:, 0] > 8.5))
    assert overlays.checkpoint[round_] == pytest.approx(6 + 3j)
    assert overlays.frontier[round_] == pytest.approx([0.5 + 3j, 14.6 + 3j])
    guarded = region(territory(hill_game.polygon, overlays.gate[round_]))
    assert guarded.symmetric_difference(shapely.Polygon([(0.5, 3), (0, 1), (4, 0), (6, 3)])).area < 1e-6


@pytest.mark.parametrize("flip", [1, -1])
def test_in_rook_mode_she_guards_the_side_that_he_is_not_on(hill_game, flip):
    polygon = Polygon(hill_game.polygon.vertices * (1, flip))
    trace = Game(polygon, "monotone").play([(12, 8 * flip)] * 60)
    overlays = overlays_of(trace)
    assert overlays.modes[-2] == Mode.ROOK
    behind = shapely.box(-1, -flip, 20, trace.pursuer_path[-2, 1]) & shapely.Polygon(polygon.local)
    assert region(territory(polygon, overlays.gate[-2])).symmetric_difference(behind).area < 1e-6


def test_a_game_that_she_no_longer_plays_is_drawn_from_its_record_and_says_so(hill_game, tmp_path):
    changed = replace(hill_game, pursuer_path=hill_game.pursuer_path + np.array([0.01, 0]))
    assert overlays_of(changed) is None
    picture = save_picture(changed, tmp_path / "game.svg").read_text()
    assert "does not play this game now" in picture
    assert "frontier" not in picture


@pytest.mark.parametrize("file", ["mine.py", "monotone-without-x.py"])
def test_drawing_never_runs_a_plugin(hill_game, tmp_path, monkeypatch, file):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", [str(tmp_path), *sys.path])
    (tmp_path / file).write_text("open('ran', 'w').close()\nclass Mine: ...\n")
    trace = replace(hill_game, pursuer=f"{file}:Mine")
    assert all(save_picture(trace, name).exists() for name in ("game.svg", "game.html"))
    assert not (tmp_path / "ran").exists()
