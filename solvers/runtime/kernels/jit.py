"""The decorators that make a function a kernel. `compiler` keeps the result on disk."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba.extending import overload

from ..compiler.dispatcher import cached, supported
from .pipeline import KernelCompiler

Function = TypeVar("Function", bound=Callable[..., Any])
_COMMON = {"error_model": "numpy", "no_cfunc_wrapper": True, "pipeline_class": KernelCompiler}


def kernel(function: Function) -> Function:
    """Compile a function that allocates no array, and so needs no reference counting."""
    return _compiled(function, _nrt=False)


def inlined(function: Function) -> Function:
    """Like `kernel`, for a small function in a hot loop. Only other kernels can call it."""
    return _compiled(function, _nrt=False, forceinline=True, no_cpython_wrapper=True)


def internal(function: Function) -> Function:
    """Like `kernel`, but quicker to compile, because only other kernels can call it."""
    return _compiled(function, _nrt=False, forceinline=False, no_cpython_wrapper=True)


def by_type(versions: dict[type, Any], inline: bool = False) -> Any:
    """A kernel made from the plain function that `versions` has for its first argument."""

    def chosen(*args: Any) -> Any:
        raise TypeError("only kernels can call this")

    def choose(*args: Any) -> Any:
        return versions[args[0].instance_class]

    options = supported({"_nrt": False, "forceinline": inline, **_COMMON})
    overload(chosen, jit_options=options, strict=False)(choose)
    return chosen


def allocating(function: Function) -> Function:
    """Compile a function that makes arrays."""
    return _compiled(function)


def _compiled(function: Function, **own: bool) -> Function:
    options = supported({"nogil": True, **_COMMON, **own})
    if own.get("no_cpython_wrapper"):
        return cast(Function, numba.njit(**options)(function))  # cached in its callers
    return cast(Function, cached(function, options))
