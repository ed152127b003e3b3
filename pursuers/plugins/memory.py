"""A plug-in's memory, which is her attributes, as a number and back again.

Equal numbers mean equal memories. Plain values and flat containers have quick codes (`plain.py`). If she has
anything else, or two containers that share a part, all that can change is pickled together (`pickling.py`).
Her object itself stays the same one, so that methods and closures that are bound to it go on working.
"""

from __future__ import annotations

import marshal
import types
from collections.abc import Iterable
from typing import Any

from arena.errors import InputError
from pursuers.plugins import arrays, tensors
from pursuers.plugins.interning import Interner
from pursuers.plugins.pickling import (
    LARGE,
    SCALARS,
    Table,
    constant_print,
    dump,
    generator_states,
    immutable,
    load,
)
from pursuers.plugins.plain import VERSION, Code, Coder, Flat

# Recent memories are kept ready for use, in about this many bytes. Others are read again from their codes.
READY_BYTES = 32 * 2**20

_SNAPSHOT_BYTES = 1000
_ABSENT = object()
_FIXED = b""  # the code of an attribute that is still as `Memory.fixed` has it
_set = object.__setattr__

# A memory that is ready for use: its number; each attribute's value, or `_ABSENT` unless that is plain; the
# code of each plain value; and then either the flat containers or the pickle. Names are in order.
_Snapshot = tuple[int, dict[str, Any], dict[str, Code | None], dict[str, Flat], bytes]


class Memory:
    """Saves and restores the attributes of one object.

    Args:
        owner: the object, with the attributes that it starts a game with.
        given: objects that the framework gave her, which never change.
        constants: names of attributes that she promises never to change.
        lent: objects that the framework gave her, and sets before each move.

    Attributes:
        fixed: the attributes that are not copied, by name.
        sizes: the bytes that each of the others took at the start.
        constant_bytes: how much `check_constants` reads.
    """

    def __init__(
        self, owner: Any, given: Iterable[Any], constants: Iterable[str] = (), lent: tuple[Any, ...] = ()
    ) -> None:
        self._owner, self._slots = owner, _slots(type(owner))
        self._only_dict = hasattr(owner, "__dict__") and not self._slots
        self._table = table = Table(owner, *given, *lent)
        attributes = self._attributes()
        for name in set(constants) - set(attributes):
            raise InputError(f"constants names {name!r}, which is not an attribute once start() has run")
        self._constants = {name: attributes[name] for name in constants}
        # Two objects of her class must give these the same places, however many parts their constants have.
        for item in (
            *arrays.RECIPES,
            *tensors.RECIPES,
            *(value for value in self._constants.values() if not isinstance(value, SCALARS)),
        ):
            table.add(item)
        self._promised = {
            name: constant_print(value, owner, table) for name, value in self._constants.items()
        }
        self.constant_bytes = sum(len(data or b"") for data in self._promised.values())
        self.fixed = dict(self._constants)
        self.sizes: dict[str, int] = {}
        for name, value in attributes.items():
            if name not in self.fixed:
                self.sizes[name] = len(self._dump_attribute(name, value))
                if self.sizes[name] > LARGE and immutable(value):
                    self.fixed[name] = value
                    del self.sizes[name]
        table.sealed = True
        self._numbers, self._coder = Interner(), Coder(table, lent)
        self._ready: dict[int, _Snapshot] = {}
        self._latest: _Snapshot = -1, {"": _ABSENT}, {}, {}, b""  # a memory that she cannot have

    def save(self) -> int:
        """The number of her attributes as they are now. Raises `InputError` for one that cannot be copied."""
        attributes = self._owner.__dict__ if self._only_dict else self._attributes()
        number, values, codes, flats, _ = self._latest
        changed = []
        for name, value in attributes.items():
            if value is not values.get(name, _ABSENT):
                changed.append(name)
        if not changed and len(attributes) == len(values):
            return number
        if attributes.keys() == values.keys():
            values, codes = values.copy(), codes.copy()
        else:
            values = {name: values.get(name, _ABSENT) for name in sorted(attributes)}
            codes = {name: codes.get(name) for name in values}
        coder, mutable = self._coder, {}
        for name in changed:
            value = values[name] = attributes[name]
            code = codes[name] = _FIXED if value is self.fixed.get(name, _ABSENT) else coder.code(value)
            if code is None:
                mutable[name], values[name] = value, _ABSENT
        flats, pickled, rest = self._save_mutable(mutable, flats) if mutable else ({}, b"", None)
        number = self._numbers.put(marshal.dumps((codes, rest), VERSION))
        if number not in self._ready:
            for name in changed:
                if (code := codes[name]) is not None and code is not _FIXED:
                    values[name] = coder.value(code)
            self._keep((number, values, codes, flats, pickled))
        return number

    def restore(self, number: int) -> bool:
        """Give her the attributes that `save` saw, with fresh copies of all that can change.

        Returns True if they are all plain or flat, in which case they hold nothing that is `lent`.
        """
        _, values, _, flats, pickled = self._latest = self._ready.get(number) or self._read(number)
        attributes = values.copy()
        if flats:
            for name, flat in flats.items():
                attributes[name] = flat.fresh()
        elif pickled:
            try:
                attributes |= load(pickled, self._table)
            except Exception as error:
                fault = f"{type(error).__name__}: {error}"
                raise InputError(f"her attributes cannot be copied: {fault}") from error
        if not self._only_dict:
            for name, slot in self._slots.items():
                slot.__set__(self._owner, attributes.get(name))
                if attributes.pop(name, _ABSENT) is _ABSENT:
                    slot.__delete__(self._owner)
        if self._only_dict or hasattr(self._owner, "__dict__"):
            _set(self._owner, "__dict__", attributes)
        return not pickled

    def check_constants(self) -> None:
        """Raise `InputError` if she has changed something that she called constant."""
        for name, value in self._constants.items():
            if constant_print(value, self._owner) != self._promised[name]:
                raise InputError(
                    f"self.{name} is listed in constants, but it has changed: take it off the list"
                )

    def whole_print(self) -> bytes:
        """Bytes for all the copied attributes. Unlike a number, they compare with another object's."""
        return self._dump(self._copied())

    def prints(self) -> dict[str, bytes]:
        """Each copied attribute's own bytes, for saying which one differs."""
        return {name: self._dump_attribute(name, value) for name, value in self._copied().items()}

    def generators(self) -> dict[str, list[bytes]]:
        """The state of every random generator of her own, under the name of the attribute that holds it."""
        return {name: generator_states(value, self._table) for name, value in self._copied().items()}

    def _save_mutable(
        self, mutable: dict[str, Any], before: dict[str, Flat]
    ) -> tuple[dict[str, Flat], bytes, list[Code] | int]:
        """The flat containers or else the pickle, and what stands for them: codes in order, or a number."""
        if (flats := self._coder.flats(mutable, before)) is not None:
            return flats, b"", [flats[name].code for name in sorted(flats)]
        pickled = self._dump(mutable)
        return {}, pickled, self._coder.parts.put(pickled)

    def _read(self, number: int) -> _Snapshot:
        (codes, rest), coder = marshal.loads(self._numbers.get(number)), self._coder
        values = {
            name: _ABSENT if code is None else self.fixed[name] if code == _FIXED else coder.value(code)
            for name, code in codes.items()
        }
        if isinstance(rest, int):
            return self._keep((number, values, codes, {}, coder.parts.get(rest)))
        names = [name for name, code in codes.items() if code is None]
        flats = dict(zip(names, map(coder.flat_of, rest or ()), strict=True))
        return self._keep((number, values, codes, flats, b""))

    def _keep(self, snapshot: _Snapshot) -> _Snapshot:
        coder = self._coder
        coder.weight += _SNAPSHOT_BYTES + len(snapshot[-1])
        if coder.weight > READY_BYTES:
            self._ready, coder.weight = {}, 0
        self._ready[snapshot[0]] = snapshot
        return snapshot

    def _attributes(self) -> dict[str, Any]:
        attributes: dict[str, Any] = getattr(self._owner, "__dict__", {})
        if self._slots:
            attributes = attributes | {
                name: getattr(self._owner, name) for name in self._slots if hasattr(self._owner, name)
            }
        return attributes

    def _copied(self) -> dict[str, Any]:
        return {name: value for name, value in self._attributes().items() if name not in self.fixed}

    def _dump(self, attributes: dict[str, Any]) -> bytes:
        number, _, _, flats, pickled = self._latest
        size = len(pickled) + 8 * sum(len(flat.items) for flat in flats.values())
        small = (size if number >= 0 else sum(self.sizes.values())) <= LARGE
        # Large attributes go first, where the `Interner` finds them unchanged.
        names = sorted(attributes, key=None if small else lambda name: (-self.sizes.get(name, 0), name))
        try:
            return dump(
                {name: attributes[name] for name in names}, self._table, small or bool(self._constants)
            )
        except Exception as error:
            for name, value in attributes.items():
                self._dump_attribute(name, value)
            raise InputError(f"her attributes cannot be copied: {error}") from error

    def _dump_attribute(self, name: str, value: Any) -> bytes:
        try:
            return dump(value, self._table)
        except Exception as error:
            raise InputError(
                f"self.{name} cannot be copied, which a search must do to branch ({error}): "
                "keep plain data in it, or list it in constants if it never changes"
            ) from error


def _slots(kind: type) -> dict[str, Any]:
    members = (member for base in kind.__mro__ for member in vars(base).items())
    return {name: member for name, member in members if isinstance(member, types.MemberDescriptorType)}
