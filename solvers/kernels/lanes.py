"""Vectors of 16 lanes, for the heuristics."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils

from .access import loader
from .vectors import WORD, LanesType, Typed, primitive, shuffled, spreader

WIDTH = 16
TILE = 8  # `transpose` moves columns in groups of this many

load, spread = loader(WIDTH), spreader(WIDTH)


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


@primitive
def mask_of(_: Any, number: Any) -> Typed:
    """The inverse of `bits`."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        low = builder.trunc(args[0], ir.IntType(WIDTH))
        return builder.bitcast(low, context.get_value_type(signature.return_type))

    return LanesType(types.boolean, WIDTH)(types.int64), emit


@primitive
def transpose(_: Any, source: Any, offsets: Any, columns: Any, target: Any) -> Typed:
    """Set `target[k, lane]` to `source[offsets[lane] + k]`, for k below `columns`.

    It rounds `columns` up to whole tiles, so both arrays need that much room.
    """

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> None:
        source, offsets, target = (
            context.make_array(signature.args[i])(context, builder, args[i]).data for i in (0, 1, 3)
        )
        index = args[2].type
        row_pointer = ir.VectorType(WORD, TILE).as_pointer()
        with cgutils.for_range_slice(builder, index(0), args[2], index(TILE)) as (column, _):
            for half in range(0, WIDTH, TILE):
                rows = []
                for lane in range(half, half + TILE):
                    offset = builder.add(builder.load(builder.gep(offsets, [index(lane)])), column)
                    address = builder.bitcast(builder.gep(source, [offset]), row_pointer)
                    rows.append(builder.load(address, align=1))
                for k, row in enumerate(_transposed(builder, rows)):
                    at = builder.add(builder.mul(column, index(WIDTH)), index(k * WIDTH + half))
                    address = builder.bitcast(builder.gep(target, [at]), row_pointer)
                    builder.store(row, address, align=1)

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
