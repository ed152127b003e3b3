"""`estimate`, in games whose value is known."""

import json
from pathlib import Path

import numpy as np
import pytest
from scipy.stats import binom
from typer.testing import CliRunner

import experiments
from arena.errors import InputError
from arena.polygon import Polygon
from arena.referee import Verdict, confirm
from arena.rules import Rules
from arena.system.jit import address_of, routine
from arena.trace import Trace
from envs.game import Game
from evaders.honest.trials import Trials
from evaders.learned import load_policy
from experiments.cli import app
from experiments.cluster import Pool
from experiments.commands import estimate_report
from experiments.results.estimate import interval, percent
from experiments.results.progress import Progress
from experiments.runs import survival
from pursuers.protocol import MEMORY, TURN, Binding, Strategy, new_memory, uniform

HALL = Path(__file__).parents[3] / "docs" / "examples" / "hall.wkt"
# Two corridors meet where she starts. She walks one to its end, and he cannot pass her or hide in it.
CORRIDORS = Polygon([(0, 0), (13, 0), (13, 1), (0, 1)])
RULES = {"goal": "detect", "sight_range": 2, "evader_speed": 0.5, "deadline": 6}
LEFT = 0.7  # so he does best to wait on the right, and survives just so often
TINY = 0.001


@routine
def toss(chart, memory, turn):
    if memory.side == 0:
        memory.side = -1 if uniform(turn) < LEFT else 1
    turn.target = turn.position + memory.side


class Coin(Strategy):
    name, randomised = "coin", True

    def bind(self, polygon, rules):
        return Binding(
            polygon.to_local((6.5, 0.5)), new_memory(MEMORY), address_of(toss, MEMORY, MEMORY, TURN)
        )


def contest(seed, games=200):
    setting = survival.Setting(CORRIDORS, Coin(), Rules(**RULES))
    return survival.contest(setting, TINY, seed, games, Pool(0), Progress())


def run(*arguments):
    return CliRunner().invoke(app, ["estimate", *map(str, arguments)])


@pytest.mark.slow
def test_the_interval_holds_the_true_value_about_95_times_in_100(monkeypatch):
    roadmap = survival.roadmap_of(Game(CORRIDORS, Coin(), **RULES))
    monkeypatch.setattr(survival, "roadmap_of", lambda game: roadmap)  # it is the same for every seed
    counts = [int((contest(seed)[0].results["ended"] > 6).sum()) for seed in range(100)]
    held = sum(low <= LEFT <= high for low, high in (interval(count, 200) for count in counts))
    assert 90 <= held <= 99
    assert np.mean(counts) / 200 == pytest.approx(LEFT, abs=0.01)  # three standard errors


@pytest.mark.parametrize("games", [1, 100, 1000])
def test_the_interval_covers_every_chance(games):
    low, high = np.array([interval(count, games) for count in range(games + 1)]).T
    chances = np.linspace(0, 1, 201)[:, None]
    covered = (binom.pmf(np.arange(games + 1), games, chances) * ((low <= chances) & (chances <= high))).sum(
        1
    )
    assert covered.min() >= 0.95
    assert games == 1 or np.median(covered) < 0.97


def test_only_none_reads_as_none():
    assert list(map(percent, (0, 1e-4, 0.25, 0.9999, 1))) == ["0.0%", "0.01%", "25.0%", "99.99%", "100.0%"]


def test_the_fresh_seeds_have_no_part_in_the_choice(monkeypatch):
    played, play, measure = set(), Trials.play, survival._measure

    def noting(self, intruder, seeds, guide=None):
        played.update(seeds.tolist())
        return play(self, intruder, seeds, guide)

    def rigged(task):
        monkeypatch.setattr(Trials, "play", play)
        results = measure(task)
        results["ended"] = 0 if type(task[1].policy) is chosen else 7
        return results

    chosen = type(contest(0)[0].entrant.intruder.policy)
    monkeypatch.setattr(Trials, "play", noting)
    monkeypatch.setattr(survival, "_measure", rigged)
    first, *_ = contest(0)
    assert played
    assert played.isdisjoint(first.seeds.tolist())
    assert not first.results["ended"].any()


def test_the_files_of_a_run(tmp_path):
    found = experiments.estimate(CORRIDORS, Coin(), effort=TINY, games=2000, out=tmp_path, **RULES)
    assert found.low < LEFT < found.high
    assert found.best.start[0] > 8.5
    assert found.best.curve[0] == 1 > found.best.curve[-1] == found.survival
    assert json.loads((tmp_path / "estimate.json").read_text()) == json.loads(json.dumps(found.to_dict()))
    assert load_policy(found.policy).recipe["pursuer"] == "coin"
    traces = [Trace.load(path) for path in found.traces]
    assert [trace.outcome for trace in traces] == ["violation", "captured"]
    assert all(map(confirm, traces))
    assert found.statement in found.report.read_text()


def test_no_figure_is_given_that_the_referee_refutes(tmp_path, monkeypatch):
    monkeypatch.setattr(estimate_report, "confirm", lambda trace: Verdict(False, "he goes through a wall"))
    with pytest.raises(RuntimeError, match="through a wall"):
        experiments.estimate(CORRIDORS, Coin(), effort=TINY, games=5, out=tmp_path, **RULES)
    assert not (tmp_path / "estimate.json").exists()


def test_he_has_no_chance_where_she_sees_everything(tmp_path):
    found = experiments.estimate(CORRIDORS, goal="detect", deadline=1, effort=1e-6, games=50, out=tmp_path)
    assert (found.survival, found.low, found.best.curve) == (0, 0, [0, 0])


@pytest.mark.slow
@pytest.mark.parametrize(("limit", "status"), [("1%", 1), ("0.999", 0)])
def test_at_most_fails_only_when_he_surely_does_better(tmp_path, limit, status):
    options = f"--deadline 20 --effort {TINY} --games 100 --json --at-most {limit}"
    result = run(HALL, *options.split(), "--out", tmp_path)
    data = json.loads(result.stdout)
    assert result.exit_code == status
    assert (data["games"], data["evaders"][0]["survival"]) == (100, data["survival"])
    assert sorted(evader["name"] for evader in data["evaders"]) == ["learned", "path", "replanner"]


@pytest.mark.parametrize("limit", ["5", "nan", "-1%", "often"])
def test_a_limit_that_is_no_chance_is_refused(limit):
    result = run(HALL, "--deadline", 20, "--at-most", limit)
    assert (result.exit_code, "--at-most must be" in result.stderr) == (2, True)


@pytest.mark.parametrize(
    ("given", "cause"),
    [({}, "needs --deadline"), ({"deadline": 1e6}, "at most 20,000"), ({"deadline": 5, "games": 0}, "games")],
)
def test_bad_input_is_refused(given, cause):
    with pytest.raises(InputError, match=cause):
        experiments.estimate(CORRIDORS, **given)


@pytest.mark.slow
def test_a_fault_of_hers_is_reported_and_is_no_capture(tmp_path):
    (tmp_path / "leaper.py").write_text(
        "class Leaper:\n"
        "    def __init__(self, polygon): pass\n"
        "    def start(self): return 1, 1\n"
        "    def move(self, seen): return 9, 1\n"
    )
    options = f"--deadline 5 --effort {TINY} --games 10 --json --pursuer {tmp_path}/leaper.py:Leaper"
    result = run(HALL, *options.split(), "--out", tmp_path / "run")
    data = json.loads(result.stdout)
    assert (result.exit_code, data["survival"], data["faults"]) == (1, 1, 30)
    assert Trace.load(data["traces"][0]).violation["claim"] == "legal-move"
    assert "not randomised" in data["notes"][1]


@pytest.mark.slow
def test_the_workers_do_not_change_the_result(tmp_path):
    given = {"deadline": 30, "goal": "detect", "sight_range": 9, "effort": TINY}
    alone, shared = (experiments.estimate(HALL, workers=n, out=tmp_path / str(n), **given) for n in (0, 2))
    assert alone.evaders == shared.evaders
    assert alone.policy.read_text() == shared.policy.read_text()
