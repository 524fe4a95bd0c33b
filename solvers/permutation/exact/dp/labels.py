"""Partial sequences of one length, and the rule by which one dominates another."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from shopbench.instances.model.objectives import Property
from shopbench.solvers.core.scope import ANY_NUMBERS, MAX_PLUS, UNDER_WAY, Scope
from shopbench.solvers.permutation.timing.dense import Dense, Ticks
from shopbench.solvers.runtime.kernels.access import store
from shopbench.solvers.runtime.kernels.arrays import Floats, Floats32, Ints
from shopbench.solvers.runtime.kernels.jit import inlined
from shopbench.solvers.runtime.kernels.lanes import SHORT, load_short, spread_short
from shopbench.solvers.runtime.kernels.vectors import bits, maximum, minimum, select

#: What `admit` relies on.
DOMINANCE = Scope((Property.LIPSCHITZ,), MAX_PLUS | UNDER_WAY, ANY_NUMBERS)

MAX_ORDERS = 64  # a set of orders is one word
NONE = -1
ROUND_DOWN = 1 - 2.0**-20  # outweighs the rounding of a cost, and of a bound to 32 bits
_MOST_BLOCKS = 128  # in a bucket; beyond that, dominance tests cost more than they save


class Layer(NamedTuple):
    """All labels of one length.

    A *label* is a partial sequence, reduced to what its future depends on.

    Labels with the same last order form a chain, in rising order of `done`. Adding one order to
    rising sets keeps them rising, so merging the chains groups a layer by set without a sort.
    """

    front: Ticks  # [label, column]
    cost: Ticks
    bound: Floats32  # no completion costs less
    done: NDArray[np.uint64]  # the set of orders
    suffix: NDArray[np.uint64]  # where the search for a suffix goes on; see suffixes.py
    last: NDArray[np.uint8]
    parent: NDArray[np.int32]
    following: NDArray[np.int32]  # the next in its chain
    chains: Ints  # [first or last label, last order]
    size: Ints  # one number
    least: Floats  # one number: the lowest bound of any label


class Buckets(NamedTuple):
    """For each next order, the children of one set of orders that are undominated so far."""

    blocks: Ticks  # [order, block, the front's columns and then the cost, lane]
    parent: NDArray[np.int32]  # [order, child]
    size: Ints


def label_bytes(dense: Dense) -> int:
    return (_columns(dense) + 1) * dense.times.itemsize + 29


def new_layer(dense: Dense, capacity: int) -> Layer:
    return Layer(
        np.empty((capacity, _columns(dense)), dense.times.dtype),
        np.empty(capacity, dense.times.dtype),
        np.empty(capacity, np.float32),
        np.empty(capacity, np.uint64),
        np.zeros(capacity, np.uint64),
        np.empty(capacity, np.uint8),
        np.empty(capacity, np.int32),
        np.empty(capacity, np.int32),
        np.full((2, dense.orders + 1), NONE, np.int64),
        np.zeros(1, np.int64),
        np.full(1, np.inf),
    )


def root_layer(dense: Dense) -> Layer:
    """The empty sequence, whose last order is number n."""
    root, count = new_layer(dense, 1), dense.orders
    root.front[0] = [*dense.first_front, *[count] * len(dense.visitors)]
    root.cost[0] = root.bound[0] = root.done[0] = root.chains[:, count] = root.least[:] = 0
    root.last[0], root.parent[0], root.following[0], root.size[0] = count, NONE, NONE, 1
    return root


def new_buckets(dense: Dense, memory: int) -> Buckets:
    count, columns = dense.orders, _columns(dense)
    block_bytes = count * SHORT * (columns + 2) * dense.times.itemsize
    blocks = min(_MOST_BLOCKS, max(1, memory // block_bytes))
    return Buckets(
        np.zeros((count, blocks, columns + 1, SHORT), dense.times.dtype),
        np.empty((count, blocks * SHORT), np.int32),
        np.zeros(count, np.int64),
    )


def _columns(dense: Dense) -> int:
    return dense.machines + len(dense.visitors)


@inlined
def bit(order: int) -> np.uint64:
    return np.uint64(1) << np.uint64(order)


@inlined
def waiting_after(dense: Dense, done: np.uint64) -> np.uint64:
    return ~done & ~np.uint64(0) >> np.uint64(MAX_ORDERS - dense.orders)


@inlined
def admit(
    dense: Dense, buckets: Buckets, fronts: Ticks, order: int, cost: int, weight: int, parent: int
) -> None:
    """Add a child unless it is dominated, and strike out those it dominates by a huge cost.

    If A is nowhere more than δ later than B, no order that follows is more than δ later, since
    the timing rule only adds and takes maxima. So A dominates B if it is cheaper by δ times the
    `weight` still to come. In a maximum a saving so far makes up for no delay, so there the weight
    is above every cost, which leaves δ = 0.

    For example, let A cost 100 with the front (50, 83), let B cost 130 with (54, 81), and let the
    weight be 12. Then δ is 2, and 100 + 24 ≤ 130, so B goes. Of two equal labels the first stays.
    The rule fails with shifts, because a delay of a minute can grow into a night.
    """
    blocks, size, columns = buckets.blocks[order], buckets.size[order], len(fronts)
    zero = spread_short(fronts[0, order]) * 0
    hopeless = dense.huge // max(1, weight) + 1  # a cap that keeps products in range
    for block in range((size + SHORT - 1) // SHORT):
        behind = ahead = zero
        for machine in range(dense.machines):
            gap = load_short(blocks, (block, machine, 0)) - fronts[machine, order]
            behind, ahead = maximum(behind, gap), maximum(ahead, zero - gap)
        behind, ahead = minimum(behind, hopeless) * weight, minimum(ahead, hopeless) * weight
        for column in range(dense.machines, columns):
            alike = load_short(blocks, (block, column, 0)) == fronts[column, order]
            behind, ahead = select(alike, behind, dense.huge), select(alike, ahead, dense.huge + 1)
        costs = load_short(blocks, (block, columns, 0))
        if bits(behind <= zero + cost - costs):
            return
        store(blocks, (block, columns, 0), select(ahead <= costs - cost, zero + dense.huge, costs))
    block, lane = size // SHORT, size % SHORT
    if lane == 0:
        store(blocks, (block, columns, 0), zero + dense.huge)
    for column in range(columns):
        blocks[block, column, lane] = fronts[column, order]
    blocks[block, columns, lane] = cost
    buckets.parent[order, size] = parent
    buckets.size[order] = size + 1


@inlined
def link(layer: Layer, label: int) -> None:
    """Take in the label that has been written behind the last."""
    last = layer.last[label]
    if layer.chains[0, last] == NONE:
        layer.chains[0, last] = label
    else:
        layer.following[layer.chains[1, last]] = label
    layer.chains[1, last], layer.following[label], layer.size[0] = label, NONE, label + 1
    layer.least[0] = min(layer.least[0], layer.bound[label])
