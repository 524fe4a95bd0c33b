"""Give a kernel its cache, and keep all of Numba's work off a run's clock.

This leans on private parts of Numba. Where one is missing, only what it gave is lost.
"""

import functools
import sys
from collections.abc import Callable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

import llvmlite
import numba
import numba.typed  # a kernel's first call would import this and numpy.ma on a run's time
import numpy as np
import numpy.ma
from numba.core import event

from shopbench.instances.model import objectives

from .. import clock
from ..digest import digest_of, with_imports
from .cache import KernelCache
from .folders import cache_root, note_use
from .progress import progress

_SOLVERS = Path(__file__).parents[2]
#: Kernels import these, and nothing in them is compiled.
_NOT_COMPILED = ("core", "runtime/compiler", "runtime/clock.py", "runtime/threads.py")
_TOOLS = (sys.implementation.cache_tag, numba.__version__, llvmlite.__version__, np.__version__)

_UNDOCUMENTED = ("_nrt", "forceinline", "no_cfunc_wrapper", "no_cpython_wrapper")


def supported(options: Mapping[str, Any]) -> dict[str, Any]:
    """Without the undocumented options that this Numba lacks. They only save time."""
    known = getattr(getattr(numba.core, "cpu", None), "CPUTargetOptions", None)
    lacking = [name for name in _UNDOCUMENTED if not hasattr(known, name)]
    return {name: value for name, value in options.items() if name not in lacking}


def cached(function: Callable[..., Any], options: Mapping[str, Any]) -> Any:
    """Numba's dispatcher for the function, compiling only what the cache lacks."""
    dispatcher = numba.njit(**options)(function)
    if folder := _folder_of(function):
        if KernelCache.is_supported(dispatcher):
            dispatcher._cache = cache = KernelCache(function, folder)
            dispatcher.compile = cache.compiling()(dispatcher.compile)
        else:
            dispatcher = _cached_by_numba(function, options, folder) or dispatcher
    # A first call spends milliseconds on typing and plug-ins before Numba's events say anything.
    for step in ("typeof_pyval", "_compile_for_args"):
        if hasattr(dispatcher, step):
            setattr(dispatcher, step, clock.paused()(getattr(dispatcher, step)))
    return dispatcher


@functools.cache
def kernel_digest(file: Path) -> str:
    """Of all that a module's kernels are compiled from. It raises OSError if that is unreadable.

    Numba renews a cached function only when its own file changes, though its callees and constants
    from other files are compiled into it.
    """
    files = with_imports([file], {"shopbench.solvers": _SOLVERS}, _is_compiled)
    return digest_of([*files, Path(objectives.__file__)], _TOOLS)[:16]


@functools.cache
def _is_compiled(file: Path) -> bool:
    return not any(file.is_relative_to(_SOLVERS / part) for part in _NOT_COMPILED)


def _folder_of(function: Callable[..., Any]) -> Path | None:
    file = getattr(sys.modules.get(function.__module__), "__file__", None)
    with suppress(OSError):
        return cache_root() / kernel_digest(Path(file)) if file else None
    return None


def _cached_by_numba(function: Callable[..., Any], options: Mapping[str, Any], folder: Path) -> Any:
    """By its public means, which do not survive a damaged file."""
    users_folder, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder)
    try:
        note_use(folder)
        return numba.njit(cache=True, **options)(function)
    except RuntimeError:  # no folder can be written to
        return None
    finally:
        numba.config.CACHE_DIR = users_folder


class _Listener(event.Listener):  # type: ignore[misc]
    def __init__(self, start: Callable[[], None], end: Callable[[], None]) -> None:
        self._start, self._end = start, end

    def on_start(self, _: object) -> None:
        self._start()

    def on_end(self, _: object) -> None:
        self._end()


event.register("numba:compiler_lock", _Listener(clock.pause, clock.resume))
event.register("numba:compile", _Listener(progress.tell, progress.tell))
