"""The units and calendars of a plant, and how long work takes on a machine that closes.

A calendar is a table of the stretches in which the machine is open. An index by time finds any
moment's stretch in a few steps, so a long calendar is no slower than a short one.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from shopbench.instances import Instance
from shopbench.instances.model.calendars import OpeningHours
from shopbench.solvers.runtime.kernels.access import flat, short_loop
from shopbench.solvers.runtime.kernels.arrays import Ints
from shopbench.solvers.runtime.kernels.jit import inlined

OPENS, CLOSES, WORKED = range(3)  # columns of `stretches`; the last is the open time before it

SKIP = -1  # in place of a time
NEVER = 2**62  # above every time and every cost
_MOST_STRETCHES = 50_000  # for one calendar. A time beyond them is taken back by whole periods
_CALENDAR = np.dtype(
    [
        ("period", "i8"),  # 0 for a machine that is always open
        ("open_per_period", "i8"),
        ("repeats_from", "i8"),
        ("end", "i8"),  # the time that the table covers
        ("total", "i8"),  # the open time in it
        ("first", "i8"),  # its rows of `stretches`, of which the last begins at `end`
        ("stop", "i8"),
        ("bucket", "i8"),  # where its part of `buckets` begins
        ("shift", "i8"),  # a bucket spans 2^shift ticks
    ]
)


class Plant(NamedTuple):
    unit_start: Ints  # machine i has units unit_start[i] to unit_start[i + 1]; a wait has none
    calendars: NDArray[Any]  # records of _CALENDAR: one for each machine, then those of units
    stretches: Ints
    buckets: Ints  # the first stretch that closes after the bucket's start
    calendar_of: Ints  # [unit]
    #: Where units differ, the time of operation k on unit u is in column `time_column[k] + u`, or
    #: SKIP if the unit cannot take the order. Elsewhere there are no rows.
    unit_times: Ints  # [order, column]
    time_column: Ints

    def stretches_of(self, machine: int) -> Ints:
        return self.stretches[self.calendars[machine]["first"] : self.calendars[machine]["stop"]]

    def reaches(self, time: int) -> bool:
        """Whether the tables cover that time without going back."""
        return bool(((self.calendars["period"] == 0) | (self.calendars["end"] > time)).all())


def plant_of(instance: Instance) -> Plant:
    resources, visits = instance.resources, np.bincount(instance.machine_of) * len(instance.orders)
    units = [  # of equal units, no more are ever used than there are visits
        min(resource.units or 0, most) if instance.has_equal_units(machine) else resource.units or 0
        for machine, (resource, most) in enumerate(zip(resources, visits.tolist(), strict=True))
    ]
    calendars, calendar_of = [resource.unit(0).calendar for resource in resources], []
    for machine, resource in enumerate(resources):
        for unit in map(resource.unit, range(units[machine])):
            is_usual = unit.calendar == calendars[machine]
            calendar_of.append(machine if is_usual else len(calendars))
            calendars += [] if is_usual else [unit.calendar]
    unit_start = np.cumsum([0, *units])
    return Plant(
        unit_start,
        *_calendar_tables(calendars, instance.horizon),
        np.array(calendar_of, np.int64),
        *_unit_times(instance, unit_start),
    )


def _unit_times(instance: Instance, unit_start: Ints) -> tuple[Ints, Ints]:
    machine_of = np.array(instance.machine_of)
    widths = np.diff(unit_start)[machine_of]
    first_column = np.cumsum(widths) - widths
    orders = instance.orders if any(order.unit_times for order in instance.orders) else ()
    times = np.zeros((len(orders), widths.sum()), np.int64)
    for row, order in zip(times, orders, strict=True):
        row[:] = np.repeat([SKIP if time is None else time for time in order.times], widths)
        for k, by_unit in order.unit_times.items():
            own = [SKIP if time is None else time for time in by_unit]
            row[first_column[k] : first_column[k] + widths[k]] = own
    return times, first_column - unit_start[machine_of]


def _calendar_tables(
    calendars: Sequence[OpeningHours | None], horizon: int
) -> tuple[NDArray[Any], Ints, Ints]:
    records = np.zeros(len(calendars), _CALENDAR)
    tables, buckets = [np.zeros((0, 3), np.int64)], [np.zeros(0, np.int64)]
    made: dict[object, int] = {}  # a record with each calendar
    for number, calendar in enumerate(calendars):
        if calendar is None or made.setdefault(calendar, number) != number:
            records[number] = records[made.get(calendar, number)]
            continue
        table, end = _unrolled(calendar.stretches, calendar.repeats_from, calendar.period, horizon)
        lengths = table[:, CLOSES] - table[:, OPENS]
        table = np.column_stack([table, np.cumsum(lengths) - lengths])
        total, first = int(lengths.sum()), sum(map(len, tables))
        shift = (end // (4 * len(table))).bit_length()
        last_period = np.maximum(
            table[:, CLOSES] - np.maximum(table[:, OPENS], end - calendar.period), 0
        )
        place = first, first + len(table) + 1, sum(map(len, buckets)), shift
        records[number] = (
            calendar.period,
            last_period.sum(),
            calendar.repeats_from,
            end,
            total,
            *place,
        )
        starts = np.arange((end >> shift) + 1) << shift
        buckets.append(first + np.searchsorted(table[:, CLOSES], starts, side="right"))
        tables += [table, np.array([[end, 2**63 - 1, total]])]  # the last ends each search
    return records, np.concatenate(tables), np.concatenate(buckets)


def _unrolled(
    stretches: Sequence[tuple[int, int]], repeats_from: int, period: int, horizon: int
) -> tuple[Ints, int]:
    """The stretches with more periods behind them, and the time that they cover."""
    given, end = np.array(stretches, np.int64), repeats_from + period
    cycle = np.maximum(given[given[:, CLOSES] > repeats_from], repeats_from)
    wanted = max(0, (horizon - end) // period + 1)
    if (cycle[:, CLOSES] - cycle[:, OPENS]).sum() == period:  # it never closes again
        given[-1, CLOSES] = end = end + wanted * period
        return given, end
    more = min(wanted, _MOST_STRETCHES // len(cycle))
    later = cycle + period * np.arange(1, more + 1)[:, None, None]
    return np.concatenate([given, later.reshape(-1, 2)]), end + more * period


@inlined
def stretch_at(plant: Plant, number: int, time: int) -> int:
    """The first stretch that closes after a time within the table."""
    calendar = plant.calendars[np.uint64(number)]
    stretch = flat(plant.buckets, calendar["bucket"] + (time >> calendar["shift"]))
    while flat(plant.stretches, 3 * stretch + CLOSES) <= time:
        short_loop()
        stretch += 1
    return int(stretch)


@inlined
def worked(plant: Plant, number: int, time: int) -> int:
    """For how long calendar `number` has been open by a time within the table."""
    if plant.calendars[number]["period"] == 0:
        return time
    stretch = 3 * stretch_at(plant, number, time)
    since = max(0, time - flat(plant.stretches, stretch + OPENS))
    return int(flat(plant.stretches, stretch + WORKED) + since)


@inlined
def work(plant: Plant, number: int, start: int, duration: int) -> int:
    """The first moment by which calendar `number` is open for `duration` since `start`."""
    calendar, stretches = plant.calendars[number], plant.stretches
    if duration == 0 or calendar["period"] == 0:
        return start + duration
    periods = 0
    if start >= calendar["end"]:
        periods = (start - calendar["end"]) // calendar["period"] + 1
        start -= periods * calendar["period"]
    stretch = stretch_at(plant, number, start)
    end = max(start, flat(stretches, 3 * stretch + OPENS)) + duration
    if end <= min(flat(stretches, 3 * stretch + CLOSES), calendar["end"]):
        return int(end + periods * calendar["period"])
    goal = stretches[stretch, WORKED] + end - stretches[stretch, OPENS]
    if goal > calendar["total"]:
        more = (goal - calendar["total"] - 1) // calendar["open_per_period"] + 1
        periods, goal = periods + more, goal - more * calendar["open_per_period"]
        stretch = stretch_at(plant, number, calendar["end"] - calendar["period"])
    while stretches[stretch + 1, WORKED] < goal:
        short_loop()
        stretch += 1
    end = stretches[stretch, OPENS] + goal - stretches[stretch, WORKED]
    return int(end + periods * calendar["period"])


@inlined
def unbroken_work(plant: Plant, number: int, start: int, duration: int) -> int:
    """Like `work`, where it may not pause. NEVER if it fits no open stretch."""
    calendar = plant.calendars[number]
    last_chance = max(start, calendar["repeats_from"]) + calendar["period"]
    while start <= last_chance:
        end = work(plant, number, start, duration)
        if end - duration == start:
            return end
        start = end - duration  # it cannot end any sooner, so it cannot begin any sooner
    return NEVER


@inlined
def first_moment(plant: Plant, number: int, start: int, duration: int) -> int:
    """When work that may begin at `start` does begin."""
    return work(plant, number, start, 1) - 1 if duration else start


@inlined
def time_on(plant: Plant, usual: int, order: int, k: int, unit: int) -> int:
    """Operation k's time on a unit, or SKIP if that cannot take the order."""
    if len(plant.unit_times) == 0:
        return usual
    column = flat(plant.time_column, k) + unit
    return int(flat(plant.unit_times, order * plant.unit_times.shape[1] + column))
