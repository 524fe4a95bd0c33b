"""Worker processes on this host."""

import threading
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import Self

from shopbench.instances.errors import InputError, log
from shopbench.solvers import Budget

from .group import Spec
from .host import Host, this_host
from .isolation import messages
from .isolation.limits import Limits
from .isolation.worker import POLL_SECONDS, Worker
from .outcome import Outcome
from .planned_run import Case, PlannedRun, SolverInfo

#: A run, its outcome as yet unchecked, and where it ran.
Done = tuple[PlannedRun, Outcome, Host]

_CASES_AT_ONCE = 10  # in one question to a worker, which must have room for their instances


class Pool:
    """Workers start when they are first needed, and end with the `with` block."""

    def __init__(self, size: int, limits: Limits) -> None:
        if size < 1:
            raise InputError(f"jobs must be at least 1, not {size}")
        self._size = size
        self._limits = limits
        self._workers: list[Worker] = []
        self._busy: dict[Worker, PlannedRun] = {}
        self._said: set[str] = set()
        self._news = threading.Event()  # from any worker

    def __enter__(self) -> Self:
        self._idle_worker()  # it starts up while the runner reads the instances
        return self

    def __exit__(self, *_: object) -> None:
        for worker in self._workers:
            worker.let_go()
        for worker in self._workers:
            worker.close()

    def describe(self, spec: Spec, folder: str) -> SolverInfo:
        answer = self._idle_worker().ask(messages.Describe(spec, folder))
        if not isinstance(answer, messages.Described):
            raise _refusal(spec if isinstance(spec, str) else spec.name, answer)
        return answer.solver

    def budgets(self, runs: Sequence[PlannedRun]) -> list[Budget]:
        """Each run's, which is its solver's default where the user gives none."""
        by_case: dict[Case, dict[str, PlannedRun]] = defaultdict(dict)
        for run in runs:
            if run.budget == Budget():
                by_case[run.case][run.solver.key] = run
        cases, defaults = list(by_case.values()), {}
        for first in range(0, len(cases), _CASES_AT_ONCE):
            asked = [run for own in cases[first : first + _CASES_AT_ONCE] for run in own.values()]
            asked.sort(key=lambda run: run.solver.key)
            for run, budget in zip(asked, self._default_budgets(asked), strict=True):
                defaults[run.case, run.solver.key] = budget
        return [
            defaults[run.case, run.solver.key] if run.budget == Budget() else run.budget
            for run in runs
        ]

    def run(self, runs: Iterable[PlannedRun]) -> Iterator[Done]:
        """Each run as it ends. Workers have their next runs before the caller sees it."""
        waiting, host = iter(runs), this_host()
        self._hand_out(waiting)
        while self._busy:
            self._news.wait(POLL_SECONDS)
            self._news.clear()
            done = [
                (self._busy.pop(worker), answer.outcome, host)
                for worker in list(self._busy)
                if isinstance(answer := worker.poll(), messages.Finished)
            ]
            self._hand_out(waiting)
            yield from done

    def say(self, note: messages.Note) -> None:
        """Pass on a worker's note, unless another has said the same."""
        if note.text not in self._said:
            self._said.add(note.text)
            log.log(note.level, note.text)

    def _default_budgets(self, runs: list[PlannedRun]) -> list[Budget]:
        answer = self._idle_worker().ask(messages.AskBudgets(runs))
        if isinstance(answer, messages.DefaultBudgets):
            return answer.budgets
        if len(runs) == 1:
            raise _refusal(runs[0].solver.spec, answer)
        return [budget for run in runs for budget in self._default_budgets([run])]  # to name it

    def _hand_out(self, waiting: Iterator[PlannedRun]) -> None:
        while len(self._busy) < self._size and (run := next(waiting, None)):
            worker = self._idle_worker()
            self._busy[worker] = run
            worker.send(messages.Solve(run, self._limits))

    def _idle_worker(self) -> Worker:
        for worker in [w for w in self._workers if w not in self._busy and not w.alive]:
            worker.close()
            self._workers.remove(worker)
        if len(self._workers) == len(self._busy):
            memory_limit = self._limits.megabytes_for(self._size)
            self._workers.append(Worker(memory_limit, self.say, self._news))
        return next(worker for worker in self._workers if worker not in self._busy)


def _refusal(spec: str, answer: messages.Answer) -> InputError:
    cause = answer.outcome.error if isinstance(answer, messages.Finished) else None
    if cause and cause.startswith(("solver ", "unknown solver ")):
        return InputError(cause)
    return InputError(f"solver {spec}: cannot be loaded: {cause}")
