"""The rows of a Gantt chart's upper panel: one for each unit of each machine."""

from dataclasses import dataclass

from shopbench.instances.model.calendars import OpeningHours, Stretch, gaps
from shopbench.instances.model.plant import Unit
from shopbench.instances.schedule.schedule import Task

from ..planner.phrases import Phrasing
from ..planner.summary import Summary

_MOST_LANES = 6  # of a wait
_MOST_IDLE = 8  # units without a name that are shown though they stay idle
_MOST_CLOSURES = 5000  # more would each be thinner than a hair


@dataclass(frozen=True)
class Row:
    machine: int
    unit: Unit
    label: str
    is_wait: bool
    lanes: list[list[Task]]  # a wait's orders share its row's height


def rows_of(summary: Summary, say: Phrasing) -> list[Row]:
    rows, queues = [], summary.queues
    for machine, resource in enumerate(say.instance.resources):
        if resource.units is None:
            lanes = _side_by_side(queues.get((machine, 0), []))
            rows.append(Row(machine, resource, f"{say.unit(machine, 0)} (wait)", True, lanes))
        for k in range(resource.units or 0):
            if resource.named or k < _MOST_IDLE or (machine, k) in queues:
                lanes = [queues.get((machine, k), [])]
                rows.append(Row(machine, resource.unit(k), say.unit(machine, k), False, lanes))
    return rows


def closed_stretches(hours: OpeningHours | None, begin: int, end: int) -> list[Stretch]:
    """None at all where they are too many to see."""
    if hours is None:
        return []
    each = sum(opens >= hours.repeats_from for opens, _ in hours.stretches)
    if (
        hours.period > 1
        and each * ((end - max(begin, hours.repeats_from)) // hours.period) > _MOST_CLOSURES
    ):
        return []
    return gaps(hours.open_stretches(begin, end), begin, end)


def _side_by_side(tasks: list[Task]) -> list[list[Task]]:
    """Each takes the first free lane. With all taken, it overlaps in the one that is free first."""
    lanes: list[list[Task]] = []
    for task in tasks:
        lane = next((lane for lane in lanes if lane[-1].end <= task.start), None)
        if lane is None and len(lanes) < _MOST_LANES:
            lanes.append([task])
        else:
            (lane or min(lanes, key=lambda lane: lane[-1].end)).append(task)
    return lanes or [[]]
