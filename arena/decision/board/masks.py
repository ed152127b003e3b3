"""Sets of cells as rows of 64-bit words, and relations between cells."""

from collections.abc import Callable
from typing import Any, NamedTuple, TypeVar, cast

import numpy as np
from llvmlite import ir
from numba.core import cgutils, types
from numba.extending import intrinsic
from numpy.typing import NDArray

from arena.system.jit import inlined, kernel, lowest_bit

Masks = NDArray[np.uint64]
Indices = NDArray[np.int32]
Word = Any  # one uint64 of a mask

F = TypeVar("F", bound=Callable[..., Any])

ZERO, ONE = np.uint64(0), np.uint64(1)

# `erode` turns this many words' worth of masks on their side, and treats the words as one vector.
_LANES = 8
_VECTOR = ir.VectorType(ir.IntType(64), _LANES)
BATCH = 64 * _LANES


def unlocked(function: F) -> F:
    """A `kernel` that several threads can run at once."""
    compiled: Any = kernel(function)
    compiled.targetoptions["nogil"] = True
    return cast(F, compiled)


class Links(NamedTuple):
    """A relation as lists: i is related to `items[starts[i] : starts[i + 1]]`."""

    starts: NDArray[np.int64]
    items: Indices


class Spans(NamedTuple):
    """A relation as sparse masks: entries `starts[i]` to `starts[i + 1]` are the words of i's mask."""

    starts: NDArray[np.int64]
    words: Indices
    bits: Masks


def width(count: int) -> int:
    """The words in a mask of `count` bits."""
    return (count + 63) // 64


def pack(flags: NDArray[np.bool_]) -> Masks:
    """Masks from booleans, along the last axis."""
    padded = np.zeros((*flags.shape[:-1], 64 * width(flags.shape[-1])), bool)
    padded[..., : flags.shape[-1]] = flags
    return np.packbits(padded, axis=-1, bitorder="little").view(np.uint64)


def unpack(masks: Masks, count: int) -> NDArray[np.bool_]:
    return np.unpackbits(masks.view(np.uint8), axis=-1, count=count, bitorder="little").view(bool)


def starts_of(owners: NDArray[Any], count: int) -> NDArray[np.int64]:
    """Where the run of each of `count` owners begins in a sorted array, and where the last ends."""
    return np.searchsorted(owners, np.arange(count + 1))


def spans_of(masks: Masks) -> Spans:
    rows, words = np.nonzero(masks)
    return Spans(starts_of(rows, len(masks)), words.astype(np.int32), masks[rows, words])


def links_of(masks: Masks) -> Links:
    _, words, bits = spans_of(masks)
    entries, places = np.nonzero(unpack(bits[:, None], 64))
    sizes = np.bitwise_count(masks).sum(axis=1, dtype=np.int64)
    return Links(np.concatenate([[0], sizes.cumsum()]), (64 * words[entries] + places).astype(np.int32))


@intrinsic
def _ones(context: Any, word: Any) -> Any:
    return types.int64(types.uint64), lambda context, builder, signature, values: builder.ctpop(values[0])


ones = cast(Callable[[Word], int], _ones)  # how many bits of a word are set, in compiled code


@inlined
def as_int(number: Any) -> int:
    """Any whole number as an int64, so that the function that it is passed to is compiled only once."""
    return np.int64(number)  # type: ignore[return-value]


@inlined
def lowest(word: Word) -> int:
    return lowest_bit(as_int(word))


@inlined
def has(mask: Masks, cell: int) -> bool:
    return bool(mask[cell >> 6] >> np.uint64(cell & 63) & ONE)


@inlined
def put(mask: Masks, cell: int) -> None:
    mask[cell >> 6] |= ONE << np.uint64(cell & 63)


@inlined
def wipe(mask: Masks) -> None:
    for word in range(len(mask)):
        mask[word] = ZERO


@inlined
def include(mask: Masks, more: Masks) -> None:
    for word in range(len(mask)):
        mask[word] |= more[word]


@inlined
def beyond(mask: Masks, other: Masks) -> int:
    """How many cells of a mask are not in another."""
    count = 0
    for word in range(len(mask)):
        count += ones(mask[word] & ~other[word])
    return count


@kernel
def dilate(mask: Masks, relation: Spans, result: Masks) -> None:
    """Set `result` to all that the cells of a mask are related to."""
    wipe(result)
    for word in range(len(mask)):
        left = mask[word]
        while left:
            cell = 64 * word + lowest(left)
            left &= left - ONE
            for entry in range(relation.starts[cell], relation.starts[cell + 1]):
                result[relation.words[entry]] |= relation.bits[entry]


def _vector_at(context: Any, builder: Any, kind: Any, table: Any, row: Any) -> Any:
    data = context.make_array(kind)(context, builder, table).data
    return builder.gep(builder.bitcast(data, _VECTOR.as_pointer()), [row])


@intrinsic(prefer_literal=True)
def _exchange(context: Any, table: Any, row: Any, gap: Any) -> Any:
    """One step of a bit transposition, in every lane: trade bits between rows `row` and `row + gap`."""
    size = gap.literal_value
    keep = ir.Constant(_VECTOR, [sum(1 << bit for bit in range(64) if not bit & size)] * _LANES)
    shift = ir.Constant(_VECTOR, [size] * _LANES)

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        first = _vector_at(context, builder, table, values[0], values[1])
        second = builder.gep(first, [ir.Constant(ir.IntType(64), size)])
        low, high = builder.load(first, align=8), builder.load(second, align=8)
        traded = builder.and_(builder.xor(builder.lshr(low, shift), high), keep)
        builder.store(builder.xor(low, builder.shl(traded, shift)), first, align=8)
        builder.store(builder.xor(high, traded), second, align=8)
        return context.get_dummy_value()

    return types.none(table, types.int64, gap), generate


@intrinsic
def _meet(context: Any, target: Any, row: Any, source: Any, rows: Any) -> Any:
    """Set a row of `target` to the bits that the given rows of `source` all have."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        listed = context.make_array(rows)(context, builder, values[3])
        common = cgutils.alloca_once_value(builder, ir.Constant(_VECTOR, [-1] * _LANES))
        with cgutils.for_range(builder, listed.nitems) as loop:
            index = builder.sext(builder.load(builder.gep(listed.data, [loop.index])), ir.IntType(64))
            other = builder.load(_vector_at(context, builder, source, values[2], index), align=8)
            builder.store(builder.and_(builder.load(common), other), common)
        where = _vector_at(context, builder, target, values[0], values[1])
        builder.store(builder.load(common), where, align=8)
        return context.get_dummy_value()

    return types.none(target, types.int64, source, rows), generate


@kernel
def _transpose(block: Masks) -> None:
    """Transpose the 64 by 64 bits in each lane of 64 rows."""
    for pair in range(32):
        _exchange(block, pair, 32)
    for pair in range(32):
        _exchange(block, pair + (pair & -16), 16)
    for pair in range(32):
        _exchange(block, pair + (pair & -8), 8)
    for pair in range(32):
        _exchange(block, pair + (pair & -4), 4)
    for pair in range(32):
        _exchange(block, pair + (pair & -2), 2)
    for pair in range(32):
        _exchange(block, 2 * pair, 1)


@unlocked
def _erode(masks: Masks, relation: Links, turned: Masks, block: Masks) -> None:
    starts, items = relation
    for first in range(0, len(masks), BATCH):
        batch = masks[first : first + BATCH]
        for word in range(masks.shape[1]):
            part = turned[64 * word : 64 * word + 64]
            for row in range(len(batch)):
                part[row & 63, row >> 6] = batch[row, word]
            _transpose(part)
        for word in range(masks.shape[1]):
            for cell in range(64 * word, 64 * word + 64):
                if cell < len(starts) - 1:
                    _meet(block, cell & 63, turned, items[starts[cell] : starts[cell + 1]])
                else:
                    wipe(block[cell & 63])
            _transpose(block)
            for row in range(len(batch)):
                batch[row, word] = block[row & 63, row >> 6]


def erode(masks: Masks, relation: Links) -> None:
    """In each mask, keep the cells that are related only to cells of that mask.

    A batch of masks is turned on its side, so that one vector instruction serves a pair of cells in all.
    """
    rows = 64 * masks.shape[1] + 64
    space = np.empty((rows + 1) * _LANES, np.uint64)
    aligned = space[-space.ctypes.data // 8 % _LANES :][: rows * _LANES].reshape(rows, _LANES)
    _erode(masks, relation, aligned[64:], aligned[:64])
