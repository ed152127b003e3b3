"""`search` and `verify` as Python calls, in this process."""

import json
import random
from dataclasses import asdict, replace
from pathlib import Path

import pytest

import experiments
from arena.errors import InputError
from arena.polygon import Polygon
from arena.referee import confirm
from arena.rules import Rules
from arena.trace import Trace
from evaders.budgets import Attempt
from experiments.confirm import Judgement
from experiments.replay import broken_claim, replay
from experiments.runs import attack
from experiments.runs.campaign import Campaign
from experiments.runs.harvest import KEPT_GAMES, Harvest
from experiments.runs.plan import Enforcement, Match, PolygonRecipe, Task
from pursuers.registry import find_pursuer

ROOM = [(0, 0), (8, 0), (8, 6), (0, 6)]
SAMPLES = Path(__file__).parents[1] / "samples"


class Leaper:
    def __init__(self, polygon):
        pass

    def start(self):
        return 0, 0

    def move(self, seen):
        return seen.evader


class Statue(Leaper):
    def move(self, seen):
        return seen.position


@pytest.fixture(autouse=True)
def elsewhere(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def search(pursuer="auto", **options):
    return experiments.search(ROOM, pursuer, **{"budget": 8000, "workers": 0} | options)


def statuses(run):
    return {claim.name: claim.status for claim in run.summary.pursuers[0].claims}


def test_a_search_spends_its_budget_and_its_worst_trace_is_its_longest_game():
    run = search(budget=40_000)
    trace, (game,) = Trace.load(run.worst_trace), run.summary.games
    assert confirm(trace)
    assert trace.outcome == "captured"
    # From the far corner, 10 away, he need only stand still to last 9 rounds.
    assert 9 <= trace.rounds == max(result.rounds for result in game.evaders.values())
    assert sum(result.simulated_rounds for result in game.evaders.values()) == run.summary.simulated_rounds
    assert run.summary.simulated_rounds == pytest.approx(40_000, rel=0.02)
    assert not run.summary.failed
    assert sorted(file.name for file in run.folder.iterdir() if file.is_dir()) == ["traces"]
    assert run.report.is_file()
    assert run.picture.is_file()


def test_a_claim_that_was_never_checked_has_not_held():
    run = search()
    assert statuses(run)["hidden-advance"] == "never exercised"  # nobody can hide in a convex room
    assert statuses(run)["legal-move"] == "held"
    assert run.summary.pursuers[0].branches["rook-hidden"] == 0
    assert run.summary.pursuers[0].branches["rook-advance"] > 0


@pytest.mark.slow
def test_one_seed_gives_one_result_in_a_new_folder_each_time():
    first, again, other = search(seed=1), search(seed=1), search(seed=2)
    assert len({first.folder, again.folder, other.folder}) == 3
    assert first.summary.pursuers == again.summary.pursuers != other.summary.pursuers
    assert first.worst_trace.read_text() == again.worst_trace.read_text()


def test_hits_with_one_cause_are_one_finding():
    run = search(Leaper, budget=2000)
    (finding,) = run.summary.findings
    assert (finding.claim, finding.rounds) == ("legal-move", 1)
    assert finding.hits >= len(run.summary.evaders)
    assert confirm(Trace.load(run.folder / finding.trace))
    assert run.summary.failed


def test_a_finished_runs_findings_can_be_shrunk_into_a_corpus():
    search(Leaper, budget=2000, out="run")
    (finding,) = search(Leaper, budget=2000, out="run", resume=True, corpus="corpus").summary.findings
    assert list(Path("corpus").glob("*.json")) == [Path(finding.corpus_trace)]
    entry = Trace.load(finding.corpus_trace)
    assert (broken_claim(entry), entry.polygon.area) == ("legal-move", Polygon(ROOM).area)


@pytest.mark.slow
def test_an_endless_game_is_the_worst_and_breaks_captures():
    printed = search(Statue, budget=2000).to_dict()
    assert printed["outcome"] == "evades"
    assert [violation["claim"] for violation in printed["violations"]] == ["captures"]


def test_a_finding_that_the_referee_rejects_is_listed_apart_and_is_unsettled(monkeypatch):
    monkeypatch.setattr(attack, "confirm_finding", lambda *_: Judgement(False, "it holds"))
    run = search(Leaper, budget=2000)
    (doubted,) = run.summary.unconfirmed
    assert (doubted.claim, doubted.verdict) == ("legal-move", "it holds")
    assert (run.folder / doubted.trace).is_file()
    assert statuses(run)["legal-move"] == "unconfirmed"
    assert (run.summary.findings, run.summary.failed, run.summary.inconclusive) == ([], False, True)


@pytest.mark.slow
@pytest.mark.parametrize(("kind", "status"), [("missed", "broken"), ("invented", "disputed")])
def test_a_disagreement_on_a_clean_game_is_shown_and_never_held(monkeypatch, kind, status):
    honest = search()
    assert honest.summary.pursuers[0].audited == len(honest.summary.evaders)
    assert (statuses(honest)["territory"], honest.summary.inconclusive) == ("held", False)
    audit = attack.audit_game
    monkeypatch.setattr(attack, "audit_game", lambda *game: replace(audit(*game), **{kind: {"territory": 2}}))
    run = search()
    (dispute,) = run.to_dict()["disagreements"]
    assert statuses(run)["territory"] == status
    assert (run.summary.failed, run.summary.inconclusive) == (kind == "missed", kind == "invented")
    assert "in round 2" in dispute["reason"]
    assert Trace.load(dispute["trace"]).outcome == "captured"
    assert "DISAGREES" in run.to_dict()["checked"]


@pytest.mark.slow
def test_a_campaign_among_obstacles_keeps_them_and_its_rules_in_every_trace():
    maps = [{"generator": "pillars", "count": 2, "vertices": 12, "resize": 2}]
    run = experiments.verify(
        Campaign(polygons=maps, pursuers="chaser", evaders="greedy", budget=4000, sight_range=3), workers=0
    )
    traces = [Trace.load(file) for file in (run.folder / "traces").iterdir()]
    assert traces
    assert all(trace.polygon.holes and trace.sight_range == 3 for trace in traces)
    assert [(game.holes > 0, game.outside) for game in run.summary.games] == [(True, [])] * 2
    assert json.loads((run.folder / "summary.json").read_text())["version"] == 3
    with pytest.raises(InputError, match="lion plays maps without obstacles"):
        experiments.verify(Campaign(polygons=maps, pursuers="lion"))


def campaign(**keys):
    return Campaign(polygons=[{"family": "monotone", "count": 6}], budget=90_000, evaders="greedy", **keys)


def test_a_refuted_claim_is_a_finding_only_when_enforced():
    name = "mode-switches-as-printed"
    ramp = [(0, 0), (1, 0), (4, 14), (0, 14)]
    counted, enforced = (
        experiments.search(ramp, "monotone", evader="greedy", budget=90_000, enforce=names, workers=0)
        for names in ([], name)
    )
    assert (statuses(counted)[name], statuses(enforced)[name]) == ("refuted", "broken")
    assert name not in {finding.claim for finding in counted.summary.findings}
    for run in (counted, enforced):
        (claim,) = (claim for claim in run.summary.pursuers[0].claims if claim.name == name)
        assert broken_claim(replay(Trace.load(run.folder / claim.trace))) == name


@pytest.mark.slow
def test_only_the_pursuers_expected_to_break_are_excused():
    def failed(*pursuers):
        run = experiments.verify(campaign(pursuers=pursuers, expected_to_break="monotone-literal"), workers=0)
        assert run.summary.findings
        return run.summary.failed

    assert not failed("monotone-literal", "monotone")
    assert failed("monotone-literal", "chaser")


@pytest.mark.slow
def test_harvests_add_up_to_the_same_in_any_order_and_keep_few_games():
    strategy, harvests = find_pursuer("monotone-literal"), []
    for game in range(10):
        match = Match(PolygonRecipe("monotone", "sample", ("monotone", game, 8)), strategy, Rules(), 2000)
        tasks = (Task(str(game), match, (Attempt("greedy", 1000, seed),), Enforcement()) for seed in (0, 1))
        harvests += map(attack.attack, tasks)
    sums = []
    for seed in range(8):
        random.Random(seed).shuffle(harvests)
        total = Harvest(strategy.name)
        for harvest in harvests:
            total.add(harvest)
        sums.append(json.dumps(asdict(total), sort_keys=True))
    assert len(set(sums)) == 1
    assert total.rounds == sum(harvest.rounds for harvest in harvests)
    assert len(total.kept) <= 2 * KEPT_GAMES < len(total.games)


def test_a_run_folder_is_neither_overwritten_nor_resumed_as_another_run():
    summary = search(out="mine").folder / "summary.json"
    before = summary.read_bytes()
    with pytest.raises(InputError, match="already holds a run"):
        search(out="mine")
    with pytest.raises(InputError, match="different budget, seed"):
        search(out="mine", resume=True, budget=9000, seed=1)
    search(out="mine", resume=True)
    assert summary.read_bytes() == before


def test_a_folder_with_other_files_is_used_only_if_none_would_be_lost():
    Path("notes.txt").write_text("mine")
    Path("games.csv").write_text("mine")
    with pytest.raises(InputError, match=r"games\.csv, which a run could overwrite"):
        search(out=".")
    Path("games.csv").unlink()
    search(out=".")
    assert Path("notes.txt").read_text() == "mine"


def test_a_summary_of_version_1_opens():
    summary = experiments.load_summary(SAMPLES / "run-v1")
    assert [(finding.claim, finding.rounds) for finding in summary.findings] == [("legal-move", 1)]
    assert (summary.worst.area, summary.failed) == (48, True)


def test_a_run_file_of_version_1_is_compared_setting_by_setting():
    Path("old").mkdir()
    Path("old/run.json").write_bytes((SAMPLES / "run-v1/run.json").read_bytes())
    with pytest.raises(InputError, match=r"different pursuers$"):
        search(out="old", resume=True, budget=2000, evader="beam")


@pytest.mark.slow
def test_a_run_that_other_code_began_is_finished_without_its_results():
    fresh = search(out="new")
    record = json.loads(Path("new/run.json").read_text())
    old = {key: value for key, value in record["settings"].items() if value is not None}
    old |= {"evaders": ["greedy", "beam", "mcts", "learned"], "Outrook code": "271b6b9f202b4238"}
    Path("old/progress").mkdir(parents=True)
    Path("old/run.json").write_text(json.dumps(record | {"settings": old}))
    Path("old/progress/task-0.json").write_text('{"pursuer": "monotone", "rounds": 999999}')
    assert search(out="old", resume=True).summary.pursuers == fresh.summary.pursuers


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"version": 4}, "version 4"),
        ({"format": "x"}, "not a summary"),
        ({"games": 3}, "games: input should"),
    ],
)
def test_a_damaged_summary_is_refused(change, message):
    Path("summary.json").write_text(
        json.dumps(json.loads((SAMPLES / "run-v1/summary.json").read_text()) | change)
    )
    with pytest.raises(InputError, match=message):
        experiments.load_summary(".")
