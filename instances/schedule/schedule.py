"""A timed schedule, which is the answer to an instance, and its tasks."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple, Self

from ..model.instance import Instance
from ..model.plant import Unit
from ..model.timing import changeover

if TYPE_CHECKING:
    from pandas import DataFrame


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

    def of(self, instance: Instance) -> Self:
        """Note its instance for `to_frame`. That is no field, so it is not stored or compared."""
        object.__setattr__(self, "_instance", instance)
        return self

    def __getstate__(self) -> dict[str, object]:
        return {key: value for key, value in vars(self).items() if key != "_instance"}

    def to_frame(self, instance: Instance | None = None) -> "DataFrame":
        """A row for each task, by name and in the user's units.

        A schedule that shopbench has made knows its instance.
        """
        from pandas import DataFrame

        if not (shop := instance or vars(self).get("_instance")):
            raise TypeError("this schedule does not know its instance: call to_frame(instance)")
        rows = [
            (
                shop.orders[task.order].name,
                shop.operations[task.operation].name,
                shop.machines[task.machine],
                shop.resources[task.machine].label(task.unit),
                *map(shop.to_time, (task.changeover, task.start, task.end)),
            )
            for task in tasks(shop, self)
        ]
        columns = ["order", "operation", "machine", "unit", "changeover", "start", "end"]
        return DataFrame(rows, columns=columns)


class Task(NamedTuple):
    """One order's visit to one machine. Its changeover takes the open time just before `start`."""

    order: int
    operation: int
    machine: int
    changeover: int
    start: int
    end: int  # later than the start and the processing time, if the work pauses
    unit: int
    departure: int  # when it leaves its unit: later than its end, if it blocks that

    def place(self, instance: Instance) -> Unit:
        """The unit that does it."""
        return instance.resources[self.machine].unit(self.unit)

    def time(self, instance: Instance) -> int:
        """Its processing time on that unit."""
        return instance.orders[self.order].time_on(self.operation, self.unit) or 0

    def changeover_start(self, instance: Instance) -> int:
        return self.place(instance).begin(self.start, self.changeover)


def tasks(instance: Instance, schedule: Schedule) -> list[Task]:
    """Every visit with its times, machine by machine."""
    found = []
    for machine, visits in enumerate(schedule.visits):
        resource = instance.resources[machine]
        previous: dict[int, int] = {}
        for order, operation in visits:
            unit = schedule.unit_of(order, operation)
            start = schedule.starts[order][operation] or 0
            time = instance.orders[order].time_on(operation, unit) or 0
            end = resource.unit(unit).work(start, time)
            setup = changeover(instance, operation, previous.get(unit), order, unit)
            leaves = _departure(instance, schedule, order, operation, end)
            found.append(Task(order, operation, machine, setup, start, end, unit, leaves))
            previous[unit] = order
    return found


def _departure(instance: Instance, schedule: Schedule, order: int, operation: int, end: int) -> int:
    if not instance.blocks(operation):
        return end
    pairs = zip(schedule.starts[order], instance.predecessors(order), strict=True)
    return max([end, *(start or 0 for start, earlier in pairs if operation in earlier)])


def changeover_time(instance: Instance, schedule: Schedule) -> int:
    """The sum of all changeovers."""
    return sum(task.changeover for task in tasks(instance, schedule))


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
