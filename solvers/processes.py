"""Start, measure and explain child processes: CP-SAT's engine, users' programs and workers."""

import json
import os
import signal
import subprocess
import sys
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import IO, Any

import psutil

MEGABYTE = 2**20
_TAIL_BYTES = 4 * MEGABYTE

# Not multiprocessing, which would run the user's script again, or fork a process with threads.
# Not PYTHONPATH either, which would reach any other Python that the child starts.
_START = (
    "import json, sys; sys.path[:], arguments = json.loads(sys.argv[1]); "
    "from {module} import main; main(*arguments)"
)


def start_python(module: str, *arguments: int, **options: Any) -> "subprocess.Popen[bytes]":
    """Call `module.main` in a process that imports as this one does, and that Ctrl-C spares.

    Its standard input closes when we close it or when we die, be it by SIGKILL.
    """
    # Absolute, since it may change folder. Editable installs add entries that are no paths.
    paths = [str(path.absolute() if path.exists() else path) for path in map(Path, sys.path)]
    return subprocess.Popen(
        [sys.executable, "-P", "-c", _START.format(module=module), json.dumps([paths, arguments])],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        start_new_session=True,
        **options,
    )


def descendants(pid: int) -> list[psutil.Process]:
    try:
        return psutil.Process(pid).children(recursive=True)
    except psutil.Error:
        return []


def resident_bytes(processes: Iterable[psutil.Process]) -> int:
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
    if status >= 0:
        return f"ended with exit status {status}{last_words}"
    name = next((one.name for one in signal.Signals if one == -status), f"signal {-status}")
    hint = ", perhaps for want of memory" if name == "SIGKILL" else ""
    return f"was ended by {name}{hint}{last_words}"
