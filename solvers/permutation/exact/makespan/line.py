"""A line of machines as dense arrays, and the path of a search through its tree."""

from typing import Any, NamedTuple

import numpy as np

from shopbench.solvers.permutation.timing.dense import Ticks
from shopbench.solvers.permutation.timing.shop import Shop
from shopbench.solvers.runtime.kernels.arrays import Ints, Ints32
from shopbench.solvers.runtime.kernels.lanes import SHORT, WIDTH

SHARES = 64  # a surrogate machine's weights are whole numbers with this sum
FORWARD, BACKWARD = 0, 1


class Line(NamedTuple):
    """A line's times and changeovers, as the search reads them.

    Order number n stands for both ends of the sequence.

    The changeover from n to an order is its start on that machine if it comes first. The one
    from an order to n is its work on the later machines. Without changeovers both tables are empty.
    """

    times: Ticks  # [order, machine]
    ends: Ticks  # [direction, machine]: the time that passes there before any order, and after
    changeovers: Ticks  # [order, next order, machine]
    weights: Ticks  # [machine, surrogate]
    surrogate_changeovers: Ticks  # [order, next order, surrogate]; `huge` on the diagonal
    huge: int


class Path(NamedTuple):
    """The nodes from the root down. One at depth d has placed d orders, at either end.

    Its waiting orders are in the first n − d slots. The order placed at depth d is in the slot
    behind them.
    """

    depth: Ints  # one number; -1 once the tree is exhausted
    orders: Ints  # [slot]
    times: Ticks  # [machine, slot]
    ends: Ticks  # [depth, direction, machine]: the time taken by the orders at that end
    inner: Ints  # [depth, direction]: the order that was last placed at that end
    work: Ticks  # [depth, machine]: of the waiting orders
    direction: Ints  # [depth]: the end at which the children place their order
    children: Ints32  # [depth, rank]: slots, the most promising last
    child_bounds: Ticks  # [depth, rank]
    untried: Ints  # [depth]: how many children are left, or -1 before they are made
    taken: Ints  # [depth]: the slot of the child that is on the path
    bounds: Ticks  # [direction, slot]: scratch, as are the rest
    idle: Ticks  # [direction, slot]
    duals: Ticks  # [leaving or entering, slot, surrogate]


def line_of(shop: Shop, horizon: int) -> Line:
    ticks: type[np.signedinteger[Any]] = np.int32 if horizon * SHARES < 2**28 else np.int64
    huge = 2**30 if ticks is np.int32 else 2**62
    count, machines = shop.times.shape
    starts = _first_starts(shop)
    tails = shop.times.sum(axis=1, keepdims=True) - shop.times.cumsum(axis=1)
    weights = _surrogates(machines).astype(ticks)
    if not shop.row.any():  # no order gets to a machine, or on from it, any sooner than the first
        ends = np.array([starts.min(axis=0), tails.min(axis=0)], ticks)
        none = np.zeros((0, 0, 0), ticks)
        return Line(shop.times.astype(ticks), ends, none, weights, none, huge)
    changeovers = np.zeros((count + 1, count + 1, machines), ticks)
    for order in range(count):
        changeovers[order, :count] = shop.changeovers[shop.row[order] + shop.column]
    changeovers[count, :count], changeovers[:count, count] = starts, tails
    combined, diagonal = changeovers @ weights, np.arange(count + 1)
    combined[diagonal, diagonal] = huge
    ends = np.zeros((2, machines), ticks)
    return Line(shop.times.astype(ticks), ends, changeovers, weights, combined, huge)


def _first_starts(shop: Shop) -> Ints:
    """[order, machine]: when it starts there if it comes first."""
    starts: Ints = shop.first_front[: shop.machines] + shop.changeovers[shop.row[-1] + shop.column]
    for k in range(1, shop.machines):
        starts[:, k] = np.maximum(starts[:, k], starts[:, k - 1] + shop.times[:, k - 1])
    return starts


def _surrogates(machines: int) -> Ints:
    """Equal weights on stretches of neighbouring machines, the longest stretches first."""
    stretches = [
        (first, first + length)
        for length in range(machines, 0, -1)
        for first in range(machines - length + 1)
    ]
    weights = np.zeros((machines, WIDTH), np.int64)
    for surrogate in range(WIDTH):
        first, stop = stretches[surrogate * len(stretches) // WIDTH]
        weights[first:stop, surrogate] = np.diff(
            np.arange(stop - first + 1) * SHARES // (stop - first)
        )
    return weights


def root_path(line: Line) -> Path:
    (count, machines), ticks = line.times.shape, line.times.dtype
    times = np.zeros((machines, count + SHORT), ticks)
    times[:, :count] = line.times.T
    ends, work = np.zeros((count + 1, 2, machines), ticks), np.zeros((count + 1, machines), ticks)
    work[0] = line.times.sum(axis=0)
    ends[0] = line.ends
    return Path(
        np.zeros(1, np.int64),
        np.arange(count),
        times,
        ends,
        np.full((count + 1, 2), count),
        work,
        np.zeros(count + 1, np.int64),
        np.zeros((count + 1, count), np.int32),
        np.zeros((count + 1, count), ticks),
        np.full(count + 1, -1),
        np.zeros(count + 1, np.int64),
        np.zeros((2, count + SHORT), ticks),
        np.zeros((2, count + SHORT), ticks),
        np.zeros((2, count + 1, WIDTH), ticks),
    )
