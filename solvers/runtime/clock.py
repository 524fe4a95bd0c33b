"""A clock that stands still while a solver's code is imported, compiled or loaded.

No run is charged for that, whichever kernels it turns out to need, and whoever wrote them.
"""

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

#: Each is called with True when the clock stops and with False when it goes on.
watchers: list[Callable[[bool], None]] = []

_lock = threading.Lock()
_depth = 0
_state: tuple[float, float | None] = (0.0, None)  # seconds left out so far; stopped since


def now() -> float:
    skipped, stopped_at = _state
    return (time.perf_counter() if stopped_at is None else stopped_at) - skipped


def pause() -> None:
    _nest(1)


def resume() -> None:
    _nest(-1)


@contextmanager
def paused() -> Iterator[None]:
    pause()
    try:
        yield
    finally:
        resume()


def _nest(step: int) -> None:
    global _depth, _state
    with _lock:
        _depth += step
        skipped, stopped_at = _state
        if (_depth > 0) == (stopped_at is not None):
            return
        if stopped_at is None:
            _state = skipped, time.perf_counter()
        for watcher in watchers:  # while it stands, so that no run is charged for them
            watcher(_depth > 0)
        if stopped_at is not None:
            _state = skipped + time.perf_counter() - stopped_at, None
