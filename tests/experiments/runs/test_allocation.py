"""The waves, against made-up searches."""

import random
from collections import Counter

import pytest

from arena.polygon import Polygon
from arena.rules import Rules
from experiments.runs.allocation import Allocation
from experiments.runs.harvest import Probe
from experiments.runs.plan import Match, Plan
from pursuers.registry import find_pursuer

ROOM = Polygon([(0, 0), (9, 0), (9, 9), (0, 9)])


def spend(signs, used=lambda evader: 1, order=0, budget=50_000):
    """The rounds that each pair of a game and an evader gets, over 40 games."""
    matches = [Match(ROOM, find_pursuer("monotone"), Rules(), budget)] * 40
    plan = Plan("verify", "waves", matches, ("greedy", "beam", "mcts"), 0, adaptive=True)
    allocation, tasks, spent = Allocation(plan, "monotone"), list(plan.tasks()), Counter()
    while tasks:
        probes = [
            Probe(task.game, evader, size, int(size * used(evader)), 10, signs(task.game, evader, seed))
            for task in tasks
            for evader, size, seed in task.attempts
        ]
        for probe in probes:
            spent[probe.game, probe.evader] += probe.spent
        random.Random(order).shuffle(probes)
        allocation.learn(probes)
        tasks = allocation.next_wave()
    return spent


def lively(game, evader, seed):
    return ["took common", *[f"cause {seed}"] * ((game, evader) == ("7", "mcts"))]


def test_the_pair_that_keeps_finding_something_new_gets_most_and_none_is_left_out():
    spent = spend(lively)
    assert spent.most_common(1)[0][0] == ("7", "mcts")
    assert spent["7", "mcts"] > 5 * 50_000 / 3  # its even share
    assert len(spent) == 120
    assert min(spent.values()) >= 833  # a sixth of a tenth


def test_the_order_in_which_results_arrive_changes_nothing():
    assert spend(lively, order=1) == spend(lively, order=2)


@pytest.mark.parametrize("budget", [300, 50_000, 25_000_000])
def test_the_whole_budget_is_played_even_if_nothing_turns_up(budget):
    assert spend(lambda *_: [], budget=budget).total() == 40 * budget


def test_what_a_search_leaves_unspent_goes_to_the_others():
    spent = spend(lively, lambda evader: 0.125 if evader == "greedy" else 1)
    assert spent.total() == 2_000_000
    assert {rounds for (_, evader), rounds in spent.items() if evader == "greedy"} == {833 // 8}
