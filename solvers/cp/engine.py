"""Keep CP-SAT in a process of its own, warm from one run to the next.

CP-SAT can overrun its time limit, exhaust memory, abort, take over Ctrl-C, and clash with other
native libraries. Out there it can simply be killed, and what it has sent so far stands.
"""

import atexit
import importlib
import os
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from importlib.util import find_spec
from typing import NamedTuple

import msgspec

from shopbench.instances import InputError, Instance, Schedule
from shopbench.instances.errors import log

from ..core.result import SolverError
from ..core.run import Run
from ..runtime import clock
from ..runtime.processes import MEGABYTE, Caller, Channel, Lost

_POLL_SECONDS = 0.05
_KEPT_WARM_BELOW_MB = 500


class Request(NamedTuple):
    instance: Instance
    hint: Schedule | None
    seconds: float
    iterations: int | None
    seed: int
    threads: int


class Found(msgspec.Struct, tag=True):
    schedule: Schedule
    cost: int


class Bound(msgspec.Struct, tag=True):
    cost: int


class Done(msgspec.Struct, tag=True):
    iterations: int = 0
    warning: str | None = None


class Failed(msgspec.Struct, tag=True):
    cause: str


Message = Found | Bound | Done | Failed
Send = Callable[[Message], None]

_idle: list[Channel[Message]] = []


def is_installed() -> bool:
    """OR-Tools is not built for every system, such as Windows on ARM."""
    return find_spec("ortools") is not None


def delegate(run: Run, module: str, hint: Schedule | None, memory_mb: int) -> None:
    """Have `module.work` search in an engine, and pass on what it finds while the budget lasts."""
    if not is_installed():
        raise InputError("OR-Tools is not installed, as there is none for this system; use auto")
    with clock.paused():  # starting and importing are not charged to a run, here as elsewhere
        engine, finished = _warm_engine(), False
    try:
        with clock.paused():
            engine.send(module)
            if isinstance(reply := engine.wait(), Failed):
                raise SolverError(f"CP-SAT cannot be started: {reply.cause}")
        engine.send(
            Request(run.instance, hint, run.remaining, run.budget.iterations, run.seed, run.threads)
        )
        finished = _relay(engine, run, memory_mb)
    except Lost as error:
        raise SolverError(f"CP-SAT failed on {run.instance.name}: {error}") from None
    finally:
        if finished and _megabytes(engine) < _KEPT_WARM_BELOW_MB:
            _idle.append(engine)
        else:
            threading.Thread(target=engine.close).start()  # the run need not wait for its end


def main() -> None:
    """The engine's process. A request is a module's name, or a Request for that module's `work`."""
    # OR-Tools imports pandas, which would load pyarrow. With that, CP-SAT's threads can hang on
    # macOS (google/or-tools issues 4285 and 5301).
    sys.modules["pyarrow"] = None  # type: ignore[assignment]
    caller = Caller()
    for request in caller.requests():
        try:
            if isinstance(request, str):
                work = importlib.import_module(request).work
            caller.send(Done() if isinstance(request, str) else work(request, caller.send))
        except Exception as error:
            caller.send(Failed(f"{type(error).__name__}: {error}"))


def _warm_engine() -> Channel[Message]:
    with suppress(IndexError):
        while not (engine := _idle.pop()).process.alive:
            engine.close()
        return engine
    return Channel(__name__, Message)


def _megabytes(engine: Channel[Message]) -> float:
    return engine.process.gauge.read() / MEGABYTE


def _relay(engine: Channel[Message], run: Run, memory_mb: int) -> bool:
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
        if _megabytes(engine) > memory_mb:
            log.warning(f"{name}: CP-SAT was stopped at its limit of memory={memory_mb}")
            break
    return False


@atexit.register
def _close_idle() -> None:
    while _idle:
        _idle.pop().close()


if hasattr(os, "register_at_fork"):  # engines answer to the parent alone
    os.register_at_fork(after_in_child=_idle.clear)
