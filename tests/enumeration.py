"""The optimum under free sequencing, by trying every queue on every unit. For a few tasks only."""

import functools
import itertools
import math
from contextlib import suppress

from shopbench.instances import CheckError, Schedule, check, earliest_schedule
from shopbench.instances.model.features import Feature
from shopbench.instances.model.plant import Unit
from shopbench.instances.model.timing import changeover
from shopbench.instances.schedule.queues import left_shifted


def free_optimum(instance):
    can_hold_back = instance.features & {Feature.LONGEST_WAITS, Feature.BLOCKING}
    return _by_queues(instance) if can_hold_back else _by_next_task(instance)


def _by_next_task(instance):
    """Put each task that is ready next on each unit in turn, as early as it can be."""
    orders, objective, width = instance.orders, instance.criterion, len(instance.operations)
    tasks = [
        (j, k) for j, order in enumerate(orders) for k in range(width) if order.times[k] is not None
    ]
    rank = {order: turn for turn, order in enumerate(instance.fixed)}
    first_on = {(instance.machine_of[k], unit): (j, k) for (j, k), unit in instance.running.items()}

    def turn_of(order, operation):
        return (rank[order], operation) if order in rank else (len(rank), 0)

    def placements(order, operation, ready, units):
        """Each possible end, with the machine's units afterwards."""
        resource = instance.resources[instance.machine_of[operation]]
        work = Unit.work if instance.operations[operation].pausable else Unit.unbroken
        if resource.units is None:
            yield work(resource, ready, orders[order].times[operation]), units
            return
        for number in instance.units_for(order, operation):
            unit, (free, last, turn) = resource.unit(number), units[number]
            prepared = unit.work(free, changeover(instance, operation, last, order, number))
            end = work(unit, max(ready, prepared), orders[order].time_on(operation, number))
            first = first_on.get((instance.machine_of[operation], number))
            if last is None and first not in (None, (order, operation)):
                continue
            if end is not None and turn <= turn_of(order, operation):
                state = end, order, turn_of(order, operation)
                yield end, (*units[:number], state, *units[number + 1 :])

    @functools.cache
    def least(placed, machines):
        ends = dict(placed)
        if len(ends) == len(tasks):
            completions = (
                max([order.release, *(end for (j, _), end in placed if j == position)])
                for position, order in enumerate(orders)
            )
            return objective.cost(orders, completions)
        best = math.inf
        for order, operation in tasks:
            before = [ends.get((order, k)) for k in instance.predecessors(order)[operation]]
            if (order, operation) in ends or None in before:
                continue
            m, ready = instance.machine_of[operation], max([orders[order].release, *before])
            for end, units in placements(order, operation, ready, machines[m]):
                after = (*machines[:m], units, *machines[m + 1 :])
                best = min(best, least(placed | {((order, operation), end)}, after))
        return best

    idle = (
        tuple((one.unit(k).ready, None, (-1, 0)) for k in range(one.units or 0))
        for one in instance.resources
    )
    return least(frozenset(), tuple(idle))


def _by_queues(instance):
    return min(check(instance, schedule) for schedule in free_schedules(instance))


def free_schedules(instance):
    """Time every choice of units and queues."""
    listed = earliest_schedule(instance, range(len(instance.orders)))
    machines = map(functools.partial(_queues_of, instance), instance.resources, listed.visits)
    for choice in itertools.product(*machines):
        units = [[0] * len(instance.operations) for _ in instance.orders]
        for (order, operation), unit in itertools.chain(*choice):
            units[order][operation] = unit
        visits = tuple(tuple(visit for visit, _ in queues) for queues in choice)
        if schedule := left_shifted(instance, Schedule(None, listed.starts, visits, units)):
            with suppress(CheckError):  # the fixed orders are not first
                check(instance, schedule)
                yield schedule


def _queues_of(instance, resource, visits):
    """Each way for one machine, as its visits with their units, unit by unit."""
    turns = itertools.permutations(visits) if resource.units else [visits]
    return {
        tuple(sorted(zip(turn, units, strict=True), key=lambda pair: pair[1]))
        for turn in turns
        for units in itertools.product(*(instance.units_for(*visit) for visit in turn))
    }
