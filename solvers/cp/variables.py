"""The times of a CP-SAT model, on the wall clock and in each calendar's open time.

Every variable is hinted from a known schedule.
"""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from ortools.sat.python.cp_model import CpModel, IntVar, LinearExpr, LiteralT

from shopbench.instances import Instance, Schedule
from shopbench.instances.model.calendars import OpeningHours
from shopbench.instances.model.plant import Unit
from shopbench.instances.model.timing import unbroken_operations
from shopbench.instances.schedule.schedule import Task, tasks

from .turns import Visit


class _Segment(NamedTuple):
    """From `begin` up to `end`, a calendar is either open or closed."""

    begin: int
    end: int
    is_open: bool


class Moment:
    """A time in the model, which is at most `latest`."""

    def __init__(self, model: CpModel, time: LinearExpr, hint: int, latest: int) -> None:
        self.time, self._model, self._hint, self._latest = time, model, hint, latest
        self._by_calendar: dict[OpeningHours, tuple[IntVar, list[IntVar]]] = {}

    def open_time(self, calendar: OpeningHours | None) -> LinearExpr:
        """For how long the calendar has been open by then."""
        return self._located(calendar)[0] if calendar else self.time

    def open_segments(self, calendar: OpeningHours) -> list[IntVar]:
        """One of these holds if the calendar is open then."""
        return self._located(calendar)[1]

    def _located(self, calendar: OpeningHours) -> tuple[IntVar, list[IntVar]]:
        """Take the time back by whole periods, and choose the segment that it then lies in."""
        if calendar in self._by_calendar:
            return self._by_calendar[calendar]
        model = self._model
        most, hinted = (
            max(0, time - calendar.repeats_from) // calendar.period
            for time in (self._latest, self._hint)
        )
        periods = integer(model, 0, most, hinted)
        opened = integer(
            model, 0, calendar.open_until(self._latest), calendar.open_until(self._hint)
        )
        time = self.time - calendar.period * periods
        opened_since = opened - calendar.open_per_period * periods
        choices = {}
        for segment in _segments(calendar):
            begin, end, is_open = segment
            if begin > self._latest:
                break
            is_hinted = begin <= self._hint - calendar.period * hinted < end
            chosen = choices[segment] = boolean(model, is_hinted)
            model.add_linear_constraint(time, begin, end - 1).only_enforce_if(chosen)
            within = time - begin if is_open else 0
            model.add(opened_since == calendar.open_until(begin) + within).only_enforce_if(chosen)
            if begin < calendar.repeats_from:
                model.add(periods == 0).only_enforce_if(chosen)
        model.add_exactly_one(choices.values())
        found = opened, [chosen for segment, chosen in choices.items() if segment.is_open]
        return self._by_calendar.setdefault(calendar, found)


class Variables:
    """For each visit: its start, its end, when it leaves its unit, and which unit that is."""

    def __init__(
        self, model: CpModel, instance: Instance, hint: Schedule, deadlines: list[int]
    ) -> None:
        self._model, self._instance, self._deadlines = model, instance, deadlines
        self.start: dict[Visit, Moment] = {}
        self.end: dict[Visit, Moment] = {}
        self.departure: dict[Visit, Moment] = {}
        #: For each unit that can take it, the conditions for being there: none without a choice.
        self.on_unit: dict[Visit, dict[int, list[LiteralT]]] = {}
        hinted = {(task.order, task.operation): task for task in tasks(instance, hint)}
        for order in range(len(instance.orders)):
            unbroken = unbroken_operations(instance, order)
            own = [k for k in range(len(instance.operations)) if (order, k) in hinted]
            for operation in own:
                self._add_visit(hinted[order, operation], operation in unbroken)
            for operation in own:
                self._add_precedences(order, operation)

    def time(self, visit: Visit, unit: int) -> int:
        return self._instance.orders[visit[0]].time_on(visit[1], unit) or 0

    def _add_visit(self, task: Task, unbroken: bool) -> None:
        instance, model, visit = self._instance, self._model, (task.order, task.operation)
        order, deadline = instance.orders[task.order], self._deadlines[task.order]
        resource, numbers = instance.resources[task.machine], instance.units_for(*visit)
        on_unit: dict[int, list[LiteralT]] = {number: [] for number in numbers}
        self.on_unit[visit] = on_unit
        if len(numbers) > 1:
            on_unit |= {number: [boolean(model, number == task.unit)] for number in numbers}
            model.add_exactly_one(chosen for [chosen] in on_unit.values())

        shortest = order.times[task.operation] or 0
        self.start[visit] = start = self._moment(order.release, deadline - shortest, task.start)
        may_pause = not unbroken and any(resource.unit(number).calendar for number in numbers)
        if may_pause or task.operation in order.unit_times:
            end = self._moment(order.release + shortest, deadline, task.end)
            model.add(end.time >= start.time + shortest)
        else:
            end = Moment(model, start.time + shortest, task.end, deadline)
        self.end[visit] = self.departure[visit] = end
        if instance.blocks(task.operation):
            self.departure[visit] = self._moment(order.release, deadline, task.departure)
            model.add(self.departure[visit].time >= end.time)

        are_alike = instance.has_equal_units(task.machine)
        for number, conditions in {0: []}.items() if are_alike else on_unit.items():
            self._add_work(
                visit, resource.unit(number), self.time(visit, number), unbroken, conditions
            )

    def _add_work(
        self, visit: Visit, unit: Unit, time: int, unbroken: bool, conditions: list[LiteralT]
    ) -> None:
        model, start, end, calendar = self._model, self.start[visit], self.end[visit], unit.calendar
        if unbroken or not (calendar and time):
            model.add(end.time == start.time + time).only_enforce_if(conditions)
        if calendar and time:
            worked = end.open_time(calendar) - start.open_time(calendar)
            model.add(worked == time).only_enforce_if(conditions)
            model.add_bool_or(start.open_segments(calendar)).only_enforce_if(conditions)

    def _add_precedences(self, order: int, operation: int) -> None:
        instance, start = self._instance, self.start[order, operation].time
        for earlier in instance.predecessors(order)[operation]:
            self._model.add(start >= self.end[order, earlier].time)
            if (longest := instance.operations[operation].max_wait) is not None:
                self._model.add(
                    start <= self.end[order, earlier].time + min(longest, instance.horizon)
                )
            if instance.blocks(earlier):
                self._model.add(self.departure[order, earlier].time >= start)

    def _moment(self, earliest: int, latest: int, hint: int) -> Moment:
        return Moment(self._model, integer(self._model, earliest, latest, hint), hint, latest)


def integer(model: CpModel, least: int, most: int, hint: int) -> IntVar:
    variable = model.new_int_var(least, most, "")
    model.add_hint(variable, hint)
    return variable


def boolean(model: CpModel, hint: bool) -> IntVar:
    variable = model.new_bool_var("")
    model.add_hint(variable, hint)
    return variable


def _segments(calendar: OpeningHours) -> Iterator[_Segment]:
    """Up to the end of the first period that repeats."""
    edges = {0, calendar.repeats_from, calendar.repeats_from + calendar.period}
    edges.update(edge for stretch in calendar.stretches for edge in stretch)
    opens = {begin for begin, _ in calendar.stretches}
    for begin, end in pairwise(sorted(edges)):
        yield _Segment(begin, end, begin in opens)
