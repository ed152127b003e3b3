"""A route file from a finding to a regression test, wherever a pursuer is named."""

import json
from pathlib import Path

import gymnasium
import pytest
from typer.testing import CliRunner

import envs  # noqa: F401
from arena.trace import Trace
from experiments.cli import app

RULES = "--goal detect --speed 0.5m/s --map-unit 50cm --body-radius 0.2m --evader-radius 0.2m --deadline 1min"
SEARCH = f"search ell.wkt --pursuer routes.csv {RULES} --budget 20k --evader beam --out run"
SHORT, WHOLE = "x,y\n9,1\n5,1\n", "x,y\n9,1\n1,1\n"


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    (tmp_path / "work").mkdir()
    monkeypatch.chdir(tmp_path / "work")
    Path("ell.wkt").write_text("POLYGON ((0 0, 10 0, 10 2, 2 2, 2 10, 0 10, 0 0))")
    Path("routes.csv").write_text(SHORT)


def outrook(line, status=0):
    result = CliRunner().invoke(app, line.split())
    assert result.exit_code == status, result.output
    return result


@pytest.mark.slow
def test_an_entry_moves_with_its_routes_and_fails_until_they_are_mended(tmp_path, monkeypatch):
    (found,) = json.loads(outrook(f"{SEARCH} --corpus c --json", 1).stdout)["violations"]
    entry = Trace.load(found["corpus_trace"])
    assert (entry.pursuer, entry.notes["expect"], entry.polygon.area) == ("../routes.csv", "fixed", 36)
    monkeypatch.chdir(Path.cwd().rename(tmp_path / "moved"))
    assert "routes.csv fails against the recorded moves" in outrook("regress c", 1).stdout
    Path("routes.csv").write_text(WHOLE)
    assert "survives a new search" in outrook("regress c").stdout


def test_a_saved_game_plays_again_and_never_replaces_her_routes():
    outrook(SEARCH, 1)
    trace = next(Path("run/traces").glob("*deadline.json"))
    assert "she makes the same moves" in outrook(f"replay {trace} --save game.csv", 1).stdout
    outrook(f"replay {trace} --pursuer game.csv --save again.csv", 1)
    assert Path("again.csv").read_text() == Path("game.csv").read_text()
    assert "would replace her own" in outrook(f"replay {trace} --save routes.csv", 2).output
    assert Path("routes.csv").read_text() == SHORT
    outrook(f"shrink {trace} --out small.json --budget 20k", 1)
    assert Trace.load("small.json").polygon.area == 36


def test_a_campaign_finds_routes_beside_it_and_a_resumed_run_notices_an_edit(tmp_path, monkeypatch):
    Path("c.toml").write_text(
        'pursuers = "routes.csv"\nevaders = "beam"\nbudget = 5000\npolygons = [{ file = "ell.wkt" }]'
    )
    monkeypatch.chdir(tmp_path)
    outrook("verify work/c.toml --out run", 1)
    outrook("verify work/c.toml --out run --resume", 1)
    Path("work/routes.csv").write_text(WHOLE)
    assert "pursuers" in outrook("verify work/c.toml --out run --resume", 2).output


def test_check_says_what_checks_a_route_file():
    assert "search MAP --pursuer FILE checks a route file" in outrook("check routes.csv", 2).output


def test_an_environment_plays_a_route_file():
    env = gymnasium.make("Outrook/Evader-v0", polygon="ell.wkt", pursuer="routes.csv")
    env.reset(seed=0)
    assert env.unwrapped.trace().pursuer_path[0].tolist() == [9, 1]


def test_the_example_can_be_evaded():
    examples = Path(__file__).parents[3] / "docs/examples"
    rules = "--goal detect --speed 0.5m/s --field-of-view 90deg --deadline 1min"
    outrook(
        f"search {examples}/hall.wkt --pursuer {examples}/hall-routes.csv {rules} --budget 20k --evader beam",
        1,
    )
