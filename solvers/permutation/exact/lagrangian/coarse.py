"""A coarse and quick form of the relaxation, for the ascent. Its values are no bounds."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from shopbench.solvers.runtime.kernels.access import store
from shopbench.solvers.runtime.kernels.arrays import Floats, Floats32
from shopbench.solvers.runtime.kernels.jit import inlined, internal
from shopbench.solvers.runtime.kernels.lanes import SHORT, load_short, spread_short, tagged, tags
from shopbench.solvers.runtime.kernels.vectors import maximum, minimum, select

from .grid import (
    CELL,
    FIRST,
    LAG_CELL,
    LAG_ORIGIN,
    PAD,
    SECOND,
    Grid,
    Shape,
    add_share,
    dot,
    lag_time,
    new_grid,
    pad,
    padded,
    shift_of,
)
from .paths import Paths

WITHOUT_LAG, WITH_LAG = Shape(32, 0), Shape(24, 14)
BEST, RUNNER_UP = 0, 1
_BARRED = np.float32(1e36)


class CoarseTable(NamedTuple):
    grid: Grid
    #: [position, last, lag, BEST or RUNNER_UP, node]: the cost to come, tagged with the next order.
    values: Floats32
    bits: NDArray[np.int32]  # the same memory
    lateness: Floats  # [surrogate, last, order]: the usual tail less the due date, in cells
    moved: Floats32  # [lag, node]: the cost to come after one arc's advance


def new_coarse(count: int, has_lag: bool) -> CoarseTable:
    grid = new_grid(count, WITH_LAG if has_lag else WITHOUT_LAG)
    rows, nodes = max(1, grid.lags), len(grid.nodes)
    values = np.zeros((count + 1, count, rows, 2, nodes + 2 * PAD), np.float32)
    lateness, moved = np.empty((2, count, count)), np.zeros((rows + 1, nodes), np.float32)
    return CoarseTable(grid, values, values.view(np.int32), lateness, moved)


@internal
def tabulate(
    paths: Paths, first: int, surrogates: Floats, multipliers: Floats, coarse: CoarseTable
) -> None:
    """Fill the table backwards from the last position. Its grid has been laid out."""
    count, nodes, cell = len(multipliers), len(coarse.grid.nodes), coarse.grid.scale[CELL]
    for side in range(2):
        for last in range(count):
            for order in range(count):
                coarse.lateness[side, last, order] = -paths.due[order] / cell
        for machine in range(len(paths.advance)):
            share = surrogates[side, machine] / cell
            add_share(share, paths.usual_tail[machine], coarse.lateness[side])
    for position in range(count - 1, first - 1, -1):
        for last in range(count):
            rows = coarse.values[position, last]
            for lag in range(len(rows)):
                for node in range(PAD, PAD + nodes, SHORT):
                    store(rows, (lag, BEST, node), spread_short(_BARRED))
                    store(rows, (lag, RUNNER_UP, node), spread_short(_BARRED))
            for order in range(count):
                if order != last:
                    _advance(coarse, position, last, order)
                    rate = np.float32(paths.weight[position, order] * cell)
                    _offer(coarse, position, last, order, rate, np.float32(multipliers[order]))
            for lag in range(len(rows)):
                pad(rows[lag, BEST])
                pad(rows[lag, RUNNER_UP])


@inlined
def _advance(coarse: CoarseTable, position: int, last: int, order: int) -> None:
    whole, fraction = shift_of(coarse.grid, position, last, order)
    ahead, nodes = coarse.values[position + 1, order], len(coarse.grid.nodes)
    lowest = int(min(max(coarse.grid.least_lag[last, order], 0), len(ahead) - 1))
    for node in range(0, nodes, SHORT):
        at = padded(node + whole, nodes)
        for lag in range(lowest, len(ahead)):
            left, right = load_short(ahead, (lag, BEST, at)), load_short(ahead, (lag, BEST, at + 1))
            # A path may not turn straight back to `last`.
            left = select(tags(left) == last, load_short(ahead, (lag, RUNNER_UP, at)), left)
            right = select(tags(right) == last, load_short(ahead, (lag, RUNNER_UP, at + 1)), right)
            store(coarse.moved, (lag, node), left + (right - left) * fraction)


@inlined
def _offer(
    coarse: CoarseTable, position: int, last: int, order: int, rate: np.float32, earned: np.float32
) -> None:
    """Keep the best two next orders at each node."""
    grid, rows, origin = coarse.grid, coarse.values[position, last], coarse.grid.origin[position]
    by_first = np.float32(origin + coarse.lateness[FIRST, last, order])
    by_second = np.float32(origin + coarse.lateness[SECOND, last, order] + lag_time(grid, 0.0))
    by_second = by_second if grid.lags else by_first
    step = np.float32(grid.scale[LAG_CELL] / grid.scale[CELL])
    least_lag, top = max(grid.least_lag[last, order], np.float32(0)), np.float32(len(rows) - 1)
    drifted, nodes = grid.drift[last, order], len(grid.nodes)
    for lag in range(len(rows)):
        next_lag = min(max(drifted, least_lag), top)
        below = np.int32(next_lag)
        fraction = next_lag - np.float32(below)
        for node in range(0, nodes, SHORT):
            low = load_short(coarse.moved, (below, node))
            rest = low + (load_short(coarse.moved, (below + 1, node)) - low) * fraction
            late = maximum(load_short(grid.nodes, (node,)) + max(by_first, by_second), 0)
            value = tagged(late * rate + rest - earned, order)
            best = load_short(rows, (lag, BEST, PAD + node))
            runner_up = load_short(rows, (lag, RUNNER_UP, PAD + node))
            store(rows, (lag, BEST, PAD + node), minimum(best, value))
            store(rows, (lag, RUNNER_UP, PAD + node), minimum(runner_up, maximum(best, value)))
        drifted += np.float32(1)
        by_second += step


@inlined
def place_of(times: Floats, surrogates: Floats, grid: Grid, position: int) -> tuple[float, float]:
    """A front's node and lag."""
    time = dot(surrogates[FIRST], times)
    lag = (dot(surrogates[SECOND], times) - time - grid.scale[LAG_ORIGIN]) / grid.scale[LAG_CELL]
    return within(grid, time / grid.scale[CELL] - grid.origin[position], lag)


@inlined
def within(grid: Grid, node: float, lag: float) -> tuple[float, float]:
    return min(max(node, 0.0), len(grid.nodes) - 1.0), max(min(lag, grid.lags - 1.0), 0.0)


@inlined
def value_at(coarse: CoarseTable, position: int, last: int, node: float, lag: float) -> float:
    rows, at, value = coarse.values[position, last], PAD + int(node), 0.0
    for row in range(int(lag), min(int(lag) + 2, len(rows))):
        left, right = rows[row, BEST, at], rows[row, BEST, at + 1]
        value += (1 - abs(row - lag)) * (left + (right - left) * (node - int(node)))
    return value
