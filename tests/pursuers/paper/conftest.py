import pytest

from arena.geometry.sight import locate, sees
from arena.polygon import Polygon
from envs.game import Game
from pursuers.paper.memory import Mode
from pursuers.paper.sweep import slab_of


class Position:
    """A game set up in mid-play, in the upright frame: she is at `pursuer`, and he at `evader`."""

    def __init__(self, name, ring, pursuer, evader, mode=Mode.ROOK, radius=1.0):
        polygon = Polygon(ring, center=(0, 0) if name.startswith("scallop") else None)
        self.game = game = Game(polygon, name, radius, enforce=())
        self.state = state = game.start(evader)
        mesh = polygon.mesh.record
        state["pursuer"], state["pursuer_cell"], state["outcome"] = pursuer, locate(mesh, pursuer), 0
        state["in_sight"] = sees(mesh, pursuer, state["pursuer_cell"], evader, state["evader_cell"])
        self.memory = memory = state.base["memory"].view(game.strategy.layout)[0]
        memory["right"], memory["up"], memory["mode"] = 1, 1j, mode
        memory["side"] = 1 if evader.imag > pursuer.imag else -1
        memory["slab"] = slab_of(game.binding.sweep.record, pursuer, 1)

    def answer(self, evader):
        """Her position after he moves."""
        self.game.step(self.state, evader)
        assert self.state["evader"] == pytest.approx(evader), "the test's own move is illegal"
        return complex(self.state["pursuer"])

    @property
    def branches(self):
        return {name for i, name in enumerate(self.game.strategy.branches) if self.state["branches"] >> i & 1}

    @property
    def broken(self):
        return {name for name, score in self.game.scores().items() if score.breaks}


@pytest.fixture
def position():
    return Position
