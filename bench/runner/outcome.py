"""What came of a run, in the instance's integers, and the runner's own check of it."""

import msgspec
from msgspec.structs import replace

from shopbench.instances import CheckError, Instance, Schedule, earliest_schedule
from shopbench.solvers import Budget, Result
from shopbench.solvers.api import check_claims
from shopbench.solvers.core.run import Findings

from .planned_run import PlannedRun


class Outcome(msgspec.Struct, frozen=True, omit_defaults=True, gc=False):
    """Stores hold this as JSON, so a field's name and meaning must stay."""

    cost: int | None = None
    bound: int | None = None
    sequence: tuple[int, ...] | None = None
    schedule: Schedule | None = None  # left out where the sequence says it all
    runtime: float = 0.0
    iterations: int | None = None
    evaluations: int | None = None
    history: tuple[tuple[float, int], ...] = ()
    peak_memory: int | None = None  # bytes
    error: str | None = None  # a run with an error is tried again
    overdue: bool = False  # the error is that it was killed at its deadline
    in_time: "Outcome | None" = None  # the solution and bound by then, if it found more too late

    @property
    def status(self) -> str:
        if self.error and not self.overdue:
            return "error"
        if self.cost is None:
            return "timeout"
        return "optimal" if self.cost == self.bound else "feasible"

    def failed(self, cause: str) -> "Outcome":
        return Outcome(runtime=self.runtime, peak_memory=self.peak_memory, error=cause)

    def within(self, budget: Budget) -> "Outcome":
        """Without what was found after the budget's allowance. This is what is ranked."""
        if self.runtime <= budget.allowance:
            return self
        history = tuple(found for found in self.history if found[0] <= budget.allowance)
        if self.in_time is None and history == self.history:
            return self
        # Older stores kept only the cost of what was found in time.
        held = self.in_time or Outcome(cost=history[-1][1] if history else None)
        solution = {name: getattr(held, name) for name in ("cost", "bound", "sequence", "schedule")}
        return replace(self, history=history, in_time=None, **solution)

    def schedule_on(self, instance: Instance) -> Schedule | None:
        if self.schedule is None and self.sequence is not None:
            return earliest_schedule(instance, self.sequence)
        return self.schedule


def outcome_of(result: Result, in_time: Findings | None = None) -> Outcome:
    return Outcome(
        cost=result.cost,
        bound=result.cost_bound,
        schedule=result.schedule,
        runtime=result.runtime,
        iterations=result.iterations,
        evaluations=result.evaluations,
        history=result.improvements,
        in_time=in_time
        and Outcome(in_time.cost, in_time.bound, in_time.sequence, in_time.schedule),
    )


def checked(run: PlannedRun, outcome: Outcome) -> Outcome:
    """Check a worker's answer again: the checker over there shares a process with the solver."""
    try:
        in_time = outcome.in_time and _checked(run, outcome.in_time)
        return replace(_checked(run, outcome), in_time=in_time)
    except CheckError as error:
        return outcome.failed(f"failed the check: {error}")


def _checked(run: PlannedRun, outcome: Outcome) -> Outcome:
    instance, given = run.problem.instance, outcome.sequence
    if outcome.schedule is None and outcome.cost is None:
        return outcome
    if given is not None and sorted(given) != list(range(len(instance.orders))):
        raise CheckError("the sequence is not a permutation of the orders")
    schedule = outcome.schedule_on(instance)
    check_claims(instance, schedule, outcome.cost, outcome.bound)
    sequence = schedule.sequence if schedule else None
    implied = sequence is not None and schedule == earliest_schedule(instance, sequence)
    return replace(outcome, sequence=sequence, schedule=None if implied else schedule)
