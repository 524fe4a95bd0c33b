"""Lower bounds on the cost to come, by Lagrangian relaxation.

Drop the rule that each waiting order comes exactly once: any orders may fill the positions left,
each earning its Lagrange *multiplier*, and the waiting orders' multipliers are charged up front. A
true sequence earns just what was charged, so the cheapest relaxed path is a lower bound. It depends
only on the position, the last order and the surrogates' times, so one table serves every label.

Along a true sequence, the times that the relaxation works out are never later than the true ones.
Any time may be lowered further, since no cost falls with time. That covers the far ends of the
grid, and the choice between the two ways in which the lag moves.

For each pair of a last order and the one before it, there are these rows over time:

- Row 0 takes the second surrogate to have waited for the first. It holds for any lag.
- Row 1 + l takes it not to have waited, and to lag by l.
"""

from typing import NamedTuple

import numpy as np

from shopbench.instances.model.objectives import Property
from shopbench.solvers.core.scope import ANY_NUMBERS, MAX_PLUS, UNDER_WAY, Scope
from shopbench.solvers.runtime.kernels.access import store
from shopbench.solvers.runtime.kernels.arrays import Floats, Floats32
from shopbench.solvers.runtime.kernels.jit import inlined, internal, kernel
from shopbench.solvers.runtime.kernels.lanes import SHORT, load_short, spread_short
from shopbench.solvers.runtime.kernels.vectors import Lanes, maximum, minimum, select

from ..meter import Meter
from .grid import (
    CELL,
    FIRST,
    LAG_CELL,
    LAG_ORIGIN,
    PAD,
    SECOND,
    Grid,
    Sample,
    Shape,
    lag_time,
    lay_out,
    new_grid,
    pad,
    padded,
    shift_of,
)
from .paths import Paths
from .tables import Tables, take_slot

#: The rows are piecewise linear in time, and stand on paths through the schedule.
RELAXATION = Scope((Property.LINEAR,), MAX_PLUS | UNDER_WAY, ANY_NUMBERS)

_BLOCK = 4 * SHORT  # a row has a whole number of these
_ONE = np.float32(1)
_STEEPEST = 1.25  # `_rounded_kink` rises by at most so many times its span, over one span


class _Work(NamedTuple):
    """The arrays of one filling. All but the first three are for one last order."""

    lateness: Floats32  # [surrogate, before, last, order]: the tail less the due date, in cells
    rows: Floats32  # [position % 2, before, last, row, node]: the cost to come
    multipliers: Floats
    rates: Floats32  # [order]: the cost of being one cell late
    moved: Floats32  # [row, node]: the cost to come after one arc's advance
    ahead: Floats32  # [row, order, node]: the same for each next order, after the lag has moved
    waited: Floats32  # [order, node]: `ahead` at the lag that waiting leaves
    late: Floats32  # [order]: its lateness at node 0 of one row


def filling_steps(count: int, position: int, shape: Shape) -> float:
    by_node = (1 + 0.6 * shape.lags) * (1.6 + 0.07 * count)
    return (count - position) * count**2 * shape.nodes * by_node


def filling_bytes(count: int, shape: Shape) -> int:
    return 8 * count**3 + 4 * (2 * count + 2) * count * (1 + shape.lags) * (shape.nodes + 2 * PAD)


def fill(
    tables: Tables,
    slot: int,
    paths: Paths,
    sample: Sample,
    surrogates: Floats,
    multipliers: Floats,
    shape: Shape,
    meter: Meter,
) -> None:
    """Solve the relaxation backwards, from the last position to that of the sample."""
    count, rows = len(multipliers), 1 + shape.lags
    grid = new_grid(count, shape)
    firsts = Sample(1, paths.first_fronts, np.arange(count), 1 - np.eye(count))
    lay_out(paths, sample, firsts, surrogates, grid)
    lanes = count + -count % SHORT
    work = _Work(
        lateness=np.zeros((2, count, count, lanes), np.float32),
        rows=np.zeros((2, count, count, rows, shape.nodes + 2 * PAD), np.float32),
        multipliers=multipliers,
        rates=np.empty(count, np.float32),
        moved=np.empty((rows, shape.nodes), np.float32),
        ahead=np.zeros((rows + 1, count, shape.nodes), np.float32),
        waited=np.empty((count, shape.nodes), np.float32),
        late=np.empty(lanes, np.float32),
    )
    for side in range(2 if shape.lags else 1):
        _take_tails(paths, surrogates[side], grid.scale[CELL], work.lateness[side])
        meter.charge(paths.tail.size)
    margin = _rounding_margin(paths, grid, multipliers)
    values = take_slot(tables, slot, grid, surrogates, multipliers + paths.floor, margin)
    steps = filling_steps(count, count - 1, shape) / count
    for first, stop in meter.slices((count - sample.position) * count, steps):
        _fill_rows(paths, grid, work, values, first, stop)


def _rounding_margin(paths: Paths, grid: Grid, multipliers: Floats) -> float:
    """What to take off a table, to outweigh its rounding errors.

    A 32-bit operation errs by 2^-24 of its operands at most; this allows 16 for each term, and
    twice as many with a lag.

    Along a path there is a term for each order, as large as the multipliers and costs so far. A
    time is a sum over the machines, and an error in it counts with the weight of the orders.
    """
    count, machines = len(multipliers), len(paths.advance)
    weight = float(paths.weight[-1].sum())
    latest = (grid.origin[-1] + len(grid.nodes)) * grid.scale[CELL]
    lag = abs(grid.scale[LAG_ORIGIN]) + grid.lags * grid.scale[LAG_CELL]
    span = float(latest + lag + np.abs(paths.due).max() + paths.longest_tail)
    total = float(np.ceil(np.abs(multipliers) + paths.floor).sum())
    unit = 2**-19 if grid.lags else 2**-20
    return unit * (count * total + (1 + (3 * count + machines) / 16) * weight * span)


@kernel
def _take_tails(paths: Paths, surrogate: Floats, cell: float, lateness: Floats32) -> None:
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
    paths: Paths, grid: Grid, work: _Work, values: Floats32, first: int, stop: int
) -> None:
    """Fill the rows of some last orders, each from those of the next position.

    A label's own times are no sums of advances, so it uses the rows with nothing before `last`.
    """
    count, nodes = len(paths.due), len(grid.nodes)
    for number in range(first, stop):
        position, last = count - 1 - number // count, number % count
        for order in range(count):
            work.rates[order] = paths.weight[position, order] * grid.scale[CELL]
            if order != last:
                _follow_arc(grid, work, position, last, order)
        for before in range(count):
            _fill_waited(grid, work, position, before, last)
        for lag in range(grid.lags):
            for before in range(count):
                if lag >= _lowest_lag(grid, before, last):
                    _fill_lagged(grid, work, position, before, last, lag)
        own = work.rows[position % 2, last, last]
        for row in range(len(own)):
            for node in range(nodes + 1):
                values[position, last, row, node] = own[row, PAD + node]


@inlined
def _lowest_lag(grid: Grid, last: int, order: int) -> int:
    """Below this lag the second surrogate waits, so the pair's rows are neither made nor read."""
    return int(max(min(grid.least_lag[last, order] - 0.5, grid.lags - 1.0), 0.0))


@inlined
def _follow_arc(grid: Grid, work: _Work, position: int, last: int, order: int) -> None:
    """Fill `ahead` with the cost to come behind `order`, less its multiplier.

    The next lag is the larger of two: the present one plus the drift, and the one that waiting
    leaves. So either gives a bound. Each cell takes the one that is larger at its middle, and the
    node where that changes takes the lower value, so that it serves both of its cells.
    """
    rows, moved, nodes = work.rows[(position + 1) % 2, last, order], work.moved, len(grid.nodes)
    whole, fraction = shift_of(grid, position, last, order)
    lowest, earned = _lowest_lag(grid, last, order), work.multipliers[order]
    _shift_below(rows[0], whole, fraction, earned, work.ahead[0, order])
    for row in range(1 + lowest, len(rows)):
        _shift_below(rows[row], whole, fraction, earned, moved[row])
    drift = float(grid.drift[last, order])
    turn = np.ceil(max(grid.least_lag[last, order] - 0.5, 0.0) - drift)
    whole, fraction = int(np.floor(drift)), np.float32(drift - np.floor(drift))
    for lag in range(grid.lags):
        a = 1 + min(max(lag + whole - 1, lowest), grid.lags - 1)
        b = 1 + min(max(lag + whole, lowest), grid.lags - 1)
        c = 1 + min(max(lag + whole + 1, lowest), grid.lags - 1)
        d = 1 + min(max(lag + whole + 2, lowest), grid.lags - 1)
        for node in range(0, nodes, SHORT):
            value = waited = load_short(work.ahead, (0, order, node))
            if lag >= turn:
                value = _between(
                    load_short(moved, (a, node)),
                    load_short(moved, (b, node)),
                    load_short(moved, (c, node)),
                    load_short(moved, (d, node)),
                    fraction,
                )
                if lag == turn and lag:
                    value = minimum(value, waited)
            store(work.ahead, (1 + lag, order, node), value)


@internal
def _shift_below(
    row: Floats32, whole: int, fraction: np.float32, multiplier: float, to: Floats32
) -> None:
    """Resample `row`, less the multiplier, so that the result is nowhere above it."""
    nodes = len(to)
    for node in range(0, nodes, SHORT):
        at = padded(node + whole, nodes)
        value = _between(
            load_short(row, (at - 1,)),
            load_short(row, (at,)),
            load_short(row, (at + 1,)),
            load_short(row, (at + 2,)),
            fraction,
        )
        store(to, (node,), value - multiplier)


@inlined
def _between(a: Lanes, b: Lanes, c: Lanes, d: Lanes, fraction: np.float32) -> Lanes:
    """The value of a new node that lies between b and c, of four old nodes in a line.

    A new cell spans one old node. Where the values bend upwards there by x, the chord passes
    x × fraction × (1 − fraction) above it, so both ends of the chord come down by that much.

    For example, move the row 0, 0, 8 by half a cell. The new values 0 and 4 would show 2 at the old
    node, where the truth is 0. So both come down by 2.
    """
    rise = c - b
    bend = maximum(rise - (b - a), d - c - rise)
    return b + rise * fraction - maximum(bend, 0) * (fraction * (_ONE - fraction))


@inlined
def _fill_waited(grid: Grid, work: _Work, position: int, before: int, last: int) -> None:
    """Row 0. The second surrogate's time is no sum of advances here, so its tail is the pair's."""
    count, least_lag, origin = len(work.rates), grid.least_lag[before, last], grid.origin[position]
    ahead, by_second = work.ahead[0], np.float32(-np.inf)
    if grid.lags and least_lag >= 0:
        ahead, by_second = work.waited, np.float32(lag_time(grid, least_lag))
        lag = min(least_lag, grid.lags - 1.0)
        row, fraction = 1 + int(lag), np.float32(lag - int(lag))
        for order in range(count):
            for node in range(0, len(grid.nodes), SHORT):
                low = load_short(work.ahead, (row, order, node))
                high = load_short(work.ahead, (row + 1, order, node))
                store(ahead, (order, node), low + (high - low) * fraction)
    for order in range(0, count, SHORT):
        first = load_short(work.lateness, (FIRST, before, last, order))
        second = load_short(work.lateness, (SECOND, last, last, order)) + by_second
        store(work.late, (order,), maximum(first, second) + origin)
    row_0 = work.rows[position % 2, before, last, 0]
    _cheapest_next(grid.nodes, work.late, work.rates, ahead, before, last, _ONE, row_0)


@inlined
def _fill_lagged(grid: Grid, work: _Work, position: int, before: int, last: int, lag: int) -> None:
    step = np.float32(grid.scale[LAG_CELL] / grid.scale[CELL])
    by_second = np.float32(lag_time(grid, float(lag)))
    for order in range(0, len(work.rates), SHORT):
        first = load_short(work.lateness, (FIRST, before, last, order))
        second = load_short(work.lateness, (SECOND, before, last, order)) + by_second
        later = first + _rounded_kink(second - first, _ONE / step)
        store(work.late, (order,), later + grid.origin[position])
    row, span = work.rows[position % 2, before, last, 1 + lag], np.float32(1 + _STEEPEST * step)
    _cheapest_next(grid.nodes, work.late, work.rates, work.ahead[1 + lag], before, last, span, row)


@inlined
def _rounded_kink(x: Lanes, per_span: np.float32) -> Lanes:
    """A little less than max(x, 0), so that no chord between x within one span passes above that.

    Let the x at a cell's corners lie between −a and b, with a + b the span. The line
    x × b / span is nowhere above max(x, 0) there, and at no such x is this function above the line.

    For example, let the span be 10, and x be −4 and 6 at two nodes. The chord from 0 to 6 would
    show 2.4 where x is 0. This gives −2.4 and 3.6, whose chord shows 0.
    """
    share = x * per_span
    return x * select(x < 0, maximum(share + 1, 0), minimum(share, 1))


@internal
def _cheapest_next(
    nodes: Floats32,
    lateness: Floats32,
    rates: Floats32,
    ahead: Floats32,
    before: int,
    last: int,
    span: np.float32,
    row: Floats32,
) -> None:
    """The least over next orders, node by node. The chord of a minimum of lines is below it.

    Within one cell, an order's lateness varies by at most `span`.
    """
    per_span = _ONE / span
    for node in range(0, len(nodes), _BLOCK):
        time, start = load_short(nodes, (node,)), nodes[node]
        a = b = c = d = spread_short(np.float32(np.inf))
        for order in range(len(rates)):
            if order in (last, before):
                continue
            e, f = load_short(ahead, (order, node)), load_short(ahead, (order, node + 8))
            g, h = load_short(ahead, (order, node + 16)), load_short(ahead, (order, node + 24))
            late, rate, least = time + lateness[order], rates[order], start + lateness[order]
            if least >= span:
                e, f = e + late * rate, f + (late + 8) * rate
                g, h = g + (late + 16) * rate, h + (late + 24) * rate
            elif least + span > -_BLOCK:
                e = e + _rounded_kink(late, per_span) * rate
                f = f + _rounded_kink(late + 8, per_span) * rate
                g = g + _rounded_kink(late + 16, per_span) * rate
                h = h + _rounded_kink(late + 24, per_span) * rate
            a, b, c, d = minimum(a, e), minimum(b, f), minimum(c, g), minimum(d, h)
        store(row, (PAD + node,), a)
        store(row, (PAD + node + 8,), b)
        store(row, (PAD + node + 16,), c)
        store(row, (PAD + node + 24,), d)
    pad(row)
