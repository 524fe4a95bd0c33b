"""What a Gantt chart shows, whichever way it is drawn. Times are the instance's integers."""

from dataclasses import dataclass
from functools import cached_property

from shopbench.instances import Instance, Schedule, check
from shopbench.instances.calendar import Calendar
from shopbench.instances.model import Order
from shopbench.instances.scaling import Number
from shopbench.instances.schedule import Task, tasks

from ..drawing.colours import order_colours
from ..drawing.lettering import shortened, tags_of
from ..wording import amount, counted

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

    @cached_property
    def span(self) -> tuple[float, float]:
        """The times to show. A long wait at the start or a far due date must not squeeze them."""
        passages = self.passages.values()
        end = max(passage.completion for passage in passages)
        first = min((task.start - task.changeover for task in self.tasks), default=0)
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

    def moment(self, ticks: int) -> str:
        time = self.instance.to_time(ticks)
        date = self.calendar.moment(time) if self.calendar else None
        return f"{date:%Y-%m-%d %H:%M}" if date else amount(time)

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
    if objective is None:
        objective = instance.to_objective(check(instance, schedule))
    orders = instance.orders
    stays = list(map(_stay, orders, schedule.starts))
    turns = list(schedule.sequence or sorted(range(len(orders)), key=lambda k: stays[k][1]))
    tags, colours = tags_of([order.name for order in orders]), order_colours(turns)
    passages = {k: Passage(orders[k], tags[k], colours[k], *stays[k]) for k in turns}
    caption = _caption(instance, objective, list(passages.values()), calendar)
    if schedule.sequence is None:
        caption += " · each machine has its own order of work"
    if calendar and not calendar.moment(2 * instance.to_time(max(end for _, end in stays))):
        calendar = None  # the axis would run past the year 9999
    return Chart(instance, tasks(instance, schedule), passages, caption, calendar)


def _stay(order: Order, starts: tuple[int | None, ...]) -> tuple[int, int]:
    """When the order starts and completes. One that skips everything does both at its release."""
    visits = [
        (start, start + time)
        for start, time in zip(starts, order.times, strict=True)
        if start is not None and time is not None
    ] or [(order.release, order.release)]
    return min(start for start, _ in visits), max(end for _, end in visits)


def _caption(
    instance: Instance, objective: Number, passages: list[Passage], calendar: Calendar | None
) -> str:
    name = instance.objective.replace("_", " ").capitalize()
    parts = [f"{name} {amount(objective)}"]
    if any(passage.order.due is not None for passage in passages):
        late = sum(passage.tardiness > 0 for passage in passages)
        parts.append(f"{late:,} of {counted(len(passages), 'order')} late")
    if instance.objective != "makespan":
        end = instance.to_time(max(passage.completion for passage in passages))
        date = calendar.moment(end) if calendar else None
        when = f"{date:%a %Y-%m-%d %H:%M}" if date else f"{amount(end)} {instance.time_unit or ''}"
        parts.append(f"ends at {when}".rstrip())
    return " · ".join(parts)
