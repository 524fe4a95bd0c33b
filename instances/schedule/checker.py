"""The independent check of a timed schedule.

It uses nothing but the instance's data: no solver, no kernel, and neither the timing rule in
model/timing.py nor the calendars' own arithmetic. Each rule of the problem is a method of `_Check`.
"""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from ..model.instance import Instance
from ..model.plant import Unit
from .schedule import Schedule

_Visit = tuple[int, int]  # an order and an operation
_State = tuple[int, int | None]  # of a unit: when it is free, and its last order
_MOST_ROUNDS = 10_000  # of putting an order off, so that it waits nowhere for too long


class _Timing(NamedTuple):
    end: int
    unit: int
    start: int  # the first moment of work


class CheckError(Exception):
    """The schedule breaks a constraint."""


def check(instance: Instance, schedule: Schedule) -> int:
    """Return the schedule's cost, or raise CheckError at the first broken constraint.

    A schedule with a sequence must follow it. One without is judged under free sequencing.
    """
    _check_form(instance, schedule)
    checking = _Check(instance, schedule)
    checking.releases_and_precedences()
    checking.running_work()
    checking.capacity_and_changeovers()
    checking.unbroken_work()
    checking.longest_waits()
    if schedule.sequence is None:
        checking.turns(instance.fixed, "does not take the fixed orders first")
    else:
        _check_sequence(instance, schedule.sequence)
        checking.turns(schedule.sequence, "does not follow the sequence")
        if instance.sequencing == "common":
            checking.choice_of_units(schedule.sequence)
    return instance.criterion.cost(instance.orders, checking.completions(), checking.changeovers)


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
            if instance.orders[visit[0]].time_on(visit[1], unit) is None:
                label, order = instance.resources[machine].labels[unit], instance.orders[visit[0]]
                raise CheckError(f"unit {label!r} of {name!r} cannot take order {order.name!r}")


def _check_sequence(instance: Instance, sequence: tuple[int, ...]) -> None:
    if sorted(sequence) != list(range(len(instance.orders))):
        raise CheckError("the sequence is not a permutation of the orders")
    if tuple(sequence[: len(instance.fixed)]) != instance.fixed:
        raise CheckError("the sequence does not begin with the fixed orders")


class _Check:
    """The rules, for a schedule of the right form."""

    def __init__(self, instance: Instance, schedule: Schedule) -> None:
        self._instance, self._schedule = instance, schedule
        self._timings: list[dict[int, _Timing]] = [{} for _ in instance.orders]  # by operation
        self.changeovers = 0  # their sum, once they have been checked
        #: The visits in turn, by machine and unit. A wait has no queue.
        self._queues: dict[tuple[int, int], list[_Visit]] = {}
        for machine, visits in enumerate(schedule.visits):
            resource = instance.resources[machine]
            for order, operation in visits:
                unit = schedule.unit_of(order, operation) if resource.units else 0
                time = instance.orders[order].time_on(operation, unit) or 0
                start, end = _span(resource.unit(unit), self._start(order, operation), time)
                self._timings[order][operation] = _Timing(end, unit, start)
                if resource.units:
                    self._queues.setdefault((machine, unit), []).append((order, operation))

    def completions(self) -> list[int]:
        pairs = zip(self._instance.orders, self._timings, strict=True)
        return [max([order.release, *(one.end for one in own.values())]) for order, own in pairs]

    def releases_and_precedences(self) -> None:
        instance = self._instance
        for order, timings in enumerate(self._timings):
            release, predecessors = instance.orders[order].release, instance.predecessors(order)
            for operation in timings:
                start = self._start(order, operation)
                if start < release:
                    cause = f"its release is at {instance.to_time(release)}"
                    raise self._too_early(order, operation, "it is ready", cause)
                for earlier in predecessors[operation]:
                    if start < timings[earlier].end:
                        name, end = (
                            instance.operations[earlier].name,
                            instance.to_time(timings[earlier].end),
                        )
                        cause = f"it comes after {name!r}, which ends at {end}"
                        raise self._too_early(order, operation, "it is ready", cause)

    def running_work(self) -> None:
        instance = self._instance
        for visit, unit in instance.running.items():
            machine = instance.machine_of[visit[1]]
            if self._queues.get((machine, unit), [])[:1] != [visit]:
                raise CheckError(
                    f"{self._named(*visit)} is running, but it is not first on its unit of "
                    f"{instance.machines[machine]!r}"
                )

    def capacity_and_changeovers(self) -> None:
        """A unit does one thing at a time, and has open time for each changeover."""
        instance = self._instance
        for (machine, number), queue in self._queues.items():
            unit = instance.resources[machine].unit(number)
            free, previous = unit.ready, None
            for order, operation in queue:
                start = self._start(order, operation)
                changeover = _changeover(instance, unit, operation, previous, order)
                prepared = _end(unit, free, changeover)
                self.changeovers += changeover
                if start < prepared:
                    cause = self._what_holds(operation, previous, free, prepared, start)
                    raise self._too_early(
                        order, operation, "its machine is free and changed over", cause
                    )
                free, previous = self._departure(order, operation, self._timings[order]), order

    def unbroken_work(self) -> None:
        instance = self._instance
        if all(op.pausable and op.max_wait is None for op in instance.operations):
            return
        for order, timings in enumerate(self._timings):
            for operation, (end, unit, start) in timings.items():
                pauses = end - start != instance.orders[order].time_on(operation, unit)
                if pauses and (rule := self._rule_against_pausing(order, operation)):
                    raise CheckError(f"{self._named(order, operation)} pauses, against {rule}")

    def longest_waits(self) -> None:
        instance = self._instance
        if all(operation.max_wait is None for operation in instance.operations):
            return
        for order, timings in enumerate(self._timings):
            for before, operation, excess in self._excess_waits(order, timings):
                longest = instance.operations[operation].max_wait or 0
                raise CheckError(
                    f"{self._named(order, operation)} waits {instance.to_time(longest + excess)} "
                    f"after {instance.operations[before].name!r}, but its max_wait is "
                    f"{instance.to_time(longest)}"
                )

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
        states: list[list[_State]] = [
            [(resource.unit(k).ready, None) for k in range(resource.units or 1)]
            for resource in instance.resources
        ]
        for order in sequence:
            earliest = self._earliest_timings(order, states)
            for operation, timing in earliest.items():
                if timing.unit != self._timings[order][operation].unit:
                    raise CheckError(
                        f"order {instance.orders[order].name!r} is not on the unit that ends "
                        f"{instance.operations[operation].name!r} first"
                    )
                if instance.resources[machine := instance.machine_of[operation]].units:
                    free = self._departure(order, operation, earliest)
                    states[machine][timing.unit] = free, order

    def _earliest_timings(self, order: int, states: list[list[_State]]) -> dict[int, _Timing]:
        """Behind units in these states, and put off until no wait is too long."""
        instance = self._instance
        floors = dict.fromkeys(sorted(self._timings[order]), instance.orders[order].release)
        for _ in range(_MOST_ROUNDS):
            timings, own = dict[int, _Timing](), dict[int, list[_State]]()
            for operation, floor in floors.items():
                machine = instance.machine_of[operation]
                units = own.setdefault(machine, states[machine].copy())
                ends = (timings[k].end for k in instance.predecessors(order)[operation])
                timings[operation] = self._earliest(order, operation, max([floor, *ends]), units)
                if instance.resources[machine].units:
                    units[timings[operation].unit] = timings[operation].end, order
            if not (excesses := list(self._excess_waits(order, timings))):
                return timings
            for before, _, excess in excesses:
                floors[before] = max(floors[before], timings[before].start + excess)
        raise CheckError(f"the timing rule finds no time for order {instance.orders[order].name!r}")

    def _earliest(self, order: int, operation: int, ready: int, states: list[_State]) -> _Timing:
        """On the first of the units that give the earliest end."""
        instance, best, tried = self._instance, None, None
        machine, unbroken = (
            instance.machine_of[operation],
            self._rule_against_pausing(order, operation),
        )
        resource, are_equal = instance.resources[machine], instance.has_equal_units(machine)
        own = self._timings[order][operation]
        for number, state in enumerate(states):
            if are_equal and state[0] > own.start and number != own.unit:
                continue  # its own unit starts it sooner
            if best and are_equal and (state == tried or max(ready, state[0]) >= best.start):
                continue
            unit, time = resource.unit(number), instance.orders[order].time_on(operation, number)
            if time is None:
                continue
            free, previous = tried = state
            prepared = _end(unit, free, _changeover(instance, unit, operation, previous, order))
            span = (_unbroken_span if unbroken else _span)(unit, max(ready, prepared), time)
            if span and (best is None or span[1] < best.end):
                best = _Timing(span[1], number, span[0])
        if best is None:
            raise CheckError(f"the timing rule finds no time for {self._named(order, operation)}")
        return best

    def _following(self, order: int, operation: int) -> list[int]:
        """The order's operations directly after this one."""
        predecessors = self._instance.predecessors(order)
        return [later for later in self._timings[order] if operation in predecessors[later]]

    def _departure(self, order: int, operation: int, timings: dict[int, _Timing]) -> int:
        """When its unit is free again."""
        blocks = self._instance.operations[operation].blocking
        following = self._following(order, operation) if blocks else ()
        return max([timings[operation].end, *(timings[later].start for later in following)])

    def _rule_against_pausing(self, order: int, operation: int) -> str | None:
        operations = self._instance.operations
        if not operations[operation].pausable:
            return "its `pausable`"
        for later in self._following(order, operation):
            if operations[later].max_wait is not None:
                return f"the max_wait of {operations[later].name!r}"
        return None

    def _excess_waits(
        self, order: int, timings: dict[int, _Timing]
    ) -> Iterator[tuple[int, int, int]]:
        """Two operations, and by how much the wait between them is too long."""
        for operation, later in timings.items():
            if (longest := self._instance.operations[operation].max_wait) is not None:
                for before in self._instance.predecessors(order)[operation]:
                    if (excess := later.start - timings[before].end - longest) > 0:
                        yield before, operation, excess

    def _start(self, order: int, operation: int) -> int:
        return self._schedule.starts[order][operation] or 0

    def _named(self, order: int, operation: int) -> str:
        instance = self._instance
        return f"{instance.operations[operation].name!r} of order {instance.orders[order].name!r}"

    def _what_holds(
        self, operation: int, previous: int | None, free: int, prepared: int, start: int
    ) -> str:
        shown = self._instance.to_time
        if start >= free:
            return f"its changeover ends at {shown(prepared)}"
        if previous is None:
            return f"the machine is ready at {shown(free)}"
        name = self._instance.orders[previous].name
        stays = "blocks it" if self._instance.operations[operation].blocking else "is there"
        return f"it overlaps order {name!r}, which {stays} until {shown(free)}"

    def _too_early(self, order: int, operation: int, before: str, cause: str) -> CheckError:
        instance = self._instance
        return CheckError(
            f"order {instance.orders[order].name!r} starts {instance.operations[operation].name!r} "
            f"before {before}: {cause}, and its start is "
            f"{instance.to_time(self._start(order, operation))}"
        )


def _span(unit: Unit, moment: int, duration: int) -> tuple[int, int]:
    """The first moment of work and the end, if it may begin at `moment`."""
    if unit.calendar is None or duration == 0:
        return moment, moment + duration
    return _end(unit, moment, 1) - 1, _end(unit, moment, duration)


def _unbroken_span(unit: Unit, moment: int, duration: int) -> tuple[int, int] | None:
    """The first span from `moment` on without a pause in it."""
    hours = unit.calendar
    last_chance = max(moment, hours.repeats_from) + 2 * hours.period if hours else moment
    while moment <= last_chance:
        start, end = _span(unit, moment, duration)
        if end - start == duration:
            return start, end
        moment = end - duration
    return None


def _end(unit: Unit, moment: int, duration: int) -> int:
    """Walk through the open stretches from `moment` until they hold `duration`."""
    hours = unit.calendar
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


def _changeover(
    instance: Instance, unit: Unit, operation: int, previous: int | None, order: int
) -> int:
    name = instance.operations[operation].changeover
    if name is None or previous == order or (order, operation) in instance.running:
        return 0
    table = instance.changeovers[name]
    column, families = table.index[order], table.families or ()
    if previous is not None:
        return table.matrix.item(table.index[previous], column)
    if unit.set_up_for in families:
        return table.matrix.item(families.index(unit.set_up_for), column)
    return table.initial.item(column)
