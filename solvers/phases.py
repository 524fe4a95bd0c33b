"""A solve in two phases: the best objective first, and then a second one at that cost.

The second is few moves from an earlier plan if there is one, and otherwise few changeovers.
"""

from collections.abc import Iterator
from contextlib import contextmanager

from shopbench.instances import InputError, Schedule, check
from shopbench.instances.replanning.earlier import EarlierPlan

from .auto import Auto
from .core.run import Budget, Run
from .core.solver import Solver
from .permutation.problem import seconds_for
from .permutation.secondary.search import SecondSearch

#: The first phase's share of the budget. It hands on what a proof leaves over.
_BEFORE_CHANGEOVERS, _BEFORE_MOVES = 0.85, 0.6
#: A plan that is kept may cost this much more than the best that was found. Less does not pay.
_TOLERANCE = 0.03


def search_in_phases(solver: Solver, run: Run, plan: EarlierPlan | None) -> None:
    instance, promised = run.instance, run.cost  # that of a sequence to start from
    if plan is None:
        with _share_of_budget(run, _BEFORE_CHANGEOVERS):
            solver.search(run)
        if run.cost is None or not run.within_budget():
            return
        if instance.sequencing == "common":
            _settle_sequence(run, None, 0)
        else:
            from .free.secondary import settle_changeovers  # which common sequencing need not load

            settle_changeovers(run)
        return
    kept = plan.schedule(instance)
    with _share_of_budget(run, _BEFORE_MOVES):
        _search_on(solver, run, plan, kept)
    enough = (run.cost or 0) + int((run.cost or 0) * _TOLERANCE)
    enough = enough if promised is None else min(enough, promised)
    if instance.sequencing == "common":
        _settle_sequence(run, plan, enough)
    else:
        from .free.secondary import settle_moves

        settle_moves(run, plan, kept, enough)


def _search_on(solver: Solver, run: Run, plan: EarlierPlan, kept: Schedule) -> None:
    """For the best objective. Under common sequencing, what is frozen is fixed in the instance."""
    instance = run.instance
    run.offer_schedule(kept, check(instance, kept))
    if instance.sequencing == "common" or not plan.frozen(instance):
        run.initial = run.initial or tuple(plan.sequence(instance))
        return solver.search(run)
    if not isinstance(solver, Auto) or run.initial:
        raise InputError("under free sequencing, --freeze needs auto, without --initial")
    from .free.search import Preferences, search_queues

    search_queues(run, kept, run.effort_left, Preferences(held=plan.frozen(instance)))


def _settle_sequence(run: Run, plan: EarlierPlan | None, enough: int) -> None:
    search = SecondSearch(run, run.sequence or (), plan, enough)
    try:
        for _ in search.slices():
            pass
    finally:  # also at Ctrl-C
        run.settle(search.cost, search.best, None)


@contextmanager
def _share_of_budget(run: Run, share: float) -> Iterator[None]:
    """Afterwards the run has the rest. After a solver that needs no budget, it gets the usual."""
    whole, run.budget = run.budget, run.share(share)
    try:
        yield
    finally:
        run.budget = whole
    if whole == Budget():
        run.budget = Budget(run.elapsed + (seconds_for(run.instance).time_limit or 0))
