"""Arithmetic on lanes of 16 bits, of which twice as many fit a register as of 32-bit floats."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils

from .vectors import WORD, LanesType, Typed, as_lanes, primitive


@primitive
def as_int16(_: Any, lanes: Any) -> Typed:
    """Of unsigned bytes, or of floats that fit."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        convert = builder.fptosi if isinstance(lanes.dtype, types.Float) else builder.zext
        return convert(args[0], context.get_value_type(signature.return_type))

    return LanesType(types.int16, lanes.width)(lanes), emit


@primitive
def saturating_sum(_: Any, lanes: Any, other: Any) -> Typed:
    """A sum that does not fit becomes the nearest number that does."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        kind = ir.FunctionType(args[0].type, [args[0].type] * 2)
        name = f"llvm.sadd.sat.v{lanes.width}i16"
        add = cgutils.get_or_insert_function(builder.module, kind, name)
        return builder.call(add, [args[0], as_lanes(context, builder, args[1], other, lanes)])

    return lanes(lanes, other), emit


@primitive
def high_product(_: Any, lanes: Any, other: Any) -> Typed:
    """The product divided by 2¹⁶, rounded down."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        wide = ir.VectorType(WORD, lanes.width)
        factors = args[0], as_lanes(context, builder, args[1], other, lanes)
        product = builder.mul(*(builder.sext(factor, wide) for factor in factors))
        return builder.trunc(builder.lshr(product, wide([16] * lanes.width)), args[0].type)

    return lanes(lanes, other), emit
