"""A process that compiles a kernel says so in a file, and others wait for it rather than repeat it.

A claim only saves time. One that is stale, unreadable or from another computer is ignored.
"""

import os
import platform
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil

_POLL_SECONDS = 0.05
_PATIENCE_SECONDS = 120.0
_IDLE = (psutil.STATUS_ZOMBIE, psutil.STATUS_STOPPED, psutil.STATUS_TRACING_STOP)


@contextmanager
def claimed(path: Path, while_waiting: Callable[[], None]) -> Iterator[None]:
    """Wait until no other process works under this claim, and hold it."""
    deadline = time.monotonic() + _PATIENCE_SECONDS
    with suppress(OSError, psutil.Error):
        path.parent.mkdir(parents=True, exist_ok=True)
        while _is_held(path) and time.monotonic() < deadline:
            while_waiting()
            time.sleep(_POLL_SECONDS)
        path.write_bytes(_signature(os.getpid()))
    try:
        yield
    finally:
        with suppress(OSError):
            path.unlink()


def _signature(pid: int) -> bytes:
    return f"{pid} {psutil.Process(pid).create_time():.0f} {platform.node()!a}".encode()


def _is_held(path: Path) -> bool:
    try:
        content = path.read_bytes()
        pid = int(content.partition(b" ")[0])
        is_other = pid != os.getpid() and content == _signature(pid)
        return is_other and psutil.Process(pid).status() not in _IDLE
    except (OSError, ValueError, OverflowError, psutil.Error):
        return False
