"""The timing rule for a plant in lanes, with each machine in its own open time.

Calendars then only count where an order passes from one to another, and at its completion. A visit
of no length is moved into open time too, so with those the times are estimates.
"""

from typing import Any, NamedTuple

import numpy as np

from shopbench.solvers.runtime.kernels.access import flat, put, record, short_loop, store
from shopbench.solvers.runtime.kernels.arrays import Ints, Ints32, Records
from shopbench.solvers.runtime.kernels.jit import inlined
from shopbench.solvers.runtime.kernels.lanes import (
    WIDTH,
    aligned,
    as_float32,
    gather,
    load,
    mask_of,
    permuted,
    spread,
)
from shopbench.solvers.runtime.kernels.vectors import Lanes, bits, maximum, minimum, select

from ..timing.open_time import WALL, Clocks, clocks_of, converted, open_until
from ..timing.shop import SKIP, Shop

_NEVER = np.int32(2**31 - 1)
NO_CHANGEOVERS, FEW_ROWS, MANY_ROWS = range(3)  # with few, one column of the table fits in lanes

_OPERATION = np.dtype(
    [
        (name, "i8")
        for name in (
            "first_after",
            "stop_after",
            "first_unit",
            "stop_unit",
            "clock",
            "table",
            "time_column",
        )
    ]
)
_VISIT = np.dtype([("time", "i4"), ("row", "i4"), ("column", "i4")])


class Steps(NamedTuple):
    """A *front* has when each unit is free, in its own clock, and then its row of changeovers."""

    operations: Records  # the clock is that of all its units, or else the wall's
    visits: Records  # [order, operation]
    orders: Records
    after: Ints
    lasts: Ints  # the operations that no other follows
    last_clock: int  # of the last operation. An order's `last_due` is its due date in that
    unit_clock: Ints
    unit_times: Ints  # [order, column], as the plant has them
    columns: Ints32  # of the tables with few rows
    changeovers: Ints
    clocks: Clocks
    first_front: Ints32
    front: Ints32  # [column, lane]
    ends: Ints32  # [operation, lane]
    end_clock: Ints  # [operation]


def steps_for(shop: Shop) -> Steps:
    """Each of its machines must do one operation."""
    plant, (count, size) = shop.plant, shop.times.shape
    assert plant
    clocks, clock_of = clocks_of(plant)
    operations, visits = np.zeros(size, _OPERATION), np.zeros((count, size), _VISIT)
    operations["first_after"], operations["stop_after"] = (
        shop.after_start[:-1],
        shop.after_start[1:],
    )
    operations["first_unit"], operations["stop_unit"] = plant.unit_start[:-1], plant.unit_start[1:]
    operations["time_column"], visits["time"] = plant.time_column, shop.times
    free, last = np.split(shop.first_front[: shop.state_size].copy(), 2)
    free[:] = [open_until(plant, *pair) for pair in zip(plant.calendar_of, free, strict=True)]
    columns = [np.zeros((1, WIDTH), np.int32)]
    for k, operation in enumerate(operations):
        units = slice(operation["first_unit"], operation["stop_unit"])
        is_uniform = (clock_of[plant.calendar_of[units]] == clock_of[k]).all()
        operation["clock"] = clock_of[k] if is_uniform else WALL
        row, column = shop.row[:, k], shop.column[:, k]
        rows, row_numbers = np.unique(row, return_inverse=True)
        operation["table"] = (
            MANY_ROWS if len(rows) > WIDTH else FEW_ROWS if row.any() else NO_CHANGEOVERS
        )
        if operation["table"] == FEW_ROWS:
            own, column_numbers = np.unique(column, return_inverse=True)
            row, column = row_numbers, (sum(map(len, columns)) + column_numbers) * WIDTH
            columns.append(shop.changeovers[own[:, None] + np.resize(rows, WIDTH)].astype(np.int32))
        visits["row"][:, k], visits["column"][:, k], last[units] = (
            row[:count],
            column,
            row[last[units]],
        )
    orders = np.zeros(
        count, [("release", "i4"), ("due", "i4"), ("last_due", "i4"), ("weight", "f4")]
    )
    orders["release"], orders["due"], orders["weight"] = shop.release, shop.due, shop.weight
    calendar = int(np.argmax(clock_of == operations["clock"][-1]))
    is_wall = operations["clock"][-1] == WALL
    orders["last_due"] = (
        shop.due if is_wall else [open_until(plant, calendar, due) for due in shop.due]
    )
    return Steps(
        operations=operations,
        visits=visits.ravel(),
        orders=orders,
        after=shop.after,
        lasts=np.setdiff1d(np.arange(size), shop.after),
        last_clock=int(operations["clock"][-1]),
        unit_clock=clock_of[plant.calendar_of],
        unit_times=plant.unit_times,
        columns=np.concatenate(columns).ravel(),
        changeovers=shop.changeovers,
        clocks=clocks,
        first_front=np.append(free, last).astype(np.int32),
        front=aligned(shop.state_size, WIDTH, np.int32).ravel(),
        ends=aligned(size, WIDTH, np.int32).ravel(),
        end_clock=np.zeros(size, np.int64),
    )


@inlined
def _prepared(steps: Steps, operation: Any, visit: Any, unit: int) -> Lanes:
    free = load(steps.front, unit * WIDTH)
    if operation.table == NO_CHANGEOVERS:
        return free
    rows = load(steps.front, (len(steps.unit_clock) + unit) * WIDTH)
    if operation.table == FEW_ROWS:
        return free + permuted(load(steps.columns, visit.column), rows)
    return free + gather(steps.changeovers, visit.column, rows)


@inlined
def _occupy(steps: Steps, operation: Any, visit: Any, unit: int, ends: Lanes, lanes: Lanes) -> None:
    """Without a select before the store, which would make it a slow masked one."""
    free, last = unit * WIDTH, (len(steps.unit_clock) + unit) * WIDTH
    store(steps.front, free, maximum(load(steps.front, free), select(lanes, ends, 0)))
    if operation.table != NO_CHANGEOVERS:
        rows = load(steps.front, last)
        store(steps.front, last, rows + select(lanes, spread(visit.row) - rows, 0))


@inlined
def _process(
    steps: Steps, order: int, operation: Any, visit: Any, ready: Lanes, lanes: Lanes
) -> Lanes:
    """On the unit that ends it first. Both `ready` and the end are in the operation's clock."""
    first, stop, times = operation.first_unit, operation.stop_unit, steps.unit_times
    if first == stop:
        return ready + visit.time
    if first + 1 == stop:
        earliest = maximum(ready, _prepared(steps, operation, visit, first)) + visit.time
        _occupy(steps, operation, visit, first, earliest, lanes)
        return earliest
    earliest = own_end = spread(_NEVER)
    chosen = spread(np.int32(-1))
    for unit in range(first, stop):
        short_loop()
        time = (
            flat(times, order * times.shape[1] + operation.time_column + unit)
            if len(times)
            else visit.time
        )
        if time != SKIP:
            clock = flat(steps.unit_clock, unit)
            own = converted(steps.clocks, ready, operation.clock, clock)
            own = maximum(own, _prepared(steps, operation, visit, unit)) + time
            ends = converted(steps.clocks, own, clock, operation.clock)
            chosen = select(ends < earliest, spread(np.int32(unit)), chosen)
            own_end, earliest = select(ends < earliest, own, own_end), minimum(earliest, ends)
    for unit in range(first, stop):
        short_loop()
        _occupy(steps, operation, visit, unit, own_end, lanes & (chosen == unit))
    return earliest


@inlined
def _later(steps: Steps, ends: Lanes, clock: int, k: int) -> tuple[Lanes, int]:
    """Of these ends and those of operation k, with their clock."""
    other, other_clock = load(steps.ends, k * WIDTH), flat(steps.end_clock, k)
    if clock == other_clock:
        return maximum(ends, other), clock
    ends = converted(steps.clocks, ends, clock, WALL)
    return maximum(ends, converted(steps.clocks, other, other_clock, WALL)), WALL


@inlined
def step(steps: Steps, number: int, active: int) -> Lanes:
    """Put an order next in the lanes whose bit is set, and return what it costs there."""
    size, order, lanes = len(steps.operations), record(steps.orders, number), mask_of(active)
    for k in range(size):
        short_loop()
        operation, visit = record(steps.operations, k), record(steps.visits, number * size + k)
        ends, clock = spread(order.release), (WALL if order.release else operation.clock)
        for arc in range(operation.first_after, operation.stop_after):
            short_loop()
            before = flat(steps.after, arc)
            if arc == operation.first_after:
                ends, clock = load(steps.ends, before * WIDTH), flat(steps.end_clock, before)
            else:
                ends, clock = _later(steps, ends, clock, before)
        if visit.time != SKIP:
            ends, clock = converted(steps.clocks, ends, clock, operation.clock), operation.clock
            ends = _process(steps, number, operation, visit, ends, lanes)
        store(steps.ends, k * WIDTH, ends)
        put(steps.end_clock, k, clock)
    ends, clock = load(steps.ends, steps.lasts[0] * WIDTH), flat(steps.end_clock, steps.lasts[0])
    for other in range(1, len(steps.lasts)):
        ends, clock = _later(steps, ends, clock, flat(steps.lasts, other))
    if clock == steps.last_clock and bits(ends <= order.last_due) == 2**WIDTH - 1:
        return spread(np.float32(0))
    excess = maximum(converted(steps.clocks, ends, clock, WALL) - order.due, 0)
    return select(lanes, as_float32(excess) * order.weight, 0)
