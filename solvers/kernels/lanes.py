"""Sixteen numbers at once: a vector type for kernels.

Numba vectorises only loops that it can prove simple. These values are LLVM vectors outright,
which LLVM maps to whatever registers the processor has. `+ - * < <= ==` and `maximum` work lane
by lane, and a scalar on their right stands for every lane. Offsets count elements from the start
of a contiguous array, and nothing checks them.
"""

import functools
import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

WIDTH = 16
TILE = 8  # `transpose` moves columns in groups of this many

_INT32 = ir.IntType(32)


class Lanes(types.Type):  # type: ignore[misc]
    def __init__(self, dtype: Any) -> None:
        self.dtype = dtype
        super().__init__(name=f"Lanes({dtype})")


@register_model(Lanes)
class _LanesModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, lanes: Lanes) -> None:
        element = manager.lookup(lanes.dtype).get_value_type()
        super().__init__(manager, lanes, ir.VectorType(element, WIDTH))


def _typed(define: Callable[..., Any]) -> Any:
    """An intrinsic. `define` maps argument types to a signature and the code for it."""
    return intrinsic(define)


def _address(context: Any, builder: Any, signature: Any, args: Any, pointee: Any = None) -> Any:
    """The address of `args[0][args[1]]`, flat."""
    data = context.make_array(signature.args[0])(context, builder, args[0]).data
    address = builder.gep(data, [args[1]])
    return address if pointee is None else builder.bitcast(address, pointee.as_pointer())


def _shuffle(builder: Any, first: Any, second: Any, picks: list[int]) -> Any:
    return builder.shuffle_vector(first, second, ir.VectorType(_INT32, len(picks))(picks))


def _spread(context: Any, builder: Any, value: Any, given: Any, lanes: Lanes) -> Any:
    """`value` as `lanes`: itself, or the scalar in every lane."""
    if given == lanes:
        return value
    empty = context.get_value_type(lanes)(ir.Undefined)
    scalar = context.cast(builder, value, given, lanes.dtype)
    return _shuffle(builder, builder.insert_element(empty, scalar, _INT32(0)), empty, [0] * WIDTH)


@_typed
def flat(_: Any, array: Any, offset: Any) -> Any:
    """One element, without the test for a negative index."""

    def code(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.load(_address(context, builder, signature, args))

    return array.dtype(array, types.intp), code


@_typed
def short_loop(_: Any) -> Any:
    """Keep LLVM from unrolling or vectorising the loop that calls this. It emits no instruction.

    For a loop of a few turns the set-up costs more than it saves, and compiling takes longer.
    """

    def code(context: Any, builder: Any, signature: Any, args: Any) -> None:
        builder.asm(ir.FunctionType(ir.VoidType(), []), "", "", [], side_effect=True)

    return types.void(), code


@_typed
def load(_: Any, array: Any, offset: Any) -> Any:
    def code(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        vector = context.get_value_type(signature.return_type)
        return builder.load(_address(context, builder, signature, args, vector), align=1)

    return Lanes(array.dtype)(array, types.intp), code


@_typed
def store(_: Any, array: Any, offset: Any, lanes: Any) -> Any:
    def code(context: Any, builder: Any, signature: Any, args: Any) -> None:
        builder.store(args[2], _address(context, builder, signature, args, args[2].type), align=1)

    return types.void(array, types.intp, Lanes(array.dtype)), code


@_typed
def splat(_: Any, value: Any) -> Any:
    """The value in every lane."""

    def code(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return _spread(context, builder, args[0], value, signature.return_type)

    return Lanes(value)(value), code


@_typed
def lane_numbers(_: Any) -> Any:
    def code(*_: Any) -> Any:
        return ir.VectorType(_INT32, WIDTH)(list(range(WIDTH)))

    return Lanes(types.int32)(), code


@_typed
def widen(_: Any, lanes: Any) -> Any:
    """From 32 to 64 bits."""

    def code(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.sext(args[0], context.get_value_type(signature.return_type))

    return Lanes(types.int64)(lanes), code


@_typed
def select(_: Any, mask: Any, chosen: Any, other: Any) -> Any:
    def code(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.select(args[0], args[1], _spread(context, builder, args[2], other, chosen))

    return chosen(mask, chosen, other), code


@_typed
def bits(_: Any, mask: Any) -> Any:
    """A comparison's outcome as an integer, lane 0 in the lowest bit."""

    def code(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.zext(builder.bitcast(args[0], ir.IntType(WIDTH)), ir.IntType(64))

    return types.int64(mask), code


@_typed
def mask_of(_: Any, number: Any) -> Any:
    """The inverse of `bits`."""

    def code(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        low = builder.trunc(args[0], ir.IntType(WIDTH))
        return builder.bitcast(low, context.get_value_type(signature.return_type))

    return Lanes(types.boolean)(types.int64), code


@_typed
def total(_: Any, lanes: Any) -> Any:
    """The sum of the lanes, by halves, so that floats round alike on every machine."""

    def code(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        add = builder.fadd if lanes.dtype in types.real_domain else builder.add
        vector = args[0]
        while half := vector.type.count // 2:
            low = _shuffle(builder, vector, vector, list(range(half)))
            vector = add(low, _shuffle(builder, vector, vector, list(range(half, 2 * half))))
        return builder.extract_element(vector, _INT32(0))

    return lanes.dtype(lanes), code


@_typed
def transpose(_: Any, source: Any, offsets: Any, columns: Any, target: Any) -> Any:
    """Set `target[k, lane]` to `source[offsets[lane] + k]`, for k below `columns`.

    It rounds `columns` up to whole tiles, so both arrays need that much room.
    """

    def code(context: Any, builder: Any, signature: Any, args: Any) -> None:
        source, offsets, target = (
            context.make_array(signature.args[i])(context, builder, args[i]).data for i in (0, 1, 3)
        )
        index = args[2].type
        row_pointer = ir.VectorType(_INT32, TILE).as_pointer()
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

    return types.void(source, offsets, types.intp, target), code


def _transposed(builder: Any, rows: list[Any]) -> list[Any]:
    """Transpose 8 × 8: swap the off-diagonal cells of every 2 × 2 block, at three block sizes."""
    for size in (1, 2, 4):
        low = [i - size + TILE if i & size else i for i in range(TILE)]
        high = [pick + size for pick in low]
        rows = [
            _shuffle(builder, rows[i & ~size], rows[i | size], high if i & size else low)
            for i in range(TILE)
        ]
    return rows


def _combined(context: Any, builder: Any, signature: Any, args: Any, action: str) -> Any:
    """Apply an LLVM instruction such as "add", or a comparison such as "<", lane by lane."""
    left, right = signature.args
    operands = args[0], _spread(context, builder, args[1], right, left)
    real = left.dtype in types.real_domain
    if action.isalpha():
        return getattr(builder, f"f{action}" if real else action)(*operands)
    return (builder.fcmp_ordered if real else builder.icmp_signed)(action, *operands)


@_typed
def maximum(_: Any, left: Any, right: Any) -> Any:
    def code(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        greater = _combined(context, builder, signature, args, ">")
        return builder.select(greater, args[0], _spread(context, builder, args[1], right, left))

    return left(left, right), code


def _register(symbol: Callable[..., Any], action: str) -> None:
    def result_type(left: Any, right: Any) -> Lanes | None:
        if not isinstance(left, Lanes):
            return None
        return left if action.isalpha() else Lanes(types.boolean)

    type_callable(symbol)(lambda _: result_type)
    for right in (Lanes, types.Number):
        lower_builtin(symbol, Lanes, right)(functools.partial(_combined, action=action))


_register(operator.add, "add")
_register(operator.sub, "sub")
_register(operator.mul, "mul")
_register(operator.lt, "<")
_register(operator.le, "<=")
_register(operator.eq, "==")
