"""Compile kernels with Numba, cached on disk.

Numba renews a cached function only when its own file changes, though its callees from other
files are compiled into it. So each kernel's cache folder is named after all the source it uses.
"""

import functools
import hashlib
import os
import re
import sys
from collections.abc import Callable
from contextlib import suppress
from importlib.util import resolve_name
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numba.typed  # a kernel's first call would import this and numpy.ma on a run's time
import numpy.ma  # noqa: F401
import platformdirs
from numba.core import event
from numba.core.runtime import rtsys
from numba.extending import overload

from shopbench.instances.errors import log

from .. import clock

Function = TypeVar("Function", bound=Callable[..., Any])
_OWN_IMPORT = re.compile(rb"^from ((?:\.+|shopbench\.solvers\.)\w[\w.]*) import", re.MULTILINE)
_COMMON = {"error_model": "numpy", "no_cfunc_wrapper": True}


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

    options = {"_nrt": False, "forceinline": inline, **_COMMON}
    overload(chosen, jit_options=options, strict=False)(choose)
    return chosen


def allocating(function: Function) -> Function:
    """Compile a function that makes arrays."""
    return _compiled(function)


def _compiled(function: Function, **options: bool) -> Function:
    compile_with = functools.partial(numba.njit, nogil=True, **_COMMON, **options)
    if options.get("no_cpython_wrapper"):
        return cast(Function, compile_with()(function))  # cached as part of its callers
    users_folder = numba.config.CACHE_DIR
    root = os.environ.get("NUMBA_CACHE_DIR") or platformdirs.user_cache_dir("shopbench")
    numba.config.CACHE_DIR = str(Path(root) / _source_digest(function.__module__))
    try:
        dispatcher = compile_with(cache=True)(function)
    except RuntimeError:  # no folder can be written to
        dispatcher = compile_with()(function)
    finally:
        numba.config.CACHE_DIR = users_folder
    _ease_first_call(dispatcher)
    return cast(Function, dispatcher)


def _ease_first_call(dispatcher: Any) -> None:
    """Shorten it and keep it off the clock. A Numba without these private parts only loses that."""
    if hasattr(cache := getattr(dispatcher, "_cache", None), "_load_overload"):
        dispatcher._cache.load_overload = functools.partial(_load_sooner, cache)
    # It spends milliseconds on typing and plug-ins before Numba's events say anything.
    for step in ("typeof_pyval", "_compile_for_args"):
        if hasattr(dispatcher, step):
            setattr(dispatcher, step, clock.paused()(getattr(dispatcher, step)))


@functools.cache
def _source_digest(module_name: str) -> str:
    """A hash of the module's file, and of the solver modules that it takes names from."""
    sources, waiting = {}, [module_name]
    while waiting:
        if (name := waiting.pop()) not in sources and name in sys.modules:
            module = sys.modules[name]
            sources[name] = Path(module.__file__ or "").read_bytes()
            imports = _OWN_IMPORT.findall(sources[name])
            waiting += [resolve_name(found.decode(), module.__package__) for found in imports]
    return hashlib.sha256(b"".join(sources[name] for name in sorted(sources))).hexdigest()[:16]


def _load_sooner(cache: Any, signature: Any, context: Any) -> Any:
    """Numba's own `load_overload` first imports all that compiling needs, a fifth of a start."""
    rtsys.initialize(context)
    with suppress(OSError):  # then it is compiled instead
        return cache._load_overload(signature, context)


class _PauseClock(event.Listener):  # type: ignore[misc]
    def on_start(self, _: object) -> None:
        clock.pause()

    def on_end(self, _: object) -> None:
        clock.resume()


class _Announce(event.Listener):  # type: ignore[misc]
    said = False

    def on_start(self, started: Any) -> None:
        if not self.said and started.data["dispatcher"].__module__.startswith("shopbench."):
            self.said = True
            log.info("compiling the solver's kernels, for up to a minute; this happens only once")

    def on_end(self, _: object) -> None:
        pass


event.register("numba:compiler_lock", _PauseClock())
event.register("numba:compile", _Announce())
