"""What a Gantt chart shows, whichever way it is drawn. Times are the instance's integers."""

from dataclasses import dataclass

from shopbench.instances import Instance, Schedule, check
from shopbench.instances.model import Order
from shopbench.instances.schedule import Task, completions, tasks

from ..drawing.colours import order_colours
from ..wording import amount, counted


@dataclass(frozen=True)
class Passage:
    """One order's way through the shop."""

    order: Order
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

    @property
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
    def has_due_dates(self) -> bool:
        return any(order.due is not None for order in self.instance.orders)


def chart_of(instance: Instance, schedule: Schedule) -> Chart:
    cost = check(instance, schedule)
    done = completions(instance, schedule)
    turns = list(schedule.sequence or sorted(range(len(done)), key=done.__getitem__))
    colours = order_colours(turns)
    passages = {}
    for order in turns:
        starts = [start for start in schedule.starts[order] if start is not None]
        first = min(starts, default=done[order])
        passages[order] = Passage(instance.orders[order], colours[order], first, done[order])
    caption = _caption(instance, cost, list(passages.values()))
    if schedule.sequence is None:
        caption += " · each machine has its own order of work"
    return Chart(instance, tasks(instance, schedule), passages, caption)


def _caption(instance: Instance, cost: int, passages: list[Passage]) -> str:
    objective = instance.objective.replace("_", " ").capitalize()
    parts = [f"{objective} {amount(instance.to_objective(cost))}"]
    if any(passage.order.due is not None for passage in passages):
        late = sum(passage.tardiness > 0 for passage in passages)
        parts.append(f"{late:,} of {counted(len(passages), 'order')} late")
    if instance.objective != "makespan":
        end = instance.to_time(max(passage.completion for passage in passages))
        parts.append(f"ends at {amount(end)} {instance.time_unit or ''}".rstrip())
    return " · ".join(parts)
