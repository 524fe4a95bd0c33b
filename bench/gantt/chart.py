"""What a Gantt chart shows, whichever way it is drawn. Times are the instance's integers."""

import math
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property

from shopbench.instances import Instance, Schedule, check
from shopbench.instances.model.calendars import OpeningHours, Stretch
from shopbench.instances.model.instance import Order
from shopbench.instances.model.scale import Number
from shopbench.instances.schedule.schedule import Task

from ..drawing.lettering import tags_of
from ..planner.phrases import Calendar, Phrasing
from ..planner.summary import Summary
from ..wording import amount, counted
from .colouring import Colouring, colouring_named, colourings_of
from .folding import Folding
from .rows import Row, closed_stretches, rows_of


@dataclass(frozen=True)
class Stay:
    """One order's time in the shop."""

    order: Order
    tag: str  # for a bar that has no room for the name
    start: int
    completion: int

    @property
    def tardiness(self) -> int:
        return 0 if self.order.due is None else max(0, self.completion - self.order.due)


@dataclass(frozen=True)
class Chart:
    summary: Summary
    say: Phrasing  # with a calendar, moments are shown as dates
    stays: dict[int, Stay]  # by the order's position, in the order of work
    caption: str
    colour_by: str  # one of `colourings`
    is_folded: bool

    @property
    def instance(self) -> Instance:
        return self.summary.instance

    @cached_property
    def rows(self) -> list[Row]:
        return rows_of(self.summary, self.say)

    @cached_property
    def colourings(self) -> dict[str, Colouring]:
        return colourings_of(self.instance, list(self.stays))

    def colour(self, order: int) -> str:
        return self.colourings[self.colour_by].colours[order]

    @cached_property
    def closed(self) -> dict[OpeningHours | None, list[Stretch]]:
        """The closed time of each calendar, as far as the chart shows it."""
        calendars = dict.fromkeys(row.unit.calendar for row in self.rows)
        return {hours: closed_stretches(hours, *self._whole_span) for hours in calendars}

    @property
    def shows_closed_time(self) -> bool:
        return any(self.closed.values())

    @cached_property
    def folding(self) -> Folding:
        """Of the time in which all units that have work are closed."""
        busy = {row.unit.calendar for row in self.rows if row.lanes[0] and not row.is_wait}
        return Folding.of([self.closed[hours] for hours in busy], *self._whole_span)

    def pieces(self, task: Task, begin: int, end: int) -> list[Stretch]:
        """What is left of a bar between the closed times of the task's unit."""
        unit = task.place(self.instance)
        if begin < end and self.closed[unit.calendar]:
            return list(unit.open_stretches(begin, end))
        return [(begin, end)] if begin < end else []

    @cached_property
    def span(self) -> tuple[float, float]:
        """The times to show. A long wait at the start or a far due date must not squeeze them."""
        stays = self.stays.values()
        end = max(stay.completion for stay in stays)
        first = min(
            (task.changeover_start(self.instance) for task in self.summary.tasks), default=0
        )
        start = first if end > first > end / 3 else 0
        reach = end + (end - start) / 4
        dues = [s.order.due for s in stays if s.order.due is not None and s.order.due <= reach]
        length = max([end, *dues]) - start or self.instance.time_scale
        return start - length * 0.005, start + length * 1.015

    @property
    def _whole_span(self) -> Stretch:
        return max(0, math.floor(self.span[0])), math.ceil(self.span[1])

    def delay(self, stay: Stay) -> str:
        return self.duration(stay.tardiness) if stay.tardiness else ""

    def number(self, ticks: int) -> str:
        return amount(Decimal(self.say.number(ticks)))

    def duration(self, ticks: int) -> str:
        return self.say.duration(ticks) if self.say.calendar else self.number(ticks)

    def hours(self, ticks: int) -> str:
        return self.say.hours(ticks) if self.say.calendar else self.number(ticks)

    def start(self, ticks: int) -> str:
        return self.say.start(ticks) if self.say.date(ticks) else self.number(ticks)

    def end(self, ticks: int) -> str:
        return self.say.end(ticks) if self.say.date(ticks) else self.number(ticks)

    @property
    def time_label(self) -> str:
        unit = None if self.say.calendar else self.instance.time_unit
        return f"Time ({unit})" if unit else "Time"

    @cached_property
    def signs(self) -> list[str]:
        """Those that occur, for the key."""
        stays, tasks = self.stays.values(), self.summary.tasks
        occurs = {
            "changeover": any(task.changeover for task in tasks),
            "blocked": any(task.departure > task.end for task in tasks),
            "closed": self.shows_closed_time,
            "paused": self.shows_closed_time
            and any(task.end - task.start > task.time(self.instance) for task in tasks),
            "busy at first": any(row.unit.ready > max(0, self.span[0]) for row in self.rows),
            "visit of no length": any(task.start == task.end for task in tasks),
            "due date": any(stay.order.due is not None for stay in stays),
            "past the due date": any(stay.tardiness for stay in stays),
        }
        return [sign for sign in occurs if occurs[sign]]


def chart_of(
    instance: Instance,
    schedule: Schedule,
    objective: Number | None = None,
    calendar: Calendar | None = None,
    colour_by: str | None = None,
    fold: bool = True,
) -> Chart:
    """The schedule is checked, unless it comes with the `objective` from an earlier check."""
    cost = check(instance, schedule) if objective is None else instance.to_cost(objective)
    summary, orders = Summary(instance, schedule), instance.orders
    say, ends = Phrasing(instance, calendar or Calendar.own(instance)), summary.completions
    starts = [
        route[0].start if route else end for route, end in zip(summary.routes, ends, strict=True)
    ]
    turns = schedule.sequence or sorted(range(len(orders)), key=ends.__getitem__)
    tags = tags_of([order.name for order in orders])
    stays = {k: Stay(orders[k], tags[k], starts[k], ends[k]) for k in turns}
    caption = _caption(cost, summary, say)
    if not say.date(2 * max(ends)):
        say = Phrasing(instance)  # the axis would run past the year 9999
    return Chart(summary, say, stays, caption, colouring_named(instance, colour_by), fold)


def _caption(cost: int, summary: Summary, say: Phrasing) -> str:
    instance, end = summary.instance, max(summary.completions)
    criterion, unit = instance.criterion, f" {instance.time_unit}" if instance.time_unit else ""
    value = amount(say.objective(cost)) + unit * criterion.penalty.time_power
    parts = [f"{criterion.label.capitalize()} {say.cost(cost) if say.spells_costs else value}"]
    if any(order.due is not None for order in instance.orders):
        parts.append(f"{len(summary.late):,} of {counted(len(instance.orders), 'order')} late")
    if say.calendar and summary.changeover_time:
        parts.append(f"{say.hours(summary.changeover_time)} of changeovers")
    if say.date(end):
        parts.append(f"ends {say.end(end)}")
    elif criterion.name != "makespan":
        parts.append(f"ends at {amount(Decimal(say.number(end)))}{unit}")
    if summary.schedule.sequence is None:
        parts.append("each machine has its own order of work")
    return " · ".join(parts)
