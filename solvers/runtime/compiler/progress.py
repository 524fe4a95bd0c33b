"""Tell the user that kernels are being compiled, and every few seconds how far that has come."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from shopbench.instances.errors import log

_SECONDS_BETWEEN = 5.0


class Progress:
    """Numba compiles under one lock, so one thread at a time gets here."""

    def __init__(self) -> None:
        #: Each is called whenever the cache lacks a kernel, while the run's clock stands.
        self.watchers: list[Callable[[], None]] = []
        self.done = 0
        self.unsaved: str | None = None  # why the cache took no kernel, if it did not
        self._under_way: list[str] = []  # a kernel, then the one that it calls, and so on
        self._told_at: float | None = None

    @contextmanager
    def of(self, function: Callable[..., Any]) -> Iterator[None]:
        """Around compiling a kernel, or waiting for another process to."""
        if self._told_at is None:
            self._told_at = time.monotonic()
            log.info("compiling the solver's kernels, for up to a minute; this happens only once")
        for watcher in self.watchers.copy():
            watcher()
        module = function.__module__.removeprefix("shopbench.solvers.")
        self._under_way.append(f"{module}.{function.__name__}")
        try:
            yield
            self.done += 1
        finally:
            self._under_way.pop()

    def tell(self) -> None:
        """Call it often. It says something every few seconds, while a kernel is under way."""
        now = time.monotonic()
        if self._under_way and now - (self._told_at or 0) >= _SECONDS_BETWEEN:
            self._told_at = now
            log.info(f"still compiling: {self.done} done, now {self._under_way[0]}")

    def not_saved(self, root: Path, cause: str) -> None:
        said = self.unsaved
        self.unsaved = (
            f"cannot keep compiled kernels in {root} ({cause}), so they will be compiled again; "
            "NUMBA_CACHE_DIR names another folder"
        )
        if self.unsaved != said:
            log.warning(self.unsaved)


progress = Progress()
