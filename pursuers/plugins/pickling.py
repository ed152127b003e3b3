"""Any of a plug-in's attributes as bytes, and back again.

The bytes are a pickle that never leaves this process. Classes, modules and other things that do not change
are left out of it, and named by their place in a table.
"""

from __future__ import annotations

import enum
import functools
import io
import pickle
import random
import sys
import types
from collections.abc import Callable
from typing import Any

import numpy as np
import shapely
from numba.core.dispatcher import Dispatcher
from shapely.prepared import PreparedGeometry

from pursuers.plugins import tensors
from pursuers.plugins.arrays import Places, reduce_array, reduce_objects, reduce_subclass, shared_blocks

# Bytes. An attribute over this is worth not copying. A memory over it is copied without the step that hides
# which of its equal tuples and strings are one object; that can put off seeing a repeat, but never fakes one.
LARGE = 4096

_UNCHANGING = (
    type,
    enum.Enum,
    types.ModuleType,
    types.CodeType,
    type(functools.cache(len)),
    np.ufunc,
    Dispatcher,
    PreparedGeometry,
    shapely.STRtree,
)
SCALARS = (type(None), bool, int, float, complex, str, bytes, np.number, np.bool_)
_NEVER_REDUCED = frozenset((dict, list, set, frozenset, bytearray))
_GENERATORS = (random.Random, np.random.Generator, np.random.RandomState, np.random.BitGenerator)
# What a trained model writes in itself at each prediction, before reading it. That does not change the model.
_SCRATCH = {
    "torch.nn.modules.module.Module": ("training",),
    "stable_baselines3.common.distributions.Distribution": (
        "distribution",
        "gaussian_actions",
        "_latent_sde",
    ),
}


class Table:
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

    def place_of(self, array: np.ndarray) -> tuple[np.ndarray, int] | None:
        """The base and offset of a view of a constant. It stays one, so that a write through it shows."""
        base = array.base
        if type(base) is np.ndarray and id(base) in self.places and base.flags.forc and array.size:
            return base, array.ctypes.data - base.ctypes.data
        return None

    def takes(self, item: Any) -> bool:
        """Whether an object is in the table, or belongs there."""
        if id(item) in self.places:
            return True
        kind = type(item)
        if kind is types.FunctionType:
            return "<" not in item.__code__.co_qualname  # others are lambdas or closures, made anew each time
        if kind is types.BuiltinFunctionType:
            return isinstance(item.__self__, types.ModuleType | None)
        if kind is object or isinstance(item, _UNCHANGING):
            return True
        if self.sealed:
            return False
        if kind is np.ndarray:
            return bool(item.nbytes > LARGE and immutable(item))
        return isinstance(item, shapely.Geometry)


def dump(value: Any, table: Table, exact: bool = False) -> bytes:
    """If `exact`, equal values get equal bytes, which is slower."""
    kind, file = _ExactPickler if exact else _Pickler, io.BytesIO()
    pickler = kind(file, table)
    pickler.dump(value)
    if pickler.arrays and (places := shared_blocks(pickler.arrays)):
        kind(file := io.BytesIO(), table, places, pickler.overlays).dump(value)
    return file.getvalue()


def load(data: bytes, table: Table) -> Any:
    return _Unpickler(io.BytesIO(data), table).load()


def constant_print(constant: Any, owner: Any, pin_in: Table | None = None) -> bytes | None:
    """A constant's contents, or None if they cannot be read. All its parts are put in the table `pin_in`."""
    file = io.BytesIO()
    pickler = _ConstantPickler(file, Table(owner))
    try:
        pickler.dump(constant)
    except Exception:
        return None
    finally:
        if pin_in is not None:
            for part in (constant, *(part for _, part in pickler.memo.copy().values())):
                if not isinstance(part, (*SCALARS, tuple)):
                    pin_in.add(part)
                if type(part) is np.ndarray and type(part.base) is np.ndarray:
                    pin_in.add(part.base)
    return file.getvalue()


def generator_states(value: Any, table: Table) -> list[bytes]:
    """The state of every random generator in a value."""
    finder = _GeneratorFinder(table)
    finder.dump(value)
    return finder.states


def _from_table(place: int) -> Any:
    """Only a name in the pickle: `_Unpickler.find_class` puts the table's own look-up in its place."""
    raise pickle.UnpicklingError("a plug-in's memory means nothing without its table")


# The id of a tensor or an array of a subclass -> itself, and the plain array that lies over it.
_Overlays = dict[int, tuple[Any, np.ndarray]]


class _Pickler(pickle.Pickler):
    def __init__(
        self, file: io.BytesIO, table: Table, places: Places | None = None, overlays: _Overlays | None = None
    ) -> None:
        super().__init__(file, protocol=4)
        self.table, self.places, self.overlays = table, places or {}, overlays or {}
        self.arrays: list[np.ndarray] = []  # those that it has copied

    def reducer_override(self, item: Any) -> Any:
        if item is _from_table:
            return NotImplemented
        if self.table.takes(item):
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
        if place := self.table.place_of(array):
            return place
        self.arrays.append(array)
        return self.places.get(id(array))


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
    def __init__(self, table: Table) -> None:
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
    def __init__(self, file: io.BytesIO, table: Table) -> None:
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


def _reduce_function(function: Any, table: Table) -> Any:
    """A closure's variables are memory too."""
    home = table.add(function.__globals__)
    parts = (function.__code__, _Place(home), function.__name__, function.__defaults__, function.__closure__)
    return types.FunctionType, parts, (function.__dict__ or None, {"__kwdefaults__": function.__kwdefaults__})


class _Place(int):
    """Stands for an item of the table that pickle would otherwise copy without asking, such as a dict."""

    def __reduce__(self) -> Any:
        return _from_table, (int(self),)


def _reduce_cell(cell: Any, table: Table) -> Any:
    try:
        return types.CellType, (), (None, {"cell_contents": cell.cell_contents})
    except ValueError:  # the variable is not yet set
        return types.CellType, ()


_REDUCERS: dict[type, Callable[[Any, Table], Any]] = {
    types.FunctionType: _reduce_function,
    types.CellType: _reduce_cell,
    types.MethodType: lambda method, table: (types.MethodType, (method.__func__, method.__self__)),
}


def immutable(value: Any) -> bool:
    if type(value) in (tuple, frozenset):
        return all(map(immutable, value))
    if type(value) is np.ndarray:
        own = not value.flags.writeable and not value.dtype.hasobject
        return own and (value.base is None or immutable(value.base))
    return isinstance(value, (*SCALARS, shapely.Geometry))
