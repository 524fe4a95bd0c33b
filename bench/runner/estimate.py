"""How many runs a command would make, and the longest that they can take."""

from collections.abc import Sequence
from dataclasses import dataclass

from ..wording import amount
from .experiment import RunOptions, missing_from
from .planned_run import PlannedRun
from .pool import Pool
from .store.database import FILE_NAME
from .store.store import Store


@dataclass(frozen=True)
class Estimate:
    """Seconds are for the runs that are not stored, with as many at a time as asked for."""

    runs: int
    stored: int
    without_time_limit: int
    seconds: float  # for those with a time limit, if they keep to it
    seconds_at_worst: float  # for all, if each goes on until its hard deadline

    def __str__(self) -> str:
        facts = [("runs", f"{self.runs:,}")]
        if self.stored:
            facts.append(("already stored", f"{self.stored:,}"))
        if self.seconds:
            facts.append(("longest, by the time limits", _duration(self.seconds)))
        if self.without_time_limit:
            facts.append(("runs without a time limit", f"{self.without_time_limit:,}"))
        facts.append(("longest, if every run hangs", _duration(self.seconds_at_worst)))
        return "\n".join(f"{label:<29}{value}" for label, value in facts)


def estimate(runs: Sequence[PlannedRun], pool: Pool, options: RunOptions) -> Estimate:
    stored = {}
    if options.out is not None and (options.out / FILE_NAME).exists():
        with Store(options.out) as store:
            stored = store.finished(runs)
    missing = missing_from(runs, stored)
    budgets = pool.budgets(missing)
    limits = [budget.time_limit for budget in budgets if budget.time_limit]
    deadlines = [
        options.limits.seconds_for(run.case.instance, budget)
        for run, budget in zip(missing, budgets, strict=True)
    ]
    return Estimate(
        len(stored) + len(missing),
        len(stored),
        len(missing) - len(limits),
        _longest(limits, options.jobs),
        _longest(deadlines, options.jobs),
    )


def _longest(seconds: Sequence[float], workers: int) -> float:
    """Two bounds: no worker is idle until the last run starts (Graham), and runs go in waves."""
    most = max(seconds, default=0.0)
    waves = -(-len(seconds) // workers)
    return min((sum(seconds) - most) / workers + most, waves * most)


def _duration(seconds: float) -> str:
    text = f"{amount(round(seconds, 2))} s"
    if seconds >= 7200:
        return f"{text} ({seconds / 3600:,.1f} h)"
    return f"{text} ({seconds / 60:.1f} min)" if seconds >= 120 else text
