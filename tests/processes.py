"""Watch processes that a test expects to end."""

import time

import psutil


def ends(pid, seconds=30):
    """Whether the process is gone in time. An orphan may stay a zombie in a container."""
    deadline = time.monotonic() + seconds
    while time.monotonic() < deadline:
        try:
            if psutil.Process(pid).status() == psutil.STATUS_ZOMBIE:
                return True
        except psutil.NoSuchProcess:
            return True
        time.sleep(0.02)
    return False
