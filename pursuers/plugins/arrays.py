"""NumPy arrays in a plug-in's memory.

An array is saved as the items that it shows, whatever it is a view of. Only arrays that lie over one another
in one memory are saved as views, of one block, so that a write to one still reaches the others.
"""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.lib.array_utils import byte_bounds

# The id of an array -> the block that it is to be a view of, and where in that its first item lies.
Places = dict[int, tuple[np.ndarray, int]]


def shared_blocks(arrays: list[np.ndarray]) -> Places:
    """Places for those of the arrays whose spans of memory overlap."""
    if all(array.base is None for array in arrays):
        return {}
    spans = sorted((*byte_bounds(array), index) for index, array in enumerate(arrays) if array.size)
    groups: list[tuple[int, int, list[np.ndarray]]] = []
    for low, high, index in spans:
        start, end, members = groups.pop() if groups and low < groups[-1][1] else (low, high, [])
        members.append(arrays[index])
        groups.append((start, max(end, high), members))
    places: Places = {}
    for start, end, members in groups:
        if len(members) > 1 or _repeats_items(members[0]):
            places |= _copied(members, start, end)
    return places


def _repeats_items(array: np.ndarray) -> bool:
    """Whether two of its items may be one in memory, as in a broadcast or a sliding window."""
    if array.flags.forc:
        return False
    covered = array.itemsize
    for stride, count in sorted(zip(map(abs, array.strides), array.shape, strict=True)):
        if count > 1 and stride < covered:
            return True
        covered += stride * (count - 1)
    return False


def _copied(members: Iterable[np.ndarray], start: int, end: int) -> Places:
    """What no member shows is left as zeros, since it may be anything."""
    block, places = np.zeros(end - start, np.uint8), {}
    for array in members:
        offset = array.ctypes.data - start
        np.ndarray(array.shape, array.dtype, block, offset, array.strides)[...] = array
        places[id(array)] = block, offset
    return places


def reduce_array(array: np.ndarray, place: tuple[np.ndarray, int] | None) -> Any:
    """A pickle's recipe for an array of plain items. It is several times faster than NumPy's own."""
    dtype, writeable = array.dtype if array.dtype.kind == "V" else array.dtype.str, array.flags.writeable
    if place is not None:
        return _view, (array.shape, dtype, *place, array.strides, writeable)
    if array.dtype.names:  # the padding between fields may be anything
        array, padded = np.zeros(array.shape, array.dtype), array
        array[...] = padded
    order: Any = "F" if array.flags.fnc else "C"
    return _array, (array.shape, dtype, array.tobytes(order), order, writeable)


def _array(shape: tuple[int, ...], dtype: Any, data: bytes, order: Any, writeable: bool) -> np.ndarray:
    array = np.ndarray(shape, dtype, data, order=order).copy(order)
    if not writeable:
        array.flags.writeable = False
    return array


def _view(
    shape: tuple[int, ...], dtype: Any, block: np.ndarray, offset: int, strides: Any, writeable: bool
) -> np.ndarray:
    view = np.ndarray(shape, dtype, block, offset, strides)
    if not writeable:
        view.flags.writeable = False
    return view


def reduce_subclass(array: np.ndarray, plain: np.ndarray) -> Any:
    """A recipe for such as a masked array: the plain array that lies over it, and its attributes."""
    attributes = {} if isinstance(array, np.memmap) else getattr(array, "__dict__", {})  # not its open file
    return _subclass, (type(array), plain, attributes)


def _subclass(kind: type, plain: np.ndarray, attributes: dict[str, Any]) -> Any:
    array: Any = plain.view(kind)
    getattr(array, "__dict__", {}).update(attributes)
    return array


def reduce_objects(array: np.ndarray) -> Any:
    """A recipe for an array of Python objects. They are not bytes, so a view is saved with all its base."""
    base = array.base
    if type(base) is not np.ndarray or not base.flags.forc or not array.size:
        return NotImplemented
    offset = array.ctypes.data - base.ctypes.data
    return _view, (array.shape, array.dtype, base, offset, array.strides, array.flags.writeable)


RECIPES = (_array, _view, _subclass)  # the functions that those pickles name
