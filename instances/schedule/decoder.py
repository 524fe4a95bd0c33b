"""A sequence is one encoding of a schedule: from the one to the other, and back."""

from collections.abc import Iterator, Sequence
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise

from ..model.features import Feature
from ..model.instance import Instance
from ..model.timing import Front
from .schedule import Schedule

_MOST_TRIALS = 100_000  # orders that the search for a sequence places in vain


def earliest_schedule(instance: Instance, sequence: Sequence[int]) -> Schedule:
    """Start every operation as early as the sequence allows, on the unit that ends it first."""
    width, front = len(instance.operations), Front(instance)
    starts: list[tuple[int | None, ...]] = [()] * len(instance.orders)
    units: list[tuple[int, ...]] = [()] * len(instance.orders)
    visits: list[list[tuple[int, int]]] = [[] for _ in instance.machines]
    for order in sequence:
        own_starts: list[int | None] = [None] * width
        own_units = [0] * width
        for operation, (unit, start, _) in front.append(order).items():
            own_starts[operation], own_units[operation] = start, unit
            visits[instance.machine_of[operation]].append((order, operation))
        starts[order], units[order] = tuple(own_starts), tuple(own_units)
    return Schedule(
        tuple(sequence),
        tuple(starts),
        tuple(map(tuple, visits)),
        tuple(units) if Feature.UNITS in instance.features else None,
    ).of(instance)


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
    front, sequence, placed = Front(instance), list[int](), set[int]()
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
        fits = all(schedule.unit_of(order, k) == one.unit for k, one in front.append(order).items())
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
