"""Random NumPy programs, run plainly and with their memory saved and restored between all lines."""

import collections

import numpy as np
import pytest

from arena.errors import InputError
from arena.polygon import Polygon
from envs.game import Game
from evaders.registry import run_evader
from pursuers.plugins.memory import Memory

Pose = collections.namedtuple("Pose", "place spread")

# What she may keep, made from `a`, another of her arrays. None depends on how `a` is laid out.
KEPT = [
    "a",
    "a[1:]",
    "a[::-1]",
    "a[..., ::2]",
    "a.T",
    "a[None][0]",
    "a[:0]",
    "a.copy(order='F')",
    "(a + 1).T",
    "(a * 2)[::-2]",
    "np.array(a, order='C').reshape(1, -1)",
    "np.tile(a.ravel()[:3], (4, 1))",
    "np.broadcast_to(a.ravel()[:2].copy(), (3, a.ravel()[:2].size))",
    "np.lib.stride_tricks.sliding_window_view(np.arange(5.0), 2)",
    "np.lib.stride_tricks.as_strided(np.arange(4.0), (3, 2), (8, 8))",
    "np.frombuffer(bytearray(32))",
    "np.frombuffer(bytes(16))",
    "np.zeros(4, complex).real",
    "np.zeros(3, [('x', 'f8'), ('seen', '?')])['x']",
    "np.zeros((3, 3)).diagonal()",
    "np.linalg.eigh(np.eye(2))[1][:, 0]",
    "np.nonzero(np.ones((2, 2)))[1]",
    "np.split(np.arange(6.0), 2)[1]",
    "np.meshgrid(np.arange(2.0), np.arange(3.0), copy=False)[0].copy().T",
    "np.arange(2000.0)[5:9]",
    "np.arange(700.0).reshape(-1, 2)",
    "np.arange(4, dtype='>i2')[1:]",
    "self.rng.normal(size=(4, 2))[self.rng.choice(4, 4)].T",
    "self.table[2:5]",
    "started(np.empty(9))",
]
LINES = [
    *(f"self.NEW = {value}" for value in KEPT),
    *8 * ["if a.flags.writeable: a[:1] = self.rng.integers(100)"],
    "self.extra = Pose(a[:1], np.float64(a.size))",
    "self.extra = collections.deque([a, np.float32(1), np.int64(2), np.bool_(True), a.dtype], 9)",
    "self.extra = {'rows': [a[:1], a[1:]], 'names': np.array(['a', 'bc'])[::-1], 'any': np.array([None, 1])}",
    "self.extra = np.zeros(2, np.dtype([('seen', '?'), ('x', 'f8')], align=True))[1:]",
    "self.extra = np.ma.masked_less(np.arange(3.0), 1), np.random.RandomState(1), np.array(2.0)[...]",
]


def started(buffer):
    buffer[:2] = 1
    return buffer[:2]


class Holder:
    def __init__(self):
        self.rng, self.table = np.random.default_rng(0), np.arange(900.0)
        self.table.flags.writeable = False
        self.p, self.q, self.r = np.arange(12.0).reshape(4, 3), np.arange(5), np.ones((2, 2), np.float32)

    def run(self, line):
        exec(line, globals(), {"self": self})

    def contents(self):
        arrays = [(a.tolist(), a.shape, a.dtype, a.flags.writeable) for a in (self.p, self.q, self.r)]
        return arrays, repr(getattr(self, "extra", None)).split(" at 0x")[0]


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(4))
def test_copied_memory_behaves_as_plain_memory_and_is_saved_alike_each_time(seed):
    rng = np.random.default_rng(seed)
    for _ in range(25):
        plain, copied, program = Holder(), Holder(), []
        memory = Memory(copied, ())
        saved = memory.save()
        for line in rng.choice(LINES, 16):
            old, new = rng.choice(list("pqr"), 2)
            program.append(f"a = self.{old}\n{line.replace('NEW', new)}")
            plain.run(program[-1])
            results = []
            for _ in range(2):
                memory.restore(saved)
                copied.run(program[-1])
                results.append(memory.save())
            assert results[0] == results[1], program
            memory.restore(saved := results[0])
            assert copied.contents() == plain.contents(), program


def test_only_what_her_views_show_is_memory():
    owner = Holder()
    memory, saves = Memory(owner, ()), set()
    for unseen in (0.0, 1.0):
        buffer = np.full(100_000, unseen)
        buffer[:9:2] = 7
        owner.p, owner.q, owner.r = buffer[:9:2], buffer[2:9:2], buffer[:1].copy()
        saves.add(memory.save())
    assert len(saves) == 1
    assert len(memory.whole_print()) < 2000


def test_a_write_through_a_view_of_a_constant_is_noticed():
    owner = Holder()
    owner.row = owner.p[1]
    memory = Memory(owner, (), ["p"])
    memory.restore(memory.save())
    owner.row[0] = -1
    with pytest.raises(InputError, match=r"self\.p is listed in constants"):
        memory.check_constants()


class Filter:
    """A particle filter that first makes its arrays, and first uses its classes, in `move`."""

    def __init__(self, polygon):
        self.polygon, self.rng, self.cloud = polygon, np.random.default_rng(5), None
        self.noise = np.array([0.3, 0.3])

    def start(self):
        return 1, 1

    def move(self, seen):
        if seen.evader or self.cloud is None:
            self.cloud = np.tile(seen.evader or seen.position, (30, 1))
        self.cloud += self.rng.normal(0, self.noise, self.cloud.shape)
        self.cloud = self.cloud[self.rng.integers(30, size=30)].reshape(-1, 2)
        self.pose = Pose(self.cloud[0], self.cloud.std())
        step = self.pose.place - seen.position
        target = seen.position + step / max(1, np.hypot(*step))
        return target if self.polygon.sees(seen.position, target) else seen.position


@pytest.mark.parametrize("constants", [(), ("noise",)])
def test_a_seeded_particle_filter_is_played(constants, monkeypatch):
    monkeypatch.setattr(Filter, "constants", constants, raising=False)
    game = Game(Polygon([(0, 0), (9, 0), (9, 9), (6, 9), (6, 3), (0, 3)]), Filter, max_rounds=30)
    found = run_evader("random", game, 400, 0)
    assert found.rounds >= 400
    assert game.scores()["no-crash"].checks > 300
    assert game.scores()["no-crash"].breaks == 0
