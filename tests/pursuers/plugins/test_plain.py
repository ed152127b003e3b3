"""The quick codes of plain values and flat containers, against `copy.deepcopy` and a wordy description."""

import collections
import copy
import enum
import random

import numpy as np
import pytest

from pursuers.plugins import interning, memory
from pursuers.plugins.memory import Memory


class Holder:
    def patrol(self):
        pass

    def chase(self):
        pass


class Phase(enum.IntEnum):
    LOOK = 1


Post = collections.namedtuple("Post", "x y")

# Many of these are equal to Python, or have the same bytes.
VALUES = (
    *(None, 0, 0.0, -0.0, False, 0j, "", b"", (), 1, 1.0, True, Phase.LOOK, 2**70, "long" * 20, int),
    *(np.float64(0), np.int64(0), np.float32(0), np.False_, bytes(8), frozenset([1]), frozenset([1.0])),
    *((0, 1), (0.0, 1), Post(0, 1), (np.float64(0), 1), ((0, 1),), (Post(0, 1),), ((0, 1), None)),
)
CONTAINERS = (
    list,
    lambda: [0] * 15,
    lambda: list(range(40)),
    dict,
    lambda: dict.fromkeys(range(20), 0),
    lambda: collections.defaultdict(int),
    lambda: collections.defaultdict(float),
    collections.deque,
    lambda: collections.deque([0] * 17, 18),
    lambda: np.zeros(2),
    lambda: np.zeros(2, np.int64),
    lambda: np.zeros((2, 1)),
    lambda: [[]],
    lambda: ([],),
)


def described(value, met):
    """Every type, bit and shared container, in words."""
    if isinstance(value, list | dict | collections.deque | np.ndarray):
        if id(value) in met:
            return f"container {met[id(value)]} again"
        met[id(value)] = len(met)
    extras = [getattr(value, name, None) for name in ("maxlen", "default_factory", "dtype")]
    if isinstance(value, tuple | list | dict | collections.deque):
        items = [part for pair in value.items() for part in pair] if isinstance(value, dict) else value
        return f"{type(value)} {extras} {[described(item, met) for item in items]}"
    return f"{type(value)} {extras} {value!r}"


def description(attributes):
    met = {}
    return str([(name, described(attributes[name], met)) for name in sorted(attributes)])


def change(attributes, rng):
    name, other, value = rng.choice("abc"), rng.choice("abc"), rng.choice(VALUES)
    old, choice = attributes.get(name), rng.random()
    if choice < 0.1:
        attributes.pop(name, None)
    elif choice < 0.15 and other in attributes:
        attributes[name] = attributes[other]
    elif choice < 0.3:
        attributes[name] = rng.choice(CONTAINERS)()
    elif isinstance(old, list | collections.deque):
        if choice < 0.6 or not old:
            old.append(value)
        elif choice < 0.8:
            old[rng.randrange(len(old))] = value
        else:
            del old[rng.choice((0, -1))]
    elif isinstance(old, dict):
        old[rng.randrange(24)] = value
    elif isinstance(old, np.ndarray):
        old[rng.randrange(2)] = rng.choice((0.0, -0.0, 1.0))
    elif type(old) is tuple and old and type(old[0]) is list:
        old[0].append(0)
    else:
        attributes[name] = value


@pytest.mark.parametrize("ready_bytes", [memory.READY_BYTES, 5000])
def test_two_memories_get_one_number_exactly_when_they_are_the_same(ready_bytes, monkeypatch):
    monkeypatch.setattr(memory, "READY_BYTES", ready_bytes)
    monkeypatch.setattr(interning, "RAM_BYTES", 20 * ready_bytes)
    owner, rng = Holder(), random.Random(0)
    store = Memory(owner, ())
    states, numbers = [(store.save(), {})], {}
    for _ in range(1500):
        number, expected = rng.choice(states[-rng.choice((3, 3, len(states))) :])
        store.restore(number)
        assert description(vars(owner)) == description(expected)
        for _ in range(rng.randrange(3)):
            change(vars(owner), rng)
        number = store.save()
        states.append((number, copy.deepcopy(vars(owner))))
        if store.restore(number):  # a pickle may tell equal memories apart by the parts that they share
            assert numbers.setdefault(description(states[-1][1]), number) == number
        assert description(vars(owner)) == description(states[-1][1])
        change(vars(owner), rng)  # as a claim may
    assert 300 < len(numbers) < 1200


def test_what_a_move_leaves_in_her_hands_is_not_what_was_saved():
    owner = Holder()
    owner.route, owner.visits, owner.grid, owner.met = [1], {1: 1}, np.ones(2), {1}
    store, kept = Memory(owner, ()), dict(vars(owner))
    number = store.save()
    for _ in range(2):
        for name in ("route", "visits", "met"):
            kept[name].clear()
        kept["grid"][:] = 0
        assert store.restore(number)
        assert (owner.route, owner.visits, owner.grid.tolist(), owner.met) == ([1], {1: 1}, [1, 1], {1})
        kept = dict(vars(owner))


def test_methods_and_parts_of_constants_are_kept_without_a_pickle(monkeypatch):
    monkeypatch.setattr(memory, "READY_BYTES", 0)
    owner = Holder()
    owner.graph, owner.table = {0: [1], 1: [1]}, np.zeros((2, 2))
    store, numbers = Memory(owner, (), ["graph", "table"]), []
    cases = [(owner.patrol, 0, 0), (owner.chase, 0, 0), (owner.patrol, 1, 0), (owner.patrol, 0, 1)]
    for mode, node, row in cases:
        owner.mode, owner.node, owner.row = mode, owner.graph[node], owner.table[row]
        numbers.append(store.save())
    for number, (mode, node, row) in zip(numbers, cases, strict=True):
        assert store.restore(number)
        assert owner.mode == mode
        assert owner.node is owner.graph[node]
        assert np.shares_memory(owner.row, owner.table[row])


def test_a_tuple_that_holds_itself_twice_over_is_not_written_out():
    owner = Holder()
    owner.tree = ()
    for _ in range(100):
        owner.tree = owner.tree, owner.tree
    owner.padding = [0.5] * 1000  # so that her memory counts as large
    store = Memory(owner, ())
    store.restore(store.save())
    assert owner.tree[0] is owner.tree[1]


def gather(her, step):
    her.met = her.met | {step} if len(her.met) < 12 else frozenset()


def gather_in_list(her, step):
    her.sets[20] = her.sets[20] | {step} if len(her.sets[20]) < 12 else frozenset()


def turn_back(her, step):
    her.out, her.back = her.back, her.out


def note_mode(her, step):
    before, her.mode = her.mode, "look" if step < 40 else "chase"
    her.log = [[before, her.mode]] + [[0.5]] * 3000


def compare_unknowns(her, step):
    same = her.now == her.earlier[0]
    her.now = her.earlier[0] = (float("nan"), step)
    return same


@pytest.mark.parametrize("move", [gather, gather_in_list, turn_back, note_mode, compare_unknowns])
def test_a_move_is_the_same_once_her_memory_has_to_be_read_again(move):
    her, rng = Holder(), random.Random(1)
    her.met, her.sets, her.mode, her.now, her.earlier = frozenset(), [frozenset()] * 21, "look", (), [()]
    her.out = tuple((step / 3, step / 7) for step in range(400))
    her.back = her.out[::-1]
    store, moves = Memory(her, ()), []
    number = store.save()
    for step in rng.choices(range(60), k=60):
        store.restore(number)
        moves.append((number, step, move(her, step), number := store.save()))
    for number, step, *outcome in moves:
        store._ready.clear()
        store.restore(number)
        assert [move(her, step), store.save()] == outcome
