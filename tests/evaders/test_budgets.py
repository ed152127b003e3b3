import pytest

from evaders.budgets import LEAST_ATTEMPT, first_probe, in_turn, share_out

EVADERS = ["greedy", "beam", "mcts", "hunt"]


@pytest.mark.parametrize(
    ("has_claims", "in_waves", "shares"),
    [(False, True, (1, 3, 2, 1)), (True, False, (2, 24, 3, 5)), (True, True, (1, 3, 2, 10))],
)
def test_the_hunt_gets_more_where_there_are_claims_to_break(has_claims, in_waves, shares):
    parts = share_out(1000 * sum(shares), EVADERS, has_claims, in_waves)
    assert [parts[name] / 1000 for name in ("greedy", "beam", "mcts", "hunt")] == list(shares)


def test_a_budget_too_small_to_share_goes_to_each_evader_in_turn():
    parts = share_out(LEAST_ATTEMPT, EVADERS, True, False)
    assert [in_turn(parts, game) for game in range(4)] == [{name: LEAST_ATTEMPT} for name in EVADERS]


def test_a_short_first_wave_keeps_the_hunt_and_one_other():
    parts = share_out(3200, EVADERS, True, True)
    assert [first_probe(parts, game, 1) for game in range(3)] == [
        {"hunt": 2000, name: 1200} for name in EVADERS[:3]
    ]
    assert first_probe(parts, 0, 40) == in_turn(parts, 0)
