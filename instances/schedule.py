"""A timed schedule, and the timing rule in plain Python."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from .model import Instance


@dataclass(frozen=True)
class Schedule:
    """Times are the instance's integers; orders and operations go by position."""

    #: The order that every machine follows, or None where each has its own (free order).
    sequence: tuple[int, ...] | None
    #: starts[order][operation], None for a skip.
    starts: tuple[tuple[int | None, ...], ...]
    #: Each machine's (order, operation) visits in turn. Visits of no length need this to be told
    #: apart.
    visits: tuple[tuple[tuple[int, int], ...], ...]


class Task(NamedTuple):
    """One order's visit to one machine. Its changeover ends at `start`."""

    order: int
    operation: int
    machine: int
    changeover: int
    start: int
    end: int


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
    """Start every operation as early as the sequence allows."""
    starts: list[tuple[int | None, ...]] = [()] * len(instance.orders)
    visits: list[list[tuple[int, int]]] = [[] for _ in instance.machines]
    free = [0] * len(instance.machines)
    for position in sequence:
        order = instance.orders[position]
        own_starts: list[int | None] = []
        ends: list[int] = []
        for number, (operation, time) in enumerate(
            zip(instance.operations, order.times, strict=True)
        ):
            ready = max([order.release, *(ends[earlier] for earlier in operation.after)])
            if time is None:
                own_starts.append(None)
                ends.append(ready)
                continue
            machine = instance.machine_of[number]
            previous = visits[machine][-1][0] if visits[machine] else None
            start = max(ready, free[machine] + changeover(instance, number, previous, position))
            own_starts.append(start)
            ends.append(start + time)
            free[machine] = start + time
            visits[machine].append((position, number))
        starts[position] = tuple(own_starts)
    return Schedule(tuple(sequence), tuple(starts), tuple(map(tuple, visits)))


def tasks(instance: Instance, schedule: Schedule) -> list[Task]:
    """Every visit with its times, machine by machine."""
    found = []
    for machine, visits in enumerate(schedule.visits):
        previous = None
        for order, operation in visits:
            start = schedule.starts[order][operation] or 0
            end = start + (instance.orders[order].times[operation] or 0)
            setup = changeover(instance, operation, previous, order)
            found.append(Task(order, operation, machine, setup, start, end))
            previous = order
    return found


def completions(instance: Instance, schedule: Schedule) -> list[int]:
    """When each order completes. One that skips everything completes at its release."""
    done = [order.release for order in instance.orders]
    for task in tasks(instance, schedule):
        done[task.order] = max(done[task.order], task.end)
    return done


def completions_in_turn(instance: Instance, schedule: Schedule) -> dict[int, int]:
    """By order: in sequence, or for a free-order schedule as they complete."""
    done = completions(instance, schedule)
    turns = schedule.sequence or sorted(range(len(done)), key=done.__getitem__)
    return {order: done[order] for order in turns}
