"""On a cluster's host: hand a task to a warm worker process, with the limits it has anywhere."""

import tempfile
import threading
from dataclasses import dataclass, replace
from pathlib import Path

from shopbench.solvers import Budget

from ..host import Host, this_host
from ..outcome import Outcome
from ..planned_run import Case, PlannedRun, SolverInfo
from .limits import Limits
from .messages import Finished, Note, Solve
from .worker import POLL_SECONDS, Worker

_LINGER_SECONDS = 1.5  # nobody says when a command is over, so an idle worker ends by itself


@dataclass(frozen=True)
class Task:
    """A run but for its instance."""

    command: str  # a worker serves one command only, which has one version of each solver
    solver: SolverInfo
    seed: int
    budget: Budget
    threads: int
    limits: Limits


class _RemoteWorker:
    """A worker, and a folder for the solvers that are sent to it."""

    def __init__(self, command: str, memory_limit: float) -> None:
        self.command = command
        self.notes: list[Note] = []
        self.worker = Worker(memory_limit, self.notes.append)
        self._folder = tempfile.TemporaryDirectory(prefix="shopbench-")
        self._unpacked: dict[str, SolverInfo] = {}

    def local(self, solver: SolverInfo) -> SolverInfo:
        """The solver as it is named on this host."""
        if solver.key not in self._unpacked:
            folder = Path(self._folder.name) / str(len(self._unpacked))
            spec = solver.bundle.unpack(folder) if solver.bundle else solver.spec
            start = solver.folder if Path(solver.folder).is_dir() else str(Path.cwd())
            self._unpacked[solver.key] = replace(solver, spec=spec, folder=start, bundle=None)
        return self._unpacked[solver.key]

    def close(self) -> None:
        self.worker.close()
        self._folder.cleanup()


_lock = threading.Lock()
_idle: dict[_RemoteWorker, threading.Timer] = {}


def run_task(case: Case, task: Task) -> tuple[Outcome, Host, list[Note]]:
    from distributed import Reschedule, get_worker

    memory_limit = task.limits.megabytes_for(get_worker().state.nthreads)
    remote = _take(task.command) or _RemoteWorker(task.command, memory_limit)
    run = PlannedRun(case, remote.local(task.solver), task.seed, task.budget, task.threads)
    remote.worker.send(Solve(run, task.limits))
    while not isinstance(answer := remote.worker.poll(POLL_SECONDS), Finished):
        if _is_unwanted():
            remote.close()
            raise Reschedule
    notes, remote.notes[:] = list(remote.notes), []
    _put_back(remote)
    return answer.outcome, this_host(), notes


def _is_unwanted() -> bool:
    """Dask cannot stop a thread. It only marks the task when the runner stops or is killed."""
    from distributed.worker import get_worker, thread_state

    host = get_worker()
    marked = getattr(host.state.tasks.get(thread_state.key), "state", None) == "cancelled"
    return marked or host.status.name in ("closing", "closed")


def _take(command: str) -> _RemoteWorker | None:
    with _lock:
        remote = next(
            (remote for remote in _idle if remote.command == command and remote.worker.alive), None
        )
        if remote:
            _idle.pop(remote).cancel()
        return remote


def _put_back(remote: _RemoteWorker) -> None:
    if not remote.worker.alive:
        remote.close()
        return
    with _lock:
        timer = _idle[remote] = threading.Timer(_LINGER_SECONDS, _expire, [remote])
        timer.daemon = True
        timer.start()


def _expire(remote: _RemoteWorker) -> None:
    with _lock:
        expired = _idle.pop(remote, None)
    if expired:
        remote.close()
