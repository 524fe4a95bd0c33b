"""Vectors of 8 lanes, for the exact solver's short rows."""

from typing import Any

from llvmlite import ir
from numba import types

from ..kernels.access import address, loader
from ..kernels.vectors import WORD, LanesType, Typed, as_lanes, primitive, spreader

WIDTH = 8
TAGS = 64

_WORDS = ir.VectorType(WORD, WIDTH)

load, spread = loader(WIDTH), spreader(WIDTH)


@primitive
def interpolate(_: Any, array: Any, index: Any, starts: Any, nodes: Any) -> Typed:
    """Read each lane's row at a fractional node. Rows begin `starts` behind `array[index]`."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        floats = args[3].type
        base = address(context, builder, signature, args)
        whole = builder.fptosi(args[3], _WORDS)
        places, sides = builder.add(whole, args[2]), [floats(ir.Undefined)] * 2
        for lane in map(WORD, range(WIDTH)):
            place = builder.gep(base, [builder.extract_element(places, lane)])
            for side in (0, 1):
                value = builder.load(builder.gep(place, [WORD(side)]))
                sides[side] = builder.insert_element(sides[side], value, lane)
        fraction = builder.fsub(args[3], builder.sitofp(whole, floats))
        return builder.fadd(sides[0], builder.fmul(builder.fsub(sides[1], sides[0]), fraction))

    return nodes(array, index, LanesType(types.int32, WIDTH), nodes), emit


@primitive
def as_float32(_: Any, whole: Any) -> Typed:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.sitofp(args[0], context.get_value_type(signature.return_type))

    return LanesType(types.float32, WIDTH)(whole), emit


@primitive
def tagged(_: Any, floats: Any, tag: Any) -> Typed:
    """32-bit floats with `tag` in their lowest bits, so that a minimum names its source."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        high = builder.and_(builder.bitcast(args[0], _WORDS), _WORDS([-TAGS] * WIDTH))
        low = as_lanes(context, builder, args[1], tag, LanesType(types.int32, WIDTH))
        return builder.bitcast(builder.or_(high, low), args[0].type)

    return floats(floats, tag), emit


@primitive
def tags(_: Any, floats: Any) -> Typed:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.and_(builder.bitcast(args[0], _WORDS), _WORDS([TAGS - 1] * WIDTH))

    return LanesType(types.int32, WIDTH)(floats), emit
