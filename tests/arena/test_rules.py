import math

import pytest

from arena.errors import InputError
from arena.rules import Rules


def test_units_become_steps_and_rounds_and_are_spoken_again():
    rules = Rules.given(
        speed="0.5m/s",
        round="2s",
        map_unit="5cm",
        sight_range="8 m",
        evader_speed="5.4km/h",
        deadline="10min",
        turn_rate="60deg/s",
        field_of_view="90deg",
    )
    assert (rules.scale, rules.sight_range, rules.evader_speed, rules.deadline) == (0.05, 8, 3, 300)
    assert (rules.turn_rate, rules.field_of_view) == pytest.approx((math.tau / 3, math.pi / 2))
    for phrase in ("speed 0.5 m/s", "sight range 8 m", "evader speed 1.5 m/s", "deadline 10 min", "60 deg/s"):
        assert phrase in str(rules)
    assert Rules.from_dict(rules.to_dict()) == rules


def test_a_part_of_a_round_does_not_count_toward_the_deadline():
    assert Rules.given(speed="1m/s", round="0.1s", deadline="0.3s").deadline == 3
    assert Rules.given(speed="1m/s", deadline="2.9s").deadline == 2


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        ({"speed": "0.5"}, "--speed 0.5: it has no unit"),
        ({"speed": "0.5m"}, "'m' is no unit of speed"),
        ({"speed": "1m/s", "sight_range": 8}, "--sight-range 8: it has no unit"),
        ({"speed": "1m/s", "deadline": "10m"}, "--deadline 10m: 'm' is no unit of time"),
        ({"speed": "1m/s", "body_radius": "0,2m"}, "--body-radius 0,2m"),
        ({"speed": "0m/s"}, "the speed must be"),
        ({"sight_range": "8m"}, "needs --speed"),
        ({"turn_rate": "60deg/s"}, "needs --speed"),
        ({"round": "2s"}, "need --speed"),
        ({"field_of_view": 90}, "write it like 90deg"),
        ({"field_of_view": "400deg"}, "field of view"),
        ({"goal": "see"}, "capture or detect"),
        ({"sight_rnage": 3}, "did you mean sight_range"),
    ],
)
def test_a_missing_or_wrong_unit_is_refused_by_name(given, cause):
    with pytest.raises(InputError, match=cause):
        Rules.given(**given)
