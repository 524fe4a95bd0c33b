"""How a solve ends: with a checked result, or with an error that may still hold one."""

from dataclasses import dataclass
from importlib import import_module
from typing import TYPE_CHECKING, Any, Literal

from shopbench.instances import Instance, Schedule
from shopbench.instances.model.scale import Number
from shopbench.instances.replanning.earlier import EarlierPlan
from shopbench.instances.schedule.file import task_records
from shopbench.instances.schedule.schedule import changeover_time

from .run import Improvement, Step

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Status = Literal["optimal", "feasible", "timeout", "error"]


@dataclass(frozen=True, repr=False)
class Result:
    """`objective`, `bound` and `sequence` are in the user's terms, the costs in integers."""

    instance: Instance  # with the sequencing that it was solved under
    solver: str
    seed: int | None
    cost: int | None
    cost_bound: int | None
    schedule: Schedule | None
    runtime: float
    iterations: int | None = None
    evaluations: int | None = None
    improvements: tuple[Improvement, ...] = ()
    trace: tuple[Step, ...] | None = None
    #: It took more than its time limit, plus 10%, plus 50 ms. A late solution is still given here.
    over_budget: bool = False
    #: The plan that it was made from. `instance` then has the progress that this supplied.
    earlier: EarlierPlan | None = None

    def __repr__(self) -> str:
        found = "" if self.cost is None else f"{self.instance.objective} {self.objective}, "
        has_gap = self.cost_bound and self.cost_bound != self.cost
        bound = f", bound {self.bound}" if has_gap else ""
        return (
            f"<Result of {self.solver} on {self.instance.name!r}: "
            f"{found}{self.status}{bound}, {self.runtime:.3f} s>"
        )

    def plot(self, title: str | None = None) -> "Figure":
        """The Gantt chart, as a matplotlib figure."""
        if self.schedule is None:
            raise SolverError(f"{self.solver} found no schedule to draw")
        gantt = import_module("shopbench.bench.gantt")  # by name, since bench imports the solvers
        figure: Figure = gantt.gantt_figure(self.instance, self.schedule, title)
        return figure

    @property
    def status(self) -> Status:
        if self.cost is None:
            return "timeout"
        return "optimal" if self.cost == self.cost_bound else "feasible"

    @property
    def objective(self) -> Number | None:
        return None if self.cost is None else self.instance.to_objective(self.cost)

    @property
    def bound(self) -> Number | None:
        return None if self.cost_bound is None else self.instance.to_objective(self.cost_bound)

    @property
    def sequence(self) -> list[str] | None:
        if self.schedule is None or self.schedule.sequence is None:
            return None
        return self.instance.names_of(self.schedule.sequence)

    @property
    def tasks(self) -> list[dict[str, object]] | None:
        """Each operation of each order with its unit and times, as the schedule file has them."""
        return None if self.schedule is None else task_records(self.instance, self.schedule)

    @property
    def changeover_time(self) -> Number | None:
        """The sum of all changeovers."""
        if self.schedule is None:
            return None
        return self.instance.to_time(changeover_time(self.instance, self.schedule))

    @property
    def time_unit(self) -> str | None:
        return self.instance.time_unit

    @property
    def time_to_best(self) -> float | None:
        return self.improvements[-1].seconds if self.improvements else None

    def to_dict(self) -> dict[str, Any]:
        """The object that `--json` prints."""
        keys = ("solver", "seed", "status", "objective", "bound", "sequence", "runtime")
        work = ("time_to_best", "iterations", "evaluations", "time_unit", "over_budget")
        fields = {"instance": self.instance.name} | {key: getattr(self, key) for key in keys + work}
        fields["sequencing"] = self.instance.sequencing
        fields["changeover_time"] = self.changeover_time
        if self.schedule and self.instance.sequencing == "free":
            fields["tasks"] = self.tasks
        if self.trace is not None:
            fields["trace"] = [self._step_dict(step) for step in self.trace]
        return fields

    def _step_dict(self, step: Step) -> dict[str, Any]:
        return {
            "iteration": step.iteration,
            "sequence": self.instance.names_of(step.sequence),
            "objective": self.instance.to_objective(step.cost),
            "best": self.instance.to_objective(step.best),
        }


class SolverError(Exception):
    """A solver failed, or its result did not pass the checker."""

    #: The checked best that it had found before it failed, if any.
    result: Result | None = None


class Interrupted(KeyboardInterrupt):
    """Ctrl-C ended a solve. `result` is the checked best so far, not a finished run."""

    def __init__(self, result: Result) -> None:
        super().__init__()
        self.result = result
