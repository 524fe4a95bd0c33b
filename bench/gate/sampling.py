"""Make a gate's runs: with the suite's seeds, the baseline's, or as many as `detect` takes."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from decimal import Decimal
from typing import NamedTuple

from shopbench.instances import InputError
from shopbench.instances.catalogue.references import reference_of

from ..runner.experiment import RunOptions, execute, plan
from ..runner.group import Group, Settings
from ..runner.planned_run import PlannedRun
from ..runner.pool import Pool
from ..runner.rows import Row, distinct_names
from ..runner.suite import Suite
from .baseline import RunRecord
from .pairs import grouped
from .power import powers
from .randomised import MORE_SEEDS

_FIRST_SEEDS = 8  # enough for a first estimate of the spread, and for the tests on one instance
_MOST_SEEDS = 2000  # a solver that needs more is warned of, and not run for days


class GateRun(NamedTuple):
    record: RunRecord
    reference: Decimal | None  # the stored one, which no run of the gate moves
    failure: str | None
    seconds: float


class Sampler:
    def __init__(self, suite: Suite, pool: Pool, options: RunOptions) -> None:
        if not all(group.settings.solvers for group in suite.groups):
            raise InputError(f"{suite.path}: a gate must name its solvers")
        self._detect, self._pool, self._options = suite.detect, pool, options
        alone = Settings(threads=1)  # unless the suite says otherwise: more are not repeatable
        groups = [Group(group.cases, group.settings.over(alone)) for group in suite.groups]
        self._planned = plan(groups, pool)
        self._names = distinct_names(run.case for run in self._planned)
        for run, budget in zip(self._planned, pool.budgets(self._planned), strict=True):
            if budget.time_limit is not None:
                raise InputError(
                    f"{suite.path}: {run.solver.name} would run on time, and a gate must be "
                    "repeatable; give it `iterations` and no time limit"
                )
        unseeded = [group for group in groups if suite.detect and not group.settings.seeds]
        open_runs = [run for run in plan(unseeded, pool) if run.solver.randomised]
        #: The settings whose seeds the suite leaves to `detect`, and their solvers.
        self._open = {self._record(run).setting for run in open_runs}
        self.open_solvers = {run.solver.name for run in open_runs}

    def as_in(self, baseline: Sequence[RunRecord]) -> list[GateRun]:
        """The suite's runs, with the baseline's seeds where it leaves them open."""
        known = grouped(baseline, lambda record: record.setting)
        return self._run(
            self._with_seeds(lambda run: [one.seed or 0 for one in known[run.setting]])
        )

    def enough(self) -> list[GateRun]:
        """The suite's runs, with open seeds added until their own spread says that they suffice."""
        counts = dict.fromkeys(self.open_solvers, _FIRST_SEEDS)
        runs: list[GateRun] = []
        while True:
            wanted = self._with_seeds(lambda run: range(1, counts[run.solver] + 1))
            made = {run.record.key for run in runs}
            runs += self._run([run for run in wanted if self._record(run).key not in made])
            if not self._detect or any(run.failure for run in runs):
                return runs
            power, before = powers(run.record for run in runs), dict(counts)
            for solver, count in before.items():
                # An early estimate may be far too high, so the count at most doubles.
                needed = power[solver].seeds_for(self._detect) or 0
                counts[solver] = max(count, min(needed, 2 * count, _MOST_SEEDS))
            if counts == before:
                return runs

    def further(self, earlier: Iterable[RunRecord]) -> list[GateRun]:
        """Runs like these with new seeds, for a second look."""
        planned = {self._record(run).setting: run for run in self._planned}
        runs = []
        for setting, own in grouped(earlier, lambda record: record.setting).items():
            used = {record.seed for record in own}
            unused = [
                seed for seed in range(1, (1 + MORE_SEEDS) * len(own) + 1) if seed not in used
            ]
            runs += [replace(planned[setting], seed=k) for k in unused[: MORE_SEEDS * len(own)]]
        return self._run(runs)

    def _with_seeds(self, seeds: Callable[[RunRecord], Iterable[int]]) -> list[PlannedRun]:
        """`seeds` gives them for each open setting."""
        runs = {}
        for run in self._planned:
            record = self._record(run)
            chosen = seeds(record) if record.setting in self._open else ()
            for seeded in [replace(run, seed=seed) for seed in chosen] or [run]:
                runs[self._record(seeded).key] = seeded
        return list(runs.values())

    def _run(self, planned: Sequence[PlannedRun]) -> list[GateRun]:
        return list(map(self._outcome, planned, execute(planned, self._pool, self._options)))

    def _record(self, run: PlannedRun, objective: object = 0, proven: bool = False) -> RunRecord:
        return RunRecord(
            solver=run.solver.name,
            instance=self._names[run.case],
            fingerprint=run.case.instance.fingerprint,
            objective=Decimal(str(objective)),
            iterations=run.budget.iterations,
            threads=run.threads,
            seed=run.seed if run.solver.randomised else None,
            proven=proven,
            free_order=run.problem.instance.sequencing == "free",
        )

    def _outcome(self, run: PlannedRun, row: Row) -> GateRun:
        stored = filter(None, [reference_of(run.problem.instance), run.problem.reference])
        nothing = "no solution within its budget" if row["objective"] is None else None
        return GateRun(
            self._record(run, row["objective"] or 0, row["status"] == "optimal"),
            min((Decimal(str(reference.objective)) for reference in stored), default=None),
            row["error"] or nothing,
            row["runtime"],
        )
