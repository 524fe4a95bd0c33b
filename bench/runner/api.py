"""The runner from Python."""

import itertools
from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path

import pandas as pd

from shopbench.instances.errors import log
from shopbench.instances.options import ReadingOptions
from shopbench.solvers import Solver
from shopbench.solvers.external.pickled import PickledSolver, name_of

from .experiment import RunOptions, execute, plan, seldom_collecting
from .frame import frame_of
from .group import Effort, Labelled, Settings, Spec
from .isolation.limits import Limits
from .store.merge import merge
from .stored_runs import load_stored
from .targets import Target, groups_of

__all__ = ["load_runs", "merge", "run"]

GivenSolver = str | Solver | Callable[..., object]


@seldom_collecting()
def run(
    targets: Target | Iterable[Target],
    solvers: GivenSolver | Iterable[GivenSolver] | Mapping[str, GivenSolver] | None = None,
    *,
    seeds: int | Iterable[int] | None = None,
    time_limit: float | None = None,
    iterations: int | None = None,
    ms_per_operation: float | None = None,
    threads: int | None = None,
    jobs: int = 1,
    out: str | Path | None = None,
    scheduler: str | None = None,
    deadline: float | None = None,
    memory_limit: float | None = None,
    format: str | None = None,
    objective: str | None = None,
    start: str | None = None,
    columns: Mapping[str, str] | Sequence[str] | None = None,
    operations: str | Sequence[str] | None = None,
    shifts: Sequence[str] | None = None,
    due_at: str | None = None,
    sequencing: str | None = None,
    variant: str | None = None,
    sheets: Mapping[str, str] | Sequence[str] | None = None,
    mapping: str | Path | None = None,
    reference: str = "best",
    progress: bool = True,
) -> pd.DataFrame:
    """Run instances × solvers × seeds as `shopbench run` does, and return a row for each run.

    A target may also be an Instance, and `seeds` a list. A solver may also be a function, and a
    dict gives solvers their labels. A run that fails is a row with an `error`.
    """
    specs = _specs(solvers)
    reading = ReadingOptions(
        format,
        objective,
        start,
        columns,
        operations,
        shifts,
        due_at,
        sequencing,
        variant,
        sheets,
        mapping,
    )
    effort = Effort(time_limit, iterations, ms_per_operation)
    settings = Settings.given(specs, seeds, effort, threads)
    folder = None if out is None else Path(out)
    options = RunOptions(
        jobs, folder, scheduler, Limits(deadline, memory_limit), progress, reference
    )
    named = [targets] if isinstance(targets, Target) else targets
    with options.pool() as pool:
        groups = groups_of(named, settings, reading)
        rows = execute(plan(groups, pool), pool, options)
    if failed := sum(row["error"] is not None for row in rows):
        log.warning(f"{failed} of {len(rows)} runs failed; the column `error` says why")
    return frame_of(rows)


def load_runs(
    folder: str | Path | Iterable[str | Path], *others: str | Path, reference: str = "best"
) -> pd.DataFrame:
    """The runs in a store, or in several taken as one, as `run` returns them."""
    folders = [folder] if isinstance(folder, str | Path) else folder
    return load_stored(*folders, *others, reference=reference).runs


def _specs(
    solvers: GivenSolver | Iterable[GivenSolver] | Mapping[str, GivenSolver] | None,
) -> list[Spec | Labelled]:
    """Objects of one name become "lambda", "lambda (2)" and so on."""
    if isinstance(solvers, Mapping):
        return [
            Labelled(name, one) if isinstance(one, str) else PickledSolver.of(one, name)
            for name, one in solvers.items()
        ]
    given = [solvers] if isinstance(solvers, str | Solver) or callable(solvers) else solvers or ()
    distinct = list({id(one): one for one in given}.values())
    specs: list[Spec | Labelled] = []
    taken = {one for one in distinct if isinstance(one, str)}
    for one in distinct:
        if not isinstance(one, str):
            numbered = (f"{name_of(one)} ({number})" for number in itertools.count(2))
            name = next(n for n in itertools.chain([name_of(one)], numbered) if n not in taken)
            taken.add(name)
        specs.append(one if isinstance(one, str) else PickledSolver.of(one, name))
    return specs
