"""Keep CP-SAT in a process of its own, warm from one run to the next.

CP-SAT can overrun its time limit, exhaust memory, abort, take over Ctrl-C, and clash with other
native libraries. Out there it can simply be killed, and what it has sent so far stands.
"""

import atexit
import os
import pickle
import queue
import tempfile
import threading
from collections.abc import Callable
from contextlib import suppress
from typing import NamedTuple

import psutil

from shopbench.instances import Instance, Schedule
from shopbench.instances.errors import log

from ..core.result import SolverError
from ..core.run import Run
from ..runtime import clock
from ..runtime.processes import MEGABYTE, descendants, ending, resident_bytes, start_python, tail

_POLL_SECONDS = 0.05
_KEPT_WARM_BELOW_MB = 500

_alive: set["Engine"] = set()
_idle: list["Engine"] = []


class Request(NamedTuple):
    instance: Instance
    hint: Schedule | None
    seconds: float
    iterations: int | None
    seed: int
    threads: int


class Found(NamedTuple):
    schedule: Schedule
    cost: int


class Bound(NamedTuple):
    cost: int


class Done(NamedTuple):
    iterations: int = 0
    warning: str | None = None


class Failed(NamedTuple):
    cause: str


Message = Found | Bound | Done | Failed
Send = Callable[[Message], None]


class Engine:
    def __init__(self) -> None:
        self._errors = tempfile.TemporaryFile()  # noqa: SIM115 (closed when the process ends)
        self.process = start_python(f"{__package__}.server", stderr=self._errors)
        self._watched = [psutil.Process(self.process.pid)]
        self._messages: queue.SimpleQueue[Message] = queue.SimpleQueue()
        _alive.add(self)
        threading.Thread(target=self._listen, daemon=True).start()

    def send(self, request: str | Request) -> None:
        assert self.process.stdin
        with suppress(OSError, ValueError):  # it has died, as its last message will say
            pickle.dump(request, self.process.stdin)
            self.process.stdin.flush()

    def receive(self, seconds: float | None = None) -> Message | None:
        try:
            return self._messages.get(timeout=seconds)
        except queue.Empty:
            return None

    def watch_children(self) -> None:
        """On Windows, a virtual environment's Python only launches the real one."""
        self._watched[1:] = descendants(self.process.pid)

    def megabytes(self) -> float:
        return resident_bytes(self._watched) / MEGABYTE

    def _listen(self) -> None:
        assert self.process.stdout
        with self._errors, suppress(OSError), self.process:
            with suppress(EOFError, pickle.UnpicklingError):
                while True:
                    self._messages.put(pickle.load(self.process.stdout))
            self.process.kill()
            status = self.process.wait()
            _alive.discard(self)
            self._messages.put(Failed(f"its process {ending(status, tail(self._errors))}"))


def delegate(run: Run, module: str, hint: Schedule | None, memory_mb: int) -> None:
    """Have `module.work` search in an engine, and pass on what it finds while the budget lasts."""
    engine, finished = _warm_engine(), False
    try:
        _import(engine, module)
        engine.send(
            Request(run.instance, hint, run.remaining, run.budget.iterations, run.seed, run.threads)
        )
        finished = _relay(engine, run, memory_mb)
    finally:
        if finished and engine.megabytes() < _KEPT_WARM_BELOW_MB:
            _idle.append(engine)
        else:
            engine.process.kill()


def _warm_engine() -> Engine:
    with suppress(IndexError):
        while True:
            if (engine := _idle.pop()).process.poll() is None:
                return engine
    return Engine()


def _import(engine: Engine, module: str) -> None:
    """Imports are not charged to a run, here as elsewhere."""
    with clock.paused():
        engine.send(module)
        if isinstance(reply := engine.receive(), Failed):
            raise SolverError(f"CP-SAT cannot be started: {reply.cause}")
        engine.watch_children()


def _relay(engine: Engine, run: Run, memory_mb: int) -> bool:
    """Return whether the search ended by itself."""
    name = run.instance.name
    while run.remaining > 0:
        match engine.receive(min(run.remaining, _POLL_SECONDS)):
            case Found(schedule, cost) if schedule.sequence is not None:
                run.offer(schedule.sequence, cost)
            case Found(schedule, cost):
                run.offer_schedule(schedule, cost)
            case Bound(cost):
                run.prove(cost)
            case Failed(cause):
                raise SolverError(f"CP-SAT failed on {name}: {cause}")
            case Done(iterations, warning):
                run.iterations = iterations
                if warning:
                    log.warning(f"{name}: {warning}")
                return True
        if engine.megabytes() > memory_mb:
            log.warning(f"{name}: CP-SAT was stopped at its limit of memory={memory_mb}")
            break
    return False


@atexit.register
def _stop_all() -> None:
    for engine in list(_alive):
        engine.process.kill()
        engine.process.wait()


if hasattr(os, "register_at_fork"):  # engines answer to the parent alone
    os.register_at_fork(after_in_child=_alive.clear)
    os.register_at_fork(after_in_child=_idle.clear)
