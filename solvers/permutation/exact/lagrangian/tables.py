"""Tables of lower bounds on the cost to come, and how labels read them."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from shopbench.solvers.permutation.timing.dense import Ticks
from shopbench.solvers.runtime.kernels.access import store
from shopbench.solvers.runtime.kernels.arrays import Floats32
from shopbench.solvers.runtime.kernels.jit import inlined
from shopbench.solvers.runtime.kernels.lanes import (
    SHORT,
    as_float32,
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
)


class Tables(NamedTuple):
    """A few tables side by side. A label's bound is the best that any of them gives."""

    values: Floats32  # [position, last, table, node]
    by_table: NDArray[np.int32]  # where each table's row starts, from table 0's
    by_last: NDArray[np.int32]  # where each last order's row starts, from order 0's
    surrogate: Floats32  # [machine, table], per cell
    origin: Floats32  # [position, table]
    last_node: Floats32  # [table]
    multipliers: Floats32  # [order, table]
    multiplier_rows: Floats32  # [table, order], padded to whole lanes
    margin: Floats32  # [table]: more than all rounding errors together; infinite while empty
    filled: int  # how many tables there are so far


def new_tables(slots: int, count: int, machines: int, nodes: int) -> Tables:
    lanes = -slots % SHORT + slots
    rows = ((machines, lanes), (count + 1, lanes), lanes, (count, lanes), lanes)
    surrogate, origin, last_node, multipliers, margin = (
        np.zeros(shape, np.float32) for shape in rows
    )
    margin[:] = np.inf
    values = np.zeros((count + 1, count + 1, slots, nodes + 1), np.float32)
    by_table = np.arange(lanes, dtype=np.int32) % max(1, slots) * (nodes + 1)
    by_last = np.arange(count + SHORT, dtype=np.int32) % count * slots * (nodes + 1)
    return Tables(
        values,
        by_table,
        by_last,
        surrogate,
        origin,
        last_node,
        multipliers,
        np.zeros((slots, count + SHORT), np.float32),
        margin,
        0,
    )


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
def cost_to_come(
    tables: Tables, position: int, last: int, front: Ticks, charges: Floats32
) -> tuple[np.float32, int]:
    """The best bound on what a label has yet to pay, and its table."""
    best, winner = np.float32(-np.inf), 0
    for first in range(0, tables.filled, SHORT):
        time = load_short(tables.origin, (position, first)) * -1
        for machine in range(len(tables.surrogate)):
            time = time + load_short(tables.surrogate, (machine, first)) * front[machine]
        nodes = minimum(maximum(time, 0), load_short(tables.last_node, (first,)))
        values = interpolate(
            tables.values, (position, last, 0, 0), load_short(tables.by_table, (first,)), nodes
        ) + load_short(charges, (first,))
        top = highest(values)
        winner = first + lowest_bit(bits(values == top)) if top > best else winner
        best = max(best, top)
    return best, winner


@inlined
def costs_after(
    tables: Tables, table: int, position: int, fronts: Ticks, first: int, charges: Floats32
) -> Lanes:
    """One table's bounds for the eight children from order `first` on, at `position`."""
    time = spread_short(-tables.origin[position, table])
    for machine in range(len(tables.surrogate)):
        time = (
            time
            + as_float32(load_short(fronts, (machine, first))) * tables.surrogate[machine, table]
        )
    nodes = minimum(maximum(time, 0), tables.last_node[table])
    values = interpolate(
        tables.values, (position, 0, table, 0), load_short(tables.by_last, (first,)), nodes
    )
    return values + charges[table] - load_short(tables.multiplier_rows, (table, first))
