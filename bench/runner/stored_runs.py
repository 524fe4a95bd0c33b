"""All that a store holds, for reports."""

from collections import Counter
from dataclasses import dataclass, replace
from pathlib import Path

import pandas as pd

from shopbench.instances import InputError, Instance, Schedule
from shopbench.instances.errors import log

from .experiment import seldom_collecting
from .frame import frame_of
from .host import Host
from .outcome import Outcome
from .planned_run import PlannedRun
from .rows import check_reference, distinct_names, rows_of
from .store.merge import merged
from .store.sources import Source
from .store.store import Command, Store


@dataclass(frozen=True)
class StoredRuns:
    runs: pd.DataFrame
    instances: dict[str, Instance]  # by the names in `runs`
    machines: list[Host]
    commands: list[Command]
    sources: list[Source]
    stored: list[tuple[PlannedRun, Outcome]]  # for each of `runs`

    def schedule(self, row: int) -> Schedule | None:
        """The schedule of the run that has this label in the index of `runs`."""
        run, outcome = self.stored[row]
        return outcome.within(run.budget).schedule_on(run.case.instance)


@seldom_collecting()
def load_stored(folder: str | Path, *others: str | Path, reference: str = "best") -> StoredRuns:
    """Several stores are read as if they had been merged."""
    check_reference(reference)
    with merged([folder, *others]) if others else Store(folder) as store:
        stored, machines, commands = store.runs(), store.machines(), store.commands()
        sources = store.sources()
    if not stored:
        raise InputError(f"{folder}: the store holds no runs")
    _tell_apart(stored)
    _warn_of_mixed_code(stored)
    runs = frame_of(rows_of(stored, cached={run.key for run, _ in stored}, reference=reference))
    names = distinct_names(run.case for run, _ in stored)
    instances = {name: case.instance for case, name in names.items()}
    return StoredRuns(runs, instances, machines, commands, sources, stored)


def _tell_apart(stored: list[tuple[PlannedRun, Outcome]]) -> None:
    """Solvers to which different commands gave one label go by their whole specs."""
    bearers = Counter(name for name, _ in {(r.solver.name, r.solver.canonical) for r, _ in stored})
    for run, _ in stored:
        if bearers[run.solver.name] > 1:
            run.solver = replace(run.solver, label=f"{run.solver.name} ({run.solver.canonical})")


def _warn_of_mixed_code(stored: list[tuple[PlannedRun, Outcome]]) -> None:
    versions = {(run.solver.name, run.solver.code) for run, _ in stored}
    specs = [spec for spec, _ in versions]
    for spec in sorted({spec for spec in specs if specs.count(spec) > 1}):
        log.warning(f"{spec}: its runs come from {specs.count(spec)} versions of its code")
