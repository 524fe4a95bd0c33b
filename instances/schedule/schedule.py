"""A timed schedule, and the timing rule in plain Python."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from ..model.features import Feature
from ..model.instance import Instance
from ..model.plant import Resource


@dataclass(frozen=True)
class Schedule:
    """Times are the instance's integers; orders and operations go by position."""

    #: The order that every machine follows, or None where each has its own (non-permutation).
    sequence: tuple[int, ...] | None
    #: starts[order][operation], None for a skip.
    starts: tuple[tuple[int | None, ...], ...]
    #: Each machine's (order, operation) visits in turn. Visits of no length need this to be told
    #: apart.
    visits: tuple[tuple[tuple[int, int], ...], ...]
    #: units[order][operation], from 0. None where no machine has several units.
    units: tuple[tuple[int, ...], ...] | None = None

    def unit_of(self, order: int, operation: int) -> int:
        return self.units[order][operation] if self.units else 0


class Task(NamedTuple):
    """One order's visit to one machine. Its changeover takes the open time just before `start`."""

    order: int
    operation: int
    machine: int
    changeover: int
    start: int
    end: int  # later than the start and the processing time, if the work pauses
    unit: int = 0


def changeover(instance: Instance, operation: int, previous: int | None, order: int) -> int:
    """The changeover before `order`, where `previous` last used the operation's machine."""
    name = instance.operations[operation].changeover
    if name is None or previous == order:
        return 0
    table = instance.changeovers[name]
    if previous is None:
        return table.initial.item(table.index[order])
    return table.matrix.item(table.index[previous], table.index[order])


def earliest_schedule(instance: Instance, sequence: Sequence[int]) -> Schedule:
    """Start every operation as early as the sequence allows, on the unit that ends it first."""
    starts: list[tuple[int | None, ...]] = [()] * len(instance.orders)
    units: list[tuple[int, ...]] = [()] * len(instance.orders)
    machines = [_Machine(instance, resource) for resource in instance.resources]
    for position in sequence:
        order = instance.orders[position]
        placed: list[tuple[int, int, int | None]] = []  # the end, the unit and the start
        for number, (operation, time) in enumerate(
            zip(instance.operations, order.times, strict=True)
        ):
            ready = order.release
            for earlier in operation.after:
                ready = max(ready, placed[earlier][0])
            machine = machines[instance.machine_of[number]]
            placed.append(
                (ready, 0, None) if time is None else machine.take(position, number, ready, time)
            )
        _, units[position], starts[position] = zip(*placed, strict=True)
    visits = tuple(tuple(machine.visits) for machine in machines)
    has_units = Feature.UNITS in instance.features
    return Schedule(tuple(sequence), tuple(starts), visits, tuple(units) if has_units else None)


class _Machine:
    """One machine while a schedule is built."""

    def __init__(self, instance: Instance, resource: Resource) -> None:
        self._instance, self._resource = instance, resource
        #: When each unit becomes free, and its last order.
        self._units: list[tuple[int, int | None]] = [(resource.ready, None)] * (resource.units or 1)
        self.visits: list[tuple[int, int]] = []

    def take(self, order: int, operation: int, ready: int, time: int) -> tuple[int, int, int]:
        """Return the end, the unit and the start."""
        resource, end, chosen = self._resource, 0, 0
        for unit, (free, previous) in enumerate(self._units):
            prepared = resource.work(free, changeover(self._instance, operation, previous, order))
            own_end = resource.work(max(ready, prepared), time)
            if unit == 0 or own_end < end:
                end, chosen = own_end, unit
            if previous is None:
                break  # the units after it are unused too, so none of them is better
        if resource.units:
            self._units[chosen] = (end, order)
        self.visits.append((order, operation))
        return end, chosen, resource.begin(end, time)


def tasks(instance: Instance, schedule: Schedule) -> list[Task]:
    """Every visit with its times, machine by machine."""
    found = []
    for machine, visits in enumerate(schedule.visits):
        resource = instance.resources[machine]
        previous: dict[int, int] = {}
        for order, operation in visits:
            unit = schedule.unit_of(order, operation)
            start = schedule.starts[order][operation] or 0
            end = resource.work(start, instance.orders[order].times[operation] or 0)
            setup = changeover(instance, operation, previous.get(unit), order)
            found.append(Task(order, operation, machine, setup, start, end, unit))
            previous[unit] = order
    return found


def completions(instance: Instance, schedule: Schedule) -> list[int]:
    """When each order completes. One that skips everything completes at its release."""
    done = [order.release for order in instance.orders]
    for task in tasks(instance, schedule):
        done[task.order] = max(done[task.order], task.end)
    return done


def completions_in_turn(instance: Instance, schedule: Schedule) -> dict[int, int]:
    """By order: in sequence, or for a non-permutation schedule as they complete."""
    done = completions(instance, schedule)
    turns = schedule.sequence or sorted(range(len(done)), key=done.__getitem__)
    return {order: done[order] for order in turns}
