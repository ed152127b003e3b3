import json
import zipfile
from dataclasses import replace

import numpy as np
import pytest
import shapely

from arena.decision.board.boards import Cutting
from arena.decision.board.places import Places
from arena.decision.evader_ring import obstacles
from arena.decision.ladder import Ladder, settle
from arena.errors import InputError
from arena.polygon import Polygon
from arena.proof.certificate import Certificate
from arena.proof.check import check
from arena.proof.sight import Reach
from arena.proof.tiling import Tiling
from arena.rules import Rules

BLOCK = [(20, 20), (24, 20), (24, 23), (20, 23)]
WALLED_IN = [(0.0001, 5), (3, 5), (3, 6), (0.0001, 6)]


def hall(side, *holes, turn=0.0):
    rings = [[(0, 0), (side, 0), (side, side), (0, side)], *holes]
    outer, *holes = (
        np.array(ring) @ [[np.cos(turn), np.sin(turn)], [-np.sin(turn), np.cos(turn)]] for ring in rings
    )
    return Polygon(outer, holes=holes)


@pytest.fixture(scope="module")
def won():
    return settle(hall(300, BLOCK), effort="low").certificate


def test_the_proof_does_not_grow_with_the_map(won):
    vast = settle(hall(1200, BLOCK), effort="low").certificate
    assert won.verdict == vast.verdict == "evader"
    assert len(vast.his.layout.shards) < 1.2 * len(won.his.layout.shards) < 3000


def test_a_later_obstacle_at_any_angle_will_do_for_any_number_of_threads(tmp_path):
    shelf = [(20, 20), (25.9, 20), (25.9, 22.9), (20, 22.9)]
    for threads in (1, 2):
        settled = settle(hall(200, WALLED_IN, shelf, turn=0.4), effort=0.2, threads=threads)
        settled.certificate.save(tmp_path / str(threads))
    assert (settled.attempts[0].result, settled.certificate.verdict) == ("no way round", "evader")
    assert (tmp_path / "1").read_bytes() == (tmp_path / "2").read_bytes()


def test_a_large_map_in_which_no_ring_wins_is_undecided_or_refused():
    settled = settle(hall(300, WALLED_IN), effort=0.01)
    assert settled.certificate.verdict == "undecided"
    assert "--scale" in settled.advice
    with pytest.raises(InputError, match="too large"):
        Ladder(hall(300, BLOCK), Rules(evader_speed=0.5))


def test_a_grid_that_ends_short_needs_version_two(won, tmp_path):
    won.save(file := tmp_path / "ring.npz")
    assert json.loads(zipfile.ZipFile(file).read("header.json"))["version"] == 2
    assert check(Certificate.load(file))


def test_a_tampered_ring_is_refused(won):
    his, shards = won.his, won.his.layout.shards

    def with_shards(table):
        return replace(won, his=his._replace(layout=his.layout._replace(shards=table)))

    assert "too long" in check(replace(won, rules=Rules(evader_speed=0.9))).reason
    everywhere = his._replace(cells=his.cells[:1].repeat(len(his.cells), axis=0))
    assert "capture" in check(replace(won, his=everywhere)).reason
    farthest = shards[:, :2].sum(axis=1).argmax()
    assert "no cell" in check(with_shards(np.delete(shards, farthest, axis=0))).reason
    assert not check(with_shards(shards[shards[:, 0] < shards[:, 0].max()]))
    # If the far corner of the hall were in a cell on his ring, she could leap there.
    joined = shards.copy()
    joined[farthest, 4] = shards[abs(shards[:, :2] - his.layout.points[0] / 256).sum(axis=1).argmin(), 4]
    assert not check(with_shards(joined))
    assert "no answer" in check(replace(won, his=his._replace(moves=his.moves[his.moves[:, 0] != 3]))).reason


@pytest.mark.slow
def test_every_move_far_from_the_focus_is_one_that_the_checker_allows_for():
    polygon = hall(12, [(5, 5), (7.3, 5), (7.3, 6.7), (5, 6.7)], [(1, 9), (11, 9.5), (1, 9.1)], turn=0.2)
    cutting = Cutting(polygon, Rules(), 8.0, np.array(obstacles(polygon, Rules())[0].hull))
    layout, random = cutting.layout(np.zeros(0)), np.random.default_rng(0)
    assert layout.ends_short_of(polygon)
    places, reach = Places(polygon, layout), Reach(Tiling(polygon, layout), 1.0)
    corners = np.reshape(polygon.local_shape.bounds, (2, 2))
    starts = random.uniform(*corners, (600, 2)) @ [1, 1j]
    legal = 0
    for start, end in zip(starts, starts + np.exp(2j * np.pi * random.random(600)), strict=True):
        if polygon.local_shape.covers(shapely.LineString([(start.real, start.imag), (end.real, end.imag)])):
            here = np.packbits(np.arange(cutting.cells) == places.cells_near(start)[0], bitorder="little")
            assert reach(here) >> int(places.cells_near(end)[0]) & 1
            legal += 1
    assert legal > 200
