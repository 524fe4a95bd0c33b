"""When a run is killed."""

import math
from dataclasses import dataclass

import psutil

from shopbench.instances import InputError, Instance
from shopbench.solvers import Budget
from shopbench.solvers.runtime.processes import MEGABYTE

#: For one stretch off the run's clock: importing a solver, or compiling a kernel.
SETUP_SECONDS = 900.0

_GRACE_SECONDS, _GRACE_SHARE = 5.0, 0.25
_CHECK_SECONDS_PER_OPERATION = 2e-5
_WITH_ITERATIONS, _WITHOUT_BUDGET = 3600.0, 600.0
_SHARE_OF_HOST, _LEAST_MEGABYTES = 0.8, 1024


@dataclass(frozen=True)
class Limits:
    """Seconds on the run's clock, and megabytes. None asks for the default."""

    deadline: float | None = None
    memory: float | None = None

    def __post_init__(self) -> None:
        for name, value in ("deadline", self.deadline), ("memory limit", self.memory):
            if value is not None and not 0 < value < math.inf:
                raise InputError(f"the {name} must be a positive number, not {value:g}")

    def seconds_for(self, instance: Instance, budget: Budget) -> float:
        if self.deadline is not None:
            return self.deadline
        if budget.time_limit is None:
            return _WITHOUT_BUDGET if budget.iterations is None else _WITH_ITERATIONS
        checking = len(instance.orders) * len(instance.operations) * _CHECK_SECONDS_PER_OPERATION
        return budget.time_limit * (1 + _GRACE_SHARE) + _GRACE_SECONDS + checking

    def megabytes_for(self, workers: int) -> float:
        """For each of so many workers on this host."""
        share = psutil.virtual_memory().total * _SHARE_OF_HOST / workers // MEGABYTE
        return self.memory or max(_LEAST_MEGABYTES, share)
