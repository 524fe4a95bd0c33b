"""Take the needless waiting out of a non-permutation schedule."""

from collections.abc import Sequence
from itertools import pairwise

from shopbench.instances import Instance, Schedule
from shopbench.instances.schedule.schedule import changeover

from .turns import Visit


def shifted_left(
    instance: Instance, visits: tuple[tuple[Visit, ...], ...], by_start: Sequence[Visit]
) -> Schedule:
    """The earliest schedule with these visits, which must be those of a feasible one.

    Starts only rise, and never above that schedule's, so the passes end. In its order of starts
    they are few: only visits of no length can wait for one that comes later.
    """
    waits = _waits(instance, visits)
    starts = {visit: instance.orders[visit[0]].release for visit in by_start}
    for first, *_ in filter(None, visits):
        starts[first] = max(starts[first], changeover(instance, first[1], None, first[0]))
    settled = None
    while settled != starts:
        settled = dict(starts)
        for visit in by_start:
            starts[visit] = max([starts[visit], *(starts[on] + lag for on, lag in waits[visit])])
    operations = range(len(instance.operations))
    rows = (tuple(starts.get((j, k)) for k in operations) for j in range(len(instance.orders)))
    return Schedule(None, tuple(rows), visits)


def _waits(
    instance: Instance, visits: tuple[tuple[Visit, ...], ...]
) -> dict[Visit, list[tuple[Visit, int]]]:
    """For each visit, those that it follows, with the least time from their start to its own."""
    waits = {
        (position, operation): [((position, k), order.times[k] or 0) for k in earlier]
        for position, order in enumerate(instance.orders)
        for operation, earlier in enumerate(instance.predecessors(position))
    }
    for on_machine in visits:
        for previous, (order, operation) in pairwise(on_machine):
            work = instance.orders[previous[0]].times[previous[1]] or 0
            lag = work + changeover(instance, operation, previous[0], order)
            waits[order, operation].append((previous, lag))
    return waits
