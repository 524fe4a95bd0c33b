"""Going through arrays in kernels. Indices are checked only under NUMBA_BOUNDSCHECK.

An index is a tuple, as in NumPy, or one number that counts elements from the start of the array.
"""

from typing import Any

from llvmlite import ir
from numba import config, types
from numba.core import cgutils

from .vectors import WORD, LanesType, Typed, primitive


def address(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    """Emit the address of `args[0][args[1]]`."""
    array_type, index_type = signature.args[:2]
    array = context.make_array(array_type)(context, builder, args[0])
    if not isinstance(index_type, types.BaseTuple):
        if array_type.layout != "C":
            raise TypeError(f"only a contiguous array can be counted through, not {array_type}")
        return builder.gep(array.data, [context.cast(builder, args[1], index_type, types.intp)])
    index = [
        context.cast(builder, value, kind, types.intp)
        for value, kind in zip(cgutils.unpack_tuple(builder, args[1]), index_type, strict=True)
    ]
    return cgutils.get_item_pointer(context, builder, array_type, array, index)


def check_reach(
    context: Any, builder: Any, kind: Any, array: Any, pointer: Any, count: int
) -> None:
    """Under NUMBA_BOUNDSCHECK, raise unless `count` elements from `pointer` on are in the array."""
    if config.BOUNDSCHECK:
        array, word = context.make_array(kind)(context, builder, array), cgutils.intp_t
        offset = builder.sub(builder.ptrtoint(pointer, word), builder.ptrtoint(array.data, word))
        first = builder.sdiv(offset, array.itemsize)
        for element in (first, builder.add(first, word(count - 1))):
            cgutils.do_boundscheck(context, builder, element, array.nitems)


def _checked_address(context: Any, builder: Any, signature: Any, args: Any, moved: Any) -> Any:
    pointer = address(context, builder, signature, args)
    check_reach(context, builder, signature.args[0], args[0], pointer, getattr(moved, "width", 1))
    return pointer


def _emit_load(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    pointer = context.get_value_type(signature.return_type).as_pointer()
    source = _checked_address(context, builder, signature, args, signature.return_type)
    return builder.load(
        builder.bitcast(source, pointer), align=signature.args[0].dtype.bitwidth // 8
    )


@primitive
def flat(_: Any, array: Any, offset: Any) -> Typed:
    """One element, without the test for a negative index."""
    return array.dtype(array, types.intp), _emit_load


@primitive
def record(_: Any, array: Any, offset: Any) -> Typed:
    """One element of an array of records, whose fields can then be read and written."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        source = _checked_address(context, builder, signature, args, None)
        return builder.bitcast(source, context.get_value_type(signature.return_type))

    return array.dtype(array, types.intp), emit


@primitive
def put(_: Any, array: Any, offset: Any, value: Any) -> Typed:
    """Write one element, as `flat` reads it."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> None:
        builder.store(args[2], _checked_address(context, builder, signature, args, None))

    return types.void(array, types.intp, array.dtype), emit


def loader(width: int) -> Any:
    """A function that reads `width` lanes of an array, from an index on."""

    def load(_: Any, array: Any, index: Any) -> Typed:
        return LanesType(array.dtype, width)(array, index), _emit_load

    return primitive(load)


@primitive
def store(_: Any, array: Any, index: Any, lanes: Any) -> Typed:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> None:
        target = _checked_address(context, builder, signature, args, lanes)
        builder.store(args[2], builder.bitcast(target, args[2].type.as_pointer()), align=1)

    return types.void(array, index, LanesType(array.dtype, lanes.width)), emit


@primitive
def whole(_: Any, number: Any) -> Typed:
    """In 64 bits. Numba compiles a callee again for each other type, and for each literal."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return args[0]

    return types.int64(types.int64), emit


@primitive
def prefetch(_: Any, array: Any, offset: Any) -> Typed:
    """Start to bring an element into the cache. An offset outside the array does no harm."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> None:
        pointer = builder.bitcast(address(context, builder, signature, args), cgutils.voidptr_t)
        kind = ir.FunctionType(ir.VoidType(), [pointer.type, WORD, WORD, WORD])
        function = builder.module.declare_intrinsic("llvm.prefetch", [pointer.type], kind)
        builder.call(function, [pointer, WORD(0), WORD(3), WORD(1)])  # to read, soon, as data

    return types.void(array, types.intp), emit


@primitive
def short_loop(_: Any) -> Typed:
    """Keep LLVM from unrolling or vectorising the loop that calls this. It emits no instruction.

    For a loop of a few turns the set-up costs more than it saves, and compiling takes longer.
    """

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> None:
        builder.asm(ir.FunctionType(ir.VoidType(), []), "", "", [], side_effect=True)

    return types.void(), emit
