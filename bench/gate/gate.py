"""Run the gate's suite, then judge it or make it the new baseline."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from shopbench.instances import InputError
from shopbench.instances.options import ReadingOptions

from ..runner.experiment import RunOptions
from ..runner.suite import read_suite
from ..wording import counted
from .baseline import RunRecord, read_baseline, refuse_other_file, write_baseline
from .pairs import grouped, mismatches, reseeded
from .power import USUAL_LOSS, powers
from .randomised import MORE_SEEDS
from .result import GateResult
from .sampling import GateRun, Sampler
from .verdict import Verdict, verdicts

BUNDLED_SUITE = Path(__file__).parent / "data" / "gate.toml"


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
        with self.options.pool() as pool:
            sampler = Sampler(suite, pool, self.options)
            runs = sampler.as_in(stored)
            records = [run.record for run in runs]
            baseline = reseeded(stored, records) if tolerance is None else stored
            solvers = _judged(baseline, runs, [], tolerance)
            suspects = {one.solver for one in solvers if one.suspicious and not one.findings}
            further = sampler.further(record for record in records if record.solver in suspects)
        if further:
            solvers = _judged(baseline, runs, further, tolerance)
        outcome = "fails" if any(verdict.findings for verdict in solvers) else "passes"
        conclusion = f"The gate {outcome} on {counted(len(runs) + len(further), 'run')}"
        if tolerance is None:
            solvers = _warned(solvers, baseline, suite.detect)
        else:
            conclusion += f"; the tolerance for a randomised solver's mean gap is {tolerance:.2%}"
        return GateResult(solvers, f"{conclusion}.", tolerance, set(baseline) != set(stored))

    def update(self) -> GateResult:
        """Write the baseline, unless a run fails or contradicts a reference."""
        refuse_other_file(self.baseline)
        suite = read_suite(self.suite, ReadingOptions())
        with self.options.pool() as pool:
            sampler = Sampler(suite, pool, self.options)
            runs = sampler.enough()
        by_solver = grouped(runs, lambda run: run.record.solver)
        solvers = [Verdict(solver, findings=_failures(own)) for solver, own in by_solver.items()]
        if any(run.failure for run in runs):
            return GateResult(solvers, "The baseline stays as it was.")
        by_setting = grouped((run.record for run in runs), lambda record: record.setting)
        records = [record for own in by_setting.values() for record in own]
        write_baseline(self.baseline, records)
        if suite.tolerance is None:
            solvers = _warned(solvers, records, suite.detect)
        costs = [_cost(own) for solver, own in by_solver.items() if solver in sampler.open_solvers]
        return GateResult(
            solvers, f"Wrote {counted(len(runs), 'run')} to {self.baseline}.", costs=costs
        )


def _cost(runs: Sequence[GateRun]) -> str:
    seeds = counted(len({run.record.seed for run in runs}), "seed")
    return (
        f"{runs[0].record.solver} gets {seeds}. A check makes {counted(len(runs), 'run')} of it, "
        f"which took {sum(run.seconds for run in runs):,.1f} s here, and {MORE_SEEDS} times as "
        "many more if they are suspicious."
    )


def _warned(
    solvers: Sequence[Verdict], baseline: Sequence[RunRecord], detect: float | None
) -> list[Verdict]:
    power = powers(baseline)
    return [
        replace(
            one,
            warning=power[one.solver].warning(detect),
            seeds_needed=power[one.solver].seeds_for(detect or USUAL_LOSS),
        )
        if one.solver in power
        else one
        for one in solvers
    ]


def _judged(
    baseline: Sequence[RunRecord],
    runs: Sequence[GateRun],
    further: Sequence[GateRun],
    tolerance: float | None,
) -> list[Verdict]:
    """A verdict on each solver of either side, with all that speaks against it."""
    solved = {run.record: run.reference for run in runs if not run.failure}
    added = [run.record for run in further if not run.failure]
    compared = {one.solver: one for one in verdicts(baseline, solved, tolerance, added)}
    now, more = (grouped(own, lambda run: run.record.solver) for own in (runs, further))
    before = grouped(baseline, lambda record: record.solver)
    solvers = []
    for solver in [*now | before]:
        verdict = compared.get(solver, Verdict(solver))
        findings = [
            *_failures(now[solver] + more[solver]),
            *_below_proofs(baseline, now[solver] + more[solver]),
            *verdict.findings,
            *mismatches(before[solver], [run.record for run in now[solver]]),
        ]
        solvers.append(replace(verdict, findings=findings))
    return solvers


def _failures(runs: Sequence[GateRun]) -> list[str]:
    lines = (f"{run.solver} on {run.instance}: {cause}" for run, _, cause, _ in runs if cause)
    return list(dict.fromkeys(lines))


def _below_proofs(baseline: Sequence[RunRecord], runs: Sequence[GateRun]) -> Iterator[str]:
    """The runner holds results against stored optima. These are the ones the baseline proved."""
    optima = {(one.fingerprint, one.free_order): one for one in baseline if one.proven}
    for run, _, failure, _ in runs:
        proof = optima.get((run.fingerprint, run.free_order))
        if proof and not failure and run.objective < proof.objective:
            yield (
                f"{run.solver} on {run.instance}: its objective {run.objective:f} beats "
                f"the proven optimum {proof.objective:f} ({proof.solver}, in the baseline)"
            )
