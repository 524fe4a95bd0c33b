"""Processes that fill the cache, on spare cores while a run compiles its first kernels.

Numba compiles on one core, and learns a kernel's types only from a call. So a helper calls a later
part of the solver on the same instance. When the solver comes to a kernel that the helper is at, it
waits with its clock stopped.
"""

import os
import pickle
import queue
import subprocess
import threading
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from importlib import import_module
from typing import IO, NamedTuple

from shopbench.instances import Instance

from ..processes import start_python, take_streams
from .folders import cache_root, is_writable
from .progress import progress

#: The most helpers that a solver may start. With 0 it starts none.
MOST_HELPERS = "SHOPBENCH_COMPILE_HELPERS"
_PARTS = "shopbench.solvers.precompiler"  # by name, since it imports every solver

_MOST_CHANGEOVERS = 5_000_000  # a helper would hold another copy


class Task(NamedTuple):
    part: str  # a key of `parts.PARTS`
    instances: Sequence[Instance]


class Reply(NamedTuple):
    compiled: int  # kernels that the cache lacked
    fault: str | None


class Helper:
    def __init__(self) -> None:
        environment = os.environ | {MOST_HELPERS: "0"}
        self._process = start_python(__name__, stderr=subprocess.DEVNULL, env=environment)

    def send(self, *tasks: Task) -> None:
        """It may wait until the process has started."""
        assert self._process.stdin
        with suppress(OSError, ValueError):  # it has ended, as `reply` will say
            self._process.stdin.write(b"".join(map(pickle.dumps, tasks)))
            self._process.stdin.flush()

    def reply(self) -> Reply:
        assert self._process.stdout
        try:
            reply: Reply = pickle.load(self._process.stdout)
        except (EOFError, OSError, ValueError, pickle.UnpicklingError):
            return Reply(0, "a compiling process ended early, perhaps for want of memory")
        return reply

    def close(self) -> None:
        self._process.kill()
        self._process.wait()
        for stream in filter(None, (self._process.stdin, self._process.stdout)):
            with suppress(OSError):
                stream.close()


def main() -> None:
    requests, replies = take_streams()
    tasks: queue.SimpleQueue[Task] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(requests, tasks), daemon=True).start()
    parts = import_module(_PARTS).PARTS
    while True:
        task, before = tasks.get(), progress.done
        try:
            for instance in task.instances:
                parts[task.part](instance)
            fault = progress.unsaved
        except Exception as error:
            fault = f"{task.part}: {type(error).__name__}: {error}"
        replies.write(pickle.dumps(Reply(progress.done - before, fault)))
        replies.flush()


def _listen(requests: IO[bytes], tasks: "queue.SimpleQueue[Task]") -> None:
    try:
        while True:
            tasks.put(pickle.load(requests))
    finally:
        os._exit(0)


@contextmanager
def compiling_ahead(instance: Instance, parts: Sequence[str], threads: int) -> Iterator[None]:
    """`parts` are keys of `parts.PARTS`. Nothing starts unless the cache lacks a kernel."""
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
    from ..processes import cores  # a warm start need not import these

    size = sum(table.matrix.size for table in instance.changeovers.values())
    if size > _MOST_CHANGEOVERS or not is_writable(cache_root()):
        return
    most = os.environ.get(MOST_HELPERS, "")
    count = min(len(parts), cores() - threads, int(most) if most.isdecimal() else len(parts))
    for first in range(count):
        helper = Helper()
        helpers.callback(helper.close)
        tasks = [Task(part, [instance]) for part in parts[first::count]]
        threading.Thread(target=helper.send, args=tasks, daemon=True).start()
