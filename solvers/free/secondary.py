"""The second phase under free sequencing: few changeovers, or few moves from an earlier plan."""

from collections.abc import Iterator
from itertools import islice, product, takewhile

import numpy as np

from shopbench.instances import Instance, Schedule, check
from shopbench.instances.replanning.earlier import EarlierPlan
from shopbench.instances.schedule.schedule import changeover_time

from ..core.run import Run
from ..permutation.problem import SLICE
from .plan import leading_visits, plan_of
from .restoring import HELD, NEW, restore
from .search import Preferences, Visit, search_queues
from .timing import Found, Timing

_LEAST_EFFORT, _VISITS_SQUARED_PER_SLICE = 20, 5  # a small instance needs no more annealing
_MOST_CHOICES = 200  # of units for the fixed orders

# Tuned on three generated weeks of 70 orders.
_ROUNDS = 6
_USUALLY_MOVED = 0.15  # of the visits. The price of a move shares the tolerated loss among those
_WORK_PER_VISIT = 10  # in the units of SLICE, each time that a plan is timed


def settle_changeovers(run: Run) -> None:
    instance, best = run.instance, Found(run.best_schedule(), run.cost or 0)

    def rank(found: Found) -> tuple[int, int]:
        return found.cost, changeover_time(instance, found.schedule)

    if rank(best)[1] and run.within_budget():
        effort = min(run.effort_left, _enough_effort(instance))
        found = search_queues(run, best.schedule, effort, Preferences(fewer_changeovers=True))
        best = min(best, found or best, key=rank)
        # The annealing leaves fixed orders on their units. A small instance has time for others.
        for start in takewhile(
            lambda _: run.within_budget(), _on_other_units(instance, best.schedule)
        ):
            found = search_queues(run, start, 1, Preferences(fewer_changeovers=True))
            best = min(best, found or best, key=rank)
        run.settle(best.cost, best.schedule.sequence, best.schedule)


def _on_other_units(instance: Instance, schedule: Schedule) -> Iterator[Schedule]:
    """Its queues, untimed, with each choice of units for the fixed orders."""
    turns = {visit: turn for turn, visit in enumerate(dict.fromkeys(leading_visits(instance)))}
    choices = {visit: own for visit in turns if len(own := instance.units_for(*visit)) > 1}
    if not (choices and schedule.units):
        return
    visits = tuple(
        tuple(sorted(own, key=lambda v: turns.get(v, len(turns)))) for own in schedule.visits
    )
    for chosen in islice(product(*choices.values()), _MOST_CHOICES):
        units = [list(row) for row in schedule.units]
        for (order, operation), unit in zip(choices, chosen, strict=True):
            units[order][operation] = unit
        yield Schedule(None, schedule.starts, visits, tuple(map(tuple, units)))


def settle_moves(run: Run, plan: EarlierPlan, kept: Schedule, enough: int) -> None:
    """Seek the fewest moves at which the cost is low `enough`.

    Rounds of annealing put a price on each move. The first ones go on from the kept plan until that
    costs little enough, and the others from the best plan. Each ends by undoing what it can.
    """
    instance, known = run.instance, plan.visits(run.instance)

    def rank(found: Found) -> tuple[int, ...]:
        moved = len(plan.moved(instance, found.schedule))
        return max(found.cost, enough), moved, found.cost, changeover_time(instance, found.schedule)

    start = Found(kept, check(instance, kept))
    best = min(start, Found(run.best_schedule(), run.cost or 0), key=rank)
    price = 1 + int((enough - (run.cost or 0)) / (1 + _USUALLY_MOVED * len(known)))
    priced = Preferences(
        earlier=_queues(instance, plan), displacement=price, held=plan.frozen(instance)
    )
    try:
        if best is start and len(known) == sum(map(len, kept.visits)):
            return  # nothing has moved, and there is no new work to find a place for
        restorer = _Restorer(run, plan, enough)
        best = min(best, restorer.restored(best), key=rank)
        for left in range(_ROUNDS, 0, -1):
            if not run.within_budget():
                break
            is_onward = left > _ROUNDS / 2 and start is not best
            with run.restricted_to(instance, run.share(0.9 / left)) as part:
                part.seed, effort = run.seed + left, min(part.effort_left, _enough_effort(instance))
                found = search_queues(part, (start if is_onward else best).schedule, effort, priced)
            if found and found.cost <= enough:
                start = best = min(best, found, restorer.restored(found), key=rank)
            elif found and is_onward:
                start = found
    finally:  # also at Ctrl-C
        run.settle(best.cost, best.schedule.sequence, best.schedule)


class _Restorer:
    def __init__(self, run: Run, plan: EarlierPlan, enough: int) -> None:
        instance, count = run.instance, len(run.instance.orders)
        self._run, self._enough, self._timing = run, enough, Timing(instance)
        queued = (visit for visit, task in plan.visits(instance).items() if task.unit is not None)
        nodes = np.array([k * count + order for order, k in queued], np.int64)
        self._turns = np.full(len(self._timing.network.visits), NEW, np.int64)
        self._turns[nodes] = np.arange(len(nodes))
        for order, k in (*leading_visits(instance), *plan.frozen(instance)):
            self._turns[k * count + order] = HELD
        orders = np.arange(len(self._turns)).reshape(-1, count).T
        each = max(1, SLICE // (_WORK_PER_VISIT * len(self._turns)))
        #: Whole orders and then single visits, with their scratch, in slices.
        self._slices = [
            np.hstack([groups[first : first + each]] * 2)
            for groups in (np.ascontiguousarray(orders), nodes[::-1, None])
            for first in range(0, len(groups), each)
        ]

    def restored(self, found: Found) -> Found:
        """What costs nothing is undone first, so that the tolerance goes where it is needed."""
        network, timer = self._timing.network, self._timing.timer
        plan, run = plan_of(network, found.schedule), self._run
        for limit in (found.cost, (found.cost + self._enough) // 2, self._enough):
            has_moved = True
            while has_moved:
                has_moved = False
                for groups in takewhile(lambda _: run.within_budget(), self._slices):
                    if restore(network, timer, plan, self._turns, groups, limit):
                        has_moved = True
                        run.count(1)
        return self._timing.found(plan) or found


def _queues(instance: Instance, plan: EarlierPlan) -> dict[tuple[int, int], list[Visit]]:
    queues: dict[tuple[int, int], list[Visit]] = {}
    for visit, task in plan.visits(instance).items():
        if task.unit is not None:
            queues.setdefault((instance.machine_of[task.operation], task.unit), []).append(visit)
    return queues


def _enough_effort(instance: Instance) -> int:
    visits = sum(time is not None for order in instance.orders for time in order.times)
    return _LEAST_EFFORT + visits**2 // _VISITS_SQUARED_PER_SLICE
