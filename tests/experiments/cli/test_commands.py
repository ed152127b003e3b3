"""The public contract of `inspect`, `search` and `verify`."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest
from typer.testing import CliRunner

import experiments
from arena.trace import Trace
from experiments.cli import app

ROOT = Path(experiments.__file__).resolve().parents[1]

FILES = {
    "room.txt": "0 0\n8 0\n8 6\n0 6\n",
    # A corridor that winds through more than a full turn is of neither family.
    "spiral.wkt": "POLYGON ((0 0, 14 0, 14 14, 0 14, 0 4, 10 4, 10 10, 4 10, 4 8, 8 8, 8 6, 2 6, 2 12, "
    "12 12, 12 2, 0 2, 0 0))",
    "hole.wkt": "POLYGON ((0 0, 9 0, 9 9, 0 9, 0 0), (2 2, 4 2, 4 4, 2 2))",
    "park.txt": "2.3500 48.8500\n2.3540 48.8500\n2.3540 48.8530\n",
    "bow.txt": "0 0\n4 4\n4 0\n0 4\n",
    "nan.txt": "0 0\n4 nan\n0 4\n",
    "two.txt": "0 0\n4 4\n",
    "one.toml": 'budget = 4000\n[[polygons]]\nfile = "room.txt"\n',
    "leap.py": "class Leap:\n"
    "    def __init__(self, polygon): print('chatter')\n"
    "    def start(self): return 0, 0\n"
    "    def move(self, seen): return seen.evader\n",
    "counting.py": "class Counting:\n"
    "    def __init__(self, polygon): self.rounds, self.parity = 0, 0\n"
    "    def start(self): return 0, 0\n"
    "    def move(self, seen):\n"
    "        self.rounds, self.parity = self.rounds + 1, 1 - self.parity\n"
    "        return seen.position\n",
}


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, text in FILES.items():
        Path(name).write_text(text)


def outrook(line, status=0):
    result = CliRunner().invoke(app, line.split())
    assert result.exit_code == status, result.output
    return result


def as_json(line, status=0):
    return json.loads(outrook(f"{line} --json", status).stdout)


def test_inspect_measures_a_polygon_after_scaling():
    facts = as_json("inspect room.txt --scale auto")
    assert (facts["vertices"], facts["monotone"], facts["assumptions_hold"]) == (4, True, False)
    assert (facts["area"], facts["min_feature"]) == pytest.approx((4 / 3, 1))
    assert facts["assumption_failures"] == ["area under geodesic diameter"]  # the diagonal is 5/3


def test_inspect_accepts_a_polygon_of_neither_family():
    facts = as_json("inspect spiral.wkt")
    assert (facts["monotone"], facts["scallop"]) == (False, False)


def test_search_prints_one_object_that_agrees_with_its_trace():
    printed = as_json("search room.txt --budget 8k --workers 0 --capture-radius 0.5 --center 4,-20")
    trace = json.loads(Path(printed["worst_trace"]).read_text())
    assert (printed["rounds"], printed["outcome"]) == (trace["rounds"], "captured")
    assert (trace["pursuer"], trace["capture_radius"], printed["violations"]) == ("scallop", 0.5, [])
    assert printed["simulated_rounds"] == pytest.approx(8000, rel=0.1)
    assert {"search_seconds", "report"} <= printed.keys()


def test_a_broken_claim_gives_status_1_and_a_plug_ins_prints_spoil_nothing():
    (violation,) = as_json("verify one.toml --pursuer leap.py:Leap", 1)["violations"]
    assert violation["claim"] == json.loads(Path(violation["trace"]).read_text())["violation"]["claim"]
    assert violation["claim"] == "legal-move"


def test_the_users_own_cutoff_is_inconclusive():
    text = outrook("verify one.toml --max-rounds 3 --out run", 3).stdout
    assert text.startswith("monotone: INCONCLUSIVE")
    assert "your own limit of 3 rounds" in text
    assert "evidence, never proof" in text
    assert text.splitlines()[-1].split() == ["Report:", "run/report.html"]


@pytest.mark.slow
def test_outlasting_the_default_limit_is_inconclusive_and_the_attribute_is_named():
    line = "search room.txt --pursuer counting.py:Counting --evader greedy --budget 30k"
    printed = as_json(line, 3)
    (captures,) = (claim for claim in printed["pursuers"][0]["claims"] if claim["name"] == "captures")
    assert (captures["status"], printed["inconclusive"], printed["failed"]) == ("inconclusive", True, False)
    assert "but her attribute `rounds` never does" in captures["note"]
    assert Trace.load(captures["trace"]).rounds == 1000 + 20 * (4 + 48) + 1


@pytest.mark.slow
def test_the_verdict_comes_first_and_the_tables_only_on_request():
    line = "verify one.toml --pursuer leap.py:Leap"
    short, full = (outrook(line + more, 1).stdout for more in ("", " --verbose"))
    assert short.startswith("leap.py:Leap: BROKEN: legal-move")
    assert "more than a step" in short
    assert len(short.splitlines()) <= 8
    assert "least margin" in full
    assert "least margin" not in short
    (command,) = (line for line in short.splitlines() if "outrook replay" in line)
    outrook(command.removeprefix("    outrook "), 1)


def test_other_rules_reach_the_game_and_are_outside_the_theorems():
    line = "search room.txt --evader-speed 0.5 --sight-range 30 --budget 2000 --evader greedy"
    printed = as_json(line)
    trace = Trace.load(printed["worst_trace"])
    assert (trace.evader_speed, trace.sight_range) == (0.5, 30)
    assert printed["outside_assumptions"] == ["evader speed 0.5", "sight range 30"]
    assert "Outside the theorems' assumptions (evader speed 0.5, sight range 30)" in outrook(line).stdout


@pytest.mark.filterwarnings("ignore:.*smaller than a step")
def test_a_map_smaller_than_a_step_is_said_to_need_a_scale():
    (note,) = as_json("search park.txt --coordinates planar --budget 100 --evader greedy")["notes"][-1:]
    assert "0.005 across, smaller than one step" in note
    assert "--scale" in note


def test_no_pursuer_beats_the_optimum_and_the_solved_one_keeps_to_it():
    Path("strip.txt").write_text("0 0\n5 0\n5 1\n0 1\n")
    rook = as_json("search strip.txt --optimum --evader greedy --budget 3000")
    solved = as_json("search strip.txt --pursuer solved --evader greedy --budget 3000")
    assert rook["optimum"] == solved["optimum"]
    assert 1 <= rook["optimum"]["lower"] <= rook["rounds"]
    assert solved["rounds"] <= rook["optimum"]["upper"]
    assert as_json("search strip.txt --evader greedy --budget 100")["optimum"] is None


def test_a_campaign_leaves_out_the_maps_that_the_solved_pursuer_cannot_win():
    Path("strip.txt").write_text("0 0\n5 0\n5 1\n0 1\n")
    Path("ring.wkt").write_text("POLYGON ((0 0, 7 0, 7 7, 0 7, 0 0), (1 1, 6 1, 6 6, 1 6, 1 1))")
    Path("two.toml").write_text('polygons = [{file = "ring.wkt"}, {file = "strip.txt"}]')
    printed = as_json("verify two.toml --pursuer solved-low --evader greedy --budget 2000")
    assert (printed["polygon"], printed["pursuers"][0]["polygons"]) == ("strip", 1)
    assert "left unplayed: ring" in printed["notes"][0]


def test_quiet_drops_the_progress_and_keeps_the_verdict():
    quiet, usual = (outrook(f"{flag} verify one.toml --evader greedy") for flag in ("--quiet", ""))
    assert (quiet.stderr, "Attacking 1 game." in usual.stderr) == ("", True)
    assert quiet.stdout.startswith("monotone: no claim broke")


def test_the_version_is_printed():
    assert outrook("--version").stdout == f"outrook {experiments.__version__}\n"


def test_a_small_capture_radius_is_remarked_on_for_the_papers_strategies_alone():
    line = "verify one.toml --evader greedy --budget 500 --capture-radius 0.5"
    assert "Lemma 2.4 does not hold" in outrook(line).stdout
    assert "Lemma" not in outrook(f"{line} --pursuer lion").stdout


def test_a_verdict_of_held_on_the_papers_strategies_says_where_to_learn_what_it_covers():
    line = "verify one.toml --evader greedy --budget 500"
    assert "docs/paper/claims.md" in outrook(line).stdout
    assert "claims.md" not in outrook(f"{line} --pursuer lion").stdout


def test_results_carry_their_labels_and_a_name_stays_text():
    Path("spiral.wkt").rename("[red]spiral.wkt")
    text = outrook("search [red]spiral.wkt --pursuer lion --budget 2000 --evader greedy").stdout
    assert "Full sight" in text
    assert "theorems" not in text  # it is not in general position, but no theorem is about the lion
    assert "in [red]spiral;" in text


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("search hole.wkt --pursuer monotone", "obstacle"),
        ("search room.txt --evader-speed 0", "evader speed"),
        ("verify one.toml --sight-range -1", "sight range"),
        ("search bow.txt", "self-intersection"),
        ("search nan.txt", "nan"),
        ("search two.txt", "3"),
        ("search missing.txt", "missing.txt"),
        ("verify one.toml --pursuer solved --polygon-budget 1k", "each map decided"),
        ("search spiral.wkt --pursuer monotone", "not monotone"),
        ("search room.txt --pursuer monotnoe", "did you mean monotone"),
        ("search room.txt --evader baem", "did you mean beam"),
        ("search room.txt --budget 1,5", "--budget"),
        ("search room.txt --capture-radius nan", "capture radius"),
        ("search room.txt --center 4", "X,Y"),
        ("search room.txt --center 4,3", "no sweep centre"),
        ("search room.txt --workers -1", "--workers"),
        ("search room.txt --workers 0 --ray-address 127.0.0.1:1", "cannot go with"),
        ("search room.txt --resume", "needs --out"),
        ("search room.txt --out two.txt", "a file, not a folder"),
        ("search room.txt --policy two.txt", "two.txt"),
        ("search room.txt --bugdet 5", "--budget"),
        ("verify nothing", "no packaged campaign"),
        ("verify --scale 2", "for polygon files"),
        ("verify one.toml --polygon-minutes -1", "minutes"),
        ("serach", "serach"),
    ],
)
def test_bad_input_gives_one_line_and_status_2(line, cause):
    result = outrook(line, 2)
    (said,) = result.stderr.splitlines()
    assert cause in said.lower() or cause in said
    assert result.stdout == ""
    assert not Path("runs").exists()


def test_bad_input_is_still_one_object_with_json():
    assert "self-intersection" in as_json("inspect bow.txt", 2)["error"].lower()


def test_a_fault_of_outrook_is_not_taken_for_a_broken_claim(monkeypatch):
    monkeypatch.setattr("experiments.commands.inspect.inspect_polygon", lambda polygon: 1 / 0)
    outrook("inspect room.txt", 70)


@pytest.mark.slow
@pytest.mark.parametrize("more", [[], ["--json"]])
def test_a_closed_pipe_is_not_taken_for_a_broken_claim(more):
    reading, writing = os.pipe()
    os.close(reading)
    command = [sys.executable, "-m", "experiments.cli", "inspect", "room.txt", *more]
    result = subprocess.run(
        command, env=os.environ | {"PYTHONPATH": str(ROOT)}, stdout=writing, stderr=subprocess.PIPE
    )
    os.close(writing)
    assert (result.returncode, result.stderr) == (141, b"")


def test_help_imports_nothing_heavy():
    command = [sys.executable, "-X", "importtime", "-m", "experiments.cli", "--help"]
    result = subprocess.run(
        command, env=os.environ | {"PYTHONPATH": str(ROOT)}, capture_output=True, text=True
    )
    imported = {line.rpartition("|")[2].strip() for line in result.stderr.splitlines()}
    assert "verify" in result.stdout
    assert "typer" in imported
    assert not imported & {"numpy", "numba", "ray", "matplotlib", "pydantic", "gymnasium", "shapely"}


def test_your_own_evader_plays_in_a_campaign_that_names_his_file():
    Path("sub").mkdir()
    Path("sub/still.py").write_text(
        "class Still:\n"
        "    def __init__(self, polygon): pass\n"
        "    def start(self, pursuer): return 8, 6\n"
        "    def move(self, seen): return seen.position\n"
    )
    Path("sub/mine.toml").write_text('evaders = "still.py:Still"\npolygons = {file = "../room.txt"}')
    printed = as_json("verify sub/mine.toml --pursuer chaser")
    trace = Trace.load(printed["worst_trace"])
    assert printed["evader"].endswith("still.py:Still")
    assert (trace.outcome, {*map(tuple, trace.evader_path.tolist())}) == ("captured", {(8, 6)})
