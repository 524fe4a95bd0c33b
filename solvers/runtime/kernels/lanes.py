"""Vectors of the two widths in use, and what works at one width only.

The searches take 16 positions or orders at a time. The exact solver's rows are shorter, so it
takes 8.
"""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numpy.typing import NDArray

from .access import address, check_reach, loader
from .vectors import WORD, LanesType, Typed, as_lanes, primitive, shuffled, spreader

WIDTH, SHORT = 16, 8
TILE = 8  # `transpose` moves columns in groups of this many
TAGS = 64  # `tagged` has room for this many

_WORDS = ir.VectorType(WORD, SHORT)

load, spread = loader(WIDTH), spreader(WIDTH)
load_short, spread_short = loader(SHORT), spreader(SHORT)


def aligned(rows: int, columns: int, kind: type[np.number[Any]]) -> NDArray[Any]:
    """Zeros that start on a cache line, so that no 16 lanes lie across two."""
    room = np.zeros(rows * columns + 64, kind)
    skipped = -room.ctypes.data % 64 // room.itemsize
    return room[skipped : skipped + rows * columns].reshape(rows, columns)


@primitive
def lane_numbers(_: Any) -> Typed:
    def emit(*_: Any) -> Any:
        return ir.VectorType(WORD, WIDTH)(list(range(WIDTH)))

    return LanesType(types.int32, WIDTH)(), emit


@primitive
def widen(_: Any, lanes: Any) -> Typed:
    """From 32 to 64 bits."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.sext(args[0], context.get_value_type(signature.return_type))

    return LanesType(types.int64, WIDTH)(lanes), emit


def _masker(width: int) -> Any:
    """The inverse of `bits`."""

    def mask(_: Any, number: Any) -> Typed:
        def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
            low = builder.trunc(args[0], ir.IntType(width))
            return builder.bitcast(low, context.get_value_type(signature.return_type))

        return LanesType(types.boolean, width)(types.int64), emit

    return primitive(mask)


mask_of, short_mask_of = _masker(WIDTH), _masker(SHORT)


@primitive
def transpose(_: Any, source: Any, offsets: Any, columns: Any, target: Any) -> Typed:
    """Set `target[k, lane]` to `source[offsets[lane] + k]`, for k below `columns`.

    It rounds `columns` up to whole tiles, so both arrays need that much room.
    """

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> None:
        def data(argument: int) -> Any:
            return context.make_array(signature.args[argument])(
                context, builder, args[argument]
            ).data

        def row_at(argument: int, offset: Any) -> Any:
            pointer = builder.gep(data(argument), [offset])
            check_reach(context, builder, signature.args[argument], args[argument], pointer, TILE)
            return builder.bitcast(pointer, ir.VectorType(WORD, TILE).as_pointer())

        offsets, index = data(1), args[2].type
        with cgutils.for_range_slice(builder, index(0), args[2], index(TILE)) as (column, _):
            for half in range(0, WIDTH, TILE):
                rows = []
                for lane in range(half, half + TILE):
                    offset = builder.add(builder.load(builder.gep(offsets, [index(lane)])), column)
                    rows.append(builder.load(row_at(0, offset), align=1))
                for k, row in enumerate(_transposed(builder, rows)):
                    at = builder.add(builder.mul(column, index(WIDTH)), index(k * WIDTH + half))
                    builder.store(row, row_at(3, at), align=1)

    return types.void(source, offsets, types.intp, target), emit


def _transposed(builder: Any, rows: list[Any]) -> list[Any]:
    """Transpose 8 × 8: swap the off-diagonal cells of every 2 × 2 block, at three block sizes."""
    for size in (1, 2, 4):
        low = [i - size + TILE if i & size else i for i in range(TILE)]
        high = [pick + size for pick in low]
        rows = [
            shuffled(builder, rows[i & ~size], rows[i | size], high if i & size else low)
            for i in range(TILE)
        ]
    return rows


@primitive
def gather(_: Any, array: Any, offset: Any, indices: Any) -> Typed:
    """Each lane's element, counted from `offset`, cut to 32 bits."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        base, result = address(context, builder, signature, args), args[2].type(ir.Undefined)
        for lane in map(WORD, range(WIDTH)):
            place = builder.gep(base, [builder.extract_element(args[2], lane)])
            check_reach(context, builder, signature.args[0], args[0], place, 1)
            value = context.cast(builder, builder.load(place), array.dtype, types.int32)
            result = builder.insert_element(result, value, lane)
        return result

    return indices(array, types.intp, indices), emit


@primitive
def permuted(_: Any, lanes: Any, picks: Any) -> Typed:
    """For each lane, the one that the lowest four bits of its pick name."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        if "+avx512f" in context.codegen().magic_tuple()[-1]:
            return _picked(builder, *args)
        # LLVM makes one instruction of `_picked` only for vectors that fit a register.
        halves = [list(range(first, first + SHORT)) for first in (0, SHORT)]
        low, high = (shuffled(builder, args[0], args[0], half) for half in halves)
        results = []
        for half in halves:
            places = shuffled(builder, args[1], args[1], half)
            is_high = builder.and_(places, _WORDS([SHORT] * SHORT))
            choices = _picked(builder, high, places), _picked(builder, low, places)
            results.append(
                builder.select(builder.icmp_signed("!=", is_high, _WORDS(None)), *choices)
            )
        return shuffled(builder, results[0], results[1], list(range(WIDTH)))

    return lanes(lanes, picks), emit


def _picked(builder: Any, vector: Any, picks: Any) -> Any:
    width = vector.type.count
    places, result = builder.and_(picks, picks.type([width - 1] * width)), vector
    for lane in map(WORD, range(width)):
        value = builder.extract_element(vector, builder.extract_element(places, lane))
        result = builder.insert_element(result, value, lane)
    return result


@primitive
def interpolate(_: Any, array: Any, index: Any, starts: Any, nodes: Any) -> Typed:
    """Read each lane's row at a fractional node. Rows begin `starts` behind `array[index]`."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        floats = args[3].type
        base = address(context, builder, signature, args)
        whole = builder.fptosi(args[3], _WORDS)
        places, sides = builder.add(whole, args[2]), [floats(ir.Undefined)] * 2
        for lane in map(WORD, range(SHORT)):
            place = builder.gep(base, [builder.extract_element(places, lane)])
            check_reach(context, builder, signature.args[0], args[0], place, 2)
            for side in (0, 1):
                value = builder.load(builder.gep(place, [WORD(side)]))
                sides[side] = builder.insert_element(sides[side], value, lane)
        fraction = builder.fsub(args[3], builder.sitofp(whole, floats))
        return builder.fadd(sides[0], builder.fmul(builder.fsub(sides[1], sides[0]), fraction))

    return nodes(array, index, LanesType(types.int32, SHORT), nodes), emit


@primitive
def as_float32(_: Any, whole: Any) -> Typed:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        convert = builder.sitofp if whole.dtype.signed else builder.uitofp
        return convert(args[0], context.get_value_type(signature.return_type))

    return LanesType(types.float32, whole.width)(whole), emit


@primitive
def as_int32(_: Any, floats: Any) -> Typed:
    """Rounded towards zero."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.fptosi(args[0], context.get_value_type(signature.return_type))

    return LanesType(types.int32, floats.width)(floats), emit


@primitive
def tagged(_: Any, floats: Any, tag: Any) -> Typed:
    """32-bit floats with `tag` in their lowest bits, so that a minimum names its source."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        high = builder.and_(builder.bitcast(args[0], _WORDS), _WORDS([-TAGS] * SHORT))
        low = as_lanes(context, builder, args[1], tag, LanesType(types.int32, SHORT))
        return builder.bitcast(builder.or_(high, low), args[0].type)

    return floats(floats, tag), emit


@primitive
def tags(_: Any, floats: Any) -> Typed:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.and_(builder.bitcast(args[0], _WORDS), _WORDS([TAGS - 1] * SHORT))

    return LanesType(types.int32, SHORT)(floats), emit
