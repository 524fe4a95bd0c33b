"""The timing rule in plain Python: from a sequence to its schedule, and back."""

from collections.abc import Iterator, Sequence
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise
from typing import NamedTuple

from ..model.features import Feature
from ..model.instance import Instance
from .schedule import Schedule, changeover

_MOST_TRIALS = 100_000  # orders that the search for a sequence places in vain


class _Placement(NamedTuple):
    """One operation of the order that is being timed."""

    operation: int
    unit: int
    start: int
    end: int


class _UnitState(NamedTuple):
    free: int
    last: int | None  # order


class _Front:
    """The state of every unit after the orders so far."""

    def __init__(self, instance: Instance) -> None:
        self._instance = instance
        self._units = [
            [_UnitState(resource.ready, None)] * (resource.units or 1)
            for resource in instance.resources
        ]
        self._replaced: list[list[tuple[int, int, _UnitState]]] = []  # by each order

    def append(self, order: int) -> list[_Placement]:
        """Time the order behind all others."""
        instance, placed = self._instance, dict[int, _Placement]()
        times, release = instance.orders[order].times, instance.orders[order].release
        self._replaced.append([])
        for operation, earlier in enumerate(instance.predecessors(order)):
            if (time := times[operation]) is not None:
                ready = max([release, *(placed[k].end for k in earlier)])
                placed[operation] = self._place(order, operation, ready, time)
        return list(placed.values())

    def undo(self) -> None:
        """Take the last order out again."""
        for machine, unit, state in reversed(self._replaced.pop()):
            self._units[machine][unit] = state

    def _place(self, order: int, operation: int, ready: int, time: int) -> _Placement:
        """On the unit that ends it first; of equal ones, the first."""
        machine = self._instance.machine_of[operation]
        resource, units = self._instance.resources[machine], self._units[machine]
        end = chosen = 0
        for unit, (free, last) in enumerate(units):
            if unit and (free + time >= end or ready + time >= end):
                continue
            prepared = resource.work(free, changeover(self._instance, operation, last, order))
            own_end = resource.work(max(ready, prepared), time)
            if unit == 0 or own_end < end:
                end, chosen = own_end, unit
            if last is None:
                break  # the units after it are unused too, so none of them is better
        if resource.units:
            self._replaced[-1].append((machine, chosen, units[chosen]))
            units[chosen] = _UnitState(end, order)
        return _Placement(operation, chosen, resource.begin(end, time), end)


def earliest_schedule(instance: Instance, sequence: Sequence[int]) -> Schedule:
    """Start every operation as early as the sequence allows, on the unit that ends it first."""
    width, front = len(instance.operations), _Front(instance)
    starts: list[tuple[int | None, ...]] = [()] * len(instance.orders)
    units: list[tuple[int, ...]] = [()] * len(instance.orders)
    visits: list[list[tuple[int, int]]] = [[] for _ in instance.machines]
    for order in sequence:
        own_starts: list[int | None] = [None] * width
        own_units = [0] * width
        for operation, unit, start, _ in front.append(order):
            own_starts[operation], own_units[operation] = start, unit
            visits[instance.machine_of[operation]].append((order, operation))
        starts[order], units[order] = tuple(own_starts), tuple(own_units)
    return Schedule(
        tuple(sequence),
        tuple(starts),
        tuple(map(tuple, visits)),
        tuple(units) if Feature.UNITS in instance.features else None,
    )


def sequence_behind(
    instance: Instance, schedule: Schedule, preferred: Sequence[int]
) -> tuple[int, ...]:
    """A sequence that gives the schedule's queues and units, as like `preferred` as that allows.

    Where there is none, it is one on which the checker can name the fault.
    """
    ahead = _directly_ahead(instance, schedule)
    try:
        TopologicalSorter(dict(enumerate(ahead))).prepare()
    except CycleError:
        return tuple(preferred)

    # Depth first. The queues are given, so the front depends on the set of orders placed alone.
    front, sequence, placed = _Front(instance), list[int](), set[int]()
    dead_ends, longest, trials = set[frozenset[int]](), list[int](), 0

    def candidates() -> Iterator[int]:
        return (order for order in preferred if order not in placed and ahead[order] <= placed)

    untried = [candidates()]
    while untried and len(sequence) < len(preferred) and trials < _MOST_TRIALS:
        if (order := next(untried[-1], None)) is None:
            longest = max(longest, sequence.copy(), key=len)
            dead_ends.add(frozenset(placed))
            untried.pop()
            if sequence:
                placed.remove(sequence.pop())
                front.undo()
            continue
        fits = all(schedule.unit_of(order, k) == unit for k, unit, _, _ in front.append(order))
        if fits and not (dead_ends and frozenset({*placed, order}) in dead_ends):
            sequence.append(order)
            placed.add(order)
            untried.append(candidates())
        else:
            front.undo()
            trials += 1

    sequence = max(sequence, longest, key=len)
    placed = set(sequence)
    while (order := next(candidates(), None)) is not None:
        sequence.append(order)
        placed.add(order)
    return tuple(sequence)


def _directly_ahead(instance: Instance, schedule: Schedule) -> list[set[int]]:
    """For each order, those that some unit or the list of fixed orders has just before it."""
    queues: dict[tuple[int, int], list[int]] = {}
    for machine, visits in enumerate(schedule.visits):
        for order, operation in visits if instance.resources[machine].units else ():
            queues.setdefault((machine, schedule.unit_of(order, operation)), []).append(order)
    ahead = [
        set[int]() if order in instance.fixed else set(instance.fixed[-1:])
        for order in range(len(instance.orders))
    ]
    for queue in (instance.fixed, *queues.values()):
        for earlier, later in pairwise(queue):
            if earlier != later:
                ahead[later].add(earlier)
    return ahead
