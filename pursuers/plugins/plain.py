"""Codes for the attributes that most plug-ins have. They cost far less than a pickle.

A *plain value* cannot change: a number, a string, something in the table, or a tuple of those. So branches of
a search may share it, and while an attribute is the same object, its code stands. A *flat container* is a
list, dict, set or deque of plain values, or an array. Each move gets a copy, and only the pieces that the
move changes are written again.

Two codes are equal only if the values are, bit for bit and type for type. Like the pickles, they never leave
this process.

What is kept is read back from its code, and is never the object that she made. A code does not say which
equal parts are one object, or how a frozenset is laid out, and a move may depend on either. It must not
depend on whether her memory was still at hand.
"""

from __future__ import annotations

import ctypes
import marshal
import types
from collections import defaultdict, deque
from collections.abc import Callable, Iterable
from functools import partial
from itertools import chain, repeat
from typing import Any, NamedTuple

import numpy as np

from pursuers.plugins.arrays import reduce_array, shared_blocks
from pursuers.plugins.interning import Interner
from pursuers.plugins.pickling import Table

Code = bytes | int  # a long one is given by its number

# The last version of `marshal` that writes equal values alike, whichever of them are one object.
VERSION = 2

_LONG = 48  # bytes
_PIECE = 16  # items
_DEPTH = 6  # anything more deeply nested is left to a pickle, which writes its shared parts once
_BUILT_IN = frozenset((type(None), bool, int, float, complex, str, bytes))
_NUMPY = frozenset(np.dtype(letter).type for letter in "?bhilqBHILQefdFD")


Items = tuple[Any, ...]


def _flattened(mapping: dict[Any, Any]) -> Items:
    items: list[Any] = [None] * (2 * len(mapping))
    items[::2], items[1::2] = mapping, mapping.values()
    return tuple(items)


def _paired(items: Items) -> dict[Any, Any]:
    return dict(zip(items[::2], items[1::2], strict=True))


# A container's type -> how to list its items, and how to get from them a function that makes copies.
_FLAT: dict[type, tuple[Callable[[Any], Items], Callable[[Items], Callable[[], Any]]]] = {
    list: (tuple, lambda items: partial(list, items)),
    set: (tuple, lambda items: partial(set, items)),
    deque: (lambda queue: (queue.maxlen, *queue), lambda items: partial(deque, items[1:], items[0])),
    dict: (_flattened, lambda items: _paired(items).copy),
    defaultdict: (
        lambda mapping: (mapping.default_factory, *_flattened(mapping)),
        lambda items: defaultdict(items[0], _paired(items[1:])).copy,
    ),
}
_KINDS = (*_FLAT, np.ndarray)  # an array's items are a function that makes it, and the arguments


def _all_built_in(items: Iterable[Any]) -> bool:
    """Whether `marshal` gives these back as they are: they are built-in scalars, or tuples of them."""
    for _ in range(_DEPTH):
        kinds = set(map(type, items)) - _BUILT_IN
        if kinds != {tuple}:
            return not kinds
        items = [part for item in items if type(item) is tuple for part in item]
    return False


def _stale_pieces(new: Items, old: Items) -> list[int]:
    """The pieces in which two tuples, as far as both go, do not hold the very same objects.

    Equality will not do, since 0 == 0.0 == -0.0 == False. Comparing their arrays of pointers takes a
    twentieth of the time of `is` on each pair.
    """
    size = tuple.__itemsize__ * min(len(new), len(old))
    one = ctypes.string_at(id(new) + tuple.__basicsize__, size)
    other = ctypes.string_at(id(old) + tuple.__basicsize__, size)
    if one == other:
        return []
    differing = np.flatnonzero(np.frombuffer(one, np.intp) != np.frombuffer(other, np.intp))
    return list(set((differing // _PIECE).tolist()))


class Flat(NamedTuple):
    """A flat container as it once was. She never gets `items`, only what `fresh` makes."""

    kind: type
    items: Items
    pieces: list[Code | None]  # of so many items each; None only while they are being written
    code: Code
    fresh: Callable[[], Any]


class _NotPlain(Exception):
    pass


class Coder:
    """Writes and reads the codes of one pursuer.

    Args:
        changing: things in the table that are to count as not plain.

    Attributes:
        parts: the numbers of long codes.
        weight: goes up by about the bytes of each large thing that is written or read.
    """

    def __init__(self, table: Table, changing: tuple[Any, ...]) -> None:
        self._table, self._changing = table, set(map(id, changing))
        self.parts, self.weight = Interner(), 0
        self._suspect = ""

    def code(self, value: Any) -> Code | None:
        """None unless the value is plain."""
        kind = type(value)
        if not (kind in _BUILT_IN or (kind is tuple and _BUILT_IN.issuperset(map(type, value)))):
            if kind in _KINDS and id(value) not in self._table.places:
                return None
            try:
                value = value if kind is tuple and _all_built_in(value) else {0: self._written(value, _DEPTH)}
            except _NotPlain:
                return None
        return self._shortened(marshal.dumps(value, VERSION))

    def _shortened(self, data: bytes) -> Code:
        if len(data) <= _LONG:
            return data
        self.weight += 4 * len(data)
        return self.parts.put(data)

    def value(self, code: Code) -> Any:
        data = code if isinstance(code, bytes) else self.parts.get(code)
        self.weight += 4 * len(data)
        value = marshal.loads(data)
        return self._read(value[0]) if type(value) is dict else value

    def flats(self, containers: dict[str, Any], before: dict[str, Flat]) -> dict[str, Flat] | None:
        """Each as a `Flat`, or None unless all are flat and share nothing. `before` only saves work."""
        if len(containers) > 1 and len(set(map(id, containers.values()))) < len(containers):
            return None
        flats: dict[str, Flat] = {}
        arrays: list[np.ndarray] = []
        # What was not flat last time goes first, so that no work on the others is wasted.
        for name in sorted(containers, key=self._suspect.__ne__) if self._suspect else containers:
            container, old = containers[name], before.get(name)
            kind = type(container)
            if old is not None and old.kind is not kind:
                old = None
            if kind is np.ndarray and container.dtype.kind not in "OVT":
                flat: Flat | None = self._array(container, old, arrays)
            else:
                flat = self._collection(kind, _FLAT[kind][0](container), old) if kind in _FLAT else None
            if flat is None:
                self._suspect = name
                return None
            flats[name] = flat
        return None if arrays and shared_blocks(arrays) else flats

    def flat_of(self, code: Code) -> Flat:
        number, *pieces = self.value(code)
        return self._flat(_KINDS[number], tuple(chain.from_iterable(map(self.value, pieces))), pieces)

    def _array(self, array: np.ndarray, old: Flat | None, copied: list[np.ndarray]) -> Flat:
        place = self._table.place_of(array)
        make, arguments = reduce_array(array, place)
        items = (make, *arguments)
        if place is None:
            copied.append(array)
            if old is not None and items == old.items:
                return old
        return self._flat(np.ndarray, items, [self.code(items)])

    def _collection(self, kind: type, items: Items, old: Flat | None) -> Flat | None:
        pieces: list[Code | None] = []
        stale: list[int] = []
        if old is not None:
            stale = _stale_pieces(items, old.items)
            if len(items) != len(old.items):
                pieces = old.pieces[: min(len(items), len(old.items)) // _PIECE]
            elif stale:
                pieces = old.pieces.copy()
            else:
                return old
        missing = range(len(pieces), -(-len(items) // _PIECE))
        pieces += [None] * len(missing)
        kept = list(items)
        for at in sorted({*missing, *stale}) if stale else missing:
            span = slice(at * _PIECE, (at + 1) * _PIECE)
            code = pieces[at] = self.code(items[span])
            if code is None:
                return None
            kept[span] = self.value(code)
        return self._flat(kind, tuple(kept), pieces)

    def _flat(self, kind: type, items: Items, pieces: list[Code | None]) -> Flat:
        code = self._shortened(marshal.dumps((_KINDS.index(kind), *pieces), VERSION))
        self.weight += len(items) * (8 if kind is list else 40)
        return Flat(
            kind,
            items,
            pieces,
            code,
            _FLAT[kind][1](items) if kind in _FLAT else partial(items[0], *items[1:]),
        )

    def _written(self, value: Any, depth: int) -> Any:
        """A value for `marshal`. A list is a place in the table, and any arguments to call that with."""
        kind, place = type(value), self._table.add
        if kind in _BUILT_IN:
            return value
        if kind is tuple and _BUILT_IN.issuperset(map(type, value)):
            return value
        if not depth:
            raise _NotPlain
        if kind is tuple:
            return tuple(map(self._written, value, repeat(depth - 1)))
        if kind in _NUMPY:
            return [place(kind), value.item()]
        if id(value) not in self._changing and self._table.takes(value):
            return [place(value)]
        if kind is frozenset:
            return [place(kind), self._written(tuple(value), depth)]
        if kind is types.MethodType:
            return [place(kind), *self._written((value.__func__, value.__self__), depth)]
        if isinstance(value, tuple) and hasattr(kind, "_fields") and not hasattr(value, "__dict__"):
            return [place(tuple.__new__), [place(kind)], self._written(tuple(value), depth)]
        raise _NotPlain

    def _read(self, written: Any) -> Any:
        if type(written) is tuple:
            return written if _BUILT_IN.issuperset(map(type, written)) else tuple(map(self._read, written))
        if type(written) is not list:
            return written
        item = self._table.items[written[0]]
        return item(*map(self._read, written[1:])) if len(written) > 1 else item
