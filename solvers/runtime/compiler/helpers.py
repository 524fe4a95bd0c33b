"""Processes that fill the cache, on spare cores while a run compiles its first kernels.

Numba compiles on one core, and learns a kernel's types only from a call. So a helper calls a later
part of the solver on the same instance. When the solver comes to a kernel that the helper is at, it
waits with its clock stopped.
"""

import os
import threading
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from importlib import import_module
from typing import TYPE_CHECKING, NamedTuple

import msgspec

from shopbench.instances import Instance

from .folders import cache_root, is_writable
from .progress import progress

if TYPE_CHECKING:
    from ..processes import Channel

#: The most helpers that a solver may start. With 0 it starts none.
MOST_HELPERS = "SHOPBENCH_COMPILE_HELPERS"
_PARTS = "shopbench.solvers.precompiler"  # by name, since it imports every solver

_MOST_CHANGEOVERS = 5_000_000  # a helper would hold another copy


class Task(NamedTuple):
    part: str  # a key of `precompiler.PARTS`
    instances: Sequence[Instance]


class Reply(msgspec.Struct):
    compiled: int  # kernels that the cache lacked
    fault: str | None


def start_helper() -> "Channel[Reply]":
    """It gives a Reply for each Task."""
    from ..processes import Channel  # a warm start need not import psutil

    return Channel(__name__, Reply)


def main() -> None:
    from ..processes import Caller

    caller, os.environ[MOST_HELPERS] = Caller(), "0"
    parts = import_module(_PARTS).PARTS
    for task in caller.requests():
        before = progress.done
        try:
            for instance in task.instances:
                parts[task.part](instance)
            fault = progress.unsaved
        except Exception as error:
            fault = f"{task.part}: {type(error).__name__}: {error}"
        caller.send(Reply(progress.done - before, fault))


@contextmanager
def compiling_ahead(instance: Instance, parts: Sequence[str], threads: int) -> Iterator[None]:
    """`parts` are keys of `precompiler.PARTS`. Nothing starts unless the cache lacks a kernel."""
    helpers, lock, waiting = ExitStack(), threading.Lock(), [parts]

    def start() -> None:  # on whichever of the run's threads first lacks a kernel
        with lock, suppress(OSError):  # then the solver compiles them itself
            if waiting:
                _start(instance, waiting.pop(), threads, helpers)

    progress.watchers.append(start)
    try:
        yield
    finally:
        progress.watchers.remove(start)
        with lock, helpers:
            waiting.clear()


def _start(instance: Instance, parts: Sequence[str], threads: int, helpers: ExitStack) -> None:
    from ..processes import cores

    size = sum(table.matrix.size for table in instance.changeovers.values())
    if size > _MOST_CHANGEOVERS or not is_writable(cache_root()):
        return
    most = os.environ.get(MOST_HELPERS, "")
    count = min(len(parts), cores() - threads, int(most) if most.isdecimal() else len(parts))
    for first in range(count):
        helper = start_helper()
        helpers.callback(helper.close)
        tasks = [Task(part, [instance]) for part in parts[first::count]]
        threading.Thread(target=_send, args=(helper, tasks), daemon=True).start()


def _send(helper: "Channel[Reply]", tasks: Sequence[Task]) -> None:
    for task in tasks:
        helper.send(task)
