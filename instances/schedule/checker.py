"""The independent check of a timed schedule.

It uses nothing but the instance's data: no solver, no kernel, and neither the timing rule in
`decoder.py` nor the calendars' own arithmetic. Each rule of the problem is one method of `_Check`.
"""

from bisect import bisect_right
from collections.abc import Sequence
from itertools import pairwise

from ..model.instance import Instance
from ..model.plant import Resource
from .schedule import Schedule

_Visit = tuple[int, int]  # an order and an operation


class CheckError(Exception):
    """The schedule breaks a constraint."""


def check(instance: Instance, schedule: Schedule) -> int:
    """Return the schedule's cost, or raise CheckError at the first broken constraint.

    A schedule with a sequence must follow it. One without is judged under free sequencing.
    """
    _check_form(instance, schedule)
    checking = _Check(instance, schedule)
    checking.releases_and_precedences()
    checking.capacity_and_changeovers()
    if schedule.sequence is None:
        checking.turns(instance.fixed, "does not take the fixed orders first")
    else:
        _check_sequence(instance, schedule.sequence)
        checking.turns(schedule.sequence, "does not follow the sequence")
        if instance.sequencing == "common":
            checking.choice_of_units(schedule.sequence)
    return instance.criterion.cost(instance.orders, checking.completions())


def _check_form(instance: Instance, schedule: Schedule) -> None:
    """It has one start for each operation that is not skipped, on a unit of the right machine."""
    if len(schedule.starts) != len(instance.orders):
        raise CheckError(f"it times {len(schedule.starts)} of {len(instance.orders)} orders")
    work: list[list[_Visit]] = [[] for _ in instance.machines]
    for position, (order, starts) in enumerate(zip(instance.orders, schedule.starts, strict=True)):
        if len(starts) != len(order.times):
            raise CheckError(f"order {order.name!r} has {len(starts)} of {len(order.times)} starts")
        for operation, (time, start) in enumerate(zip(order.times, starts, strict=True)):
            if time is not None and type(start) is int:
                work[instance.machine_of[operation]].append((position, operation))
            elif time is not None or start is not None:
                fault = "skips" if time is None else "has no whole start time for"
                name = instance.operations[operation].name
                raise CheckError(f"order {order.name!r} {fault} {name!r}")
    if len(schedule.visits) != len(work):
        raise CheckError(f"it lists {len(schedule.visits)} of {len(work)} machines")
    units = schedule.units
    if units is not None and [*map(len, units)] != [*map(len, schedule.starts)]:
        raise CheckError("it does not give a unit for each operation of each order")
    for machine, (expected, visits) in enumerate(zip(work, schedule.visits, strict=True)):
        name, count = instance.machines[machine], instance.resources[machine].units
        if sorted(visits) != expected:
            raise CheckError(f"machine {name!r} does not do each of its operations once")
        for visit in visits if units and count else ():
            unit = schedule.unit_of(*visit)
            if type(unit) is not int or unit not in range(count or 0):
                raise CheckError(f"machine {name!r} has no unit {unit!r}")


def _check_sequence(instance: Instance, sequence: tuple[int, ...]) -> None:
    if sorted(sequence) != list(range(len(instance.orders))):
        raise CheckError("the sequence is not a permutation of the orders")
    if tuple(sequence[: len(instance.fixed)]) != instance.fixed:
        raise CheckError("the sequence does not begin with the fixed orders")


class _Check:
    """The rules, for a schedule of the right form."""

    def __init__(self, instance: Instance, schedule: Schedule) -> None:
        self._instance, self._schedule = instance, schedule
        self._ends: list[dict[int, int]] = [{} for _ in instance.orders]  # by operation
        #: The visits in turn, by machine and unit. A wait has no queue.
        self._queues: dict[tuple[int, int], list[_Visit]] = {}
        for machine, visits in enumerate(schedule.visits):
            resource = instance.resources[machine]
            for order, operation in visits:
                time = instance.orders[order].times[operation] or 0
                self._ends[order][operation] = _end(resource, self._start(order, operation), time)
                if resource.units:
                    unit = schedule.unit_of(order, operation)
                    self._queues.setdefault((machine, unit), []).append((order, operation))

    def completions(self) -> list[int]:
        pairs = zip(self._instance.orders, self._ends, strict=True)
        return [max([order.release, *ends.values()]) for order, ends in pairs]

    def releases_and_precedences(self) -> None:
        instance = self._instance
        for order, ends in enumerate(self._ends):
            release, predecessors = instance.orders[order].release, instance.predecessors(order)
            for operation in ends:
                start = self._start(order, operation)
                if start < release:
                    cause = f"its release is at {instance.to_time(release)}"
                    raise self._too_early(order, operation, "it is ready", cause)
                for earlier in predecessors[operation]:
                    if start < ends[earlier]:
                        name, end = (
                            instance.operations[earlier].name,
                            instance.to_time(ends[earlier]),
                        )
                        cause = f"it comes after {name!r}, which ends at {end}"
                        raise self._too_early(order, operation, "it is ready", cause)

    def capacity_and_changeovers(self) -> None:
        """A unit does one thing at a time, and has open time for each changeover."""
        instance = self._instance
        for (machine, _), queue in self._queues.items():
            resource = instance.resources[machine]
            free, previous = resource.ready, None
            for order, operation in queue:
                start = self._start(order, operation)
                prepared = _end(resource, free, _changeover(instance, operation, previous, order))
                if start < prepared:
                    cause = self._what_holds(previous, free, prepared, start)
                    raise self._too_early(
                        order, operation, "its machine is free and changed over", cause
                    )
                free, previous = self._ends[order][operation], order

    def turns(self, first: Sequence[int], fault: str) -> None:
        """Every unit takes these orders first and in turn, and their operations as listed."""
        instance, rank = self._instance, {order: turn for turn, order in enumerate(first)}

        def turn_of(order: int, operation: int) -> tuple[int, int]:
            return (rank[order], operation) if order in rank else (len(rank), 0)

        for (machine, _), queue in self._queues.items():
            for earlier, later in pairwise(queue):
                if turn_of(*earlier) > turn_of(*later):
                    raise CheckError(
                        f"machine {instance.machines[machine]!r} {fault}: "
                        f"{self._named(*earlier)} overtakes {self._named(*later)}"
                    )

    def choice_of_units(self, sequence: Sequence[int]) -> None:
        """A sequence decides the units: each visit takes the one that can end it first.

        The choice goes by the earliest times and not by the schedule's own, or else holding one
        order back could steer another to a unit that pays off later. On the same units, no schedule
        that passes the other rules ends anything earlier than the timing rule does.
        """
        instance = self._instance
        if all((resource.units or 1) == 1 for resource in instance.resources):
            return
        #: For each unit, when it is free and its last order.
        states: list[list[tuple[int, int | None]]] = [
            [(resource.ready, None)] * (resource.units or 1) for resource in instance.resources
        ]
        for order in sequence:
            release, ends = instance.orders[order].release, dict[int, int]()
            for operation, earlier in enumerate(instance.predecessors(order)):
                if operation not in self._ends[order]:
                    continue
                machine = instance.machine_of[operation]
                ready = max([release, *(ends[k] for k in earlier)])
                ends[operation], unit = self._earliest(order, operation, ready, states[machine])
                if instance.resources[machine].units is None:
                    continue
                if self._schedule.unit_of(order, operation) != unit:
                    raise CheckError(
                        f"order {instance.orders[order].name!r} is not on the unit that ends "
                        f"{instance.operations[operation].name!r} first"
                    )
                states[machine][unit] = ends[operation], order

    def _earliest(
        self, order: int, operation: int, ready: int, states: list[tuple[int, int | None]]
    ) -> tuple[int, int]:
        """The earliest end that any unit can give, and the first unit that gives it."""
        instance, time = self._instance, self._instance.orders[order].times[operation] or 0
        resource = instance.resources[instance.machine_of[operation]]
        best, tried = None, None
        for unit, state in enumerate(states):
            if best and (state == tried or max(ready, state[0]) + time >= best[0]):
                continue
            free, previous = tried = state
            prepared = _end(resource, free, _changeover(instance, operation, previous, order))
            end = _end(resource, max(ready, prepared), time)
            best = min(best or (end, unit), (end, unit))
        assert best
        return best

    def _start(self, order: int, operation: int) -> int:
        return self._schedule.starts[order][operation] or 0

    def _named(self, order: int, operation: int) -> str:
        instance = self._instance
        return f"{instance.operations[operation].name!r} of order {instance.orders[order].name!r}"

    def _what_holds(self, previous: int | None, free: int, prepared: int, start: int) -> str:
        shown = self._instance.to_time
        if start >= free:
            return f"its changeover ends at {shown(prepared)}"
        if previous is None:
            return f"the machine is ready at {shown(free)}"
        name = self._instance.orders[previous].name
        return f"it overlaps order {name!r}, which is there until {shown(free)}"

    def _too_early(self, order: int, operation: int, before: str, cause: str) -> CheckError:
        instance = self._instance
        return CheckError(
            f"order {instance.orders[order].name!r} starts {instance.operations[operation].name!r} "
            f"before {before}: {cause}, and its start is "
            f"{instance.to_time(self._start(order, operation))}"
        )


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
