"""A coarse and quick form of the relaxation, for training. Its values are no bounds."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..kernels.access import store
from ..kernels.jit import inlined
from ..kernels.shop import Floats, Ints
from ..kernels.vectors import maximum, minimum, select
from .arcs import Arcs, Singles
from .grid import PAD, Grid, Window, lay_out, new_grid, pad, padded, shift_of
from .lanes import WIDTH, load, spread, tagged, tags

NODES = 32


class Sketch(NamedTuple):
    """Costs to come by [position, last, best or second best, node], tagged with the next order."""

    grid: Grid
    values: Singles
    bits: NDArray[np.int32]  # the same memory
    whole: Ints  # [order]: the shifts after one last order
    terms: Singles  # [order]: the fraction of a shift, lateness, cost per cell, price


def new_sketch(count: int) -> Sketch:
    values = np.zeros((count + 1, count, 2, NODES + 2 * PAD), np.float32)
    whole, terms = np.empty(count, np.int64), np.empty((count, 4), np.float32)
    return Sketch(new_grid(count, NODES), values, values.view(np.int32), whole, terms)


@inlined
def draw(arcs: Arcs, window: Window, blend: Floats, prices: Floats, sketch: Sketch) -> float:
    """Fill the sketch backwards from the last position, and return the length of a cell."""
    cell = lay_out(arcs, window, blend, sketch.grid)
    for position in range(len(prices) - 1, window.first - 1, -1):
        for last in range(len(prices)):
            _draw_row(arcs, prices, sketch, cell, position, last)
    return cell


@inlined
def _draw_row(
    arcs: Arcs, prices: Floats, sketch: Sketch, cell: float, position: int, last: int
) -> None:
    grid, terms, ahead = sketch.grid, sketch.terms, sketch.values[position + 1]
    count, nodes = len(prices), len(grid.nodes)
    for order in range(count):
        sketch.whole[order], terms[order, 0] = shift_of(grid, position, last, order)
        terms[order, 1] = grid.lateness[last, order] + grid.origin[position]
        terms[order, 2] = arcs.weight[position, order] * cell
        terms[order, 3] = -1e36 if order == last else prices[order]
    row = sketch.values[position, last]
    for node in range(0, nodes, WIDTH):
        time = load(grid.nodes, (node,))
        best = second = spread(np.float32(1e36))
        for order in range(count):
            at = padded(node + sketch.whole[order], nodes)
            left, right = load(ahead, (order, 0, at)), load(ahead, (order, 0, at + 1))
            # A path may not turn straight back to `last`.
            left = select(tags(left) == last, load(ahead, (order, 1, at)), left)
            right = select(tags(right) == last, load(ahead, (order, 1, at + 1)), right)
            cost = maximum(time + terms[order, 1], 0) * terms[order, 2] - terms[order, 3]
            value = tagged(cost + left + (right - left) * terms[order, 0], order)
            best, second = minimum(best, value), minimum(second, maximum(best, value))
        store(row, (0, PAD + node), best)
        store(row, (1, PAD + node), second)
    pad(row[0])
    pad(row[1])


@inlined
def node_of(times: Floats, blend: Floats, grid: Grid, cell: float, position: int) -> float:
    time = 0.0
    for machine in range(len(blend)):
        time += blend[machine] * times[machine]
    return float(min(max(time / cell - grid.origin[position], 0.0), len(grid.nodes) - 1.0))
