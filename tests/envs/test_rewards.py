"""Under the default reward no capture is worth more than a win, or than a game that is cut off."""

from pathlib import Path

import gymnasium
import numpy as np
import pytest

ID = "envs:Outrook/Evader-v0"
HALL = Path(__file__).parents[2] / "docs" / "examples" / "hall.wkt"
ROOM = [(0, 0), (30, 0), (30, 4), (0, 4)]
STAY = 16


class Touchy:
    """Walks at him, but leaps at one who stands high, once she has passed x = `patience`."""

    patience = 0

    def __init__(self, polygon):
        pass

    def start(self):
        return 0.0, 1.0

    def move(self, seen):
        x, y = seen.position
        return x + (2 if seen.evader[1] > 3 and x >= self.patience else 1), y


class Patient(Touchy):
    patience = 5


def stand(start, vector, **options):
    """The outcome and the rewards of standing still."""
    env = gymnasium.make_vec(ID, 1, **options) if vector else gymnasium.make(ID, **options)
    env.reset(seed=0, options={"start": start, "polygon": 0})
    rewards, ended = [], False
    while not ended:
        _, reward, terminated, truncated, info = env.step([STAY] if vector else STAY)
        rewards.append(np.ravel(reward)[0])
        ended = np.any(terminated | truncated)
    return np.ravel(info["outcome"])[0], rewards


def worth(rewards):
    """The return under each of many discounts, from 0 to 1."""
    return np.polynomial.polynomial.polyval(np.append(np.linspace(0, 1, 41), [0.99, 0.999]), rewards)


@pytest.mark.parametrize("vector", [False, True])
@pytest.mark.parametrize("limit", [None, 1, 6, 17, 19, 2**31])
@pytest.mark.parametrize(
    ("polygon", "pursuer", "winning", "losing"),
    [(HALL, "chaser", (9, 10.5), (17, 0.5)), *((ROOM, her, (20, 4), (20, 1)) for her in (Touchy, Patient))],
)
def test_a_win_is_never_worth_less(vector, limit, polygon, pursuer, winning, losing):
    options = {"polygon": polygon, "pursuer": pursuer, "max_rounds": limit}
    (won, more), (lost, less) = (stand(start, vector, **options) for start in (winning, losing))
    assert lost in ("captured", "cutoff")
    assert less == [1] * len(less)
    assert (worth(more) >= worth(less)).all()
    if won == "cutoff":
        assert (pursuer, limit) == (Patient, 1)
    else:
        assert sum(more) > sum(less)


def test_a_win_in_a_small_map_outweighs_a_capture_in_a_large_one():
    env = gymnasium.make(ID, polygon=[ROOM, [(0, 0), (9000, 0), (9000, 4), (0, 4)]], pursuer=Touchy)
    env.reset(options={"start": (20, 4), "polygon": 0})
    assert env.step(STAY)[1] > 9000
