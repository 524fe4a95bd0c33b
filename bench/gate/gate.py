"""Run the gate's suite, then judge it or make it the new baseline."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from pathlib import Path
from typing import NamedTuple

from shopbench.instances import InputError
from shopbench.instances.options import ReadingOptions

from ..runner.experiment import RunOptions, execute, plan
from ..runner.group import Group, Settings
from ..runner.planned_run import PlannedRun
from ..runner.rows import Row
from ..runner.suite import read_suite
from ..wording import counted
from .baseline import RunRecord, read_baseline, refuse_other_file, write_baseline
from .pairs import grouped, mismatches, reseeded
from .result import GateResult
from .verdict import Verdict, verdicts

BUNDLED_SUITE = Path(__file__).parent / "data" / "gate.toml"


class _Run(NamedTuple):
    record: RunRecord
    reference: Decimal
    failure: str | None


@dataclass(frozen=True)
class Gate:
    suite: Path
    baseline: Path
    options: RunOptions

    @classmethod
    def of(cls, suite: Path | None, baseline: Path | None, options: RunOptions) -> "Gate":
        """By default the bundled suite, and the baseline beside the suite."""
        suite = suite or BUNDLED_SUITE
        return cls(suite, baseline or suite.parent / f"{suite.stem}.baseline.json", options)

    def check(self, tolerance: float | None = None) -> GateResult:
        suite = read_suite(self.suite, ReadingOptions())
        tolerance = suite.tolerance if tolerance is None else tolerance
        if tolerance is not None and not 0 <= tolerance < math.inf:
            raise InputError(f"the tolerance must be a share such as 0.01, not {tolerance}")
        stored = read_baseline(self.baseline)
        runs = self._run(suite.groups)
        records = [run.record for run in runs]
        baseline = reseeded(stored, records) if tolerance is None else stored
        solvers = _judged(baseline, runs, tolerance)
        outcome = "fails" if any(verdict.findings for verdict in solvers) else "passes"
        conclusion = f"The gate {outcome} on {counted(len(runs), 'run')}"
        if tolerance is not None:
            conclusion += f"; the tolerance for a randomised solver's mean gap is {tolerance:.2%}"
        return GateResult(solvers, f"{conclusion}.", tolerance, set(baseline) != set(stored))

    def update(self) -> GateResult:
        """Write the baseline, unless a run fails or contradicts a reference."""
        refuse_other_file(self.baseline)
        runs = self._run(read_suite(self.suite, ReadingOptions()).groups)
        by_solver = grouped(runs, lambda run: run.record.solver).items()
        solvers = [Verdict(solver, findings=_failures(own)) for solver, own in by_solver]
        if any(run.failure for run in runs):
            return GateResult(solvers, "The baseline stays as it was.")
        write_baseline(self.baseline, [run.record for run in runs])
        return GateResult(solvers, f"Wrote {counted(len(runs), 'run')} to {self.baseline}.")

    def _run(self, groups: Sequence[Group]) -> list[_Run]:
        if not all(group.settings.solvers for group in groups):
            raise InputError(f"{self.suite}: a gate must name its solvers")
        alone = Settings(threads=1)  # unless the suite says otherwise: more are not repeatable
        groups = [Group(group.cases, group.settings.over(alone)) for group in groups]
        with self.options.pool() as pool:
            planned = plan(groups, pool)
            for run, budget in zip(planned, pool.budgets(planned), strict=True):
                if budget.time_limit is not None:
                    raise InputError(
                        f"{self.suite}: {run.solver.spec} would run on time, and a gate must be "
                        "repeatable; give it `iterations` and no time limit"
                    )
            rows = execute(planned, pool, self.options)
        return list(map(_run_of, planned, rows))


def _run_of(planned: PlannedRun, row: Row) -> _Run:
    record = RunRecord(
        row["solver"],
        row["instance"],
        row["fingerprint"],
        Decimal(str(row["objective"] or 0)),
        planned.budget.iterations,
        planned.threads,
        planned.seed if planned.solver.randomised else None,
        row["status"] == "optimal",
        row["free_order"],
    )
    failure = row["error"] or (
        "no solution within its budget" if row["objective"] is None else None
    )
    return _Run(record, Decimal(str(row["reference"] or 0)), failure)


def _judged(
    baseline: Sequence[RunRecord], runs: Sequence[_Run], tolerance: float | None
) -> list[Verdict]:
    """A verdict on each solver of either side, with all that speaks against it."""
    solved = {run.record: run.reference for run in runs if not run.failure}
    compared = {verdict.solver: verdict for verdict in verdicts(baseline, solved, tolerance)}
    now = grouped(runs, lambda run: run.record.solver)
    before = grouped(baseline, lambda record: record.solver)
    solvers = []
    for solver in [*now | before]:
        verdict = compared.get(solver, Verdict(solver))
        findings = [
            *_failures(now[solver]),
            *_below_proofs(baseline, now[solver]),
            *verdict.findings,
            *mismatches(before[solver], [run.record for run in now[solver]]),
        ]
        solvers.append(replace(verdict, findings=findings))
    return solvers


def _failures(runs: Sequence[_Run]) -> list[str]:
    lines = (f"{run.solver} on {run.instance}: {cause}" for run, _, cause in runs if cause)
    return list(dict.fromkeys(lines))


def _below_proofs(baseline: Sequence[RunRecord], runs: Sequence[_Run]) -> Iterator[str]:
    """The runner holds results against stored optima. These are the ones the baseline proved."""
    optima = {(one.fingerprint, one.free_order): one for one in baseline if one.proven}
    for run, _, failure in runs:
        proof = optima.get((run.fingerprint, run.free_order))
        if proof and not failure and run.objective < proof.objective:
            yield (
                f"{run.solver} on {run.instance}: its objective {run.objective:f} beats "
                f"the proven optimum {proof.objective:f} ({proof.solver}, in the baseline)"
            )
