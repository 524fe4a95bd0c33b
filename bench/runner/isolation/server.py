"""Inside a worker process: answer the runner's requests in turn."""

import logging
import os
import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from itertools import groupby
from pathlib import Path

import msgspec
import psutil

from shopbench.instances.errors import InputError, log
from shopbench.solvers import Budget, SolverError, solve
from shopbench.solvers.core import run as runs
from shopbench.solvers.core.run import Findings, Run
from shopbench.solvers.runtime import clock
from shopbench.solvers.runtime.compiler.helpers import MOST_HELPERS
from shopbench.solvers.runtime.processes import Caller

from ..outcome import Outcome, outcome_of
from ..planned_run import PlannedRun
from . import messages
from .limits import Limits
from .loaded import Solvers
from .messages import Countdown, Found, Reply

_DISCREDITED = ("failed the check", "was interrupted")  # then what it found before does not stand


def main() -> None:
    caller, os.environ[MOST_HELPERS] = Caller(), "0"  # the other cores belong to other runs
    server = _Server(caller)
    log.addHandler(server)
    log.setLevel(logging.INFO)
    log.propagate = False
    for request in caller.requests():
        caller.send(server.answer(request))


class _Server(logging.Handler):
    def __init__(self, caller: Caller) -> None:
        super().__init__()
        self.send: Callable[[Reply], None] = caller.send
        self._solvers = Solvers()

    def emit(self, record: logging.LogRecord) -> None:
        self.send(messages.Note(record.levelno, _encodable(record.getMessage())))

    def answer(self, request: messages.Request) -> messages.Answer:
        try:
            if isinstance(request, messages.Describe):
                return messages.Described(self._solvers.describe(request.spec, request.folder))
            if isinstance(request, messages.AskBudgets):
                return messages.DefaultBudgets(list(self._default_budgets(request.runs)))
            return messages.Finished(self._solve(request.run, request.limits))
        except BaseException as error:  # a solver may raise anything, SystemExit too
            return messages.Finished(Outcome(error=_cause(error)))

    def _default_budgets(self, planned: list[PlannedRun]) -> Iterator[Budget]:
        for _, alike in groupby(planned, lambda run: run.solver.key):
            own = list(alike)
            solver = self._solvers.ready_for(own[0])
            yield from (solver.default_budget(run.case.instance) for run in own)

    def _solve(self, run: PlannedRun, limits: Limits) -> Outcome:
        solver, instance = self._solvers.ready_for(run), run.case.instance
        budget = solver.default_budget(instance) if run.budget == Budget() else run.budget
        reset_own_peak()
        reporter = Reporter(self.send, limits.seconds_for(instance, budget))
        try:
            with reporter:
                result = solve(
                    instance,
                    solver,
                    time_limit=budget.time_limit,
                    iterations=budget.iterations,
                    seed=run.seed,
                    threads=run.threads,
                )
            outcome = outcome_of(result, reporter.in_time if run.budget.time_limit else None)
        except BaseException as error:
            outcome = Outcome(runtime=reporter.elapsed, error=(cause := _cause(error)))
            if cause.startswith(_DISCREDITED):
                self.send(messages.Found(Outcome()))
        return msgspec.structs.replace(outcome, peak_memory=own_peak())


def _cause(error: BaseException) -> str:
    """One line, for a row that names the solver and the instance already."""
    text = _encodable(" ".join(str(error).split()))[:500]
    if isinstance(error, MemoryError):
        return "ran out of memory"
    if isinstance(error, KeyboardInterrupt):
        return "was interrupted"
    if isinstance(error, SolverError):
        return re.sub(r"^.*? (?=failed( the check)?: )", "", text)
    return text if isinstance(error, InputError) else f"{type(error).__name__}: {text}"


def _encodable(text: str) -> str:
    return text.encode(errors="backslashreplace").decode()


class Reporter:
    """It follows the first Run that begins in its `with` block. Later ones are the solver's own."""

    def __init__(self, send: Callable[[Reply], None], deadline: float) -> None:
        self._send, self._deadline = send, deadline
        self._run: Run | None = None

    def __enter__(self) -> None:
        runs.watchers.append(self._follow)
        clock.watchers.append(self._tell_time)

    def __exit__(self, *_: object) -> None:
        runs.watchers.remove(self._follow)
        clock.watchers.remove(self._tell_time)

    @property
    def elapsed(self) -> float:
        return self._run.elapsed if self._run else 0.0

    @property
    def in_time(self) -> Findings | None:
        return self._run.in_time if self._run else None

    def _follow(self, run: Run) -> None:
        if self._run is None:
            self._run, run.on_change = run, lambda: self._tell_best(run)
            self._tell_time(stopped=False)

    def _tell_time(self, stopped: bool) -> None:
        if self._run:
            self._send(Countdown(self.elapsed, self._deadline, stopped))

    def _tell_best(self, run: Run) -> None:
        latest = tuple(run.improvements[-1:])
        self._send(Found(Outcome(run.cost, None, run.sequence, run.schedule, history=latest)))
        if not latest:  # it begins anew
            self._tell_time(stopped=False)


def reset_own_peak() -> None:
    with suppress(OSError):
        Path("/proc/self/clear_refs").write_bytes(b"5")


def own_peak() -> int:
    """Resident bytes. Only Linux has a peak that can be reset; elsewhere it is what is held now."""
    with suppress(OSError):
        if found := re.search(rb"VmHWM:\s*(\d+)", Path("/proc/self/status").read_bytes()):
            return int(found[1]) * 1024
    return int(psutil.Process().memory_info().rss)
