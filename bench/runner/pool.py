"""Worker processes on this host."""

import threading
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
from .planned_run import PlannedRun, SolverInfo

#: A run, its outcome as yet unchecked, and where it ran.
Done = tuple[PlannedRun, Outcome, Host]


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
        alike = {(run.case, run.solver.key, run.budget): run for run in runs}
        budgets = {kind: self._budget(run) for kind, run in alike.items()}
        return [budgets[run.case, run.solver.key, run.budget] for run in runs]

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

    def _budget(self, run: PlannedRun) -> Budget:
        if run.budget != Budget():
            return run.budget
        answer = self._idle_worker().ask(messages.AskBudget(run))
        if not isinstance(answer, messages.DefaultBudget):
            raise _refusal(run.solver.spec, answer)
        return answer.budget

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
