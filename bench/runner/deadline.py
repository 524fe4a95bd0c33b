"""How long a run may take before it is killed, where the user does not say."""

from shopbench.instances import Instance
from shopbench.solvers import Budget

#: For one stretch off the run's clock: importing a solver, or compiling a kernel.
SETUP_SECONDS = 900.0

_GRACE_SECONDS, _GRACE_SHARE = 5.0, 0.25
_CHECK_SECONDS_PER_OPERATION = 2e-5
_WITH_ITERATIONS, _WITHOUT_BUDGET = 3600.0, 600.0


def deadline_for(instance: Instance, budget: Budget) -> float:
    if budget.time_limit is None:
        return _WITHOUT_BUDGET if budget.iterations is None else _WITH_ITERATIONS
    checking = len(instance.orders) * len(instance.operations) * _CHECK_SECONDS_PER_OPERATION
    return budget.time_limit * (1 + _GRACE_SHARE) + _GRACE_SECONDS + checking
