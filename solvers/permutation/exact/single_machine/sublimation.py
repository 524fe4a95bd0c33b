"""Make the network exact for a few more orders, and drop all that is on no cheap enough path.

Each node is split by which of those orders have come before it. No path can then take one of them
twice, or end without it. With no such orders, the network is only pruned.
"""

from typing import NamedTuple

import numpy as np

from shopbench.solvers.runtime.kernels.access import flat
from shopbench.solvers.runtime.kernels.arrays import Ints, Ints32
from shopbench.solvers.runtime.kernels.jit import kernel

from ..meter import SLICE, Meter
from .machine import NO_PATH
from .network import BEST, NEIGHBOUR, SECOND, Network, Room, TooLarge, avoiding


class _Split(NamedTuple):
    """The state of a split under way.

    State number `node << width | set` is a node with the set of those orders up to it.
    """

    bits: Ints  # [order or n]: its bit in a set, or 0
    width: int
    reached: Ints  # labels of the cheapest paths from the start
    starts: Ints32
    heads: Ints32


def sublimate(
    network: Network,
    multipliers: Ints,
    labels: Ints,
    orders: Ints,
    limit: int,
    room: Room,
    meter: Meter,
) -> Network:
    """The network, split by some orders and pruned.

    The labels are those of `label_backwards`. They stay lower bounds, as paths only go.
    """
    width, bits = len(orders), np.zeros(len(multipliers) + 1, np.int64)
    bits[orders], states = 1 << np.arange(width), len(labels) << width
    reached = np.empty((states, 3), np.int64)
    for first, stop in meter.slices(states, 8):
        reached[first:stop] = NO_PATH
    reached[0] = 0, 0, -1
    heads = np.empty(min(room.arcs, (len(network.heads) << width) + len(bits)), np.int32)
    split, state = _Split(bits, width, reached, np.zeros(states + 1, np.int32), heads), 0
    while state < states:
        state, steps = _split(network, multipliers, labels, limit, split, state)
        if steps < 0:
            raise TooLarge
        meter.charge(steps)
    reached[-1, BEST] = 0  # the end stays, even if no path gets there
    kept = np.flatnonzero(reached[:, BEST] < NO_PATH)
    orders_of, costs = network.orders[kept >> width], network.costs[kept >> width]
    return Network.of_states(kept, orders_of, costs, split.starts, heads, meter)


@kernel
def _split(
    network: Network, multipliers: Ints, labels: Ints, limit: int, split: _Split, state: int
) -> tuple[int, int]:
    """Go on from `state`. Return the next one, and the steps taken, or −1 once `heads` is full."""
    bits, width, reached, starts, heads = split
    full, end, steps = (1 << width) - 1, len(labels) - 1, 0
    while state < len(reached) and steps < SLICE:
        size = starts[np.uint64(state)]
        if flat(reached, 3 * state + BEST) < NO_PATH:
            if size + len(bits) > len(heads):
                return state, -1
            node, done = state >> width, state & full
            order, first = flat(network.orders, node), flat(network.starts, node)
            for arc in range(first, flat(network.starts, node + 1)):
                head = flat(network.heads, arc)
                following, steps = flat(network.orders, head), steps + 5
                paid, bit = avoiding(reached, state, following), flat(bits, following)
                if paid + avoiding(labels, head, order) > limit or done & bit:
                    continue
                if head == end and done != full:
                    continue
                target = np.uint64(head << width | done | bit)
                heads[np.uint64(size)], size, steps = target, size + 1, steps + 8
                paid += flat(network.costs, head) - (
                    flat(multipliers, following) if head < end else 0
                )
                if reached[target, NEIGHBOUR] != order:
                    other = max(paid, reached[target, BEST])
                    reached[target, SECOND] = min(reached[target, SECOND], other)
                if paid < reached[target, BEST]:
                    reached[target, BEST], reached[target, NEIGHBOUR] = paid, order
        state, steps = state + 1, steps + 4
        starts[np.uint64(state)] = size
    return state, steps
