"""Make a part's runs, and read them back without needing the solvers that made them."""

import tomllib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import msgspec
import pandas as pd
from msgspec.structs import replace

from shopbench.bench.runner.experiment import RunOptions, execute, plan
from shopbench.bench.runner.frame import frame_of
from shopbench.bench.runner.group import Group
from shopbench.bench.runner.host import Host, this_host
from shopbench.bench.runner.outcome import Outcome
from shopbench.bench.runner.planned_run import Case, PlannedRun
from shopbench.bench.runner.rows import rows_of
from shopbench.bench.runner.store.database import FILE_NAME
from shopbench.bench.runner.store.store import Store
from shopbench.bench.tuning import tune
from shopbench.instances import InputError
from shopbench.instances.catalogue.references import published_reference, reference_of
from shopbench.instances.output import atomic_write
from shopbench.solvers import solve

from .census import survey
from .parts import CASE, DESIGN, Part

#: A run, whatever the code of its solver: instance, solver, seed and time limit.
Ticket = tuple[str, str, int, float | None]

_WARM_UP = 2  # seconds


class Record(msgspec.Struct, frozen=True):
    """What a part last asked of the store, which all parts share, and how it last made runs."""

    tickets: list[Ticket]
    jobs: int
    machine: Host
    time_limit: float | None  # of its first group
    #: By instance. The store has one family for each, but parts may group it differently.
    families: dict[str, str] = {}


@dataclass(frozen=True)
class Laboratory:
    folder: Path
    quick: bool = False

    @property
    def survey_file(self) -> Path:
        return self.folder / "survey.json"

    @property
    def tuning_folder(self) -> Path:
        return self.folder / "tuning"

    def run(self, part: Part, inputs: Mapping[str, str], jobs: int) -> list[str]:
        """Make the runs that the store lacks, and return the errors of those that failed."""
        folder = self.tuning_folder if part == DESIGN else self.folder
        earlier, before = self.record(part), _last_addition(folder)
        errors = self._make(part, inputs, jobs)
        if earlier and _last_addition(folder) == before and (record := self.record(part)):
            self._save(part, replace(record, jobs=earlier.jobs, machine=earlier.machine))
        return errors

    def record(self, part: Part) -> Record | None:
        path = self._record_file(part)
        return msgspec.json.decode(path.read_bytes(), type=Record) if path.exists() else None

    def stored(self, part: Part) -> list[tuple[PlannedRun, Outcome]]:
        record = self.record(part)
        tickets = record.tickets if record else []
        return [self._store[ticket] for ticket in tickets if ticket in self._store]

    def runs(self, part: Part) -> pd.DataFrame | None:
        """As `bench.run` gives them, and `listed`: the published value, or else the library's."""
        record, stored = self.record(part), self.stored(part)
        if not (record and stored):
            return None
        cases = [run.case for run, _ in stored]
        return frame_of(rows_of(stored, cached=())).assign(
            listed=list(map(_listed, cases)),
            family=[record.families.get(case.key, case.family) for case in cases],
        )

    @cached_property
    def _store(self) -> dict[Ticket, tuple[PlannedRun, Outcome]]:
        if not (self.folder / FILE_NAME).exists():
            return {}
        with Store(self.folder) as store:
            return {_ticket(run): (run, outcome) for run, outcome in store.runs()}

    def _make(self, part: Part, inputs: Mapping[str, str], jobs: int) -> list[str]:
        groups = part.groups(inputs, self.quick and part != CASE)
        if not all(group.cases for group in groups):
            raise InputError(f"{part.name}: there are no instances of its sizes")
        self.folder.mkdir(parents=True, exist_ok=True)
        if part == DESIGN:
            self._tune(groups[0], jobs)
            self._note(part, groups, [], jobs)
            return []
        if part == CASE:
            atomic_write(self.survey_file, msgspec.json.encode(survey()))
        if "rival" in part.inputs:  # it may build itself when it is first called
            solve(groups[0].cases[0].instance, inputs["rival"], time_limit=_WARM_UP)
        options = RunOptions(jobs, self.folder)
        with options.pool() as pool:
            planned = plan(groups, pool)
            self._note(part, groups, planned, jobs)
            return [row["error"] for row in execute(planned, pool, options) if row["error"]]

    def _tune(self, group: Group, jobs: int) -> None:
        [factors] = tomllib.loads(DESIGN.suite.read_text(encoding="utf-8"))["solvers"]
        instances = [case.instance for case in group.cases]
        baseline, seconds = factors.pop("solver"), _time_limit(group)
        tune(instances, baseline, factors, time_limit=seconds, jobs=jobs, out=self.tuning_folder)

    def _note(
        self, part: Part, groups: list[Group], planned: Sequence[PlannedRun], jobs: int
    ) -> None:
        tickets = list(map(_ticket, planned))
        families = {run.case.key: run.case.family for run in planned}
        self._save(part, Record(tickets, jobs, this_host(), _time_limit(groups[0]), families))

    def _save(self, part: Part, record: Record) -> None:
        atomic_write(self._record_file(part), msgspec.json.encode(record))

    def _record_file(self, part: Part) -> Path:
        return self.folder / f"{part.name}.json"


def _last_addition(folder: Path) -> int:
    if not (folder / FILE_NAME).exists():
        return 0
    with Store(folder) as store:
        return store.last_addition()


def _ticket(run: PlannedRun) -> Ticket:
    return run.case.key, run.solver.canonical, run.seed, run.budget.time_limit


def _time_limit(group: Group) -> float | None:
    return group.settings.effort.time_limit if group.settings.effort else None


def _listed(case: Case) -> float:
    reference = published_reference(case.instance) or case.reference or reference_of(case.instance)
    return float(reference.objective if reference else "nan")
