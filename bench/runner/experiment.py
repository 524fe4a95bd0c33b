"""Make the runs that a store lacks, check each, and keep it at once."""

import functools
import gc
from collections.abc import Generator, Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass, field
from pathlib import Path

from shopbench.instances.errors import log

from .group import Group
from .isolation.limits import Limits
from .job import Job
from .machine import cores
from .outcome import Outcome, checked
from .planning import jobs_of
from .pool import Done, Pool
from .progress import progress_bar
from .rows import Row, rows_of
from .store import Store


@dataclass(frozen=True)
class Venue:
    """Where runs are made and kept. None of this changes a result."""

    jobs: int = 1
    out: Path | None = None
    scheduler: str | None = None
    limits: Limits = field(default_factory=Limits)
    progress: bool = True

    def pool(self) -> Pool:
        return Pool(self.jobs, self.limits)


@contextmanager
def seldom_collecting() -> Iterator[None]:
    """Rows hold no cycles, yet looking for some takes a third of the time at 100,000 runs."""
    thresholds = gc.get_threshold()
    gc.set_threshold(200_000)
    try:
        yield
    finally:
        gc.set_threshold(*thresholds)


def plan(groups: Sequence[Group], pool: Pool) -> list[Job]:
    return jobs_of(groups, functools.cache(pool.describe))


def conduct(jobs: Sequence[Job], pool: Pool, venue: Venue) -> list[Row]:
    """A row for each job, in their order."""
    with ExitStack() as stack:
        store = None if venue.out is None else stack.enter_context(Store(venue.out, writing=True))
        outcomes = store.finished(jobs) if store else {}
        cached = set(outcomes)
        if store:
            store.begin(jobs)
        missing = missing_from(jobs, outcomes)
        try:
            with (
                progress_bar(len(missing), venue.progress) as advance,
                closing(_made(missing, pool, venue)) as made,
            ):
                for job, answer, machine in made:
                    outcome = checked(job, answer)
                    if store:
                        store.save(job, outcome, machine)
                    outcomes[job.key] = outcome
                    advance()
        except KeyboardInterrupt:
            log.warning(_how_to_resume(len(outcomes), len(cached) + len(missing), venue.out))
            raise
    return rows_of([(job, outcomes[job.key]) for job in jobs], cached)


def missing_from(jobs: Sequence[Job], outcomes: dict[str, Outcome]) -> list[Job]:
    """Jobs that differ only in names share one run."""
    return list({job.key: job for job in jobs if job.key not in outcomes}.values())


def _made(jobs: Sequence[Job], pool: Pool, venue: Venue) -> Generator[Done]:
    if not jobs:
        return
    if venue.scheduler is not None:
        from .cluster import run_on_cluster

        yield from run_on_cluster(jobs, venue.scheduler, venue.limits, pool.say)
        return
    threads = max(job.threads for job in jobs)
    if venue.jobs * threads > cores():
        log.warning(
            f"jobs × threads is {venue.jobs} × {threads}, more than the {cores()} cores here: "
            "runs will slow each other down, and get less out of a time limit"
        )
    yield from pool.run(jobs)


def _how_to_resume(done: int, total: int, out: Path | None) -> str:
    if out is None:
        return f"stopped after {done} of {total} runs; with --out DIR, a command can be resumed"
    return f"stopped with {done} of {total} runs kept in {out}; repeat the command to resume"
