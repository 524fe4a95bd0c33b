"""The units and calendars of a plant, and how long work takes on a machine that closes.

A calendar is a table of the stretches in which the machine is open. An index by time finds any
moment's stretch in a few steps, so a long calendar is no slower than a short one.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from shopbench.instances import Instance
from shopbench.solvers.runtime.kernels.access import flat, short_loop
from shopbench.solvers.runtime.kernels.arrays import Ints
from shopbench.solvers.runtime.kernels.jit import inlined

OPENS, CLOSES, WORKED = range(3)  # columns of `stretches`; the last is the open time before it

_MOST_STRETCHES = 50_000  # for one calendar. A time beyond them is taken back by whole periods
_CALENDAR = np.dtype(
    [
        ("period", "i8"),  # 0 for a machine that is always open
        ("open_per_period", "i8"),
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
    calendars: NDArray[Any]  # [machine]: a record of _CALENDAR
    stretches: Ints
    buckets: Ints  # the first stretch that closes after the bucket's start

    def stretches_of(self, machine: int) -> Ints:
        return self.stretches[self.calendars[machine]["first"] : self.calendars[machine]["stop"]]

    def reaches(self, time: int) -> bool:
        """Whether the tables cover that time without going back."""
        return bool(((self.calendars["period"] == 0) | (self.calendars["end"] > time)).all())


def plant_of(instance: Instance) -> Plant:
    visits = np.bincount(instance.machine_of) * len(instance.orders)
    units = [
        min(resource.units or 0, most)
        for resource, most in zip(instance.resources, visits.tolist(), strict=True)
    ]
    records = np.zeros(len(units), _CALENDAR)
    tables, buckets = [np.zeros((0, 3), np.int64)], [np.zeros(0, np.int64)]
    made: dict[object, int] = {}  # a machine with each calendar
    for machine, calendar in enumerate(resource.calendar for resource in instance.resources):
        if calendar is None or made.setdefault(calendar, machine) != machine:
            records[machine] = records[made.get(calendar, machine)]
            continue
        table, end = _unrolled(
            calendar.stretches, calendar.repeats_from, calendar.period, instance.horizon
        )
        lengths = table[:, CLOSES] - table[:, OPENS]
        table = np.column_stack([table, np.cumsum(lengths) - lengths])
        total, first = int(lengths.sum()), sum(map(len, tables))
        shift = (end // (4 * len(table))).bit_length()
        last_period = np.maximum(
            table[:, CLOSES] - np.maximum(table[:, OPENS], end - calendar.period), 0
        )
        place = first, first + len(table) + 1, sum(map(len, buckets)), shift
        records[machine] = calendar.period, last_period.sum(), end, total, *place
        starts = np.arange((end >> shift) + 1) << shift
        buckets.append(first + np.searchsorted(table[:, CLOSES], starts, side="right"))
        tables += [table, np.array([[end, 2**63 - 1, total]])]  # the last ends each search
    return Plant(np.cumsum([0, *units]), records, np.concatenate(tables), np.concatenate(buckets))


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
def stretch_at(plant: Plant, machine: int, time: int) -> int:
    """The first stretch that closes after a time within the table."""
    calendar = plant.calendars[np.uint64(machine)]
    stretch = flat(plant.buckets, calendar["bucket"] + (time >> calendar["shift"]))
    while flat(plant.stretches, 3 * stretch + CLOSES) <= time:
        short_loop()
        stretch += 1
    return int(stretch)


@inlined
def worked(plant: Plant, machine: int, time: int) -> int:
    """For how long the machine has been open by a time within the table."""
    if plant.calendars[machine]["period"] == 0:
        return time
    stretch = 3 * stretch_at(plant, machine, time)
    since = max(0, time - flat(plant.stretches, stretch + OPENS))
    return int(flat(plant.stretches, stretch + WORKED) + since)


@inlined
def work(plant: Plant, machine: int, start: int, duration: int) -> int:
    """The first moment by which the machine has been open for `duration` since `start`."""
    calendar, stretches = plant.calendars[machine], plant.stretches
    if duration == 0 or calendar["period"] == 0:
        return start + duration
    periods = 0
    if start >= calendar["end"]:
        periods = (start - calendar["end"]) // calendar["period"] + 1
        start -= periods * calendar["period"]
    stretch = stretch_at(plant, machine, start)
    end = max(start, flat(stretches, 3 * stretch + OPENS)) + duration
    if end <= min(flat(stretches, 3 * stretch + CLOSES), calendar["end"]):
        return int(end + periods * calendar["period"])
    goal = stretches[stretch, WORKED] + end - stretches[stretch, OPENS]
    if goal > calendar["total"]:
        more = (goal - calendar["total"] - 1) // calendar["open_per_period"] + 1
        periods, goal = periods + more, goal - more * calendar["open_per_period"]
        stretch = stretch_at(plant, machine, calendar["end"] - calendar["period"])
    while stretches[stretch + 1, WORKED] < goal:
        short_loop()
        stretch += 1
    end = stretches[stretch, OPENS] + goal - stretches[stretch, WORKED]
    return int(end + periods * calendar["period"])
