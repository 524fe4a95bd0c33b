"""The optimum under free sequencing, by trying every queue on every unit. For a few tasks only."""

import functools
import math

from shopbench.instances.schedule.schedule import changeover


def free_optimum(instance):
    """Put each task that is ready next on each unit in turn, as early as it can be."""
    orders, objective, width = instance.orders, instance.criterion, len(instance.operations)
    tasks = [
        (j, k) for j, order in enumerate(orders) for k in range(width) if order.times[k] is not None
    ]
    rank = {order: turn for turn, order in enumerate(instance.fixed)}

    def turn_of(order, operation):
        return (rank[order], operation) if order in rank else (len(rank), 0)

    def placements(order, operation, ready, units):
        """Each possible end, with the machine's units afterwards."""
        resource = instance.resources[instance.machine_of[operation]]
        time = orders[order].times[operation]
        if resource.units is None:
            yield resource.work(ready, time), units
        for unit, (free, last, turn) in enumerate(units):
            if turn <= turn_of(order, operation):
                prepared = resource.work(free, changeover(instance, operation, last, order))
                end = resource.work(max(ready, prepared), time)
                state = end, order, turn_of(order, operation)
                yield end, (*units[:unit], state, *units[unit + 1 :])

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

    idle = (((one.ready, None, (-1, 0)),) * (one.units or 0) for one in instance.resources)
    return least(frozenset(), tuple(idle))
