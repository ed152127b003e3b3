"""A verdict is printed and saved before anything is drawn, and outlives whatever goes wrong in drawing."""

import json
from pathlib import Path

import pytest
from typer.testing import CliRunner

from experiments.cli import app
from experiments.report import page

SEARCH = "search ell.wkt --pursuer chaser --evader greedy --budget 2000 --evader-speed 0.5"
# Each command, with its status, some of its verdict, and the file of its result.
COMMANDS = [
    (SEARCH, 1, "BROKEN: captures", "summary.json"),
    *(
        pytest.param(*case, marks=pytest.mark.slow)
        for case in [
            ("verify demo --pursuer monotone --evader greedy --budget 2000", 0, "Worst game", "summary.json"),
            ("decide ell.wkt --effort 0.01", 0, "Certificate:", "decision.json"),
            ("plan ell.wkt --evader-radius 0.4 --effort 0.01", 0, "1 robot suffices", "plan.json"),
            ("estimate ell.wkt --deadline 10 --games 20 --effort 0.002", 0, "Policy:", "estimate.json"),
        ]
    ),
]


@pytest.fixture(autouse=True)
def ell(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("ell.wkt").write_text("POLYGON ((0 0, 9 0, 9 9, 6 9, 6 3, 0 3, 0 0))")


def stopped_in_drawing(line, stop, monkeypatch):
    def fail(*_):
        raise stop

    with monkeypatch.context() as patch:
        patch.setattr(page, "PageGames", fail)
        return CliRunner().invoke(app, [*line.split(), "--out", "run"])


@pytest.mark.parametrize(("line", "status", "verdict", "saved"), COMMANDS)
def test_a_failure_in_drawing_costs_only_the_report(line, status, verdict, saved, monkeypatch):
    with pytest.warns(UserWarning, match=r"could not be drawn \(MemoryError: no room\).*saved in run"):
        result = stopped_in_drawing(line, MemoryError("no room"), monkeypatch)
    assert result.exit_code == status
    assert verdict in result.stdout
    assert "Report:" not in result.stdout
    assert json.loads(Path("run", saved).read_text())


def test_after_ctrl_c_in_drawing_the_verdict_stands_and_the_rest_can_be_drawn(monkeypatch):
    result = stopped_in_drawing(f"{SEARCH} --json", KeyboardInterrupt(), monkeypatch)
    assert result.exit_code == 130
    told = json.loads(result.stdout)
    assert told["outcome"] == "evades"
    assert "outrook report run" in result.stderr
    assert not Path(told["picture"]).exists()
    assert CliRunner().invoke(app, ["report", "run"]).exit_code == 0
    assert Path(told["picture"]).exists()
    assert Path(told["report"]).exists()
