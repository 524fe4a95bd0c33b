"""Where an order's time in the shop goes, from its release to its completion.

Where operations run side by side, the time is that of the branch which holds the order up.
"""

from bisect import bisect_right
from collections import Counter
from collections.abc import Iterator
from enum import Enum, auto
from functools import cached_property
from typing import NamedTuple

from shopbench.instances import InputError
from shopbench.instances.model.timing import Front
from shopbench.instances.schedule.schedule import Task

from .phrases import Phrasing
from .summary import Summary


class Cause(Enum):
    WORK = auto()
    CHANGEOVER = auto()  # its own, and those of the orders ahead
    CLOSED = auto()
    BEHIND = auto()
    NOT_READY = auto()
    #: The unit stands idle: the work may not pause, or must not wait later on, or was so planned.
    HELD_BACK = auto()


class Part(NamedTuple):
    task: Task  # the order's own, in or before which the time passes
    cause: Cause
    time: int
    behind: int | None = None  # the other order


class _Turn(NamedTuple):
    """A task in its unit's open time."""

    changeover: int
    start: int
    departure: int
    task: Task


class Delays:
    def __init__(self, summary: Summary) -> None:
        self.summary, self._instance = summary, summary.instance
        self._turns: dict[tuple[int, int], list[_Turn]] = {}

    def parts(self, order: int) -> list[Part]:
        """In the order of time. They add up to its completion less its release."""
        parts: list[Part] = []
        for task, ready in self._path(order):
            work = task.time(self._instance)
            closed = task.end - ready - task.place(self._instance).open_time(ready, task.end)
            parts += self._waiting(task, ready)
            parts += [Part(task, Cause.CLOSED, closed), Part(task, Cause.WORK, work)]
        return [part for part in parts if part.time]

    def main_cause(self, order: int, say: Phrasing) -> str:
        """For a late order: that no plan could help it, or else its longest wait in open time."""
        instance, due = self._instance, self._instance.orders[order].due or 0
        if due <= instance.orders[order].release:
            return "it was overdue at the start" if due <= 0 else "it is due before its release"
        if (alone := self._completion_alone(order)) > due:
            return f"too little time: even if it went first, it would end {say.end(alone)}"
        waits = [
            (task.place(instance).open_time(ready, task.start), task, ready)
            for task, ready in self._path(order)
        ]
        time, task, ready = max(waits, key=lambda wait: wait[0])
        place = say.unit(task.machine, task.unit)
        if not time:
            return "its work and closed time, on the units that it has been given"
        parts = list(self._waiting(task, ready))
        causes = totals(parts)
        reasons = {
            Cause.CHANGEOVER: "mostly for changeovers",
            Cause.NOT_READY: "which is busy at first",
            Cause.HELD_BACK: "mostly held back while that stands idle",
        }
        if (reason := reasons.get(max(causes, key=causes.__getitem__))) is None:
            [(first, _), *others] = orders_ahead(parts).most_common()
            more = f" and {len(others):,} more" if others else ""
            reason = f"behind {instance.orders[first].name}{more}"
        return f"waits {say.hours(time)} for {place}, {reason}"

    def _path(self, order: int) -> list[tuple[Task, int]]:
        """The tasks that lead to its completion, each with the moment at which it was ready."""
        own = {task.operation: task for task in self.summary.routes[order]}
        path, choices = [], list(own.values())
        while choices:
            task = max(choices, key=lambda task: (task.end, task.operation))
            choices = [own[k] for k in self._instance.predecessors(order)[task.operation]]
            release = self._instance.orders[order].release
            path.append((task, max([release, *(earlier.end for earlier in choices)])))
        return path[::-1]

    def _waiting(self, task: Task, ready: int) -> Iterator[Part]:
        """The open time of its unit from `ready` until it starts.

        Where the unit stands idle for an order that is ahead in its queue, that is behind it.
        """
        unit = task.place(self._instance)
        now, start = unit.open_time(0, ready), unit.open_time(0, task.start)

        def until(moment: int, cause: Cause, behind: int | None = None) -> Iterator[Part]:
            nonlocal now
            if (end := min(moment, start)) > now:
                yield Part(task, cause, end - now, behind)
                now = end

        yield from until(unit.open_time(0, unit.ready), Cause.NOT_READY)
        turns = self._turns_on(task)
        for index in range(bisect_right(turns, now, key=lambda turn: turn.departure), len(turns)):
            turn = turns[index]
            if now >= start:
                break
            if turn.task == task:
                yield from until(turn.changeover, Cause.HELD_BACK)
            else:
                yield from until(turn.changeover, Cause.BEHIND, turn.task.order)
            yield from until(turn.start, Cause.CHANGEOVER)
            yield from until(turn.departure, Cause.BEHIND, turn.task.order)
        yield from until(start, Cause.HELD_BACK)

    def _turns_on(self, task: Task) -> list[_Turn]:
        """Those of its unit. A wait has none."""
        place, unit = (task.machine, task.unit), task.place(self._instance)
        if place not in self._turns:
            self._turns[place] = []
            is_wait = self._instance.resources[task.machine].units is None
            for one in () if is_wait else self.summary.queues[place]:
                start, departure = unit.open_time(0, one.start), unit.open_time(0, one.departure)
                self._turns[place].append(_Turn(start - one.changeover, start, departure, one))
        return self._turns[place]

    @cached_property
    def _empty_shop(self) -> Front:
        return Front(self._instance)

    def _completion_alone(self, order: int) -> int:
        try:
            placed = self._empty_shop.append(order)
        except InputError:  # the timing rule is greedy, and may miss what a free schedule finds
            del self._empty_shop
            return 0
        self._empty_shop.undo()
        return max((placement.end for placement in placed.values()), default=0)


def totals(parts: list[Part]) -> Counter[Cause]:
    found = Counter[Cause]()
    for part in parts:
        found[part.cause] += part.time
    return found


def orders_ahead(parts: list[Part]) -> Counter[int]:
    """For how long the order waits behind each other."""
    found = Counter[int]()
    for part in parts:
        if part.behind is not None:
            found[part.behind] += part.time
    return found
