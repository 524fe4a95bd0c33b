"""The memory that a worker holds, together with the processes that its solver has started.

A cap on address space would be simpler, but Numba and CP-SAT reserve far more than they use.
"""

import time
from contextlib import suppress

import psutil

from .messages import MEGABYTE

_SHARE_OF_MACHINE, _LEAST_MEGABYTES = 0.8, 1024


def default_limit(workers: int) -> float:
    """Megabytes for each of so many workers."""
    return max(
        _LEAST_MEGABYTES, psutil.virtual_memory().total * _SHARE_OF_MACHINE / workers // MEGABYTE
    )


class Gauge:
    def __init__(self, guardian: int) -> None:
        self._guardian = psutil.Process(guardian)
        self._family: list[psutil.Process] = []
        self._next_census = 0.0

    def read(self) -> int:
        """Resident bytes."""
        if not self._family or time.monotonic() > self._next_census:
            self._take_census()
        total = 0
        for process in self._family:
            with suppress(psutil.Error):
                total += process.memory_info().rss
        return total

    def _take_census(self) -> None:
        """This goes through all the machine's processes, so it gets 1% of a core at most."""
        started = time.thread_time()
        with suppress(psutil.Error):
            self._family = self._guardian.children(recursive=True)
        self._next_census = time.monotonic() + max(0.25, 100 * (time.thread_time() - started))
