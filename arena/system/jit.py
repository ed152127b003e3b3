"""How the project compiles: one decorator, and tables and routines reached by address.

Compiled code passes records, which cost one pointer each, and no reference counts are kept. A record names
its tables by their addresses, so the Python object that built it must outlive every call. A routine is also
called by address, which lets one compiled game serve built-in, compiled and plain Python pursuers alike.
"""

from collections.abc import Callable
from functools import cache
from typing import Any, TypeVar, cast

import numba
import numpy as np
from llvmlite import ir
from numba.core import cgutils, types
from numba.extending import intrinsic

from arena.errors import InputError
from arena.system.compiler import Function, Shared

# A NumPy record. Its fields are those of the dtype named where it is used.
Record = Any

F = TypeVar("F", bound=Callable[..., Any])


def _compile(function: F, kind: type[Function] = Function, **options: Any) -> F:
    if numba.config.DISABLE_JIT:
        raise InputError("NUMBA_DISABLE_JIT is set, but Outrook's game only runs compiled: unset it")
    # What is left unsaid, a function would inherit from whichever caller happened to be compiled first.
    usual = {"nopython": True, "error_model": "numpy", "forceinline": False, "fastmath": False}
    return cast(F, kind(function, {}, usual | options))


def kernel(function: F) -> F:
    """Compile a function that allocates nothing. It may index and slice arrays that it is given.

    It is never merged into its callers, which keeps compiling short.
    """
    return _compile(function, _nrt=False, no_cfunc_wrapper=True)


def inlined(function: F) -> F:
    """A `kernel` that is always merged into its callers: for small functions on the hot path."""
    return _compile(function, _nrt=False, no_cfunc_wrapper=True, forceinline=True)


def shared(function: F) -> F:
    """A `kernel` that is compiled once for all of its callers: for large functions that many call."""
    return _compile(function, Shared, _nrt=False, no_cfunc_wrapper=True)


def allocating(function: F) -> F:
    """Compile a function that makes arrays. Keep these off the hot path, as they count references."""
    return _compile(function, _nrt=True, no_cfunc_wrapper=True)


def routine(function: F) -> F:
    """A `kernel` that takes only records, returns nothing, and can be called through `address_of`."""
    return _compile(function, _nrt=False, no_cfunc_wrapper=False)


def address_of(function: Any, *dtypes: np.dtype[Any]) -> int:
    """The machine address of a `routine`, compiled for records of these dtypes."""
    signature = tuple(map(_record_type, dtypes))
    if signature not in function.overloads:
        function.compile(signature)
    compiled = function.overloads[signature]
    return int(compiled.library.get_pointer_to_function(compiled.fndesc.llvm_cfunc_wrapper_name))


_record_type = cache(numba.from_dtype)


def struct(fields: list[Any]) -> np.dtype[np.void]:
    """A record's dtype, aligned as a C compiler would align it."""
    return np.dtype(fields, align=True)


def new_record(dtype: np.dtype[Any], **fields: Any) -> Record:
    """A zeroed record with the given fields set. Python reads them as `record["name"]`."""
    record = np.zeros(1, dtype)[0]
    for name, value in fields.items():
        record[name] = value
    return record


def location(data: Any) -> int:
    """The address of an array, or of a record made by `new_record`."""
    array: Any = data.base if isinstance(data, np.void) else data
    return int(array.ctypes.data)


def row_reader(dtype: np.dtype[Any]) -> Callable[[int, int], Record]:
    """Make `row(address, index)`, with which compiled code reaches a record of a table at that address."""
    record_type = _record_type(dtype)

    @intrinsic
    def row(context: Any, address: Any, index: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            start = builder.inttoptr(arguments[0], context.get_value_type(record_type))
            return builder.gep(start, [arguments[1]])

        return record_type(types.int64, types.int64), generate

    return cast(Callable[[int, int], Record], row)


@intrinsic
def _call(context: Any, address: Any, arguments: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        pointer = ir.IntType(8).as_pointer()
        items = [builder.extract_value(values[1], i) for i in range(len(arguments))]
        pointers = [
            builder.inttoptr(item, pointer)
            if isinstance(kind, types.Integer)
            else builder.bitcast(item, pointer)
            for item, kind in zip(items, arguments, strict=True)
        ]
        shape = ir.FunctionType(ir.VoidType(), [pointer] * len(pointers))
        builder.call(builder.inttoptr(values[0], shape.as_pointer()), pointers)
        return context.get_dummy_value()

    return types.none(types.int64, arguments), generate


def _tail(record: Any) -> tuple[int, int, int] | None:
    """For a record that ends in a list: the offsets of its count, `used`, and of the list, and an item's
    size.
    """
    last = max(record.fields.values(), key=lambda field: field.offset)
    if isinstance(last.type, types.Record):
        inner = _tail(last.type)
        return inner and (last.offset + inner[0], last.offset + inner[1], inner[2])
    return (record.offset("used"), last.offset, last.type.dtype.size) if "used" in record.fields else None


def item_reader(dtype: np.dtype[Any]) -> Callable[[Record, int], Record]:
    """Make `item(record, index)`, for the list that ends a record of this dtype.

    `copy_record` copies only the first `used` items of such a list, so room for a team costs one robot
    nothing.
    """
    assert dtype.names is not None
    assert dtype.fields is not None
    items, offset = dtype.fields[dtype.names[-1]][:2]
    item_type = _record_type(items.base)

    @intrinsic
    def item(context: Any, record: Any, index: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            kind = context.get_value_type(item_type).pointee
            return builder.gep(cgutils.get_record_member(builder, arguments[0], offset, kind), [arguments[1]])

        return item_type(record, types.int64), generate

    return cast(Callable[[Record, int], Record], item)


@intrinsic
def _copy(context: Any, target: Any, source: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        used_at, fixed, item = _tail(target) or (0, target.size, 0)
        # Two records of one dtype are the same or apart, which is all that this copy asks.
        pointers = [builder.bitcast(value, cgutils.voidptr_t) for value in values]
        arguments = [*pointers, ir.Constant(ir.IntType(64), fixed), cgutils.false_bit]
        shape = ir.FunctionType(ir.VoidType(), [argument.type for argument in arguments])
        name = "llvm.memcpy.inline.p0.p0.i64" if fixed <= 1024 else "llvm.memcpy.p0.p0.i64"
        builder.call(cgutils.get_or_insert_function(builder.module, shape, name), arguments)
        if item:
            used = builder.load(cgutils.get_record_member(builder, values[1], used_at, ir.IntType(64)))
            with cgutils.if_unlikely(builder, cgutils.is_true(builder, used)):
                ends = [cgutils.get_record_member(builder, value, fixed, ir.IntType(8)) for value in values]
                cgutils.raw_memmove(builder, *ends, used, item)
        return context.get_dummy_value()

    return (types.none(target, source), generate) if target == source else None


@intrinsic
def _word(context: Any, record: Any, index: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        words = builder.bitcast(values[0], ir.IntType(64).as_pointer())
        return builder.load(builder.gep(words, [values[1]]))

    return types.int64(record, types.int64), generate


@intrinsic
def _lowest_bit(context: Any, mask: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.cttz(values[0], ir.Constant(ir.IntType(1), 0))

    return types.int64(types.int64), generate


# For compiled code only.
call = cast(Callable[[int, tuple[Any, ...]], None], _call)  # call(address, (records or their addresses))
copy_record = cast(Callable[[Record, Record], None], _copy)  # copy_record(target, source)
word = cast(Callable[[Record, int], int], _word)  # word(record, i): its i-th eight bytes, as an integer
lowest_bit = cast(Callable[[int], int], _lowest_bit)  # the index of the lowest bit that is set


@inlined
def mix(digest: int, value: int) -> int:
    """Fold an integer into a 64-bit digest. The arithmetic is unsigned, as signed overflow is undefined."""
    mixed = (np.uint64(digest) ^ np.uint64(value)) * np.uint64(0x9E3779B97F4A7C15) + np.uint64(1)
    return np.int64(mixed ^ (mixed >> np.uint64(29)))  # type: ignore[return-value]
