"""Run a program so that nothing of it outlives the call, or this process."""

import os
import subprocess
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import IO

import psutil

from ..processes import descendants

# Its input closes when we close it or when we die, be it by SIGKILL.
_KEEPER = "import os; os.read(0, 1); os.killpg(0, 9)"


def run_program(
    words: Sequence[str], output: IO[bytes], errors: IO[bytes], seconds: float | None
) -> int | None:
    """Return the program's exit status, or None if it was killed after `seconds`."""
    with _process_group() as group:
        program = subprocess.Popen(
            words, stdin=subprocess.DEVNULL, stdout=output, stderr=errors, process_group=group
        )
        try:
            return program.wait(seconds)
        except subprocess.TimeoutExpired:
            return None
        finally:
            _kill_with_descendants(program)


@contextmanager
def _process_group() -> Iterator[int | None]:
    """A group that is killed on leaving. It also holds children whose parent has ended."""
    if os.name != "posix":
        yield None
        return
    keeper = [sys.executable, "-I", "-S", "-c", _KEEPER]
    with subprocess.Popen(keeper, stdin=subprocess.PIPE, process_group=0) as leader:
        yield leader.pid


def _kill_with_descendants(program: "subprocess.Popen[bytes]") -> None:
    """This reaches the children that have left the group."""
    if program.poll() is not None:
        return
    family = descendants(program.pid)
    program.kill()
    for process in family:
        with suppress(psutil.Error):
            process.kill()
    program.wait()
