"""Make the runs that a store lacks, check each, and keep it at once."""

import functools
import gc
import sys
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass, field
from pathlib import Path

from shopbench.instances.errors import log

from .announcements import announce
from .group import Group
from .host import cores
from .isolation.limits import Limits
from .outcome import Outcome, checked
from .plan import runs_of
from .planned_run import PlannedRun
from .pool import Done, Pool
from .rows import Row, check_reference, rows_of
from .store.store import Store


@dataclass(frozen=True)
class RunOptions:
    """Where runs are made and kept. None of this changes a result."""

    jobs: int = 1
    out: Path | None = None
    scheduler: str | None = None
    limits: Limits = field(default_factory=Limits)
    progress: bool = True
    reference: str = "best"  # what the rows' gaps go to

    def __post_init__(self) -> None:
        check_reference(self.reference)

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


def plan(groups: Sequence[Group], pool: Pool) -> list[PlannedRun]:
    return runs_of(groups, functools.cache(pool.describe))


def execute(runs: Sequence[PlannedRun], pool: Pool, options: RunOptions) -> list[Row]:
    """A row for each run, in their order."""
    with ExitStack() as stack:
        store = (
            None if options.out is None else stack.enter_context(Store(options.out, writing=True))
        )
        outcomes = store.finished(runs) if store else {}
        cached = set(outcomes)
        if store:
            store.begin(runs)
        missing = missing_from(runs, outcomes)
        try:
            with (
                progress_bar(len(missing), options.progress) as advance,
                closing(_made(missing, pool, options)) as made,
            ):
                for run, answer, host in made:
                    outcome = checked(run, answer)
                    if store:
                        store.save(run, outcome, host)
                    outcomes[run.key] = outcome
                    advance()
        except KeyboardInterrupt:
            log.warning(_how_to_resume(len(outcomes), len(cached) + len(missing), options.out))
            raise
    made_or_kept = [(run, outcomes[run.key]) for run in runs]
    rows = rows_of(made_or_kept, cached, options.reference)
    announce(made_or_kept, rows, options.out)
    return rows


def missing_from(runs: Sequence[PlannedRun], outcomes: dict[str, Outcome]) -> list[PlannedRun]:
    """Runs that differ only in names share one run."""
    return list({run.key: run for run in runs if run.key not in outcomes}.values())


def _made(runs: Sequence[PlannedRun], pool: Pool, options: RunOptions) -> Generator[Done]:
    if not runs:
        return
    if options.scheduler is not None:
        from .cluster import run_on_cluster

        yield from run_on_cluster(runs, options.scheduler, options.limits, pool.say)
        return
    threads = max(run.threads for run in runs)
    if options.jobs * threads > cores():
        log.warning(
            f"jobs × threads is {options.jobs} × {threads}, more than the {cores()} cores here: "
            "runs will slow each other down, and get less out of a time limit"
        )
    yield from pool.run(runs)


def _how_to_resume(done: int, total: int, out: Path | None) -> str:
    if out is None:
        return f"stopped after {done} of {total} runs; with --out DIR, a command can be resumed"
    return f"stopped with {done} of {total} runs kept in {out}; repeat the command to resume"


@contextmanager
def progress_bar(total: int, shown: bool) -> Iterator[Callable[[], None]]:
    """Gives the function to call after each run."""
    if not (shown and total and sys.stderr.isatty()):
        yield lambda: None
        return
    from rich import progress
    from rich.console import Console

    with progress.Progress(
        progress.BarColumn(),
        progress.MofNCompleteColumn(),
        "runs",
        progress.TimeElapsedColumn(),
        progress.TimeRemainingColumn(),
        console=Console(stderr=True),
        transient=True,
        refresh_per_second=2,
        redirect_stdout=False,
    ) as bar:
        task = bar.add_task("", total=total)
        yield lambda: bar.advance(task)
