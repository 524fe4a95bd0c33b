"""A timed schedule, which is the answer to an instance, and its tasks."""

from dataclasses import dataclass
from typing import NamedTuple

from ..model.instance import Instance


@dataclass(frozen=True)
class Schedule:
    """Times are the instance's integers; orders and operations go by position."""

    #: The sequence that every machine follows, or None where each unit has its own queue.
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
    """By order: in sequence, or without one as they complete."""
    done = completions(instance, schedule)
    turns = schedule.sequence or sorted(range(len(done)), key=done.__getitem__)
    return {order: done[order] for order in turns}
