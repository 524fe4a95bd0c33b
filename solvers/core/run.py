"""One solver at work on one instance: its budget, and what it has found so far."""

import math
import threading
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from copy import copy
from dataclasses import dataclass
from typing import NamedTuple, SupportsIndex

from shopbench.instances import InputError, Instance, Schedule, earliest_schedule

from ..runtime import clock

_GRACE_SHARE, _GRACE_SECONDS = 0.1, 0.05

#: Each is called with every new Run, before its search begins.
watchers: list[Callable[["Run"], None]] = []


@dataclass(frozen=True)
class Budget:
    """A run ends at whichever limit comes first. None is no limit."""

    time_limit: float | None = None
    iterations: int | None = None

    def __post_init__(self) -> None:
        if self.time_limit is not None and not 0 < self.time_limit < math.inf:
            raise InputError(f"the time limit must be a positive number, not {self.time_limit}")
        if self.iterations is not None and self.iterations < 0:
            raise InputError(f"iterations must not be negative, got {self.iterations}")

    @property
    def allowance(self) -> float:
        """The seconds after which a run is over budget: its time limit, plus 10%, plus 50 ms."""
        if self.time_limit is None:
            return math.inf
        return self.time_limit * (1 + _GRACE_SHARE) + _GRACE_SECONDS


class Improvement(NamedTuple):
    seconds: float
    cost: int


class Step(NamedTuple):
    """A line of the trace."""

    iteration: int
    sequence: tuple[int, ...]
    cost: int
    best: int


class Findings(NamedTuple):
    """What a run holds at some moment."""

    cost: int | None
    sequence: tuple[int, ...] | None
    schedule: Schedule | None
    bound: int | None


class Run:
    """A solver reads its budget here and reports here. Threads may share one."""

    def __init__(
        self,
        instance: Instance,
        budget: Budget,
        seed: int,
        threads: int,
        tracing: bool = False,
        initial: tuple[int, ...] | None = None,
    ) -> None:
        self.instance = instance
        self.budget = budget
        self.seed = seed
        self.threads = threads
        self.initial = initial  # the positions of a sequence that the user wants to start from
        self.cost: int | None = None
        self.sequence: tuple[int, ...] | None = None
        self.schedule: Schedule | None = None  # only from solvers that time their own
        self.bound: int | None = None
        self.iterations: int | None = None
        self.evaluations: int | None = None
        self.improvements: list[Improvement] = []
        self.trace: list[Step] | None = [] if tracing else None
        self.stopped = False  # set to make every thread wind up
        self.in_time: Findings | None = None  # set if more was found after the allowance
        self.on_change: Callable[[], object] | None = None  # of the best solution
        self._lock = threading.Lock()
        self._started = clock.now()
        for watcher in list(watchers):
            watcher(self)

    def sibling(self) -> "Run":
        """A run with the same budget and deadline, which keeps its findings to itself."""
        other = Run(self.instance, self.budget, self.seed, 1, initial=self.initial)
        other._started = self._started
        return other

    @contextmanager
    def restricted_to(self, instance: Instance, budget: Budget | None = None) -> Iterator["Run"]:
        """A run on a problem with fewer solutions, such as one sequence under free sequencing.

        Its solutions and its work count here. Its bounds do not. A time limit in `budget` counts
        from the start of this run.
        """
        other = Run(instance, budget or self.budget, self.seed, self.threads, initial=self.initial)
        other._started, other.trace = self._started, self.trace
        other.on_change = lambda: self._keep(other.cost or 0, other.sequence, other.schedule, None)
        try:
            yield other
        finally:
            other.stopped = True
            if other.iterations is not None:
                self.count(other.iterations, other.evaluations or 0)

    def share(self, part: float) -> Budget:
        """That part of what is left, as a budget for `restricted_to`."""
        seconds, iterations = self.budget.time_limit, self.budget.iterations
        return Budget(
            seconds and self.elapsed + part * self.remaining,
            iterations and math.ceil(part * self.effort_left),
        )

    @property
    def elapsed(self) -> float:
        return clock.now() - self._started

    @property
    def remaining(self) -> float:
        """Seconds left: never negative, and infinite without a time limit."""
        if self.stopped:
            return 0.0
        limit = self.budget.time_limit
        return math.inf if limit is None else max(0.0, limit - self.elapsed)

    @property
    def effort_left(self) -> float:
        """Iterations left: infinite without a limit on them."""
        limit = self.budget.iterations
        return math.inf if limit is None else max(0, limit - (self.iterations or 0))

    @property
    def over_budget(self) -> bool:
        return self.elapsed > self.budget.allowance

    def leave_out(self, seconds: float) -> None:
        """Give back time that was not the solver's."""
        self._started += seconds

    def checkpoint(self) -> Callable[[], None]:
        """A function that takes the run back to where it stands now, its clock included."""
        held, counts, elapsed = self._findings(), (self.iterations, self.evaluations), self.elapsed
        found, trace = list(self.improvements), copy(self.trace)

        def undo() -> None:
            self.cost, self.sequence, self.schedule, self.bound = held
            (self.iterations, self.evaluations), self.in_time = counts, None
            self.improvements, self.trace = list(found), copy(trace)
            self.leave_out(self.elapsed - elapsed)
            if self.on_change:
                self.on_change()

        return undo

    def best_schedule(self) -> Schedule:
        """It must have a solution."""
        return self.schedule or earliest_schedule(self.instance, self.sequence or ())

    @property
    def proven(self) -> bool:
        return self.cost is not None and self.cost <= (self.bound or 0)

    def within_budget(self) -> bool:
        limit = self.budget.iterations
        return self.remaining > 0 and (limit is None or (self.iterations or 0) < limit)

    def running(self) -> bool:
        """Whether there is budget left, and something left to gain."""
        return not self.proven and self.within_budget()

    def count(self, iterations: int = 0, evaluations: int = 0) -> None:
        with self._lock:
            self.iterations = (self.iterations or 0) + int(iterations)
            self.evaluations = (self.evaluations or 0) + int(evaluations)

    def offer(
        self, sequence: Iterable[SupportsIndex], cost: SupportsIndex, seconds: float | None = None
    ) -> bool:
        """Report a sequence found now or at `seconds`, and learn whether it is the best so far."""
        improved = self._keep(int(cost), sequence, None, seconds)
        if improved and self.trace is not None and self.sequence is not None:
            self.step(self.sequence, cost)
        return improved

    def offer_schedule(self, schedule: Schedule, cost: int, seconds: float | None = None) -> bool:
        """Report a schedule that the solver has timed, such as one in which orders overtake."""
        return self._keep(cost, schedule.sequence, schedule, seconds)

    def settle(self, cost: int, sequence: Iterable[int] | None, schedule: Schedule | None) -> None:
        """Take a solution that is better by a second objective, even at a higher cost."""
        if self._keep(cost, sequence, schedule, None):
            return
        with self._lock:
            orders, now = None if sequence is None else tuple(sequence), self.elapsed
            found = [one for one in self.improvements if one.cost >= cost]
            if not found or found[-1].cost != cost:
                found.append(Improvement(now, cost))
            self.cost, self.sequence, self.schedule, self.improvements = (
                cost,
                orders,
                schedule,
                found,
            )

    def prove(self, bound: SupportsIndex) -> None:
        """Report that no solution costs less than `bound`."""
        with self._lock:
            self._mind_the_allowance(self.elapsed)
            self.bound = max(int(bound), self.bound or 0)

    def step(self, sequence: Iterable[SupportsIndex], cost: SupportsIndex) -> None:
        """Trace where the current iteration ended. Each new best is traced anyway."""
        if self.trace is None or self.cost is None:
            return
        line = Step(self.iterations or 0, tuple(map(int, sequence)), int(cost), self.cost)
        with self._lock:
            if self.trace and self.trace[-1].iteration == line.iteration:
                self.trace.pop()
            self.trace.append(line)

    def _keep(
        self,
        cost: int,
        sequence: Iterable[SupportsIndex] | None,
        schedule: Schedule | None,
        seconds: float | None,
    ) -> bool:
        with self._lock:
            if self.cost is not None and cost >= self.cost:
                return False
            orders = None if sequence is None else tuple(map(int, sequence))
            found = Improvement(self.elapsed if seconds is None else seconds, cost)
            self._mind_the_allowance(found.seconds)
            # One statement without a call, so that Ctrl-C cannot part a cost from its solution.
            self.cost, self.sequence, self.schedule = cost, orders, schedule
            self.improvements.append(found)
            if self.on_change:
                self.on_change()
            return True

    def _findings(self) -> Findings:
        return Findings(self.cost, self.sequence, self.schedule, self.bound)

    def _mind_the_allowance(self, seconds: float) -> None:
        if self.in_time is None and seconds > self.budget.allowance:
            self.in_time = self._findings()
