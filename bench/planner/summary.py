"""What a planner asks of a schedule: what is late, where it is tight, and what it gains."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from shopbench.instances import earliest_schedule
from shopbench.instances.errors import listing
from shopbench.instances.model.instance import Instance
from shopbench.instances.schedule.queues import behind_running_work
from shopbench.instances.schedule.schedule import (
    Schedule,
    Task,
    completions,
    tasks,
)

from ..wording import counted
from .phrases import Phrasing


class Load(NamedTuple):
    """A machine's time over all its units, from when it is ready to the end of the schedule."""

    machine: int
    work: int
    changeovers: int
    blocked: int
    open: int

    @property
    def utilisation(self) -> float:
        return (self.work + self.changeovers) / self.open if self.open else 0.0

    def __str__(self) -> str:
        changing = (
            f" ({self.changeovers / self.open:.0%} changing over)" if self.changeovers else ""
        )
        blocked = f", and blocked for {self.blocked / self.open:.0%}" if self.blocked else ""
        return f"busy for {self.utilisation:.0%} of its open time{changing}{blocked}"


@dataclass(frozen=True)
class Summary:
    instance: Instance
    schedule: Schedule

    @classmethod
    def after_fixed(cls, instance: Instance, orders: Iterable[int]) -> "Summary":
        """Of the orders in this turn, except that the fixed ones come first."""
        if not instance.has_head:
            return cls(instance, behind_running_work(instance, list(orders)))
        sequence = list(dict.fromkeys([*instance.head, *orders]))
        return cls(instance, earliest_schedule(instance, sequence))

    @cached_property
    def tasks(self) -> list[Task]:
        return tasks(self.instance, self.schedule)

    @cached_property
    def queues(self) -> dict[tuple[int, int], list[Task]]:
        """The tasks in turn, by machine and unit. A wait's come as they start."""
        queues = defaultdict(list)
        for task in sorted(self.tasks, key=lambda task: (task.machine, task.unit, task.start)):
            queues[task.machine, task.unit].append(task)
        return dict(queues)

    @cached_property
    def routes(self) -> list[list[Task]]:
        """Each order's tasks, as they start."""
        routes: list[list[Task]] = [[] for _ in self.instance.orders]
        for task in sorted(self.tasks, key=lambda task: (task.start, task.operation)):
            routes[task.order].append(task)
        return routes

    @cached_property
    def changeover_time(self) -> int:
        return sum(task.changeover for task in self.tasks)

    @cached_property
    def completions(self) -> list[int]:
        return completions(self.instance, self.schedule)

    @cached_property
    def cost(self) -> int:
        return self.instance.criterion.cost(
            self.instance.orders, self.completions, self.changeover_time
        )

    @cached_property
    def late(self) -> dict[int, int]:
        """By how much each late order is late, the latest first."""
        pairs = enumerate(zip(self.instance.orders, self.completions, strict=True))
        delays = {k: end - order.due for k, (order, end) in pairs if order.due is not None}
        return {k: delays[k] for k in sorted(delays, key=lambda k: -delays[k]) if delays[k] > 0}

    @cached_property
    def loads(self) -> list[Load]:
        """Of each machine that is not a wait."""
        instance, end = self.instance, max(self.completions)
        work, changeovers, blocked = ([0] * len(instance.machines) for _ in range(3))
        for task in self.tasks:
            work[task.machine] += task.time(instance)
            changeovers[task.machine] += task.changeover
            if task.departure > task.end:
                blocked[task.machine] += task.place(instance).open_time(task.end, task.departure)
        loads = []
        for m, resource in enumerate(instance.resources):
            if resource.units:
                opened = sum(unit.open_time(unit.ready, end) for unit in resource.kinds)
                opened *= resource.units // len(resource.kinds)
                loads.append(Load(m, work[m], changeovers[m], blocked[m], opened))
        return loads

    @property
    def bottleneck(self) -> Load | None:
        """The machine that is busy for the largest share of its open time."""
        busy = [load for load in self.loads if load.utilisation]
        return max(busy, key=lambda load: load.utilisation, default=None)

    @cached_property
    def as_listed(self) -> "Summary":
        return self.after_fixed(self.instance, range(len(self.instance.orders)))

    def facts(self, say: Phrasing) -> Iterator[tuple[str, str]]:
        """Labels and sentences, for a terminal or a sheet."""
        instance = self.instance
        has_dues = any(order.due is not None for order in instance.orders)
        if has_dues:
            yield "late orders", self._late_text(say)
        yield "last order done", say.end(max(self.completions))
        if count := sum(task.changeover > 0 for task in self.tasks):
            yield (
                "changeovers",
                f"{say.hours(self.changeover_time)} in {counted(count, 'changeover')}",
            )
        if (load := self.bottleneck) and len(instance.machines) > 1:
            yield "bottleneck", f"{instance.machines[load.machine]}, {load}"
        listed = self.as_listed
        late = f", with {len(listed.late):,} late" * has_dues
        value = f"{instance.criterion.label} {say.cost(listed.cost)}{late}"
        yield "in the order listed", f"{value}; {self._against(listed.cost, say)}"

    def _late_text(self, say: Phrasing) -> str:
        if not self.late:
            return "none"
        orders = self.instance.orders
        delays = (f"{orders[k].name} by {say.duration(delay)}" for k, delay in self.late.items())
        return f"{len(self.late):,} of {len(orders):,}: {listing(delays)}"

    def _against(self, other: int, say: Phrasing) -> str:
        if self.cost == other:
            return "this plan is no better"
        if self.cost > other:
            return f"this plan is worse by {say.cost(self.cost - other)}"
        return f"this plan saves {say.cost(other - self.cost)} ({1 - self.cost / other:.1%})"
