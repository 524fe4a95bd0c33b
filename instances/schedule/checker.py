"""The independent check of a timed schedule.

It uses nothing but the instance's data: no solver, no kernel, and neither the timing rule in
`schedule.py` nor the calendars' own arithmetic.
"""

from bisect import bisect_right

from ..model.instance import Instance
from ..model.plant import Resource
from .schedule import Schedule

#: (order, operation) pairs in turn.
_Visits = list[tuple[int, int]]


class CheckError(Exception):
    """The schedule breaks a constraint."""


def check(instance: Instance, schedule: Schedule) -> int:
    """Return the schedule's cost, or raise CheckError at the first broken constraint."""
    if len(schedule.starts) != len(instance.orders):
        raise CheckError(f"it times {len(schedule.starts)} of {len(instance.orders)} orders")
    ends = [_check_order(instance, order, starts) for order, starts in enumerate(schedule.starts)]
    _check_visits(instance, schedule)
    queues = _queues(instance, schedule)
    for (machine, _), visits in queues.items():
        _check_unit(instance, schedule, instance.resources[machine], visits, ends)
    if schedule.sequence is None:
        _check_turns(instance, queues, instance.fixed, "does not take the fixed orders first")
    else:
        _check_sequence(instance, schedule.sequence)
        _check_turns(instance, queues, schedule.sequence, "does not follow the sequence")
        if any((resource.units or 1) > 1 for resource in instance.resources):
            _check_choice_of_units(instance, schedule, schedule.sequence)
    return instance.criterion.cost(instance.orders, map(max, ends))


def _end(resource: Resource, moment: int, duration: int) -> int:
    """Walk through the open stretches from `moment` until they hold `duration`."""
    hours = resource.calendar
    if hours is None or duration == 0:
        return moment + duration
    stretches, period = hours.stretches, hours.period
    offset = max(0, moment - hours.repeats_from) // period * period
    moment -= offset
    while True:
        for index in range(bisect_right(stretches, moment, key=lambda s: s[1]), len(stretches)):
            begin, end = max(moment, stretches[index][0]), stretches[index][1]
            if duration <= end - begin:
                return offset + begin + duration
            duration -= end - begin
        moment = hours.repeats_from
        each = sum(end - begin for begin, end in stretches if begin >= moment)
        whole = (duration - 1) // each
        offset, duration = offset + (1 + whole) * period, duration - whole * each


def _changeover(instance: Instance, operation: int, previous: int | None, order: int) -> int:
    name = instance.operations[operation].changeover
    if name is None or previous == order:
        return 0
    table = instance.changeovers[name]
    column = table.index[order]
    return (
        table.initial.item(column)
        if previous is None
        else table.matrix.item(table.index[previous], column)
    )


def _check_order(instance: Instance, position: int, starts: tuple[int | None, ...]) -> list[int]:
    """Check skips, the release and precedence, and return the end of each operation."""
    order = instance.orders[position]
    if len(starts) != len(order.times):
        raise CheckError(f"order {order.name!r} has {len(starts)} of {len(order.times)} starts")
    ends: list[int] = []
    for operation, machine, time, start in zip(
        instance.operations, instance.machine_of, order.times, starts, strict=True
    ):
        ready = order.release
        for earlier in operation.after:
            ready = max(ready, ends[earlier])
        if time is None and start is None:
            ends.append(ready)
        elif time is None or type(start) is not int:
            fault = "skips" if time is None else "has no whole start time for"
            raise CheckError(f"order {order.name!r} {fault} {operation.name!r}")
        elif start < ready:
            raise CheckError(f"order {order.name!r} starts {operation.name!r} before it is ready")
        else:
            ends.append(_end(instance.resources[machine], start, time))
    return ends


def _check_visits(instance: Instance, schedule: Schedule) -> None:
    """Each machine does exactly its own work, once."""
    work: list[_Visits] = [[] for _ in instance.machines]
    for position, order in enumerate(instance.orders):
        for operation, time in enumerate(order.times):
            if time is not None:
                work[instance.machine_of[operation]].append((position, operation))
    if len(schedule.visits) != len(work):
        raise CheckError(f"it lists {len(schedule.visits)} of {len(work)} machines")
    for name, expected, visits in zip(instance.machines, work, schedule.visits, strict=True):
        if sorted(visits) != expected:
            raise CheckError(f"machine {name!r} does not do each of its operations once")


def _queues(instance: Instance, schedule: Schedule) -> dict[tuple[int, int], _Visits]:
    """The visits by machine and unit. A wait has no queue."""
    units = schedule.units
    if units is not None and [*map(len, units)] != [*map(len, schedule.starts)]:
        raise CheckError("it does not give a unit for each operation of each order")
    queues: dict[tuple[int, int], _Visits] = {}
    for machine, visits in enumerate(schedule.visits):
        if (count := instance.resources[machine].units) is None:
            continue
        for order, operation in visits:
            unit = units[order][operation] if units else 0
            if type(unit) is not int or not 0 <= unit < count:
                raise CheckError(f"machine {instance.machines[machine]!r} has no unit {unit!r}")
            queues.setdefault((machine, unit), []).append((order, operation))
    return queues


def _check_unit(
    instance: Instance,
    schedule: Schedule,
    resource: Resource,
    visits: _Visits,
    ends: list[list[int]],
) -> None:
    """No overlap, and open time for the changeover between direct neighbours."""
    free, previous = resource.ready, None
    for order, operation in visits:
        start = schedule.starts[order][operation] or 0
        if start < _end(resource, free, _changeover(instance, operation, previous, order)):
            raise CheckError(
                f"order {instance.orders[order].name!r} starts "
                f"{instance.operations[operation].name!r} "
                "before its machine is free and changed over"
            )
        free, previous = ends[order][operation], order


def _check_sequence(instance: Instance, sequence: tuple[int, ...]) -> None:
    if sorted(sequence) != list(range(len(instance.orders))):
        raise CheckError("the sequence is not a permutation of the orders")
    if tuple(sequence[: len(instance.fixed)]) != instance.fixed:
        raise CheckError("the sequence does not begin with the fixed orders")


def _check_turns(
    instance: Instance, queues: dict[tuple[int, int], _Visits], first: tuple[int, ...], fault: str
) -> None:
    """Every unit takes these orders first and in turn, and their operations as listed."""
    rank = {order: position for position, order in enumerate(first)}
    for (machine, _), visits in queues.items():
        turns = [(rank[order], k) if order in rank else (len(rank), 0) for order, k in visits]
        if turns != sorted(turns):
            raise CheckError(f"machine {instance.machines[machine]!r} {fault}")


def _check_choice_of_units(
    instance: Instance, schedule: Schedule, sequence: tuple[int, ...]
) -> None:
    """A sequence decides the units: each visit takes the one that can end it first.

    The choice goes by the earliest times and not by the schedule's own, or else holding one order
    back could steer another to a unit that pays off later. On the same units, no schedule that
    passes the other checks ends anything earlier than the timing rule does.
    """
    state: dict[tuple[int, int], tuple[int, int | None]] = {}  # free from, and the last order
    for position in sequence:
        order, ends = instance.orders[position], list[int]()
        for number, (time, machine) in enumerate(
            zip(order.times, instance.machine_of, strict=True)
        ):
            operation, resource = instance.operations[number], instance.resources[machine]
            ready = max([order.release, *(ends[earlier] for earlier in operation.after)])
            if time is None or resource.units is None:
                ends.append(_end(resource, ready, time or 0))
                continue
            possible = []
            for unit in range(resource.units):
                free, previous = state.get((machine, unit), (resource.ready, None))
                prepared = _end(resource, free, _changeover(instance, number, previous, position))
                possible.append(_end(resource, max(ready, prepared), time))
            ends.append(min(possible))
            unit = possible.index(ends[-1])
            if schedule.unit_of(position, number) != unit:
                raise CheckError(
                    f"order {order.name!r} is not on the unit that ends {operation.name!r} first"
                )
            state[machine, unit] = (ends[-1], position)
