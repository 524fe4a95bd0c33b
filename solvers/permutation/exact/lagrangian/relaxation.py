"""Lower bounds on the cost to come, by Lagrangian relaxation.

Drop the rule that each waiting order comes exactly once: any orders may fill the positions left,
each earning its Lagrange *multiplier*, and the waiting orders' multipliers are charged up front. A
true sequence earns just what was charged, so the cheapest relaxed path is a lower bound. It depends
only on the position, the last order and the surrogate's time, so one table serves every label.
"""

import numpy as np

from shopbench.instances.model.objectives import Property
from shopbench.solvers.core.scope import ANY_NUMBERS, MAX_PLUS, UNDER_WAY, Scope
from shopbench.solvers.runtime.kernels.access import store
from shopbench.solvers.runtime.kernels.arrays import Floats, Floats32
from shopbench.solvers.runtime.kernels.jit import inlined, kernel
from shopbench.solvers.runtime.kernels.lanes import SHORT, load_short, spread_short
from shopbench.solvers.runtime.kernels.vectors import Lanes, maximum, minimum, select

from ..meter import Meter
from .grid import PAD, Grid, Window, lay_out, new_grid, pad, padded, shift_of
from .paths import Paths
from .tables import Tables

#: The rows are piecewise linear in time, and stand on paths through the schedule.
RELAXATION = Scope((Property.LINEAR,), MAX_PLUS | UNDER_WAY, ANY_NUMBERS)


def filling_steps(count: int, position: int, nodes: int) -> float:
    return (count - position) * count**2 * nodes * (0.5 + 0.08 * count)


def fill(
    tables: Tables,
    slot: int,
    paths: Paths,
    window: Window,
    surrogate: Floats,
    multipliers: Floats,
    nodes: int,
    meter: Meter,
) -> None:
    """Solve the relaxation backwards from the last position."""
    count = len(multipliers)
    grid = new_grid(count, nodes)
    cell = lay_out(paths, window, surrogate, grid)
    lateness = np.empty((count, count, count), np.float32)
    _surrogate_tails(paths, surrogate, cell, lateness)
    meter.charge(paths.tail.size)
    rows = np.zeros((2, count, count, nodes + 2 * PAD), np.float32)
    scratch = np.empty((count, nodes + SHORT), np.float32)
    steps = filling_steps(count, count - 1, nodes) / count
    total = (count - window.first) * count
    for first, stop in meter.slices(total, steps):
        _fill_rows(
            paths,
            grid,
            cell,
            multipliers,
            lateness,
            rows,
            scratch,
            tables.values,
            slot,
            first,
            stop,
        )
    tables.surrogate[:, slot] = surrogate / cell
    tables.origin[:, slot] = grid.origin
    tables.last_node[slot] = nodes - 1
    tables.multipliers[:, slot] = tables.multiplier_rows[slot, :count] = multipliers + paths.floor
    tables.margin[slot] = _rounding_margin(paths, window, multipliers)


def _rounding_margin(paths: Paths, window: Window, multipliers: Floats) -> float:
    """What to take off a table, to outweigh its rounding errors.

    A 32-bit operation errs by 2^-24 of its operands at most; this allows 16 for each term.

    Along a path there is a term for each order, as large as the multipliers and costs so far. A
    time is a sum over the machines, and an error in it counts with the weight of the orders.
    """
    count, machines = len(multipliers), len(paths.advance)
    weight = float(paths.weight[-1].sum())
    span = float(window.high.max() + np.abs(paths.due).max() + paths.longest_tail)
    total = float(np.ceil(np.abs(multipliers) + paths.floor).sum())
    return 2**-20 * (count * total + (1 + (3 * count + machines) / 16) * weight * span)


@kernel
def _surrogate_tails(paths: Paths, surrogate: Floats, cell: float, lateness: Floats32) -> None:
    count = len(paths.due)
    for before in range(count):
        for last in range(count):
            for order in range(count):
                tail = -paths.due[order]
                for machine in range(len(surrogate)):
                    tail += surrogate[machine] * paths.tail[machine, before, last, order]
                lateness[before, last, order] = tail / cell


@kernel
def _fill_rows(
    paths: Paths,
    grid: Grid,
    cell: float,
    multipliers: Floats,
    lateness: Floats32,
    rows: Floats32,
    scratch: Floats32,
    values: Floats32,
    slot: int,
    first: int,
    stop: int,
) -> None:
    """Fill some rows, each from those of the next position.

    `rows[position % 2, before, last]` is the cost to come, linear between its nodes.

    A label's own time is no sum of advances, so it uses the row with nothing before `last`.
    """
    count, nodes = len(multipliers), len(grid.nodes)
    for number in range(first, stop):
        position, last = count - 1 - number // count, number % count
        for order in range(count):
            whole, fraction = shift_of(grid, position, last, order)
            ahead = rows[(position + 1) % 2, last, order]
            _shift_below(ahead, whole, fraction, multipliers[order], scratch[order])
            scratch[order, nodes] = paths.weight[position, order] * cell
        for before in range(count):
            row = rows[position % 2, before, last]
            _cheapest_next(grid, position, before, last, lateness[before, last], scratch, row)
        for node in range(nodes + 1):
            values[position, last, slot, node] = rows[position % 2, last, last, PAD + node]


@inlined
def _shift_below(
    row: Floats32, whole: int, fraction: np.float32, multiplier: float, to: Floats32
) -> None:
    """Resample `row`, less the multiplier, so that the result is nowhere above it.

    A new cell spans one old node. Where the row bends upwards there by b, the chord passes
    b × fraction × (1 − fraction) above it, so both ends of the chord come down by that much.

    For example, move the row 0, 0, 8 by half a cell. The new values 0 and 4 would show 2 at the old
    node, where the truth is 0. So both come down by 2.
    """
    nodes = len(row) - 2 * PAD
    sag = fraction * (np.float32(1) - fraction)
    for node in range(0, nodes, SHORT):
        at = padded(node + whole, nodes)
        left, right = load_short(row, (at,)), load_short(row, (at + 1,))
        rise = right - left
        bend = maximum(
            rise - (left - load_short(row, (at - 1,))), load_short(row, (at + 2,)) - right - rise
        )
        store(to, (node,), left + rise * fraction - maximum(bend, 0) * sag - multiplier)


@inlined
def _cheapest_next(
    grid: Grid,
    position: int,
    before: int,
    last: int,
    lateness: Floats32,
    shifted: Floats32,
    row: Floats32,
) -> None:
    """The least over next orders, node by node. The chord of a minimum of lines is below it.

    Tardiness counts only from one whole cell on, which keeps its chords below it too. Let an order
    be −4, 6 and 16 late at three nodes. The line from 0 to 6 would show 2.4 at the due date, where
    the truth is 0. The values 0, 0 and 16 are nowhere too high.
    """
    nodes, origin = len(grid.nodes), np.float32(grid.origin[position])
    for node in range(0, nodes, 4 * SHORT):
        time = load_short(grid.nodes, (node,)) + origin
        a = b = c = d = spread_short(np.float32(np.inf))
        for order in range(len(lateness)):
            if order != last and order != before:
                late, rate = time + lateness[order], shifted[order, nodes]
                a = minimum(a, _with_tardiness(shifted, order, node, late, rate))
                b = minimum(b, _with_tardiness(shifted, order, node + 8, late + 8, rate))
                c = minimum(c, _with_tardiness(shifted, order, node + 16, late + 16, rate))
                d = minimum(d, _with_tardiness(shifted, order, node + 24, late + 24, rate))
        store(row, (PAD + node,), a)
        store(row, (PAD + node + 8,), b)
        store(row, (PAD + node + 16,), c)
        store(row, (PAD + node + 24,), d)
    pad(row)


@inlined
def _with_tardiness(shifted: Floats32, order: int, node: int, late: Lanes, rate: float) -> Lanes:
    return load_short(shifted, (order, node)) + select(
        spread_short(np.float32(1)) <= late, late * rate, 0
    )
