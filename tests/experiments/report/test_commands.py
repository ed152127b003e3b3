"""`outrook replay` and `outrook report`."""

import json
from dataclasses import replace

import numpy as np
import pytest
from typer.testing import CliRunner

from experiments.cli import app


@pytest.fixture
def replay(tmp_path):
    def run(trace, *options):
        trace.save(tmp_path / "game.json")
        return CliRunner().invoke(app, ["replay", str(tmp_path / "game.json"), *map(str, options)])

    return run


def test_a_sound_capture_replays_with_status_0(replay, hill_game, tmp_path):
    result = replay(hill_game, "--json", "--save", tmp_path / "game.svg")
    answer = json.loads(result.stdout)
    assert (result.exit_code, answer["outcome"], answer["rounds"]) == (0, "captured", hill_game.rounds)
    assert answer["trace"] == str(tmp_path / "game.json")
    assert (tmp_path / "game.svg").exists()


def test_a_broken_claim_replays_with_status_1(replay, blunder, tmp_path):
    (tmp_path / "mine.py").write_text(
        "class Mine:\n"
        "    def __init__(self, polygon): pass\n"
        "    def start(self): return 9, 0\n"
        "    def move(self, seen): return (9.5, 0) if seen.position[0] == 9 else (9.5, -0.6)\n"
    )
    result = replay(blunder)
    assert result.exit_code == 1
    assert "outside the polygon for 0.6" in result.stdout


def test_without_its_plugin_a_trace_can_only_be_checked_as_recorded(replay, blunder):
    result = replay(blunder)
    assert result.exit_code == 1
    assert "Not played again" in result.stdout
    assert replay(blunder, "--recorded").exit_code == 1


def test_a_game_against_the_rules_is_refused_but_drawn(replay, hill_game, tmp_path):
    his = hill_game.evader_path.copy()
    his[3] = (12, 5)
    result = replay(replace(hill_game, evader_path=his), "--save", tmp_path / "game.svg")
    assert result.exit_code == 2
    assert "referee rejects this game: round 3" in result.stderr
    assert (tmp_path / "game.svg").exists()


def test_a_legal_game_that_is_not_hers_is_refused_unless_she_is_asked_to_play_it(replay, hill_game):
    hers, his = np.tile(hill_game.pursuer_path[0], (61, 1)), np.tile(hill_game.evader_path[0], (61, 1))
    idle = replace(hill_game, pursuer_path=hers, evader_path=his, outcome="cutoff")
    result = replay(idle)
    assert result.exit_code == 2
    assert "not what monotone does now: round 1" in result.stderr
    assert json.loads(replay(idle, "--pursuer", "monotone", "--json").stdout)["outcome"] == "captured"


@pytest.mark.parametrize("command", ["replay", "report"])
def test_what_is_neither_trace_nor_run_gets_one_line_and_status_2(tmp_path, command):
    (tmp_path / "notes.json").write_text("[1,")
    result = CliRunner().invoke(app, [command, str(tmp_path / "notes.json")])
    assert (result.exit_code, result.stderr.count("\n")) == (2, 1)


def test_report_rebuilds_the_same_page(make_run):
    folder = make_run()
    pages = []
    for _ in range(2):
        result = CliRunner().invoke(app, ["report", str(folder), "--json"])
        assert json.loads(result.stdout) == {"report": str(folder / "report.html")}
        pages.append((folder / "report.html").read_bytes())
        (folder / "report.html").unlink()
    assert pages[0] == pages[1]
