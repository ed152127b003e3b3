from collections import Counter
from pathlib import Path

import numpy as np
import pytest

import experiments
from arena.assumptions import check_assumptions
from arena.families import monotone_axis
from arena.polygon import Polygon
from arena.referee import confirm
from arena.trace import Trace
from evaders.explore.behaviours import PER_KIND
from experiments.results.verdicts import setting
from experiments.runs.campaign import Campaign
from experiments.runs.harvest import KEPT_GAMES, Harvest, PackedPolygon
from experiments.runs.polygon_search.archive import NICHES_PER_KIND, Archive, BatchResult, Elite

SHAPE = PackedPolygon.of(Polygon([(0, 0), (4, 0), (0, 4)]))
# She walks straight at him, which is legal in a convex room.
INTERCEPTOR = f"{Path(__file__).parents[3]}/docs/examples/interceptor.py:Interceptor"


def admit(archive, *children, weight=20):
    """Each child is the behaviours that it showed."""
    elites = [Elite(behaviour, SHAPE, "", (0, 0), 0, weight) for child in children for behaviour in child]
    archive.admit([BatchResult(Harvest("her"), [np.array(child) for child in children], elites, 0, 0.0, [])])
    return archive


def parents(archive, count):
    return Counter(elite.behaviour for elite in archive.parents(count, np.random.default_rng(0)))


def test_a_rare_behaviour_is_a_parent_until_it_has_had_many_children():
    archive = admit(Archive(Harvest("her")), [1, 2], *[[1]] * 99)
    assert parents(archive, 100) == {2: 100}
    assert parents(archive, 100)[1] > 30


def test_a_kind_with_many_behaviours_does_not_crowd_out_another():
    archive = admit(Archive(Harvest("her")), [*range(300), PER_KIND])
    assert parents(archive, 200)[PER_KIND] > 80


def test_the_archive_keeps_only_the_rarest_of_a_kind():
    archive = admit(Archive(Harvest("her")), list(range(NICHES_PER_KIND + 10)), list(range(10)))
    assert set(archive.niches) == set(range(10, NICHES_PER_KIND + 10))


def test_a_heavy_game_does_not_displace_a_light_one_but_light_ones_take_turns():
    archive = Archive(Harvest("her"))
    held = [admit(archive, [1], weight=weight).niches[1].weight for weight in (500, 20, 50, 500)]
    assert held == [500, 20, 50, 50]


def evolve(tmp_path, pursuer, **length):
    (tmp_path / "room.txt").write_text("0 0\n5 0\n5 4\n0 4\n")
    campaign = Campaign(
        polygons={"file": str(tmp_path / "room.txt")},
        pursuers=pursuer,
        evaders="greedy",
        budget=5000,
        polygon_search={"population": 8, "rounds_per_polygon": 5000, **length},
    )
    return experiments.verify(campaign, workers=0, out=tmp_path / "run")


@pytest.mark.slow
def test_it_finds_a_fault_that_the_campaigns_own_polygon_cannot_show(tmp_path):
    run = evolve(tmp_path, "monotone-without-proof-step", budget=202_000)
    assert run.summary.games[0].evaders["greedy"].hits == 0
    assert run.summary.findings
    for finding in run.summary.findings:
        trace = Trace.load(run.folder / finding.trace)
        assert finding.polygon.startswith("evolved-")
        assert confirm(trace)
        assert monotone_axis(trace.polygon) is not None
        assert check_assumptions(trace.polygon).hold
    (evolved,) = run.summary.polygon_search
    assert (evolved.polygons, evolved.generations) == (41, 6)
    assert setting(run.summary).startswith("Played in 42 maps")
    assert run.summary.simulated_rounds == pytest.approx(207_000, rel=0.05)
    assert len(run.summary.games) <= 1 + 2 * KEPT_GAMES


@pytest.mark.slow
def test_it_breeds_maps_against_a_plain_python_pursuer(tmp_path):
    run = evolve(tmp_path, INTERCEPTOR, budget=16_000)
    assert run.summary.polygon_search[0].niches > 20
    found = [finding for finding in run.summary.findings if finding.claim == "legal-move"]
    assert found
    assert all(finding.polygon.startswith("evolved-") for finding in found)
    assert all(confirm(Trace.load(run.folder / finding.trace)) for finding in found)


@pytest.mark.slow
def test_a_timed_search_stops_after_the_generation_in_which_time_runs_out(tmp_path):
    (evolved,) = evolve(tmp_path, "scallop", minutes=1e-9).summary.polygon_search
    assert (evolved.generations, evolved.polygons) == (1, 8)
