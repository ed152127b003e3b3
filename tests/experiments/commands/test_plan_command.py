"""`plan`, and the proofs that `search` and `verify` make beside it."""

import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from typer.testing import CliRunner

import experiments
from arena.errors import InputError
from arena.polygon import Polygon
from arena.proof.certificate import Certificate
from arena.proof.check import check
from arena.rules import Rules
from experiments.bench.sweep_trials import trial
from experiments.cli import app
from pursuers.planner.attempts import Problem
from pursuers.planner.schedule import Schedule

pytestmark = pytest.mark.slow

ELL = "POLYGON ((0 0, 10 0, 10 2, 2 2, 2 10, 0 10, 0 0))"
RING = "POLYGON ((0 0, 9 0, 9 9, 0 9, 0 0), (2 2, 7 2, 7 7, 2 7, 2 2))"
BODIES = "--speed 1m/s --body-radius 0.3m --evader-radius 0.3m"
QUICK = "--budget 20k --evader stealth,beam"


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("ell.wkt").write_text(ELL)
    Path("ring.wkt").write_text(RING)
    Path("walk.csv").write_text("x,y\n9,1\n1,1\n")


def outrook(line, status=0):
    result = CliRunner().invoke(app, line.split())
    assert result.exit_code == status, result.output
    return json.loads(result.stdout) if "--json" in line else result.stdout


@pytest.mark.parametrize(
    "rules",
    [
        BODIES,
        "",
        f"{BODIES} --field-of-view 90deg --turn-rate 60deg/s",
        "--evader-speed 0.05 --evader-radius 0.5",
    ],
)
def test_search_proves_the_routes_that_plan_writes(rules):
    team = outrook(f"plan ring.wkt {rules} --start 1,1 --effort 0.2 --json")
    assert team["robots"] <= 2
    assert outrook(f"decide ring.wkt --check {team['certificate']} --json")["upper"] == team["rounds"]
    assert np.allclose(Certificate.load(team["certificate"]).sweep.poses[:, 0, :2], 1)
    run = outrook(f"search ring.wkt --pursuer {team['routes']} --goal detect {rules} {QUICK} --json")
    assert run["rounds"] <= run["proved"]["rounds"] == team["rounds"]
    assert check(Certificate.load(run["proved"]["certificate"]))


def test_one_robot_cannot_clear_a_ring_and_that_is_not_called_proved():
    team = outrook(f"plan ring.wkt {BODIES} --robots 1 --effort 0.1 --json", 3)
    assert (team["robots"], team["routes"], team["certificate"]) == (None, None, None)
    assert "proves nothing" in team["statement"]
    assert "not cleared" in Path(team["picture"]).read_text("utf-8")


def test_blind_spots_are_drawn():
    Path("crack.wkt").write_text("POLYGON ((0 0, 5 0, 5 2, 8 2, 8 5, 7.8 5, 7.8 2.2, 5 2.2, 5 5, 0 5, 0 0))")
    team = outrook("plan crack.wkt --body-radius 0.3 --json", 3)
    assert "--evader-radius" in team["statement"]
    assert "blind spot" in Path(team["picture"]).read_text("utf-8")


def test_a_deadline_takes_more_robots():
    Path("cross.wkt").write_text("POLYGON ((0 0, 30 0, 30 2, 0 2, 0 0))")
    line = f"plan cross.wkt {BODIES} --sight-range 3m --start 15,1 --effort 0.2 --json"
    assert outrook(line)["robots"] == 1
    hurried = outrook(f"{line} --deadline 16s")
    assert hurried["robots"] == 2
    assert hurried["rounds"] <= 16
    assert "in time" in outrook(f"{line} --deadline 16s --robots 1", 3)["statement"]


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"start": (5, 5)}, "in a wall, or outside"),
        ({"start": (0.1, 1), "body_radius": 0.3}, "her body is in it"),
        ({"start": "11"}, "two finite numbers"),
        ({"robots": 17}, "from 1 to 16"),
        ({"goal": "capture"}, "its goal is detect"),
    ],
)
def test_bad_input_is_refused(given, message):
    with pytest.raises(InputError, match=message):
        experiments.plan("ring.wkt", **given)


def test_the_plan_does_not_depend_on_the_order_in_which_attempts_end():
    def eagerly(function, jobs):
        return reversed(list(enumerate(map(function, jobs))))

    ring = Polygon([(0, 0), (9, 0), (9, 9), (0, 9)], holes=[[(2, 2), (7, 2), (7, 7), (2, 7)]])
    routes = []
    for run in (eagerly, lambda function, jobs: enumerate(map(function, jobs))):
        schedule = Schedule(Problem(ring, Rules(goal="detect", evader_radius=0.3), None), None, 3, 0.05)
        schedule.follow(run, lambda *_: lambda: None)
        routes.append(schedule.best.route)
    assert np.array_equal(*routes)


def test_ctrl_c_keeps_the_best_so_far():
    class Impatient(experiments.Progress):
        def begin(self, stage, total):
            if stage.startswith("Shortening"):
                raise KeyboardInterrupt

    team = experiments.plan("ring.wkt", evader_radius=0.3, effort=0.1, progress=Impatient())
    assert team.interrupted
    assert check(Certificate.load(team.certificate))


def test_a_proof_settles_a_deadline_and_only_one_that_it_meets():
    search = f"search ell.wkt --pursuer walk.csv --goal detect {BODIES} {QUICK}"
    said = outrook(f"{search} --deadline 20s")
    assert "Proved: every intruder is seen within 7 s." in said
    assert "evidence" not in said
    claims = outrook(f"{search} --deadline 20s --json")["pursuers"][0]["claims"]
    assert {claim["name"]: claim["status"] for claim in claims}["deadline"] == "proved"
    assert outrook(f"{search} --deadline 5s --json", 1)["proved"] is None


def test_with_neither_a_proof_nor_an_evasion_the_doubt_is_drawn():
    """She sees the edge of his body in each corner, and the proof looks for him further in."""
    Path("room.wkt").write_text("POLYGON ((0 0, 4 0, 4 4, 0 4, 0 0))")
    Path("camera.csv").write_text("x,y\n2,2\n")
    run = outrook(
        f"search room.wkt --pursuer camera.csv --goal detect {BODIES} --sight-range 2.11m {QUICK} --json"
    )
    (game,) = run["games"]
    assert (run["outcome"], run["proved"]) == ("captured", None)
    assert "not ruled out" in game["doubt"]["reason"]
    assert Path(game["doubt"]["picture"]).is_file()
    assert "Where the doubt lies" in Path(run["report"]).read_text("utf-8")


def test_a_pursuer_who_plays_differently_each_time_is_never_proved():
    Path("moody.py").write_text(
        "import itertools\nCALLS = itertools.count(2)\n"
        "class Moody:\n"
        "    def __init__(self, polygon): self.rounds = 0\n"
        "    def start(self): return 1, 1\n"
        "    def move(self, seen):\n"
        "        self.rounds += 1\n"
        "        return 1, 1 + (self.rounds > 50) / next(CALLS)\n"
    )
    run = experiments.search("ell.wkt", "moody.py:Moody", goal="detect", evader="greedy", budget=100)
    assert run.proved is None
    assert "not deterministic" in run.summary.games[0].doubt.reason


def test_verify_proves_each_map_that_it_can():
    Path("maps.toml").write_text(
        'goal = "detect"\n[[polygons]]\nfile = "ell.wkt"\n[[polygons]]\nfile = "ring.wkt"\n'
    )
    run = outrook(f"verify maps.toml --pursuer walk.csv {QUICK} --json", 1)
    assert [bool(game["proved"]) for game in run["games"]] == [True, False]
    assert run["proved"] is None


def test_a_sweep_is_no_pursuer_and_holds_only_under_its_rules():
    team = experiments.plan("ring.wkt", evader_radius=0.3, effort=0.1)
    with pytest.raises(InputError, match="name its route file"):
        experiments.search("ring.wkt", str(team.certificate), goal="detect", evader_radius=0.3)
    proof = Certificate.load(team.certificate)
    assert not check(replace(proof, rules=replace(proof.rules, goal="capture")))


def test_no_search_slips_past_a_plan_and_spoilt_plans_are_rejected():
    trials = [trial(seed) for seed in range(4)]
    assert [fault for tried in trials for fault in tried.faults] == []
    assert sum(tried.refuted for tried in trials) >= 4
