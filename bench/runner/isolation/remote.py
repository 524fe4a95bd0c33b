"""On a cluster's machine: hand a task to a warm worker process, with the limits it has anywhere."""

import tempfile
import threading
from dataclasses import dataclass, replace
from pathlib import Path

from shopbench.solvers import Budget

from ..job import Case, Entrant, Job
from ..machine import Machine, this_machine
from ..outcome import Outcome
from .limits import Limits
from .messages import Finished, Note, Solve
from .worker import POLL_SECONDS, Worker

_LINGER_SECONDS = 1.5  # nobody says when a command is over, so an idle worker ends by itself


@dataclass(frozen=True)
class Task:
    """A job but for its instance."""

    command: str  # a worker serves one command only, which has one version of each solver
    solver: Entrant
    seed: int
    budget: Budget
    threads: int
    limits: Limits


class _Berth:
    """A worker, and a folder for the solvers that are sent to it."""

    def __init__(self, command: str, memory_limit: float) -> None:
        self.command = command
        self.notes: list[Note] = []
        self.worker = Worker(memory_limit, self.notes.append)
        self._folder = tempfile.TemporaryDirectory(prefix="shopbench-")
        self._unpacked: dict[str, Entrant] = {}

    def local(self, solver: Entrant) -> Entrant:
        """The solver as it is named on this machine."""
        if solver.key not in self._unpacked:
            folder = Path(self._folder.name) / str(len(self._unpacked))
            spec = solver.parcel.unpack(folder) if solver.parcel else solver.spec
            start = solver.folder if Path(solver.folder).is_dir() else str(Path.cwd())
            self._unpacked[solver.key] = replace(solver, spec=spec, folder=start, parcel=None)
        return self._unpacked[solver.key]

    def close(self) -> None:
        self.worker.close()
        self._folder.cleanup()


_lock = threading.Lock()
_idle: dict[_Berth, threading.Timer] = {}


def run_task(case: Case, task: Task) -> tuple[Outcome, Machine, list[Note]]:
    from distributed import Reschedule, get_worker

    memory_limit = task.limits.megabytes_for(get_worker().state.nthreads)
    berth = _take(task.command) or _Berth(task.command, memory_limit)
    job = Job(case, berth.local(task.solver), task.seed, task.budget, task.threads)
    berth.worker.send(Solve(job, task.limits))
    while not isinstance(answer := berth.worker.poll(POLL_SECONDS), Finished):
        if _is_unwanted():
            berth.close()
            raise Reschedule
    notes, berth.notes[:] = list(berth.notes), []
    _put_back(berth)
    return answer.outcome, this_machine(), notes


def _is_unwanted() -> bool:
    """Dask cannot stop a thread. It only marks the task when the runner stops or is killed."""
    from distributed.worker import get_worker, thread_state

    host = get_worker()
    marked = getattr(host.state.tasks.get(thread_state.key), "state", None) == "cancelled"
    return marked or host.status.name in ("closing", "closed")


def _take(command: str) -> _Berth | None:
    with _lock:
        berth = next(
            (berth for berth in _idle if berth.command == command and berth.worker.alive), None
        )
        if berth:
            _idle.pop(berth).cancel()
        return berth


def _put_back(berth: _Berth) -> None:
    if not berth.worker.alive:
        berth.close()
        return
    with _lock:
        timer = _idle[berth] = threading.Timer(_LINGER_SECONDS, _expire, [berth])
        timer.daemon = True
        timer.start()


def _expire(berth: _Berth) -> None:
    with _lock:
        expired = _idle.pop(berth, None)
    if expired:
        berth.close()
