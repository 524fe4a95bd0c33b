"""All that a store holds, for reports."""

from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from shopbench.instances import InputError, Instance, Schedule
from shopbench.instances.errors import log

from .experiment import seldom_collecting
from .frame import frame_of
from .host import Host
from .outcome import Outcome
from .planned_run import PlannedRun
from .rows import distinct_names, rows_of
from .store.merge import merged
from .store.store import Command, Store


@dataclass(frozen=True)
class StoredRuns:
    runs: pd.DataFrame
    instances: dict[str, Instance]  # by the names in `runs`
    machines: list[Host]
    commands: list[Command]
    _stored: list[tuple[PlannedRun, Outcome]]

    def schedule(self, row: int) -> Schedule | None:
        """The schedule of the run that has this label in the index of `runs`."""
        run, outcome = self._stored[row]
        return outcome.within(run.budget).schedule_on(run.case.instance)


@seldom_collecting()
def load_stored(folder: str | Path, *others: str | Path) -> StoredRuns:
    """Several stores are read as if they had been merged."""
    with merged([folder, *others]) if others else Store(folder) as store:
        stored, machines, commands = store.runs(), store.machines(), store.commands()
    if not stored:
        raise InputError(f"{folder}: the store holds no runs")
    _warn_of_mixed_code(stored)
    runs = frame_of(rows_of(stored, cached={run.key for run, _ in stored}))
    names = distinct_names(run.case for run, _ in stored)
    instances = {name: case.instance for case, name in names.items()}
    return StoredRuns(runs, instances, machines, commands, stored)


def _warn_of_mixed_code(stored: list[tuple[PlannedRun, Outcome]]) -> None:
    versions = {(run.solver.spec, run.solver.code) for run, _ in stored}
    specs = [spec for spec, _ in versions]
    for spec in sorted({spec for spec in specs if specs.count(spec) > 1}):
        log.warning(f"{spec}: its runs come from {specs.count(spec)} versions of its code")
