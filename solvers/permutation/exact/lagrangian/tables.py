"""Tables of lower bounds on the cost to come, and how labels read them."""

from typing import NamedTuple

import numpy as np

from shopbench.solvers.permutation.timing.dense import Ticks
from shopbench.solvers.runtime.kernels.access import store
from shopbench.solvers.runtime.kernels.arrays import Floats, Floats32, Ints32
from shopbench.solvers.runtime.kernels.jit import inlined
from shopbench.solvers.runtime.kernels.lanes import (
    SHORT,
    as_float32,
    as_int32,
    interpolate,
    load_short,
    spread_short,
)
from shopbench.solvers.runtime.kernels.vectors import (
    Lanes,
    bits,
    highest,
    lowest_bit,
    maximum,
    minimum,
    select,
)

from .grid import CELL, FIRST, LAG_CELL, LAG_ORIGIN, SECOND, Grid, Shape

_TIME, _LAG = 0, 1
#: Where a table starts in `values`, and its strides.
_START, _BY_POSITION, _BY_LAST, _BY_ROW = range(4)


class Tables(NamedTuple):
    """A few tables side by side. A label's bound is the best that any of them gives."""

    values: Floats32  # [table], and then flat by [position, last, row, node]; see relaxation.py
    layout: Ints32  # [_START or a stride, table]
    orders: Ints32  # [lane]: its order, or any in the lanes that are left over
    shares: Floats32  # [_TIME or _LAG, machine, table], per cell
    origin: Floats32  # [_TIME or _LAG, position, table]
    last_node: Floats32  # [_TIME or _LAG, table]
    multipliers: Floats32  # [order, table]
    multiplier_rows: Floats32  # [table, order], padded to whole lanes
    margin: Floats32  # [table]: more than all rounding errors together; infinite while empty
    filled: int  # how many tables there are so far
    has_lags: bool  # whether any of them has


def table_size(count: int, shape: Shape) -> int:
    """Its numbers, with a spare row that a read of the last one may touch."""
    return ((count + 1) * count * (1 + shape.lags) + 1) * (shape.nodes + 1)


def new_tables(slots: int, count: int, machines: int, size: int) -> Tables:
    lanes = -slots % SHORT + slots
    return Tables(
        values=np.zeros((slots, size), np.float32),
        layout=np.zeros((4, lanes), np.int32),
        orders=np.arange(count + SHORT, dtype=np.int32) % count,
        shares=np.zeros((2, machines, lanes), np.float32),
        origin=np.zeros((2, count + 1, lanes), np.float32),
        last_node=np.zeros((2, lanes), np.float32),
        multipliers=np.zeros((count, lanes), np.float32),
        multiplier_rows=np.zeros((slots, count + SHORT), np.float32),
        margin=np.full(lanes, np.inf, np.float32),
        filled=0,
        has_lags=False,
    )


def take_slot(
    tables: Tables, slot: int, grid: Grid, surrogates: Floats, charges: Floats, margin: float
) -> Floats32:
    """Set a slot up for a new table, and return its values by [position, last, row, node]."""
    count, by_row = len(charges), len(grid.nodes) + 1
    by_last = (1 + grid.lags) * by_row
    tables.layout[:, slot] = slot * tables.values.shape[1], count * by_last, by_last, by_row
    tables.shares[_TIME, :, slot] = surrogates[FIRST] / grid.scale[CELL]
    tables.origin[_TIME, :, slot] = grid.origin
    if grid.lags:
        lag_cell = grid.scale[LAG_CELL]
        tables.shares[_LAG, :, slot] = (surrogates[SECOND] - surrogates[FIRST]) / lag_cell
        tables.origin[_LAG, :, slot] = grid.scale[LAG_ORIGIN] / lag_cell
    else:  # every label is below the grid of lags
        tables.shares[_LAG, :, slot], tables.origin[_LAG, :, slot] = 0, 1
    tables.last_node[:, slot] = len(grid.nodes) - 1, grid.lags - 1
    tables.multipliers[:, slot] = tables.multiplier_rows[slot, :count] = charges
    tables.margin[slot] = margin
    values = tables.values[slot, : (count + 1) * count * by_last]
    values[count * count * by_last :] = 0
    return values.reshape(count + 1, count, 1 + grid.lags, by_row)


@inlined
def charge_waiting(tables: Tables, waiting: np.uint64, charges: Floats32) -> None:
    """What each table charges up front for a set of orders."""
    for first in range(0, tables.filled, SHORT):
        total, rest = load_short(tables.margin, (first,)) * -1, waiting
        while rest:
            total = total + load_short(tables.multipliers, (lowest_bit(rest), first))
            rest &= rest - np.uint64(1)
        store(charges, (first,), total)


@inlined
def _read(tables: Tables, starts: Lanes, by_row: Lanes, nodes: Lanes, lags: Lanes) -> Lanes:
    """Between the four nearest nodes. Below the grid of lags only row 0 holds."""
    if not tables.has_lags:
        return interpolate(tables.values, (0, 0), starts, nodes)
    rows = select(spread_short(np.float32(0)) <= lags, lags + 1, 0)
    below = as_int32(rows)
    starts = starts + below * by_row
    low = interpolate(tables.values, (0, 0), starts, nodes)
    high = interpolate(tables.values, (0, 0), starts + by_row, nodes)
    return low + (high - low) * (rows - as_float32(below))


@inlined
def cost_to_come(
    tables: Tables, position: int, last: int, front: Ticks, charges: Floats32
) -> tuple[np.float32, int]:
    """The best bound on what a label has yet to pay, and its table."""
    best, winner = np.float32(-np.inf), 0
    for first in range(0, tables.filled, SHORT):
        time = load_short(tables.origin, (_TIME, position, first)) * -1
        lag = load_short(tables.origin, (_LAG, position, first)) * -1
        for machine in range(tables.shares.shape[1]):
            time = time + load_short(tables.shares, (_TIME, machine, first)) * front[machine]
            lag = lag + load_short(tables.shares, (_LAG, machine, first)) * front[machine]
        starts = (
            load_short(tables.layout, (_START, first))
            + load_short(tables.layout, (_BY_POSITION, first)) * position
            + load_short(tables.layout, (_BY_LAST, first)) * last
        )
        values = load_short(charges, (first,)) + _read(
            tables,
            starts,
            load_short(tables.layout, (_BY_ROW, first)),
            minimum(maximum(time, 0), load_short(tables.last_node, (_TIME, first))),
            minimum(lag, load_short(tables.last_node, (_LAG, first))),
        )
        top = highest(values)
        winner = first + lowest_bit(bits(values == top)) if top > best else winner
        best = max(best, top)
    return best, winner


@inlined
def costs_after(
    tables: Tables, table: int, position: int, fronts: Ticks, first: int, charges: Floats32
) -> Lanes:
    """One table's bounds for the eight children from order `first` on, at `position`."""
    time = spread_short(-tables.origin[_TIME, position, table])
    lag = spread_short(-tables.origin[_LAG, position, table])
    for machine in range(tables.shares.shape[1]):
        times = as_float32(load_short(fronts, (machine, first)))
        time = time + times * tables.shares[_TIME, machine, table]
        lag = lag + times * tables.shares[_LAG, machine, table]
    start = tables.layout[_START, table] + tables.layout[_BY_POSITION, table] * position
    values = _read(
        tables,
        load_short(tables.orders, (first,)) * tables.layout[_BY_LAST, table] + start,
        spread_short(tables.layout[_BY_ROW, table]),
        minimum(maximum(time, 0), tables.last_node[_TIME, table]),
        minimum(lag, tables.last_node[_LAG, table]),
    )
    return values + charges[table] - load_short(tables.multiplier_rows, (table, first))
