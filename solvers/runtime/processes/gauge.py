"""Measure a child process, and say how it ended."""

import os
import signal
import time
from collections.abc import Iterable
from contextlib import suppress
from typing import IO

import psutil

MEGABYTE = 2**20
_TAIL_BYTES = 4 * MEGABYTE
_WINDOWS_CRASHES = 0xC0000000  # exit statuses from here on are exceptions, known by their hex


class Gauge:
    """The memory of all that a process has started. It can miss a brief peak.

    A cap on address space would be simpler, but Numba and CP-SAT reserve far more than they use.
    """

    def __init__(self, parent: int) -> None:
        self._parent = parent
        self._next_listing = 0.0
        self.processes: list[psutil.Process] = []  # as last seen

    def read(self) -> int:
        """Resident bytes."""
        if not self.processes or time.monotonic() > self._next_listing:
            # This goes through all of the host's processes, so it gets 1% of a core at most.
            started = time.thread_time()
            self.processes = _descendants(self._parent) or self.processes
            self._next_listing = time.monotonic() + max(0.25, 100 * (time.thread_time() - started))
        return _resident_bytes(self.processes)


def cores() -> int:
    """Those that this process may use."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def _descendants(pid: int) -> list[psutil.Process]:
    try:
        return psutil.Process(pid).children(recursive=True)
    except psutil.Error:
        return []


def _resident_bytes(processes: Iterable[psutil.Process]) -> int:
    """Those that have ended hold nothing."""
    total = 0
    for process in processes:
        with suppress(psutil.Error):
            total += process.memory_info().rss
    return total


def tail(file: IO[bytes]) -> str:
    """The end of what a process has printed."""
    file.seek(max(0, file.seek(0, os.SEEK_END) - _TAIL_BYTES))
    return file.read().decode("utf-8-sig", errors="replace")


def ending(status: int, errors: str = "") -> str:
    """How a process ended, and the last line of its standard error. It follows "it"."""
    last_words = "".join(f": {line:.200}" for line in errors.strip().splitlines()[-1:])
    if status >= _WINDOWS_CRASHES:
        return f"crashed with status 0x{status:X}{last_words}"
    if status >= 0:
        return f"ended with exit status {status}{last_words}"
    name = next((one.name for one in signal.Signals if one == -status), f"signal {-status}")
    hint = ", perhaps for want of memory" if name == "SIGKILL" else ""
    return f"was ended by {name}{hint}{last_words}"
