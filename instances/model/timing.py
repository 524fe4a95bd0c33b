"""The timing rule in plain Python: how one order is put behind the others.

Units that differ are in `Front._place`, longest waits in `Front._raise_floors`, and blocking in
`Front._block`.
"""

from bisect import bisect_left
from collections.abc import Sequence
from typing import NamedTuple

from ..errors import InputError
from .features import Feature
from .instance import Instance
from .plant import Unit

#: Rounds of raising floors. An order that fits takes a few for each open stretch that it tries.
MOST_ROUNDS = 5000


class Placement(NamedTuple):
    """One operation of an order, timed."""

    unit: int
    start: int
    end: int


class _UnitState(NamedTuple):
    free: int
    last: int | None  # order


def changeover(
    instance: Instance, operation: int, previous: int | None, order: int, unit: int = 0
) -> int:
    """The changeover before `order`, where `previous` last used that unit of its machine."""
    name = instance.operations[operation].changeover
    if name is None or previous == order or (order, operation) in instance.running:
        return 0
    table = instance.changeovers[name]
    if previous is not None:
        return table.matrix.item(table.index[previous], table.index[order])
    resource = instance.resources[instance.machine_of[operation]]
    row = table.row_of(resource.unit(unit).set_up_for)
    return (table.initial if row is None else table.matrix[row]).item(table.index[order])


def unbroken_operations(instance: Instance, order: int) -> set[int]:
    """Those of the order's operations that may not pause."""
    found = {k for k, operation in enumerate(instance.operations) if not operation.pausable}
    times, predecessors = instance.orders[order].times, instance.predecessors(order)
    for operation, time, earlier in zip(instance.operations, times, predecessors, strict=True):
        if operation.max_wait is not None and time is not None:
            found.update(earlier)
    return found


def check_that_orders_fit(instance: Instance) -> None:
    """Refuse an order that cannot be timed in an empty shop, once all calendars repeat."""
    if instance.features.isdisjoint({Feature.UNBROKEN, Feature.LONGEST_WAITS}):
        return
    if instance.features.isdisjoint({Feature.CALENDARS, Feature.GRAPH}):
        return  # on a line that is always open, any operation can follow the last at once
    units = [unit for resource in instance.resources for unit in resource.kinds]
    settled = max(max(one.ready, one.calendar.repeats_from if one.calendar else 0) for one in units)
    front = Front(instance)
    for order in range(len(instance.orders)):
        front.append(order, settled)
        front.undo()


class Front:
    """The state of every unit after the orders so far."""

    def __init__(self, instance: Instance) -> None:
        self._instance, features = instance, instance.features
        self._has_waits = Feature.LONGEST_WAITS in features
        self._has_unbroken = self._has_waits or Feature.UNBROKEN in features
        self._blocking = [k for k in range(len(instance.operations)) if instance.blocks(k)]
        self._units = [
            [_UnitState(resource.unit(k).ready, None) for k in range(resource.units or 1)]
            for resource in instance.resources
        ]
        self._replaced: list[list[tuple[int, int, _UnitState]]] = []  # by each order

    def append(self, order: int, not_before: int = 0) -> dict[int, Placement]:
        """Time the order behind all others. The operations that it skips are left out."""
        release = max(not_before, self._instance.orders[order].release)
        floors = [release] * len(self._instance.operations)
        for _ in range(MOST_ROUNDS):
            placed = self._time(order, floors)
            if (
                not self._has_waits
                or (waiting := self._raise_floors(order, placed, floors)) is None
            ):
                self._block(order, placed)
                return placed
            self.undo()
            if min(placement.start for placement in placed.values()) > self._instance.horizon:
                break
        operation = self._instance.operations[waiting or 0]
        raise InputError(
            f"order {self._instance.orders[order].name!r} can never start {operation.name!r} "
            f"within its max_wait of {self._instance.to_time(operation.max_wait or 0)}"
        )

    def undo(self) -> None:
        """Take the last order out again."""
        for machine, unit, state in reversed(self._replaced.pop()):
            self._units[machine][unit] = state

    def _time(self, order: int, floors: list[int]) -> dict[int, Placement]:
        """Each operation as early as it can be, and none before its floor."""
        instance, placed = self._instance, dict[int, Placement]()
        times = instance.orders[order].times
        unbroken = unbroken_operations(instance, order) if self._has_unbroken else ()
        self._replaced.append([])
        for operation, earlier in enumerate(instance.predecessors(order)):
            if times[operation] is not None:
                ready = floors[operation]
                for before in earlier:
                    ready = max(ready, placed[before].end)
                placed[operation] = self._place(order, operation, ready, operation in unbroken)
        return placed

    def _place(self, order: int, operation: int, ready: int, unbroken: bool) -> Placement:
        """On the unit that ends it first, of those that can take it; of equal ones, the first."""
        instance, machine = self._instance, self._instance.machine_of[operation]
        resource, states = instance.resources[machine], self._units[machine]
        are_equal, best = len(states) == 1 or instance.has_equal_units(machine), None
        numbers: Sequence[int] = range(len(states))
        if are_equal and len(states) > 1:
            numbers = self._worth_trying(order, operation, ready)
        for number in numbers:
            free, last = states[number]
            if best and are_equal and (free >= best.start or ready >= best.start):
                continue
            unit, time = resource.unit(number), instance.orders[order].time_on(operation, number)
            if time is None:
                continue
            prepared = unit.work(free, changeover(instance, operation, last, order, number))
            end = (Unit.unbroken if unbroken else Unit.work)(unit, max(ready, prepared), time)
            if end is not None and (best is None or end < best.end):
                best = Placement(number, unit.begin(end, time), end)
        if best is None:
            raise self._too_long(order, operation)
        if resource.units:
            self._replaced[-1].append((machine, best.unit, states[best.unit]))
            states[best.unit] = _UnitState(best.end, order)
        return best

    def _worth_trying(self, order: int, operation: int, ready: int) -> Sequence[int]:
        """Equal units come into use in turn. The first unused one, and those that may rival it."""
        machine = self._instance.machine_of[operation]
        states, unit = self._units[machine], self._instance.resources[machine].unit(0)
        used = bisect_left(states, True, key=lambda state: state.last is None)
        if used == len(states) or self._has_unbroken:
            return range(min(used + 1, len(states)))
        prepared = unit.work(unit.ready, changeover(self._instance, operation, None, order))
        next_open = unit.work(max(ready, prepared), 1)
        return [number for number in range(used + 1) if states[number].free <= next_open]

    def _raise_floors(
        self, order: int, placed: dict[int, Placement], floors: list[int]
    ) -> int | None:
        """Put off what ends too long before the next starts. Return an operation that waited."""
        waiting, predecessors = None, self._instance.predecessors(order)
        for operation, later in placed.items():
            if (longest := self._instance.operations[operation].max_wait) is None:
                continue
            for before in predecessors[operation]:
                if (excess := later.start - placed[before].end - longest) > 0:
                    floors[before] = max(floors[before], placed[before].start + excess)
                    waiting = operation
        return waiting

    def _block(self, order: int, placed: dict[int, Placement]) -> None:
        """Keep each blocking unit until all that follows has started."""
        for operation in self._blocking:
            if operation in placed:
                predecessors = self._instance.predecessors(order)
                starts = (placed[k].start for k in placed if operation in predecessors[k])
                unit, _, end = placed[operation]
                states = self._units[self._instance.machine_of[operation]]
                states[unit] = _UnitState(max([end, *starts]), order)

    def _too_long(self, order: int, operation: int) -> InputError:
        instance, work = self._instance, self._instance.orders[order]
        own = instance.operations[operation]
        rule = "the max_wait of the operation after it" if own.pausable else "pausable is false"
        return InputError(
            f"order {work.name!r} can never fit: {own.name!r} takes "
            f"{instance.to_time(work.times[operation] or 0)} and may not pause ({rule}), but its "
            "machine's shifts are never open for that long"
        )
