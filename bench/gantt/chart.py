"""What a Gantt chart shows, whichever way it is drawn. Times are the instance's integers."""

import math
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property

from shopbench.instances import Instance, Schedule, check
from shopbench.instances.model.calendars import Stretch
from shopbench.instances.model.instance import Order
from shopbench.instances.model.scale import Number
from shopbench.instances.schedule.schedule import Task, tasks

from ..drawing.colours import order_colours
from ..drawing.lettering import shortened, tags_of
from ..planner.phrases import Calendar, Phrasing
from ..wording import amount, counted
from .rows import Row, closed_stretches, rows_of

_LONGEST_UNIT = 50  # points


@dataclass(frozen=True)
class Passage:
    """One order's way through the shop."""

    order: Order
    tag: str  # for a bar that has no room for the name
    colour: str
    start: int
    completion: int

    @property
    def tardiness(self) -> int:
        return 0 if self.order.due is None else max(0, self.completion - self.order.due)


@dataclass(frozen=True)
class Chart:
    instance: Instance
    tasks: list[Task]
    passages: dict[int, Passage]  # by the order's position, in the order of work
    caption: str
    calendar: Calendar | None  # with one, moments are shown as dates

    @property
    def say(self) -> Phrasing:
        return Phrasing(self.instance, self.calendar)

    @cached_property
    def rows(self) -> list[Row]:
        return rows_of(self.tasks, self.say)

    @cached_property
    def closed(self) -> list[list[Stretch]]:
        """When each machine is closed, as far as the chart shows it."""
        begin, end = max(0, math.floor(self.span[0])), math.ceil(self.span[1])
        return [closed_stretches(resource, begin, end) for resource in self.instance.resources]

    def pieces(self, machine: int, begin: int, end: int) -> list[Stretch]:
        """What is left of a bar between the machine's closed times."""
        if not self.closed[machine]:
            return [(begin, end)] if begin < end else []
        return list(self.instance.resources[machine].open_stretches(begin, end))

    def changeover_start(self, task: Task) -> int:
        return self.instance.resources[task.machine].begin(task.start, task.changeover)

    @cached_property
    def span(self) -> tuple[float, float]:
        """The times to show. A long wait at the start or a far due date must not squeeze them."""
        passages = self.passages.values()
        end = max(passage.completion for passage in passages)
        first = min(map(self.changeover_start, self.tasks), default=0)
        start = first if end > first > end / 3 else 0
        reach = end + (end - start) / 4
        dues = [p.order.due for p in passages if p.order.due is not None and p.order.due <= reach]
        length = max([end, *dues]) - start or self.instance.time_scale
        return start - length * 0.005, start + length * 1.015

    @property
    def delay_label(self) -> str:
        """Beside dates, the axis does not give the unit."""
        unit = self.instance.time_unit if self.calendar else None
        return f"Late by ({shortened(unit, _LONGEST_UNIT)})" if unit else "Late by"

    @property
    def delay_heading(self) -> str:
        """Over the texts of `delay`."""
        return "Late by" if self.say.spells_durations else self.delay_label

    def delay(self, passage: Passage) -> str:
        ticks = passage.tardiness
        if not ticks:
            return ""
        return self.say.duration(ticks) if self.say.spells_durations else self.number(ticks)

    def number(self, ticks: int) -> str:
        return amount(Decimal(self.say.number(ticks)))

    def moment(self, ticks: int) -> str:
        date = self.say.date(ticks)
        return f"{date:%Y-%m-%d %H:%M}" if date else self.number(ticks)

    @property
    def time_label(self) -> str:
        if self.calendar:
            return "Time"
        return f"Time ({self.instance.time_unit})" if self.instance.time_unit else "Time"

    @property
    def signs(self) -> list[str]:
        """Those that occur, for the key."""
        passages = self.passages.values()
        occurs = {
            "changeover": any(task.changeover for task in self.tasks),
            "closed": any(self.closed),
            "paused": any(
                len(self.pieces(task.machine, task.start, task.end)) > 1
                for task in self.tasks
                if self.closed[task.machine]
            ),
            "busy at first": any(
                r.ready > self.span[0] for r in self.instance.resources if r.ready
            ),
            "visit of no length": any(task.start == task.end for task in self.tasks),
            "due date": any(passage.order.due is not None for passage in passages),
            "past the due date": any(passage.tardiness for passage in passages),
        }
        return [sign for sign in occurs if occurs[sign]]


def chart_of(
    instance: Instance,
    schedule: Schedule,
    objective: Number | None = None,
    calendar: Calendar | None = None,
) -> Chart:
    """The schedule is checked, unless it comes with the `objective` from an earlier check."""
    cost = check(instance, schedule) if objective is None else instance.to_cost(objective)
    calendar = calendar or Calendar.own(instance)
    orders, work = instance.orders, tasks(instance, schedule)
    stays = _stays(instance, work)
    turns = list(schedule.sequence or sorted(range(len(orders)), key=lambda k: stays[k][1]))
    tags, colours = tags_of([order.name for order in orders]), order_colours(turns)
    passages = {k: Passage(orders[k], tags[k], colours[k], *stays[k]) for k in turns}
    caption = _caption(cost, list(passages.values()), Phrasing(instance, calendar))
    if schedule.sequence is None:
        caption += " · each machine has its own order of work"
    if calendar and not calendar.moment(2 * instance.to_time(max(end for _, end in stays))):
        calendar = None  # the axis would run past the year 9999
    return Chart(instance, work, passages, caption, calendar)


def _stays(instance: Instance, work: list[Task]) -> list[Stretch]:
    """When each order starts and completes. One that skips everything does both at its release."""
    stays: dict[int, Stretch] = {}
    for task in work:
        start, end = stays.get(task.order, (task.start, task.end))
        stays[task.order] = min(start, task.start), max(end, task.end)
    return [stays.get(k, (order.release, order.release)) for k, order in enumerate(instance.orders)]


def _caption(cost: int, passages: list[Passage], say: Phrasing) -> str:
    criterion = say.instance.criterion
    parts = [f"{criterion.label.capitalize()} {amount(say.objective(cost))}"]
    if any(passage.order.due is not None for passage in passages):
        late = sum(passage.tardiness > 0 for passage in passages)
        parts.append(f"{late:,} of {counted(len(passages), 'order')} late")
    end = max(passage.completion for passage in passages)
    if say.date(end):
        parts.append(f"ends at {say.moment(end)}")
    elif criterion.counts_from != "zero":  # or else the objective has said it
        when = f"{amount(Decimal(say.number(end)))} {say.instance.time_unit or ''}"
        parts.append(f"ends at {when}".rstrip())
    return " · ".join(parts)
