"""Partial sequences of one length, and the rule by which one dominates another."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..kernels.access import store
from ..kernels.jit import inlined
from ..kernels.shop import Floats, Ints
from ..kernels.vectors import bits, maximum, minimum, select
from .arcs import Singles
from .lanes import WIDTH, load, spread
from .moves import Moves, Ticks

MAX_ORDERS = 64  # a set of orders is one word
NONE = -1
ROUND_DOWN = 1 - 2.0**-20  # outweighs the rounding of a cost, and of a bound to 32 bits
_MOST_BLOCKS = 128  # in a bucket; beyond that, dominance tests cost more than they save


class Layer(NamedTuple):
    """A *label* is a partial sequence, reduced to what its future depends on.

    Labels with the same last order form a chain, in rising order of `done`. Adding one order to
    rising sets keeps them rising, so merging the chains groups a layer by set without a sort.
    """

    front: Ticks  # [label, column]
    cost: Ticks  # 0 for makespan, which the front decides
    bound: Singles  # no completion costs less
    done: NDArray[np.uint64]  # the set of orders
    ending: NDArray[np.uint64]  # where the search for an ending goes on; see endings.py
    last: NDArray[np.uint8]
    parent: NDArray[np.int32]
    following: NDArray[np.int32]  # the next in its chain
    chains: Ints  # [first or last label, last order]
    size: Ints  # one number
    least: Floats  # over all labels: each machine's time, then the bound


class Buckets(NamedTuple):
    """For each next order, the children of one set of orders that are undominated so far."""

    blocks: Ticks  # [order, block, the front's columns and then the cost, lane]
    parent: NDArray[np.int32]  # [order, child]
    size: Ints


def label_bytes(moves: Moves) -> int:
    return (_columns(moves) + 1) * moves.times.itemsize + 29


def new_layer(moves: Moves, capacity: int) -> Layer:
    return Layer(
        np.empty((capacity, _columns(moves)), moves.times.dtype),
        np.empty(capacity, moves.times.dtype),
        np.empty(capacity, np.float32),
        np.empty(capacity, np.uint64),
        np.zeros(capacity, np.uint64),
        np.empty(capacity, np.uint8),
        np.empty(capacity, np.int32),
        np.empty(capacity, np.int32),
        np.full((2, moves.orders + 1), NONE, np.int64),
        np.zeros(1, np.int64),
        np.full(moves.machines + 1, np.inf),
    )


def root_layer(moves: Moves) -> Layer:
    """The empty sequence, whose last order is number n."""
    root, count = new_layer(moves, 1), moves.orders
    root.front[0] = [0] * moves.machines + [count] * len(moves.visitors)
    root.cost[0] = root.bound[0] = root.done[0] = root.chains[:, count] = root.least[:] = 0
    root.last[0], root.parent[0], root.following[0], root.size[0] = count, NONE, NONE, 1
    return root


def new_buckets(moves: Moves, memory: int) -> Buckets:
    count, columns = moves.orders, _columns(moves)
    block_bytes = count * WIDTH * (columns + 2) * moves.times.itemsize
    blocks = min(_MOST_BLOCKS, max(1, memory // block_bytes))
    return Buckets(
        np.zeros((count, blocks, columns + 1, WIDTH), moves.times.dtype),
        np.empty((count, blocks * WIDTH), np.int32),
        np.zeros(count, np.int64),
    )


def _columns(moves: Moves) -> int:
    return moves.machines + len(moves.visitors)


@inlined
def bit(order: int) -> np.uint64:
    return np.uint64(1) << np.uint64(order)


@inlined
def waiting_after(moves: Moves, done: np.uint64) -> np.uint64:
    return ~done & ~np.uint64(0) >> np.uint64(MAX_ORDERS - moves.orders)


@inlined
def admit(
    moves: Moves, buckets: Buckets, fronts: Ticks, order: int, cost: int, weight: int, parent: int
) -> None:
    """Add a child unless it is dominated, and strike out those it dominates by a huge cost.

    If A is nowhere more than δ later than B, no order that follows is more than δ later, since
    the timing rule only adds and takes maxima. So A dominates B if it is cheaper by δ times the
    `weight` still to come. For makespan costs are 0 and the weight is 1, which leaves δ = 0.
    """
    blocks, size, columns = buckets.blocks[order], buckets.size[order], len(fronts)
    zero = spread(fronts[0, order]) * 0
    hopeless = moves.huge // max(1, weight) + 1  # a cap that keeps products in range
    for block in range((size + WIDTH - 1) // WIDTH):
        behind = ahead = zero
        for machine in range(moves.machines):
            gap = load(blocks, (block, machine, 0)) - fronts[machine, order]
            behind, ahead = maximum(behind, gap), maximum(ahead, zero - gap)
        behind, ahead = minimum(behind, hopeless) * weight, minimum(ahead, hopeless) * weight
        for column in range(moves.machines, columns):
            alike = load(blocks, (block, column, 0)) == fronts[column, order]
            behind, ahead = select(alike, behind, moves.huge), select(alike, ahead, moves.huge + 1)
        costs = load(blocks, (block, columns, 0))
        if bits(behind <= zero + cost - costs):
            return
        store(blocks, (block, columns, 0), select(ahead <= costs - cost, zero + moves.huge, costs))
    block, lane = size // WIDTH, size % WIDTH
    if lane == 0:
        store(blocks, (block, columns, 0), zero + moves.huge)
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
    machines = len(layer.least) - 1
    for machine in range(machines):
        layer.least[machine] = min(layer.least[machine], layer.front[label, machine])
    layer.least[machines] = min(layer.least[machines], layer.bound[label])
