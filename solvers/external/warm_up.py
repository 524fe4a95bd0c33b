"""Keep a user's imports and compiling off their clock, as ours are."""

import builtins
import importlib.util
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from ..core.run import Run
from ..runtime import clock

_MOST_REPEATS = 3
_NOTICEABLE = 0.05  # of the time limit
_LEAST_SECONDS = 0.02
_JIT = importlib.util.resolve_name("..runtime.kernels.jit", __package__)

_lock = threading.RLock()
_searches = 0
_missing: set[str] = set()  # trying these again is no loading
_inside = threading.local()
_original: Callable[..., Any] = builtins.__import__


@contextmanager
def loading_off_the_clock() -> Iterator[None]:
    """Meanwhile the clock stands still for a first import, and while Numba compiles or loads."""
    global _searches, _original
    _watch_numba()
    with _lock:
        _searches += 1
        if _searches == 1:
            _original, builtins.__import__ = builtins.__import__, _import
    try:
        yield
    finally:
        with _lock:
            _searches -= 1
            if _searches == 0:
                builtins.__import__ = _original


def _import(
    name: str, globals: Any = None, locals: Any = None, fromlist: Any = (), level: int = 0
) -> Any:
    if level or name in sys.modules or name in _missing or getattr(_inside, "importing", False):
        return _original(name, globals, locals, fromlist, level)
    with clock.paused():
        _inside.importing = True
        try:
            module = _original(name, globals, locals, fromlist, level)
            _watch_numba()
        except ImportError:
            _missing.add(name)
            raise
        finally:
            _inside.importing = False
    return module


def _watch_numba() -> None:
    """Once our kernels' compiler is imported, it stops the clock for all of Numba's work."""
    spec = getattr(sys.modules.get("numba"), "__spec__", None)
    if spec and not getattr(spec, "_initializing", False) and _JIT not in sys.modules:
        with clock.paused():
            importlib.import_module(_JIT)


class WarmingUp:
    """For a function that is told its time limit, and so keeps time by a clock of its own.

    That clock does not stand still with ours. So a call that loses a noticeable part of its limit
    to loading or compiling counts as warming up, and is made again.
    """

    def __init__(self) -> None:
        self._helps = True

    def call(self, function: Callable[[], None], run: Run, limit: float) -> None:
        undo, repeats = run.checkpoint(), 0
        while _lost_time(function, limit) and self._helps and not run.proven:
            if repeats == _MOST_REPEATS:  # it compiles anew at every call
                self._helps = False
                return
            repeats += 1
            undo()


def _lost_time(function: Callable[[], None], limit: float) -> bool:
    """Call it. It has lost nothing if it ended long before its limit, or went on for all of it."""
    started, before = time.perf_counter(), clock.now()
    function()
    whole, charged = time.perf_counter() - started, clock.now() - before
    noticeable = max(_LEAST_SECONDS, limit * _NOTICEABLE)
    return whole > limit / 2 and min(whole, limit) - charged > noticeable
