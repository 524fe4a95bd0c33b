"""Eight numbers at a time, for kernels.

The loops of the exact solver are too short for LLVM to vectorise them well, so they say it
themselves. LLVM maps these vectors to whatever the processor has, with the same results on all.
Lanes take + - * and comparisons, with other lanes or with a number on the right.
"""

import operator
from collections.abc import Callable
from typing import Any, TypeAlias

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

WIDTH = 8
TAGS = 64

Lanes: TypeAlias = Any
_Typed = tuple[Any, Callable[..., Any]]  # a signature, and what emits its code

_primitive: Callable[[Callable[..., _Typed]], Any] = intrinsic


class _LanesType(types.Type):  # type: ignore[misc]
    def __init__(self, dtype: Any) -> None:
        self.dtype = dtype
        super().__init__(f"Lanes({dtype})")


@register_model(_LanesType)
class _LanesModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: _LanesType) -> None:
        element = manager.lookup(kind.dtype).get_value_type()
        super().__init__(manager, kind, ir.VectorType(element, WIDTH))


_WORD = ir.IntType(32)
_WORDS = ir.VectorType(_WORD, WIDTH)


def _as_lanes(context: Any, builder: Any, value: Any, kind: Any, wanted: _LanesType) -> Any:
    if isinstance(kind, _LanesType):
        return value
    empty = ir.Constant(context.get_value_type(wanted), ir.Undefined)
    number = context.cast(builder, value, kind, wanted.dtype)
    first = builder.insert_element(empty, number, _WORD(0))
    return builder.shuffle_vector(first, empty, _WORDS(None))


def _address(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    array_type, index_type = signature.args[:2]
    array = context.make_array(array_type)(context, builder, args[0])
    index = [
        context.cast(builder, value, kind, types.intp)
        for value, kind in zip(cgutils.unpack_tuple(builder, args[1]), index_type, strict=True)
    ]
    pointer = cgutils.get_item_pointer(context, builder, array_type, array, index)
    lanes = context.get_value_type(_LanesType(array_type.dtype))
    return builder.bitcast(pointer, lanes.as_pointer())


@_primitive
def load(_: Any, array: Any, index: Any) -> _Typed:
    """`array[index]` and the seven numbers behind it."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.load(_address(context, builder, signature, args), align=4)

    return _LanesType(array.dtype)(array, index), emit


@_primitive
def store(_: Any, array: Any, index: Any, lanes: Any) -> _Typed:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> None:
        builder.store(args[2], _address(context, builder, signature, args), align=4)

    return types.void(array, index, _LanesType(array.dtype)), emit


@_primitive
def spread(_: Any, number: Any) -> _Typed:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return _as_lanes(context, builder, args[0], number, signature.return_type)

    return _LanesType(number)(number), emit


@_primitive
def where(_: Any, mask: Any, chosen: Any, other: Any) -> _Typed:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.select(*args[:2], _as_lanes(context, builder, args[2], other, chosen))

    return chosen(mask, chosen, other), emit


@_primitive
def bits(_: Any, mask: Any) -> _Typed:
    """A bit for each lane where a comparison holds."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.zext(builder.bitcast(args[0], ir.IntType(WIDTH)), ir.IntType(64))

    return types.uint64(mask), emit


@_primitive
def lowest_bit(_: Any, word: Any) -> _Typed:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.cttz(args[0], cgutils.true_bit)

    return types.int64(types.uint64), emit


def _reduction(combine: Callable[[Any, Any, Any], Any]) -> Callable[..., _Typed]:
    def reduce(_: Any, lanes: Any) -> _Typed:
        def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
            result = args[0]
            for distance in (4, 2, 1):
                partners = _WORDS([lane ^ distance for lane in range(WIDTH)])
                result = combine(builder, result, builder.shuffle_vector(result, result, partners))
            return builder.extract_element(result, _WORD(0))

        return lanes.dtype(lanes), emit

    return reduce


total = _primitive(_reduction(ir.IRBuilder.fadd))
highest = _primitive(
    _reduction(lambda builder, a, b: builder.select(builder.fcmp_ordered(">", a, b), a, b))
)


@_primitive
def interpolate(_: Any, array: Any, index: Any, starts: Any, nodes: Any) -> _Typed:
    """Read each lane's row at a fractional node. Rows begin `starts` behind `array[index]`."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        floats = args[3].type
        base = builder.bitcast(
            _address(context, builder, signature, args), floats.element.as_pointer()
        )
        whole = builder.fptosi(args[3], _WORDS)
        places, sides = builder.add(whole, args[2]), [floats(ir.Undefined)] * 2
        for lane in map(_WORD, range(WIDTH)):
            place = builder.gep(base, [builder.extract_element(places, lane)])
            for side in (0, 1):
                value = builder.load(builder.gep(place, [_WORD(side)]))
                sides[side] = builder.insert_element(sides[side], value, lane)
        fraction = builder.fsub(args[3], builder.sitofp(whole, floats))
        return builder.fadd(sides[0], builder.fmul(builder.fsub(sides[1], sides[0]), fraction))

    return nodes(array, index, _LanesType(types.int32), nodes), emit


@_primitive
def as_float32(_: Any, whole: Any) -> _Typed:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.sitofp(args[0], context.get_value_type(signature.return_type))

    return _LanesType(types.float32)(whole), emit


@_primitive
def tagged(_: Any, floats: Any, tag: Any) -> _Typed:
    """32-bit floats with `tag` in their lowest bits, so that a minimum names its source."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        high = builder.and_(builder.bitcast(args[0], _WORDS), _WORDS([-TAGS] * WIDTH))
        low = _as_lanes(context, builder, args[1], tag, _LanesType(types.int32))
        return builder.bitcast(builder.or_(high, low), args[0].type)

    return floats(floats, tag), emit


@_primitive
def tags(_: Any, floats: Any) -> _Typed:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.and_(builder.bitcast(args[0], _WORDS), _WORDS([TAGS - 1] * WIDTH))

    return _LanesType(types.int32)(floats), emit


def _compare(builder: Any, sign: str, left: Any, right: Any) -> Any:
    whole = isinstance(left.type.element, ir.IntType)
    return (builder.icmp_signed if whole else builder.fcmp_ordered)(sign, left, right)


def _extreme(sign: str) -> Callable[..., _Typed]:
    def choose(_: Any, lanes: Any, other: Any) -> _Typed:
        def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
            left, right = args[0], _as_lanes(context, builder, args[1], other, lanes)
            return builder.select(_compare(builder, sign, left, right), left, right)

        return lanes(lanes, other), emit

    return choose


larger = _primitive(_extreme(">"))
smaller = _primitive(_extreme("<"))


def _define(function: Callable[[Any, Any], Any], name: str) -> None:
    """Give lanes an operator. `name` is LLVM's instruction, or the sign of a comparison."""
    compares = not name.isalpha()

    def result_type(left: Any, right: Any) -> Any:
        if isinstance(left, _LanesType) and (right == left or isinstance(right, types.Number)):
            return _LanesType(types.boolean) if compares else left
        return None

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        kind, other = signature.args
        left, right = args[0], _as_lanes(context, builder, args[1], other, kind)
        if compares:
            return _compare(builder, name, left, right)
        return getattr(builder, "f" * isinstance(kind.dtype, types.Float) + name)(left, right)

    type_callable(function)(lambda _: result_type)
    lower_builtin(function, _LanesType, _LanesType)(emit)
    lower_builtin(function, _LanesType, types.Number)(emit)


_define(operator.add, "add")
_define(operator.sub, "sub")
_define(operator.mul, "mul")
_define(operator.le, "<=")
_define(operator.eq, "==")
