"""Options that go together. Each is declared once here, for every command that takes its group.

A command takes a group as one parameter, such as `reading: ReadingFlags`. The fields are named as
the library's keywords are, so `load(source, **reading.keywords())` passes them on.
"""

import functools
import inspect
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from .options import Seeds, option

if TYPE_CHECKING:
    from shopbench.instances.options import ReadingOptions

    from ..runner.experiment import RunOptions
    from ..runner.group import Settings

# Spelt out, since the modules that define them would slow `--help` down. A test compares the lists.
_OBJECTIVE = (
    "Over the file's: weighted_tardiness, makespan, weighted_flow_time, weighted_tardy_orders, "
    "max_tardiness or changeover_time."
)
_SEQUENCING = "Over the file's: common (one sequence for all machines) or free (orders overtake)."
_COLUMN = (
    "What a table's column holds: order, due, release, weight, family, quantity, operation, "
    "per-piece, ignore and others. Repeat for more."
)
_SHEET = (
    "What a sheet holds: orders, details, machines, closed, ignore and others. Repeat for more."
)
_MAPPING = "Read tables by this mapping, as `inspect` prints one, and guess nothing."
_SHIFTS = "When the plant works, such as 'Mon-Fri 06:00-14:00'. Repeat for more."
_DUE_AT = "The time of a due date that has none: 24:00 by default with shifts, else 00:00."


class Flags:
    def keywords(self) -> dict[str, Any]:
        """The values that are set."""
        return {name: value for name, value in vars(self).items() if value is not None}


@dataclass
class ReadingFlags(Flags):
    """The keywords of `instances.load`."""

    format: Annotated[
        str | None, option("--format", "NAME", "The file's format, if it is not recognised.")
    ] = None
    objective: Annotated[str | None, option("--objective", "NAME", _OBJECTIVE)] = None
    sequencing: Annotated[str | None, option("--sequencing", "KIND", _SEQUENCING)] = None
    variant: Annotated[
        str | None, option("--variant", "NAME", "no-wait or blocking, on every operation.")
    ] = None
    start: Annotated[
        str | None, option("--start", "DATE", "When the plan starts, such as '2026-03-02 06:00'.")
    ] = None
    shifts: Annotated[list[str] | None, option("--shifts", "HOURS", _SHIFTS)] = None
    due_at: Annotated[str | None, option("--due-at", "HH:MM", _DUE_AT)] = None
    columns: Annotated[list[str] | None, option("--column", "HEADING=ROLE", _COLUMN)] = None
    operations: Annotated[
        str | None, option("--operations", "A,B,C", "Exactly these columns are the operations.")
    ] = None
    sheets: Annotated[list[str] | None, option("--sheet", "TITLE=ROLE", _SHEET)] = None
    mapping: Annotated[str | None, option("--mapping", "FILE", _MAPPING)] = None

    def options(self) -> "ReadingOptions":
        from shopbench.instances.options import ReadingOptions

        return ReadingOptions(**self.keywords())


@dataclass
class BudgetFlags(Flags):
    """The budget of one run, as `solvers.solve` takes it."""

    time_limit: Annotated[float | None, option("--time-limit", "S", "Seconds for a run.")] = None
    iterations: Annotated[
        int | None, option("--iterations", "N", "Iterations for a run, which make it repeatable.")
    ] = None
    threads: Annotated[
        int | None, option("--threads", "N", "Threads for a run: 1 by default, 2 for CP-SAT.")
    ] = None


@dataclass
class ExperimentFlags(BudgetFlags):
    """The budget and the seeds of runs on many instances, as `bench.run` takes them."""

    ms_per_operation: Annotated[
        float | None,
        option("--ms-per-operation", "K", "A time limit of orders × operations × K ms."),
    ] = None
    seeds: Seeds = None

    def settings(self, solvers: list[str] | None) -> "Settings":
        from ..runner.group import Effort, Settings

        effort = Effort(self.time_limit, self.iterations, self.ms_per_operation)
        return Settings.given(solvers, self.seeds, effort, self.threads)


@dataclass
class RunnerFlags(Flags):
    """Where runs are made and kept, as `bench.run` takes it."""

    jobs: Annotated[int, option("--jobs", "N", "Runs at the same time.")] = 1
    out: Annotated[
        Path | None, option("--out", "DIR", "Keep each run here, and reuse what is kept.")
    ] = None
    scheduler: Annotated[
        str | None, option("--scheduler", "ADDRESS", "Run on this dask.distributed cluster.")
    ] = None
    deadline: Annotated[
        float | None,
        option("--deadline", "S", "Kill a run after S seconds; by default it goes by the budget."),
    ] = None
    memory_limit: Annotated[
        float | None,
        option("--memory-limit", "MB", "Kill a run above this; by default 80% of memory / jobs."),
    ] = None

    def run_options(self) -> "RunOptions":
        from ..runner.experiment import RunOptions
        from ..runner.isolation.limits import Limits

        limits = Limits(self.deadline, self.memory_limit)
        return RunOptions(self.jobs, self.out, self.scheduler, limits)


def with_groups_expanded(command: Callable[..., None]) -> Callable[..., None]:
    """The command as Typer needs it: with a parameter for each option, and its own ones first."""
    own = dict(inspect.signature(command).parameters)
    groups = {name: own.pop(name).annotation for name in list(own) if _is_group(own[name])}
    members = {name: inspect.signature(group).parameters for name, group in groups.items()}

    @functools.wraps(command)
    def expanded(**values: Any) -> None:
        for name, group in groups.items():
            values[name] = group(**{field: values.pop(field) for field in members[name]})
        command(**values)

    parameters = [one for part in (own, *members.values()) for one in part.values()]
    by_keyword = [one.replace(kind=one.KEYWORD_ONLY) for one in parameters]
    expanded.__signature__ = inspect.Signature(by_keyword)  # type: ignore[attr-defined]
    expanded.__annotations__ = {one.name: one.annotation for one in parameters}
    return expanded


def _is_group(parameter: inspect.Parameter) -> bool:
    return isinstance(parameter.annotation, type) and issubclass(parameter.annotation, Flags)
