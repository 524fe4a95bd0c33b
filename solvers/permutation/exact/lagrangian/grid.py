"""A surrogate machine, and the grid of times on which its relaxation is solved.

A *surrogate* is a weighted mean of the machines. What holds for each machine in `Paths` holds for
their mean, so one number, the surrogate's time, stands for the whole front.

Its changeovers are means too, so a relaxation cannot pick each machine's cheapest. If going on to X
takes changeovers of (0, 10), and going on to Y takes (10, 0), then each machine alone sees a least
changeover of 0. Their mean sees 5.

A surrogate's times are not whole numbers. So a row holds values at the nodes of a grid, and is read
along the straight line between them. `relaxation` keeps that line below the truth.
"""

from typing import NamedTuple

import numpy as np

from shopbench.solvers.runtime.kernels.access import store
from shopbench.solvers.runtime.kernels.arrays import Floats, Floats32
from shopbench.solvers.runtime.kernels.jit import inlined, kernel
from shopbench.solvers.runtime.kernels.lanes import SHORT, spread_short

from .paths import Paths

#: Nodes on either side of a row, which repeat its end values.
PAD = 2 * SHORT


class Window(NamedTuple):
    """[position, machine]: no label is earlier than `low`, and few are later than `high`."""

    first: int  # the first position that it covers
    low: Floats
    high: Floats


class Grid(NamedTuple):
    """The paths on one surrogate machine, laid on a grid.

    Times are in cells. Node t of a position stands for the time `origin[position] + t`.
    """

    nodes: Floats32  # 0, 1, 2 and so on, in whole lanes
    origin: Floats
    advance: Floats32  # [last, order]
    lateness: Floats32  # [last, order]: the pair's tail minus the order's due date


def new_grid(count: int, nodes: int) -> Grid:
    advance, lateness = np.empty((2, count, count), np.float32)
    return Grid(np.arange(nodes, dtype=np.float32), np.zeros(count + 1), advance, lateness)


def window_from(paths: Paths, position: int, earliest: Floats, latest: Floats) -> Window:
    """The times that labels may have at each later position.

    Labels start between `earliest` and `latest`, and each order advances them once.
    """
    machines, count, _ = paths.advance.shape
    least = np.where(np.eye(count, dtype=bool), np.inf, paths.advance).min(axis=1)
    usual = np.rint(paths.advance).astype(np.int64).sum(axis=1) / count
    low, high = np.zeros((2, count + 1, machines))
    ahead = count - position
    low[position + 1 :] = np.sort(least).T[:ahead].cumsum(axis=0, dtype=float)
    high[position + 1 :] = np.sort(usual).T[::-1][:ahead].cumsum(axis=0)
    return Window(position, low + earliest, high + latest)


@kernel
def lay_out(paths: Paths, window: Window, surrogate: Floats, grid: Grid) -> float:
    """Fill `grid` for this surrogate, and return the length of a cell."""
    count, width = len(paths.due), 1.0
    for position in range(window.first, count + 1):
        low = high = 0.0
        for machine in range(len(surrogate)):
            low += surrogate[machine] * window.low[position, machine]
            high += surrogate[machine] * window.high[position, machine]
        grid.origin[position], width = low, max(width, high - low)
    cell = width / (len(grid.nodes) - 1)
    for position in range(window.first, count + 1):
        grid.origin[position] /= cell
    for last in range(count):
        for order in range(count):
            advance, lateness = 0.0, -paths.due[order]
            for machine in range(len(surrogate)):
                advance += surrogate[machine] * paths.advance[machine, last, order]
                lateness += surrogate[machine] * paths.tail[machine, last, last, order]
            grid.advance[last, order], grid.lateness[last, order] = advance / cell, lateness / cell
    return cell


@inlined
def shift_of(grid: Grid, position: int, last: int, order: int) -> tuple[int, np.float32]:
    """How far on in the next position's row a node lands: whole nodes, and a fraction."""
    shift = grid.advance[last, order] + grid.origin[position] - grid.origin[position + 1]
    whole = np.floor(shift)
    return int(whole), np.float32(shift - whole)


@inlined
def padded(node: int, nodes: int) -> int:
    """Where to read lanes from `node` on. Beyond either end all values are the same."""
    return PAD + min(max(node, 4 - PAD), nodes)


@inlined
def pad(row: Floats32) -> None:
    for lane in range(0, PAD, SHORT):
        store(row, (lane,), spread_short(row[PAD]))
        store(row, (len(row) - PAD + lane,), spread_short(row[len(row) - PAD - 1]))
