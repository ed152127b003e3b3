import pytest

from arena.polygon import Polygon
from arena.rules import Rules
from experiments.runs.plan import Match, Plan, choose_evaders
from pursuers.registry import find_pursuer

ROOM = Polygon([(0, 0), (9, 0), (9, 9), (0, 9)])


def tasks(budget, games=1, seed=0, evader="all"):
    matches = [Match(ROOM, find_pursuer("monotone"), Rules(), budget)] * games
    return list(Plan("verify", "plan", matches, choose_evaders(evader), seed).tasks())


def attempts(*arguments, **options):
    return [attempt for task in tasks(*arguments, **options) for attempt in task.attempts]


@pytest.mark.parametrize("budget", [1, 7, 999, 1001, 123_457, 3_000_001, 10**9 + 7])
def test_the_attempts_spend_just_the_budget(budget):
    budgets = [attempt.budget for attempt in attempts(budget)]
    assert sum(budgets) == budget
    assert min(budgets) >= 1


def test_the_beams_share_of_a_default_budget_is_one_search():
    assert [attempt.budget for attempt in attempts(3_000_000) if attempt.evader == "beam"] == [1_800_000]


def test_a_larger_search_has_both_more_and_longer_tasks():
    small, large = (attempts(budget, evader="mcts") for budget in (10**7, 10**9))
    assert 4 <= len(small) < len(large)
    assert 10**6 < small[0].budget < large[0].budget


def test_no_task_grows_without_bound():
    assert max(attempt.budget for attempt in attempts(10**11)) < 6 * 10**7


def test_a_short_game_is_one_task_for_all_evaders():
    found = tasks(925_000, games=50)
    assert len(found) == 50
    assert {tuple(attempt.evader for attempt in task.attempts) for task in found} == {choose_evaders("all")}


def test_no_two_attempts_share_a_seed_within_a_run_or_between_runs():
    seeds = [attempt.seed for seed in (0, 1) for attempt in attempts(10**8, games=3, seed=seed)]
    assert len(set(seeds)) == len(seeds) > 24
