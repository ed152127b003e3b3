"""A search with the default budget stops once he is shown to escape."""

from dataclasses import replace

import pytest

import experiments
from experiments.cluster import Pool
from experiments.commands import search as command
from experiments.results.progress import Progress

ROOM, BUDGET = [(0, 0), (8, 0), (8, 6), (0, 6)], 9600


class Statue:
    def __init__(self, polygon):
        pass

    def start(self):
        return 0, 0

    def move(self, seen):
        return seen.position


class Boaster(Statue):
    def claim_stands(self, played):
        return played.pursuer == played.pursuer_before


class Fainter(Statue):
    def move(self, seen):
        assert seen.evader[0] > 3
        return seen.position


@pytest.fixture(autouse=True)
def small_default(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(command, "default_budget", lambda *_: BUDGET)


def search(pursuer, **options):
    summary = experiments.search(ROOM, pursuer, workers=0, **options).summary
    return replace(summary, search_seconds=0)


@pytest.mark.parametrize(("rules", "claim"), [({}, "captures"), ({"deadline": 9}, "deadline")])
def test_an_escape_ends_the_search_and_it_says_so(rules, claim):
    summary = search(Statue, max_rounds=100, **rules)
    assert [finding.claim for finding in summary.findings] == [claim]
    assert summary.simulated_rounds < BUDGET / 4
    assert f"--budget {BUDGET}" in summary.notes[-1]


@pytest.mark.slow
@pytest.mark.parametrize(("pursuer", "options"), [(Statue, {"budget": BUDGET}), (Boaster, {})])
def test_a_given_budget_or_claims_of_her_own_use_it_all(pursuer, options):
    summary = search(pursuer, **options)
    assert summary.simulated_rounds >= 0.9 * BUDGET
    assert not any("stopped" in note for note in summary.notes)


def test_without_an_escape_every_stage_is_played():
    summary = search("chaser", evader_speed=0.1)
    assert (summary.findings, summary.simulated_rounds) == ([], pytest.approx(BUDGET, rel=0.05))


def test_a_crash_that_is_easy_to_find_is_reported_too():
    assert {finding.claim for finding in search(Fainter).findings} == {"captures", "no-crash"}


@pytest.mark.slow
def test_neither_the_order_of_arrival_nor_an_interruption_changes_the_result(monkeypatch):
    class Impatient(Progress):
        def update(self, done, rounds, findings):
            if findings:
                raise KeyboardInterrupt

    whole = search(Fainter)
    monkeypatch.setattr(
        Pool, "imap_unordered", lambda _, job, tasks: reversed(list(enumerate(map(job, tasks))))
    )
    with pytest.raises(KeyboardInterrupt):
        search(Fainter, out="run", progress=Impatient())
    assert search(Fainter, out="run", resume=True) == whole
