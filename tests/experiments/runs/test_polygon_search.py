import pytest

import experiments
from arena.assumptions import check_assumptions
from arena.families import monotone_axis
from arena.polygon import Polygon
from arena.referee import confirm
from arena.trace import Trace
from experiments.results.summary import GameResult
from experiments.runs.campaign import Campaign
from experiments.runs.harvest import KEPT_GAMES, Count, Harvest, PackedPolygon
from experiments.runs.polygon_search import BRANCH, MARGIN, RATIO, Archive


def admit(archive, name, rounds=10, vertices=4, margins=None, branches=None):
    game = GameResult(name, "her", 1.0, vertices, 16.0, 6.0, None, [], rounds, "captured", "beam", {})
    claims = {claim: Count(1, 0, least) for claim, least in (margins or {}).items()}
    found = Harvest("her", 1000, claims=claims, branches=branches or {}, games={name: game})
    archive.admit(PackedPolygon.of(Polygon([(0, 0), (4, 0), (0, 4)], name)), found, set(claims))


def parents(archive, goal):
    chances = zip(archive.niches.values(), archive.odds(), strict=True)
    return {
        (elite.subject, elite.shape.name) for elite, chance in chances if elite.goal == goal and chance > 0
    }


def test_the_longest_game_of_each_size_is_a_parent():
    archive = Archive(Harvest("her"))
    for name, rounds, vertices in (("short", 5, 4), ("long", 40, 4), ("middling", 20, 4), ("large", 3, 30)):
        admit(archive, name, rounds, vertices)
    assert parents(archive, RATIO) == {("", "long"), ("", "large")}
    assert archive.best_ratio == 40 / (4 + 16)


def test_only_margins_that_vary_steer():
    archive = Archive(Harvest("her"))
    for name, least in (("loose", 0.9), ("tight", 0.1), ("between", 0.5)):
        admit(archive, name, margins={"varies": least, "always-met-exactly": -1e-13})
    assert parents(archive, MARGIN) == {("varies", "tight")}


def test_only_rare_branches_steer():
    archive = Archive(Harvest("her"))
    for name, taken in (("never", 0), ("often", 9), ("once", 1)):
        admit(archive, name, branches={"rare": taken, "common": 500})
    assert parents(archive, BRANCH) == {("rare", "often")}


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
    assert run.summary.simulated_rounds == pytest.approx(207_000, rel=0.05)
    assert len(run.summary.games) <= 1 + 2 * KEPT_GAMES


@pytest.mark.slow
def test_a_timed_search_stops_after_the_generation_in_which_time_runs_out(tmp_path):
    (evolved,) = evolve(tmp_path, "scallop", minutes=1e-9).summary.polygon_search
    assert (evolved.generations, evolved.polygons) == (1, 8)
