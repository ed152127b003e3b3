"""A plug-in's memory, which is her attributes, as bytes and back again.

The bytes are a pickle that never leaves this process. Classes, modules and other things that do not change
are left out of it, and named by their place in a table. Her object itself stays the same one, so that methods
and closures that are bound to it go on working.
"""

from __future__ import annotations

import functools
import io
import pickle
import random
import sys
import types
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
import shapely
from numba.core.dispatcher import Dispatcher
from shapely.prepared import PreparedGeometry

from arena.errors import InputError
from pursuers.plugins import arrays, tensors
from pursuers.plugins.arrays import Places, reduce_array, reduce_objects, reduce_subclass, shared_blocks

# Bytes. An attribute over this is worth not copying. A memory over it is copied without the step that hides
# which of its equal tuples and strings are one object; that can put off seeing a repeat, but never fakes one.
LARGE = 4096

_UNCHANGING = (
    type,
    types.ModuleType,
    types.CodeType,
    type(functools.cache(len)),
    np.ufunc,
    Dispatcher,
    PreparedGeometry,
    shapely.STRtree,
)
_SCALARS = (type(None), bool, int, float, complex, str, bytes, np.number, np.bool_)
_NEVER_REDUCED = frozenset((dict, list, set, frozenset, bytearray))
_GENERATORS = (random.Random, np.random.Generator, np.random.RandomState, np.random.BitGenerator)
_ABSENT = object()
# What a trained model writes in itself at each prediction, before reading it. That does not change the model.
_SCRATCH = {
    "torch.nn.modules.module.Module": ("training",),
    "stable_baselines3.common.distributions.Distribution": (
        "distribution",
        "gaussian_actions",
        "_latent_sde",
    ),
}


class Memory:
    """Saves and restores the attributes of one object.

    Args:
        owner: the object, with the attributes that it starts a game with.
        given: objects that the framework gave her, which never change.
        constants: names of attributes that she promises never to change.

    Attributes:
        fixed: the attributes that are not copied, by name.
        sizes: the bytes that each of the others took at the start.
    """

    def __init__(self, owner: Any, given: Iterable[Any], constants: Iterable[str] = ()) -> None:
        self._owner, self._slots = owner, _slots(type(owner))
        self._table = _Table()
        for item in (owner, *given):
            self._table.add(item)
        attributes = self._attributes()
        for name in set(constants) - set(attributes):
            raise InputError(f"constants names {name!r}, which is not an attribute once start() has run")
        self._constants = {name: attributes[name] for name in constants}
        # Two objects of her class must give these the same places, however many parts their constants have.
        for item in (
            *arrays.RECIPES,
            *tensors.RECIPES,
            *(value for value in self._constants.values() if not isinstance(value, _SCALARS)),
        ):
            self._table.add(item)
        self._promised = {name: self._print(value, pin=True) for name, value in self._constants.items()}
        self.fixed = dict(self._constants)
        self.sizes: dict[str, int] = {}
        for name, value in attributes.items():
            if name not in self.fixed:
                self.sizes[name] = len(self._dump_attribute(name, value))
                if self.sizes[name] > LARGE and _immutable(value):
                    self.fixed[name] = value
                    del self.sizes[name]
        self._table.sealed = True
        self._exact = sum(self.sizes.values()) <= LARGE

    def save(self) -> bytes:
        """Her attributes now. Raises `InputError` for one that cannot be copied."""
        fixed, attributes = self.fixed, self._attributes()
        # Large attributes go first, where the memories finds them unchanged.
        names = sorted(attributes) if self._exact else sorted(attributes, key=self._rank)
        copied = {
            name: attributes[name] for name in names if attributes[name] is not fixed.get(name, _ABSENT)
        }
        kept = [name for name in fixed if name in attributes and name not in copied]
        try:
            return self._dump([copied, kept], self._exact or bool(self._constants))
        except Exception as error:
            for name, value in copied.items():
                self._dump_attribute(name, value)
            raise InputError(f"her attributes cannot be copied: {error}") from error

    def restore(self, data: bytes) -> None:
        """Give her fresh copies of the attributes that `save` saw."""
        try:
            attributes, kept = _Unpickler(io.BytesIO(data), self._table).load()
        except Exception as error:
            raise InputError(f"her attributes cannot be copied: {type(error).__name__}: {error}") from error
        for name in kept:
            attributes[name] = self.fixed[name]
        for name, slot in self._slots.items():
            slot.__set__(self._owner, attributes.get(name))
            if attributes.pop(name, _ABSENT) is _ABSENT:
                slot.__delete__(self._owner)
        if hasattr(self._owner, "__dict__"):
            object.__setattr__(self._owner, "__dict__", attributes)
        self._exact = len(data) <= LARGE

    def check_constants(self) -> None:
        """Raise `InputError` if she has changed something that she called constant."""
        for name, value in self._constants.items():
            if self._print(value) != self._promised[name]:
                raise InputError(
                    f"self.{name} is listed in constants, but it has changed: take it off the list"
                )

    def prints(self) -> dict[str, bytes]:
        """Each copied attribute's own bytes, for saying which one differs."""
        attributes = self._attributes().items()
        return {
            name: self._dump_attribute(name, value) for name, value in attributes if name not in self.fixed
        }

    def generators(self) -> dict[str, list[bytes]]:
        """The state of every random generator of her own, under the name of the attribute that holds it."""
        found = {}
        for name, value in self._attributes().items():
            if name not in self.fixed:
                finder = _GeneratorFinder(self._table)
                finder.dump(value)
                found[name] = finder.states
        return found

    def _rank(self, name: str) -> tuple[int, str]:
        return -self.sizes.get(name, 0), name

    def _attributes(self) -> dict[str, Any]:
        attributes: dict[str, Any] = getattr(self._owner, "__dict__", {})
        if self._slots:
            attributes = attributes | {
                name: getattr(self._owner, name) for name in self._slots if hasattr(self._owner, name)
            }
        return attributes

    def _dump(self, value: Any, exact: bool) -> bytes:
        kind, file = _ExactPickler if exact else _Pickler, io.BytesIO()
        pickler = kind(file, self._table)
        pickler.dump(value)
        if pickler.arrays and (places := shared_blocks(pickler.arrays)):
            kind(file := io.BytesIO(), self._table, places, pickler.overlays).dump(value)
        return file.getvalue()

    def _dump_attribute(self, name: str, value: Any) -> bytes:
        try:
            return self._dump(value, exact=False)
        except Exception as error:
            raise InputError(
                f"self.{name} cannot be copied, which a search must do to branch ({error}): "
                "keep plain data in it, or list it in constants if it never changes"
            ) from error

    def _print(self, constant: Any, pin: bool = False) -> bytes | None:
        """A constant's contents, or None if they cannot be read. `pin` puts all its parts in the table."""
        file = io.BytesIO()
        pickler = _ConstantPickler(file, _Table(self._owner))
        try:
            pickler.dump(constant)
        except Exception:
            return None
        finally:
            if pin:
                for part in (constant, *(part for _, part in pickler.memo.copy().values())):
                    if not isinstance(part, (*_SCALARS, tuple)):
                        self._table.add(part)
                    if type(part) is np.ndarray and type(part.base) is np.ndarray:
                        self._table.add(part.base)
        return file.getvalue()


class _Table:
    """The objects that are never copied. Until it is `sealed`, it takes in large immutable ones too."""

    def __init__(self, *items: Any) -> None:
        self.items: list[Any] = []
        self.places: dict[int, int] = {}
        self.sealed = False
        for item in items:
            self.add(item)

    def add(self, item: Any) -> int:
        if id(item) not in self.places:
            self.places[id(item)] = len(self.items)
            self.items.append(item)
        return self.places[id(item)]


def _from_table(place: int) -> Any:
    """Only a name in the pickle: `_Unpickler.find_class` puts the table's own look-up in its place."""
    raise pickle.UnpicklingError("a plug-in's memory means nothing without its table")


# The id of a tensor or an array of a subclass -> itself, and the plain array that lies over it.
_Overlays = dict[int, tuple[Any, np.ndarray]]


class _Pickler(pickle.Pickler):
    def __init__(
        self, file: io.BytesIO, table: _Table, places: Places | None = None, overlays: _Overlays | None = None
    ) -> None:
        super().__init__(file, protocol=4)
        self.table, self.places, self.overlays = table, places or {}, overlays or {}
        self.arrays: list[np.ndarray] = []  # those that it has copied

    def reducer_override(self, item: Any) -> Any:
        if item is _from_table:
            return NotImplemented
        if id(item) in self.table.places or self._is_shared(item):
            return _from_table, (self.table.add(item),)
        if type(item) is np.ndarray:
            return reduce_objects(item) if item.dtype.hasobject else reduce_array(item, self._place(item))
        if isinstance(item, np.ndarray) and item.ndim:
            return reduce_subclass(item, self._overlay(item, np.asarray))
        if tensors.is_tensor(item):
            return tensors.reduce_tensor(item, self._overlay(item, tensors.array_over))
        reducer = _REDUCERS.get(type(item))
        return NotImplemented if reducer is None else reducer(item, self.table)

    def _overlay(self, item: Any, make: Callable[[Any], np.ndarray]) -> np.ndarray:
        """Each is made once, since a second pass finds an array's place by its id."""
        if id(item) not in self.overlays:
            self.overlays[id(item)] = item, make(item)
        return self.overlays[id(item)][1]

    def _place(self, array: np.ndarray) -> tuple[np.ndarray, int] | None:
        """A view of a constant stays one, so that a write through it is found out."""
        base = array.base
        if type(base) is np.ndarray and id(base) in self.table.places and base.flags.forc and array.size:
            return base, array.ctypes.data - base.ctypes.data
        self.arrays.append(array)
        return self.places.get(id(array))

    def _is_shared(self, item: Any) -> bool:
        kind = type(item)
        if kind is types.FunctionType:
            return "<" not in item.__code__.co_qualname  # others are lambdas or closures, made anew each time
        if kind is types.BuiltinFunctionType:
            return isinstance(item.__self__, types.ModuleType | None)
        if kind is object or isinstance(item, _UNCHANGING):
            return True
        if self.table.sealed:
            return False
        if kind is np.ndarray:
            return bool(item.nbytes > LARGE and _immutable(item))
        return isinstance(item, shapely.Geometry)


class _ExactPickler(_Pickler):
    """Writes equal memories alike, however their strings, tuples and numbers came to be shared."""

    def persistent_id(self, item: Any) -> Any:
        kind = type(item)
        if kind is str:
            return sys.intern(item)
        if kind is tuple:
            return list(item)
        if kind is np.float64:
            return float(item)
        # Anything else waits for `reducer_override`, so that it is written alike once it is in the table.
        return self.table.places.get(id(item)) if kind in _NEVER_REDUCED else None


class _GeneratorFinder(_Pickler):
    def __init__(self, table: _Table) -> None:
        super().__init__(io.BytesIO(), table)
        self.states: list[bytes] = []

    def reducer_override(self, item: Any) -> Any:
        if isinstance(item, _GENERATORS) and id(item) not in self.table.places:
            self.states.append(pickle.dumps(item))
            return id, ()
        return super().reducer_override(item)


class _ConstantPickler(_Pickler):
    """Leaves out what `functools.cached_property` has stored, as in a NetworkX graph, and `_SCRATCH`."""

    def reducer_override(self, item: Any) -> Any:
        kind: Any = type(item)
        if id(item) not in self.table.places and not isinstance(item, type) and (lazy := _lazy_names(kind)):
            state = item.__getstate__()
            state = state if isinstance(state, dict) else vars(item)
            return id, (), {name: value for name, value in state.items() if name not in lazy}
        return super().reducer_override(item)


@functools.cache
def _lazy_names(kind: type) -> frozenset[str]:
    members = (member for base in kind.__mro__ for member in vars(base).items())
    cached = frozenset(name for name, member in members if isinstance(member, functools.cached_property))
    return cached.union(*(_SCRATCH.get(f"{base.__module__}.{base.__name__}", ()) for base in kind.__mro__))


class _Unpickler(pickle.Unpickler):
    def __init__(self, file: io.BytesIO, table: _Table) -> None:
        super().__init__(file)
        self.items = table.items

    def find_class(self, module: str, name: str) -> Any:
        return self.items.__getitem__ if name == "_from_table" else super().find_class(module, name)

    def persistent_load(self, saved: Any) -> Any:
        kind = type(saved)
        if kind is str:
            return saved
        if kind is list:
            return tuple(saved)
        return np.float64(saved) if kind is float else self.items[saved]


def _reduce_function(function: Any, table: _Table) -> Any:
    """A closure's variables are memory too."""
    home = table.add(function.__globals__)
    parts = (function.__code__, _Place(home), function.__name__, function.__defaults__, function.__closure__)
    return types.FunctionType, parts, (function.__dict__ or None, {"__kwdefaults__": function.__kwdefaults__})


class _Place(int):
    """Stands for an item of the table that pickle would otherwise copy without asking, such as a dict."""

    def __reduce__(self) -> Any:
        return _from_table, (int(self),)


def _reduce_cell(cell: Any, table: _Table) -> Any:
    try:
        return types.CellType, (), (None, {"cell_contents": cell.cell_contents})
    except ValueError:  # the variable is not yet set
        return types.CellType, ()


_REDUCERS: dict[type, Callable[[Any, _Table], Any]] = {
    types.FunctionType: _reduce_function,
    types.CellType: _reduce_cell,
    types.MethodType: lambda method, table: (types.MethodType, (method.__func__, method.__self__)),
}


def _immutable(value: Any) -> bool:
    if type(value) in (tuple, frozenset):
        return all(map(_immutable, value))
    if type(value) is np.ndarray:
        own = not value.flags.writeable and not value.dtype.hasobject
        return own and (value.base is None or _immutable(value.base))
    return isinstance(value, (*_SCALARS, shapely.Geometry))


def _slots(kind: type) -> dict[str, Any]:
    members = (member for base in kind.__mro__ for member in vars(base).items())
    return {name: member for name, member in members if isinstance(member, types.MemberDescriptorType)}
