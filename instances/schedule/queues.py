"""The other encoding of a schedule: a queue for each unit."""

from collections.abc import Sequence
from dataclasses import replace

from ..errors import InputError
from ..model.instance import Instance
from ..model.plant import Unit
from ..model.timing import changeover, unbroken_operations
from .decoder import earliest_schedule
from .schedule import Schedule

_Visit = tuple[int, int]  # an order and an operation
_MOST_PASSES = 200  # beyond one for each visit. Queues that allow no schedule would rise for ever


def left_shifted(instance: Instance, schedule: Schedule) -> Schedule | None:
    """The earliest schedule with the same units and queues, or None if they allow none.

    Every start rises from its release until no rule moves it. The given starts only decide the
    order of the visits in a pass, and with those of a feasible schedule the passes are few.
    """
    behind = _queue_predecessors(instance, schedule)
    visits = sorted(behind, key=lambda visit: schedule.starts[visit[0]][visit[1]] or 0)
    unbroken = [unbroken_operations(instance, order) for order in range(len(instance.orders))]
    starts = {visit: instance.orders[visit[0]].release for visit in visits}
    ends, floors, departures = dict(starts), dict(starts), dict(starts)
    for _ in range(_MOST_PASSES + len(visits)):
        before = dict(starts), dict(ends), dict(floors)
        for visit in visits:
            order, operation = visit
            number, ahead = schedule.unit_of(*visit), behind[visit]
            unit = instance.resources[instance.machine_of[operation]].unit(number)
            earlier = [(order, k) for k in instance.predecessors(order)[operation]]
            setup = changeover(instance, operation, ahead and ahead[0], order, number)
            prepared = unit.work(departures[ahead] if ahead else unit.ready, setup)
            ready = max(floors[visit], prepared, *(ends[one] for one in earlier))
            time = instance.orders[order].time_on(operation, number) or 0
            end = (Unit.unbroken if operation in unbroken[order] else Unit.work)(unit, ready, time)
            if end is None or end > instance.horizon:
                return None
            starts[visit], ends[visit] = unit.begin(end, time), end
            departures[visit] = max(departures[visit], end)
            longest = instance.operations[operation].max_wait
            for one in earlier:
                if instance.operations[one[1]].blocking:
                    departures[one] = max(departures[one], starts[visit])
                if longest is not None and (excess := starts[visit] - ends[one] - longest) > 0:
                    floors[one] = max(floors[one], starts[one] + excess)
        if before == (starts, ends, floors):
            operations = range(len(instance.operations))
            rows = (tuple(starts.get((j, k)) for k in operations) for j in range(len(unbroken)))
            return replace(schedule, starts=tuple(rows))
    return None


def behind_running_work(instance: Instance, sequence: Sequence[int]) -> Schedule:
    """For an instance with no head: the queues of any sequence, with running tasks put first."""
    listed = earliest_schedule(replace(instance, running={}), sequence)
    visits = (sorted(own, key=lambda visit: visit not in instance.running) for own in listed.visits)
    queues = replace(listed, sequence=None, visits=tuple(map(tuple, visits)))
    if (schedule := left_shifted(instance, queues)) is None:
        raise InputError("running: the orders block each other's way, or would wait too long")
    return schedule.of(instance)


def _queue_predecessors(instance: Instance, schedule: Schedule) -> dict[_Visit, _Visit | None]:
    """For each visit, the one before it on its unit."""
    behind: dict[_Visit, _Visit | None] = {}
    for resource, visits in zip(instance.resources, schedule.visits, strict=True):
        last: dict[int, _Visit] = {}
        for visit in visits:
            behind[visit] = last.get(unit := schedule.unit_of(*visit))
            if resource.units:
                last[unit] = visit
    return behind
