"""Several numbers at once: a vector type for kernels, and what works on it at any width.

Numba vectorises only loops that it can prove simple. These values are LLVM vectors outright, which
LLVM maps to whatever registers the processor has, with the same results on all. `+ - * / < <= ==`
work lane by lane, and a number on their right stands for every lane.
"""

import functools
import operator
from collections.abc import Callable
from typing import Any, TypeAlias

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

Lanes: TypeAlias = Any  # a value of a LanesType
Typed = tuple[Any, Callable[..., Any]]  # a signature, and what emits its code

#: Makes a function for kernels from one that maps argument types to a Typed.
primitive: Callable[[Callable[..., Typed]], Any] = intrinsic

WORD = ir.IntType(32)


class LanesType(types.Type):  # type: ignore[misc]
    def __init__(self, dtype: Any, width: int) -> None:
        self.dtype, self.width = dtype, width
        super().__init__(f"Lanes({width} x {dtype})")


@register_model(LanesType)
class _LanesModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: LanesType) -> None:
        element = manager.lookup(kind.dtype).get_value_type()
        super().__init__(manager, kind, ir.VectorType(element, kind.width))


def shuffled(builder: Any, first: Any, second: Any, picks: list[int]) -> Any:
    return builder.shuffle_vector(first, second, ir.VectorType(WORD, len(picks))(picks))


def as_lanes(context: Any, builder: Any, value: Any, given: Any, wanted: LanesType) -> Any:
    """The value itself if it is lanes, else that number in every lane."""
    if isinstance(given, LanesType):
        return value
    empty = context.get_value_type(wanted)(ir.Undefined)
    first = builder.insert_element(
        empty, context.cast(builder, value, given, wanted.dtype), WORD(0)
    )
    return shuffled(builder, first, empty, [0] * wanted.width)


def spreader(width: int) -> Any:
    """A function that puts a number in each of `width` lanes."""

    def spread(_: Any, number: Any) -> Typed:
        def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
            return as_lanes(context, builder, args[0], number, signature.return_type)

        return LanesType(number, width)(number), emit

    return primitive(spread)


@primitive
def select(_: Any, mask: Any, chosen: Any, other: Any) -> Typed:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.select(*args[:2], as_lanes(context, builder, args[2], other, chosen))

    return chosen(mask, chosen, other), emit


@primitive
def bits(_: Any, mask: Any) -> Typed:
    """A bit for each lane where a comparison holds, lane 0 lowest."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.zext(builder.bitcast(args[0], ir.IntType(mask.width)), ir.IntType(64))

    return types.uint64(mask), emit


@primitive
def lowest_bit(_: Any, word: Any) -> Typed:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.cttz(args[0], cgutils.true_bit)

    return types.int64(types.uint64), emit


def _apply(action: str, builder: Any, left: Any, right: Any) -> Any:
    """An LLVM instruction such as "add", or a comparison such as "<"."""
    whole = isinstance(left.type.element, ir.IntType)
    if action.isidentifier():
        return getattr(builder, action if whole else f"f{action}")(left, right)
    return (builder.icmp_signed if whole else builder.fcmp_ordered)(action, left, right)


def _extreme(sign: str, builder: Any, left: Any, right: Any) -> Any:
    return builder.select(_apply(sign, builder, left, right), left, right)


def _emitter(combine: Callable[..., Any], how: str) -> Callable[..., Any]:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        kind, other = signature.args
        return combine(how, builder, args[0], as_lanes(context, builder, args[1], other, kind))

    return emit


def _chooser(sign: str) -> Any:
    def choose(_: Any, lanes: Any, other: Any) -> Typed:
        return lanes(lanes, other), _emitter(_extreme, sign)

    return primitive(choose)


def _reducer(combine: Callable[..., Any]) -> Any:
    """Combines the lanes by halves, so that floats round alike on every machine."""

    def reduce(_: Any, lanes: Any) -> Typed:
        def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
            result, distance = args[0], lanes.width
            while distance := distance // 2:
                partners = [lane ^ distance for lane in range(lanes.width)]
                result = combine(builder, result, shuffled(builder, result, result, partners))
            return builder.extract_element(result, WORD(0))

        return lanes.dtype(lanes), emit

    return primitive(reduce)


def _define(symbol: Callable[[Any, Any], Any], action: str) -> None:
    def result_type(left: Any, right: Any) -> LanesType | None:
        if isinstance(left, LanesType) and (right == left or isinstance(right, types.Number)):
            return left if action.isidentifier() else LanesType(types.boolean, left.width)
        return None

    type_callable(symbol)(lambda _: result_type)
    for right in (LanesType, types.Number):
        lower_builtin(symbol, LanesType, right)(_emitter(_apply, action))


maximum = _chooser(">")
minimum = _chooser("<")
total = _reducer(functools.partial(_apply, "add"))
highest = _reducer(functools.partial(_extreme, ">"))

_define(operator.add, "add")
_define(operator.sub, "sub")
_define(operator.mul, "mul")
_define(operator.truediv, "div")  # of floats only
_define(operator.rshift, "ashr")  # these three of integers only
_define(operator.lshift, "shl")
_define(operator.and_, "and_")
_define(operator.lt, "<")
_define(operator.le, "<=")
_define(operator.eq, "==")
