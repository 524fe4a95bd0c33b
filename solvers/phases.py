"""A solve in two phases: the best objective first, and then a second one at that cost.

The second is few moves from an earlier plan if there is one, and otherwise few changeovers.
"""

import math
from collections.abc import Iterator
from contextlib import contextmanager

from shopbench.instances import check
from shopbench.instances.replanning.earlier import EarlierPlan

from .core.run import Budget, Run
from .core.solver import Solver
from .permutation.problem import seconds_for
from .permutation.secondary.search import SecondSearch

#: The first phase's share of the budget. It hands on what a proof leaves over.
_BEFORE_CHANGEOVERS, _BEFORE_MOVES = 0.85, 0.6
#: A plan that is kept may cost this much more than the best that was found. Less does not pay.
_TOLERANCE = 0.04


def search_in_phases(solver: Solver, run: Run, plan: EarlierPlan | None) -> None:
    instance = run.instance
    if plan:
        kept = plan.schedule(instance)
        run.initial = run.initial or tuple(plan.sequence(instance))
        run.offer_schedule(kept, check(instance, kept))
    with _share_of_budget(run, _BEFORE_MOVES if plan else _BEFORE_CHANGEOVERS):
        solver.search(run)
    if run.cost is None or run.sequence is None:
        return
    enough = run.cost + int(run.cost * _TOLERANCE) if plan else 0
    search = SecondSearch(run, run.sequence, plan, enough)
    try:
        for _ in search.slices():
            pass
    finally:  # also at Ctrl-C
        run.settle(search.cost, search.best, None)


@contextmanager
def _share_of_budget(run: Run, share: float) -> Iterator[None]:
    """Afterwards the run has the rest. After a solver that needs no budget, it gets the usual."""
    whole = run.budget
    run.budget = Budget(
        whole.time_limit and whole.time_limit * share,
        whole.iterations and math.ceil(whole.iterations * share),
    )
    try:
        yield
    finally:
        run.budget = whole
    if whole == Budget():
        run.budget = Budget(run.elapsed + (seconds_for(run.instance).time_limit or 0))
