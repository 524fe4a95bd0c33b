"""The rows of a Gantt chart's upper panel: one for each unit of each machine."""

from dataclasses import dataclass

from shopbench.instances.model.calendars import Stretch, gaps
from shopbench.instances.model.plant import Resource
from shopbench.instances.schedule.schedule import Task

from ..planner.phrases import Phrasing

_MOST_LANES = 8  # for a wait, and for units that stay idle
_MOST_CLOSURES = 5000  # more would each be thinner than a hair


@dataclass(frozen=True)
class Row:
    machine: int
    label: str  # empty for the further lanes of a wait
    tasks: list[Task]


def rows_of(tasks: list[Task], say: Phrasing) -> list[Row]:
    by_machine: list[list[Task]] = [[] for _ in say.instance.machines]
    for task in tasks:
        by_machine[task.machine].append(task)
    rows = []
    for machine, own in enumerate(by_machine):
        units = say.instance.resources[machine].units
        for k, lane in enumerate(_by_unit(own, units) if units else _side_by_side(own)):
            label = say.unit(machine, k) + " (wait)" * (units is None)
            rows.append(Row(machine, label if units or not k else "", lane))
    return rows


def closed_stretches(resource: Resource, begin: int, end: int) -> list[Stretch]:
    """None at all where they are too many to see."""
    hours = resource.calendar
    if hours is None:
        return []
    each = sum(opens >= hours.repeats_from for opens, _ in hours.stretches)
    if (
        hours.period > 1
        and each * ((end - max(begin, hours.repeats_from)) // hours.period) > _MOST_CLOSURES
    ):
        return []
    return gaps(hours.open_stretches(begin, end), begin, end)


def _by_unit(tasks: list[Task], units: int) -> list[list[Task]]:
    count = max([min(units, _MOST_LANES), *(task.unit + 1 for task in tasks)])
    lanes: list[list[Task]] = [[] for _ in range(count)]
    for task in tasks:
        lanes[task.unit].append(task)
    return lanes


def _side_by_side(tasks: list[Task]) -> list[list[Task]]:
    """Each takes the first free lane. With all taken, it overlaps in the one that is free first."""
    lanes: list[list[Task]] = []
    for task in sorted(tasks, key=lambda task: task.start):
        lane = next((lane for lane in lanes if lane[-1].end <= task.start), None)
        if lane is None and len(lanes) < _MOST_LANES:
            lanes.append([task])
        else:
            (lane or min(lanes, key=lambda lane: lane[-1].end)).append(task)
    return lanes or [[]]
