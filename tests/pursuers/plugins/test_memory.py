import collections
import dataclasses
import enum
import random

import networkx as nx
import numpy as np
import pytest
import shapely

from arena.errors import InputError
from pursuers.plugins import interning
from pursuers.plugins.memory import Memory


class Holder:
    def __init__(self, **attributes):
        vars(self).update(attributes)


@dataclasses.dataclass(slots=True)
class Inner:
    count: int = 0


class Phase(enum.Enum):
    LOOK = 1


SENTINEL = object()


def round_trip(owner, change, **options):
    """Save, change and restore. The change must have been visible in what is saved."""
    memory = Memory(owner, (), **options)
    before = memory.save()
    change(owner)
    assert memory.save() != before
    memory.restore(before)
    assert memory.save() == before


@pytest.mark.parametrize(
    ("value", "change", "read"),
    [
        ([1, [2]], lambda v: v[1].append(3), repr),
        ({"a": {1, 2}}, lambda v: v["a"].add(3), repr),
        (collections.deque([1], 2), lambda v: v.append(2), repr),
        (collections.defaultdict(lambda: 7), lambda v: v[1], dict),
        (np.zeros((3, 2)).T, lambda v: v.fill(1), repr),
        (np.zeros(5000), lambda v: v.put(4000, 1), np.sum),
        (random.Random(1), random.Random.random, random.Random.getstate),
        (np.random.default_rng(1), lambda v: v.random(), lambda v: v.bit_generator.state),
        (Holder(inner=Inner()), lambda v: setattr(v.inner, "count", 1), lambda v: v.inner.count),
        (nx.path_graph(3), lambda v: v.add_edge(0, 2), lambda v: list(v.adjacency()).__repr__()),
    ],
)
def test_restoring_undoes_a_change(value, change, read):
    owner, expected = Holder(value=value), read(value)
    round_trip(owner, lambda owner: change(owner.value))
    assert read(owner.value) == expected


def test_slots_and_attributes_made_later_are_memory():
    class Slotted:
        __slots__ = ("__dict__", "early", "late")

    def change(owner):
        owner.early, owner.late, owner.loose = 2, 3, 4

    owner = Slotted()
    owner.early = 1
    round_trip(owner, change)
    assert (owner.early, hasattr(owner, "late"), hasattr(owner, "loose")) == (1, False, False)


def test_shared_parts_stay_shared_and_markers_stay_themselves():
    route, grid = [1, 2], np.zeros((2, 2))
    owner = Holder(routes=[route], route=route, grid=grid, row=grid[1], mode=SENTINEL, phase=Phase.LOOK, n=0)
    owner.helper = Holder(boss=owner)
    round_trip(owner, lambda owner: setattr(owner, "n", 1))
    owner.route.pop()
    owner.row[0] = 5
    assert (owner.routes, route) == ([[1]], [1, 2])
    assert (owner.grid[1, 0], grid[1, 0]) == (5, 0)
    assert (owner.mode, owner.phase, owner.helper.boss) == (SENTINEL, Phase.LOOK, owner)


def test_the_variables_of_a_closure_are_memory():
    def counter():
        count = 0

        def tick(*, by=1):
            nonlocal count
            count += by
            return count

        return tick

    owner = Holder(tick=counter())
    round_trip(owner, lambda owner: owner.tick())
    assert owner.tick() == 1


def test_equal_memories_are_saved_alike_and_unequal_ones_are_not():
    owner = Holder()
    memory = Memory(owner, ())

    def saved(**attributes):
        owner.__dict__ = attributes
        return memory.save()

    point, word = (1.5, 2.5), "chase"
    assert saved(a=point, b=point, c=word, d=word) == saved(
        d="CHASE".lower(), c=word, b=(*[1.5], 2.5), a=point
    )
    route = [1]
    assert saved(a=route, b=route) != saved(a=route, b=[1])
    assert len({saved(a=value) for value in (0, 0.0, -0.0, False, "0", (0,), [0], np.float64(0))}) == 8


def test_large_immutable_attributes_and_constants_are_not_copied():
    table = np.arange(9000.0)
    table.flags.writeable = False
    kept = {"table": table, "pairs": tuple((i, i) for i in range(2000)), "graph": nx.complete_graph(60)}
    kept["shape"] = shapely.Point(0, 0).buffer(1, 200)
    owner = Holder(**kept)
    memory = Memory(owner, (), ["graph"])
    memory.restore(memory.save())
    assert len(memory.whole_print()) < 300
    assert all(getattr(owner, name) is value for name, value in kept.items())


def test_a_constant_may_be_read_but_not_changed():
    owner = Holder(graph=nx.path_graph(4))
    memory = Memory(owner, (), ["graph"])
    assert nx.shortest_path(owner.graph, 0, 3) == list(owner.graph.nodes)
    memory.check_constants()
    owner.graph.add_edge(0, 3)
    with pytest.raises(InputError, match=r"self\.graph is listed in constants, but it has changed"):
        memory.check_constants()


def test_an_attribute_that_cannot_be_copied_is_named():
    with pytest.raises(InputError, match=r"self\.steps cannot be copied"):
        Memory(Holder(fine=1, steps=(i for i in range(3))), ())


def test_the_shelf_forgets_nothing_when_it_spills_to_disk(monkeypatch):
    monkeypatch.setattr(interning, "RAM_BYTES", 20_000)
    store, rng = interning.Interner(), random.Random(0)
    items = [rng.randbytes(rng.choice((9, 100, 4096, 10_000))) for _ in range(300)]
    numbers = [store.put(item) for item in items]
    assert store._ram < 30_000
    assert [store.get(number) for number in numbers] == items
    assert [store.put(item) for item in items] == numbers


def test_a_growing_history_is_not_kept_over_and_over():
    store, history = interning.Interner(), random.Random(0).randbytes(400_000)
    for end in range(2000, len(history), 2000):
        store.put(history[:end])
    assert store._ram < 4 * len(history)  # whole copies would take 100 times its length


def test_a_full_shelf_says_so(monkeypatch):
    monkeypatch.setattr(interning, "RAM_BYTES", 1000)
    monkeypatch.setattr(interning, "DISK_BYTES", 5000)
    store = interning.Interner()
    with pytest.raises(InputError, match="let her remember less"):
        list(map(store.put, (b"%d" % i for i in range(1000))))


def test_equal_memories_are_written_alike_whatever_their_constants_are_made_of():
    owned, view = np.arange(3.0), np.arange(4.0)[:3]
    one, other = (
        Memory(Holder(table=table, weights=np.ones(3)), (), ["table"]).prints() for table in (owned, view)
    )
    assert one == other
