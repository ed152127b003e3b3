import json

import pytest
from typer.testing import CliRunner

from arena.referee import confirm
from experiments.cli import app
from experiments.replay import load_trace


@pytest.fixture
def solve(tmp_path):
    (tmp_path / "notch.txt").write_text("0 0\n6 0\n6 3\n4 3\n3 1\n2 3\n0 3\n")
    command = ["solve", str(tmp_path / "notch.txt"), "--out", str(tmp_path / "out")]
    return lambda *options: CliRunner().invoke(app, [*command, *options])


def test_a_complete_solution_comes_with_a_confirmed_trace(solve):
    result = solve("--json")
    answer = json.loads(result.stdout)
    trace = load_trace(answer["worst_trace"])
    assert (result.exit_code, answer["complete"], answer["violations"]) == (0, True, [])
    assert (trace.outcome, trace.rounds) == (answer["outcome"], answer["rounds"])
    assert confirm(trace)


def test_the_text_names_the_lattice_and_says_when_nothing_was_proved(solve):
    result = solve("--spacing", "0.25", "--max-states", "10")
    assert result.exit_code == 3
    assert "spacing 0.25" in result.stdout
    assert "Not proved" in result.stdout


def test_evading_forever_is_a_broken_claim(solve, tmp_path):
    (tmp_path / "still.py").write_text(
        "class Still:\n"
        "    def __init__(self, polygon): pass\n"
        "    def start(self): return (0, 0)\n"
        "    def move(self, seen): return seen.position\n"
    )
    result = solve("--pursuer", f"{tmp_path / 'still.py'}:Still", "--json")
    answer = json.loads(result.stdout)
    assert (result.exit_code, answer["outcome"]) == (1, "evades")
    assert [violation["claim"] for violation in answer["violations"]] == ["captures"]


def test_a_refused_run_leaves_its_folder_free_and_a_finished_one_does_not(solve):
    assert [solve(*options).exit_code for options in (["--spacing", "2"], [], [])] == [2, 0, 2]
