"""An earlier plan, seen from an instance whose orders have come and gone since."""

import math
from bisect import bisect_left
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

from ..model.calendars import Stretch
from ..model.features import Feature
from ..model.instance import Instance
from ..schedule.checker import check
from ..schedule.decoder import earliest_schedule
from ..schedule.file import task_record
from ..schedule.queues import behind_running_work, left_shifted
from ..schedule.schedule import Schedule

Visit = tuple[int, int]  # an order and an operation


class EarlierTask(NamedTuple):
    """Its times are the instance's, so those in the past are negative."""

    order: str  # by name, since it may be gone
    operation: int
    unit: int | None  # None for a wait, and for a unit that is gone
    start: int
    end: int


@dataclass(frozen=True)
class EarlierPlan:
    #: Each unit's in turn.
    tasks: tuple[EarlierTask, ...]
    #: The names of all its orders: in its sequence if it has one, and else as they start.
    orders: tuple[str, ...]
    #: When it began.
    start: int = 0
    #: Work that was done before that, as far as it is known. A task that went on ends there.
    past: tuple[EarlierTask, ...] = ()
    #: The closures that it has allowed for, on any machine.
    closed: tuple[Stretch, ...] = ()
    #: What each order's changeovers went by: its "family", and other attributes.
    attributes: Mapping[str, Mapping[str, str]] = field(default_factory=dict)
    #: Tasks that were to start before this keep their unit and their turn. None: none does.
    frozen_until: int | None = None

    def has_begun(self, task: EarlierTask) -> bool:
        """Whether it was to be under way, or over, by the instance's start."""
        return task.start < 0 or (task.order, task.operation) in self._begun_before

    @cached_property
    def _begun_before(self) -> set[tuple[str, int]]:
        return {(task.order, task.operation) for task in self.past}

    def completions(self) -> dict[str, int]:
        return {task.order: task.end for task in sorted(self.tasks, key=lambda task: task.end)}

    def visits(self, instance: Instance) -> dict[Visit, EarlierTask]:
        """The tasks that are still to be done, as they were to start."""
        positions = {order.name: position for position, order in enumerate(instance.orders)}
        return {
            (positions[task.order], task.operation): task
            for task in sorted(self.tasks, key=lambda task: task.start)
            if task.order in positions
            and instance.orders[positions[task.order]].times[task.operation] is not None
        }

    def frozen(self, instance: Instance) -> dict[Visit, int]:
        """The unit of each task that must keep it, in turn."""
        return {
            visit: task.unit
            for visit, task in self.visits(instance).items()
            if self.frozen_until is not None and task.start < self.frozen_until
            if task.unit is not None and task.unit in instance.units_for(*visit)
        }

    def turns(self, instance: Instance) -> list[int]:
        """The positions of the orders that it knows, in its turn."""
        positions = {order.name: position for position, order in enumerate(instance.orders)}
        return [positions[name] for name in self.orders if name in positions]

    def sequence(self, instance: Instance) -> list[int]:
        """With the new orders last."""
        head, everyone = instance.head if instance.has_head else (), range(len(instance.orders))
        return list(dict.fromkeys([*head, *self.turns(instance), *everyone]))

    def schedule(self, instance: Instance) -> Schedule:
        """The plan as it would be carried out now, with new work behind all other.

        Under free sequencing, new orders go in by their due dates where that costs less.
        """
        ways = [] if instance.sequencing == "common" else [{}, self._places_by_due_date(instance)]
        timed = (
            left_shifted(instance, self._queues(instance, way)) for way in ways[: 1 + any(ways)]
        )
        kept = min(filter(None, timed), key=lambda one: check(instance, one), default=None)
        if kept is None and not instance.has_head:
            return behind_running_work(instance, self.sequence(instance))
        return kept or earliest_schedule(instance, self.sequence(instance))

    def past_records(self, instance: Instance) -> list[dict[str, Any]]:
        """Its `past`, as the schedule file lists tasks."""
        return [
            task_record(instance, task.order, task.operation, task.unit or 0, task.start, task.end)
            for task in self.past
        ]

    def _places_by_due_date(self, instance: Instance) -> dict[int, int]:
        """For new orders, the turn of the first task that is not held and is due no sooner."""
        dues = [math.inf if order.due is None else order.due for order in instance.orders]
        known, places = self.visits(instance), {}
        held = sum(task.start < (self.frozen_until or 0) for task in known.values())
        for new in set(range(len(dues))) - {order for order, _ in known}:
            later = (
                turn for turn, (j, _) in enumerate(known) if turn >= held and dues[j] >= dues[new]
            )
            if dues[new] < math.inf and (turn := next(later, None)) is not None:
                places[new] = turn
        return places

    def _queues(self, instance: Instance, places: Mapping[int, int]) -> Schedule:
        """One ranking of all tasks gives the queues, so none can wait for another in a circle.

        Its starts are only their ranks.
        """
        known, fixed = self.visits(instance), {j: turn for turn, j in enumerate(instance.fixed)}
        turns, width = {visit: turn for turn, visit in enumerate(known)}, len(instance.operations)
        ranks: dict[Visit, tuple[int, float]] = {}
        units = [[0] * width for _ in instance.orders]
        for order in range(len(instance.orders)):
            for operation, earlier in enumerate(instance.predecessors(order)):
                if not (able := instance.units_for(order, operation)):
                    continue
                visit = order, operation
                rank = (
                    fixed.get(order, len(fixed)),
                    turns.get(visit, places.get(order, len(turns) + order) - 0.5),
                )
                rank = (rank[0], 0) if order in fixed else rank
                rank = (-1, 0) if visit in instance.running else rank
                ranks[visit] = max([rank, *(ranks[order, k] for k in earlier)])
                unit = known[visit].unit if visit in known else None
                units[order][operation] = unit if unit is not None and unit in able else able[0]
        starts: list[list[int | None]] = [[None] * width for _ in instance.orders]
        visits: list[list[Visit]] = [[] for _ in instance.machines]
        for turn, (order, operation) in enumerate(sorted(ranks, key=ranks.__getitem__)):
            starts[order][operation] = turn
            visits[instance.machine_of[operation]].append((order, operation))
        schedule = Schedule(None, tuple(map(tuple, starts)), tuple(map(tuple, visits)))
        has_units = Feature.UNITS in instance.features
        return replace(schedule, units=tuple(map(tuple, units))) if has_units else schedule

    def moved(self, instance: Instance, schedule: Schedule) -> list[Visit]:
        """Its tasks that the schedule has on another unit, or out of their turn.

        Of a unit's tasks, the longest run that still stands in the earlier order has not moved.
        """
        known = self.visits(instance)
        turns, moved = {visit: turn for turn, visit in enumerate(known)}, []
        for resource, visits in zip(instance.resources, schedule.visits, strict=True):
            queues: dict[int, list[Visit]] = {}
            for visit in (visit for visit in visits if resource.units and visit in known):
                if known[visit].unit == schedule.unit_of(*visit):
                    queues.setdefault(schedule.unit_of(*visit), []).append(visit)
                else:
                    moved.append(visit)
            for queue in queues.values():
                kept = _longest_rising([turns[visit] for visit in queue])
                moved += [visit for visit in queue if turns[visit] not in kept]
        return moved


def _longest_rising(values: list[int]) -> set[int]:
    """By patience sorting."""
    tops, below = list[int](), dict[int, int | None]()
    for value in values:
        pile = bisect_left(tops, value)
        below[value] = tops[pile - 1] if pile else None
        tops[pile : pile + 1] = [value]
    kept, last = set(), tops[-1] if tops else None
    while last is not None:
        kept.add(last)
        last = below[last]
    return kept
