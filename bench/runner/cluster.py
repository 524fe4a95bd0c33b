"""Runs on a dask.distributed cluster. Each task carries its instance and its solver's source."""

import functools
import itertools
import logging
import math
import queue
import time
import uuid
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from importlib import metadata
from pathlib import Path
from typing import Any

from shopbench import bench, instances, solvers
from shopbench.instances.errors import InputError, log
from shopbench.solvers.runtime.digest import digest_of

from .host import this_host
from .isolation.limits import Limits
from .isolation.messages import Note
from .isolation.remote import Task, run_task
from .outcome import Outcome
from .planned_run import Case, PlannedRun
from .pool import Done

_CONNECT_SECONDS = 10
_LOST = "lost the scheduler; with --out, the same command resumes"
_BACKLOG = 1000  # tasks at the scheduler: enough for an adaptive cluster to grow by

LOOK_SECONDS = 1.0
_REMINDER_SECONDS = 300.0


def run_on_cluster(
    runs: Sequence[PlannedRun], address: str, limits: Limits, on_note: Callable[[Note], None]
) -> Iterator[Done]:
    """Each run as it ends. Dask makes a run again elsewhere if its worker is lost."""
    with _client_of(address) as client:
        members = Members(client, address)
        for run, future in _as_they_end(client, runs, limits, members):
            try:
                outcome, host, notes = future.result()
            except Exception as error:
                if future.cancelled() or client.status != "running":
                    raise InputError(f"{address}: {_LOST}") from None
                members.look(at_once=True)
                cause = " ".join(f"the cluster lost it: {type(error).__name__}: {error}".split())
                outcome, host, notes = Outcome(error=cause[:500]), this_host(), []
            for note in notes:
                on_note(note)
            yield run, outcome, host


@contextmanager
def _client_of(address: str) -> Iterator[Any]:
    """Dask's own log is off meanwhile: it tells of a lost scheduler in pages of tracebacks."""
    client, dasks_log = _connect(address), logging.getLogger("distributed.client")
    was_disabled, dasks_log.disabled = dasks_log.disabled, True
    try:
        yield client
    finally:
        with suppress(TimeoutError):
            client.close(timeout=1)  # the scheduler cancels what is left
        dasks_log.disabled = was_disabled


def _connect(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            "--scheduler needs Dask; in shopbench's checkout, run: pip install '.[dask]'"
        ) from None
    try:
        return Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"{address}: cannot reach a Dask scheduler: {error}") from None


def _as_they_end(
    client: Any, runs: Sequence[PlannedRun], limits: Limits, members: "Members"
) -> Iterator[tuple[PlannedRun, Any]]:
    ended: queue.SimpleQueue[Any] = queue.SimpleQueue()
    pending: dict[Any, PlannedRun] = {}
    submissions = _submitted(client, runs, limits)
    while True:
        members.look()
        for run, future in itertools.islice(submissions, _BACKLOG - len(pending)):
            pending[future] = run
            future.add_done_callback(ended.put)
        if not pending:
            return
        try:
            future = ended.get(timeout=LOOK_SECONDS)
        except queue.Empty:
            continue
        yield pending.pop(future), future


def _submitted(
    client: Any, runs: Sequence[PlannedRun], limits: Limits
) -> Iterator[tuple[PlannedRun, Any]]:
    """An instance is sent once, as a task: unlike scattered data, that outlives a worker."""
    command = uuid.uuid4().hex
    for number, (case, own) in enumerate(itertools.groupby(runs, lambda run: run.case)):
        with warnings.catch_warnings(action="ignore"):  # Dask would rather have it scattered
            sent = client.submit(_itself, case, key=f"instance-{command}{number}")
        for run in own:
            task = Task(command, run.solver, run.seed, run.budget, run.threads, limits)
            yield run, client.submit(run_task, sent, task, key=f"run-{command}{run.key}")


def _itself(case: Case) -> Case:
    return case


class Members:
    """Workers may join at any time, as they do from a batch queue. So none at all is no error."""

    def __init__(self, client: Any, address: str) -> None:
        self._client, self._address = client, address
        self._known: set[str] = set()
        self._looked = self._reminded = -math.inf
        self._check("the scheduler", client.run_on_scheduler)  # it unpickles the tasks too

    def look(self, at_once: bool = False) -> None:
        now = time.monotonic()
        if now - self._looked < LOOK_SECONDS and not at_once:
            return
        self._looked = now
        if (workers := self._workers()) is None:
            return
        if workers:
            self._reminded = -math.inf
        elif now - self._reminded > _REMINDER_SECONDS:
            self._reminded = now
            log.warning(
                f"the cluster has no workers; waiting for one to join: dask worker {self._address}"
            )
        for worker in sorted(workers - self._known):
            self._check(f"the worker {worker}", functools.partial(self._ask, worker))
            self._known.add(worker)

    def _workers(self) -> set[str] | None:
        """None if the scheduler is lost, as the tasks are about to tell."""
        with suppress(Exception):
            if self._client.status == "running":
                return set(self._client.nthreads())
        return None

    def _ask(self, worker: str, *call: object) -> object:
        return self._client.run(*call, workers=[worker])[worker]

    def _check(self, member: str, ask: Callable[..., object]) -> None:
        ours, theirs = metadata.version("shopbench"), None
        try:
            theirs = ask(metadata.version, "shopbench")
            if theirs == ours and ask(source_digest) == source_digest():
                return
        except (OSError, KeyError):  # it has left, and Dask gives its tasks to another
            return
        except Exception as error:
            if theirs is None:
                missing = isinstance(error, ImportError)
                fault = (
                    "has no shopbench"
                    if missing
                    else f"cannot say which shopbench it has ({error!r:.100})"
                )
                raise self._refusal(member, fault, ours) from None
        other = "other code of " if theirs == ours else ""
        raise self._refusal(member, f"has another version, {other}shopbench {theirs}", ours)

    def _refusal(self, member: str, fault: str, ours: str) -> InputError:
        return InputError(
            f"{self._address}: {member} {fault}; install this very shopbench {ours} there"
        )


@functools.cache
def source_digest() -> str:
    """A version's number stays the same from commit to commit."""
    folders = (Path(package.__file__ or "").parent for package in (instances, solvers, bench))
    files = (file for folder in folders for file in sorted(folder.rglob("*.py"), key=Path.as_posix))
    return digest_of(files)
