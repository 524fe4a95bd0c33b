"""A coarse and quick form of the relaxation, for the ascent. Its values are no bounds."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from shopbench.solvers.runtime.kernels.access import store
from shopbench.solvers.runtime.kernels.arrays import Floats, Floats32, Ints
from shopbench.solvers.runtime.kernels.jit import inlined
from shopbench.solvers.runtime.kernels.lanes import SHORT, load_short, spread_short, tagged, tags
from shopbench.solvers.runtime.kernels.vectors import maximum, minimum, select

from .grid import PAD, Grid, Window, lay_out, new_grid, pad, padded, shift_of
from .paths import Paths

NODES = 32


class CoarseTable(NamedTuple):
    """Costs to come by [position, last, best or second best, node], tagged with the next order."""

    grid: Grid
    values: Floats32
    bits: NDArray[np.int32]  # the same memory
    whole: Ints  # [order]: the shifts after one last order
    terms: Floats32  # [order]: the fraction of a shift, lateness, cost per cell, multiplier


def new_coarse(count: int) -> CoarseTable:
    values = np.zeros((count + 1, count, 2, NODES + 2 * PAD), np.float32)
    whole, terms = np.empty(count, np.int64), np.empty((count, 4), np.float32)
    return CoarseTable(new_grid(count, NODES), values, values.view(np.int32), whole, terms)


@inlined
def tabulate(
    paths: Paths, window: Window, surrogate: Floats, multipliers: Floats, coarse: CoarseTable
) -> float:
    """Fill the table backwards from the last position, and return the length of a cell."""
    cell = lay_out(paths, window, surrogate, coarse.grid)
    for position in range(len(multipliers) - 1, window.first - 1, -1):
        for last in range(len(multipliers)):
            _tabulate_row(paths, multipliers, coarse, cell, position, last)
    return cell


@inlined
def _tabulate_row(
    paths: Paths, multipliers: Floats, coarse: CoarseTable, cell: float, position: int, last: int
) -> None:
    grid, terms, ahead = coarse.grid, coarse.terms, coarse.values[position + 1]
    count, nodes = len(multipliers), len(grid.nodes)
    for order in range(count):
        coarse.whole[order], terms[order, 0] = shift_of(grid, position, last, order)
        terms[order, 1] = grid.lateness[last, order] + grid.origin[position]
        terms[order, 2] = paths.weight[position, order] * cell
        terms[order, 3] = -1e36 if order == last else multipliers[order]
    row = coarse.values[position, last]
    for node in range(0, nodes, SHORT):
        time = load_short(grid.nodes, (node,))
        best = second = spread_short(np.float32(1e36))
        for order in range(count):
            at = padded(node + coarse.whole[order], nodes)
            left, right = load_short(ahead, (order, 0, at)), load_short(ahead, (order, 0, at + 1))
            # A path may not turn straight back to `last`.
            left = select(tags(left) == last, load_short(ahead, (order, 1, at)), left)
            right = select(tags(right) == last, load_short(ahead, (order, 1, at + 1)), right)
            cost = maximum(time + terms[order, 1], 0) * terms[order, 2] - terms[order, 3]
            value = tagged(cost + left + (right - left) * terms[order, 0], order)
            best, second = minimum(best, value), minimum(second, maximum(best, value))
        store(row, (0, PAD + node), best)
        store(row, (1, PAD + node), second)
    pad(row[0])
    pad(row[1])


@inlined
def node_of(times: Floats, surrogate: Floats, grid: Grid, cell: float, position: int) -> float:
    time = 0.0
    for machine in range(len(surrogate)):
        time += surrogate[machine] * times[machine]
    return float(min(max(time / cell - grid.origin[position], 0.0), len(grid.nodes) - 1.0))
