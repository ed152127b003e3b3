import json
import sys
from itertools import count
from pkgutil import resolve_name

import pytest
import shapely
from typer.testing import CliRunner

from arena.generators import sample
from arena.polygon import Polygon
from arena.referee import confirm
from envs.game import Game
from evaders.registry import run_evader
from experiments.bench import figures, opponents
from experiments.bench.speed import ROWS, SLOW_ROWS, choose_rows
from experiments.bench.timing import plugins
from experiments.bench.timing.rounds import Recording
from experiments.bench.worst_cases import HALVES
from experiments.cli import app
from pursuers.plugins.views import Map


def bench(*arguments):
    return CliRunner().invoke(app, ["bench", *arguments])


def test_slow_rows_run_only_when_asked_for():
    assert set(choose_rows([])) == ROWS.keys() - set(SLOW_ROWS)
    assert choose_rows(["all"]) == list(ROWS)
    assert choose_rows(["memory", "round"]) == ["round", "memory"]


def test_a_rate_is_the_median_of_work_over_time(monkeypatch):
    monkeypatch.setattr(figures.time, "thread_time", count(step=2).__next__)
    assert figures.rates(iter([10, 1000, 30]).__next__, lambda: 8, repeats=3) == [15, 4]


def test_a_target_is_met_at_its_figure_and_missed_below():
    assert [figures.compared("", rate, 10, "", 300).verdict for rate in (3000, 2999)] == ["met", "missed"]


@pytest.mark.slow
def test_the_timed_loop_plays_the_recorded_games_with_claims_on():
    game = Game(sample("scallop", 0, 40), "scallop")
    recording = Recording(game, 1, 2000)
    game.clear_totals()
    for states in recording.games:
        game.states(states["evader"])
    expected = game.rounds_played, game.scores(), game.branch_counts()
    game.clear_totals()
    assert (recording.play(), game.scores(), game.branch_counts()) == expected
    assert game.scores()["territory"].checks > 0


def test_shapely_is_given_two_legal_moves_and_two_looks_a_round():
    game = Game(sample("monotone", 0, 40))
    his, _, hers, _ = shapely.linestrings(Recording(game, 1, 2000).segments(25)).reshape(4, 25)
    inside = shapely.Polygon(game.polygon.local).buffer(1e-8)
    assert all(inside.covers(move) and move.length < 1 + 1e-8 for move in (*his, *hers))


def test_a_python_pursuer_is_charged_for_her_code_and_outrook_for_its_helpers_and_audits(monkeypatch):
    clock = [0]

    def sees(self, a, b):
        clock[0] += 5
        return True

    class Ticker(opponents.Interceptor):
        def move(self, seen):
            clock[0] += 2
            return seen.position if self.polygon.sees(seen.position, seen.position) else None

    monkeypatch.setattr(plugins.time, "thread_time", lambda: clock[0])
    monkeypatch.setattr(Map, "sees", sees)
    found = plugins.costs(Polygon([(0, 0), (8, 0), (8, 8), (0, 8)]), Ticker, 300, 1)
    assert found.share == pytest.approx(7 / (2 * 32 / 33) - 1)


def test_open_spiel_plays_this_same_game():
    pytest.importorskip("pyspiel")
    from experiments.bench.spiel import longest_game

    game = Game(Polygon([(0, 0), (8, 0), (8, 8), (0, 8)]))
    path = longest_game(game, 0.05)
    trace = game.play(path)
    assert (trace.outcome, trace.rounds) == ("captured", len(path) - 1)
    assert confirm(trace)


def test_without_open_spiel_the_row_says_what_to_install(monkeypatch):
    monkeypatch.setitem(sys.modules, "pyspiel", None)
    monkeypatch.delitem(sys.modules, "experiments.bench.spiel", raising=False)
    (figure,) = json.loads(bench("openspiel", "--json").stdout)["figures"]
    assert "outrook[bench]" in figure["measured"]
    assert figure["met"] is None


@pytest.mark.slow
def test_each_row_gives_a_figure_for_each_family():
    rows = ["round", "search", "env"]
    result = bench(*rows, "--quick", "--json")
    measured = json.loads(result.stdout)["figures"]
    assert result.exit_code == 0
    for row in rows:
        for family in ("monotone", "scallop"):
            assert any(one["row"] == row and family in one["what"] and one["baseline"] for one in measured)


def test_a_team_is_compared_with_as_many_single_robots():
    measured = json.loads(bench("robots", "--quick", "--json").stdout)["figures"]
    assert [one["target"] for one in measured] == ["", "at most 4 times", "at most 16 times"]
    assert all(one["value"] > 0 for one in measured)


@pytest.mark.slow
def test_faults_print_as_markdown_with_a_caveat():
    result = bench("--faults", "monotone-with-wide-offset", "--quick", "--markdown", "--workers", "0")
    heading, rule, row = result.stdout.splitlines()[:3]
    assert heading.count("|") == rule.count("|") == row.count("|")
    assert row.startswith("| monotone-with-wide-offset | ")
    assert "never proof" in result.stdout


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["rounds"], "did you mean round?"),
        (["--budget", "5"], "only with --faults"),
        (["--faults", "scalop"], "did you mean scallop?"),
        (["--json", "--markdown"], "choose one"),
    ],
)
def test_bad_usage_is_one_line(arguments, message):
    result = bench(*arguments)
    assert result.exit_code == 2
    assert message in result.stderr


@pytest.mark.parametrize(
    "case",
    [case for half in HALVES.values() for case in half if isinstance(case.pursuer, type)],
    ids=lambda case: case.name,
)
def test_the_unlike_plug_ins_play_legally(case):
    game = Game(case.draw(), case.pursuer, max_rounds=150)
    result = run_evader("greedy", game, 600, 0)
    assert set(result.findings) <= {"captures"}
    assert confirm(game.play(result.longest))


def test_every_row_names_a_function():
    assert all(callable(resolve_name(f"experiments.bench.{name}")) for name in ROWS.values())
