"""What is left of the relaxation as a graph, and its cheapest paths.

A node is an order with its completion time. A path never takes an order again after just one
other. To keep to that, each node has its cheapest path on, and its cheapest with another next
order (Abdul-Razaq and Potts 1988, Journal of the Operational Research Society 39).
"""

from typing import NamedTuple

import numpy as np

from shopbench.solvers.runtime.kernels.access import flat, short_loop
from shopbench.solvers.runtime.kernels.arrays import Ints, Ints32
from shopbench.solvers.runtime.kernels.jit import inlined, kernel

from ..meter import SLICE, Meter
from .machine import NO_PATH

#: The columns of a node's labels.
BEST, SECOND, NEIGHBOUR = range(3)


class TooLarge(Exception):
    """The network does not fit its room."""


class Room(NamedTuple):
    arcs: int
    states: int


class Network(NamedTuple):
    """The nodes and arcs that are left.

    Nodes are in order of time. The first is the start and the last is the end.
    """

    orders: Ints32
    costs: Ints
    starts: Ints32  # node v's arcs lead to heads[starts[v] : starts[v + 1]]
    heads: Ints32

    @staticmethod
    def of_states(
        kept: Ints, orders: Ints32, costs: Ints, starts: Ints32, heads: Ints32, meter: Meter
    ) -> "Network":
        """Number the `kept` states from 0. No other state has an arc in or out."""
        numbers = np.empty(kept[-1] + 1, np.int32)
        numbers[kept] = np.arange(len(kept))
        starts = starts[np.append(kept, kept[-1])]
        heads, by_state = np.empty(starts[-1], np.int32), heads
        for first, stop in meter.slices(len(heads), 2):
            heads[first:stop] = numbers[by_state[first:stop]]
        meter.charge(50_000 + 2 * len(numbers) + 20 * len(kept))
        return Network(orders, costs, starts, heads)


def label_backwards(network: Network, multipliers: Ints, labels: Ints, meter: Meter) -> int:
    """Label each node with its cheapest paths to the end, and return the start's."""
    labels[-1], node = (0, 0, -1), len(labels) - 2
    while node >= 0:
        node, steps = _label(network, multipliers, labels, node)
        meter.charge(steps)
    return int(labels[0, BEST])


@inlined
def avoiding(labels: Ints, node: int, order: int) -> int:
    """A node's cheapest path on which `order` is not its neighbour."""
    at = 3 * np.int64(node)
    return int(flat(labels, at + (flat(labels, at + NEIGHBOUR) == order)))


@kernel
def _label(network: Network, multipliers: Ints, labels: Ints, node: int) -> tuple[int, int]:
    steps = 0
    while node >= 0 and steps < SLICE:
        order, first = flat(network.orders, node), flat(network.starts, node)
        stop, best, second, chosen = flat(network.starts, node + 1), NO_PATH, NO_PATH, 0
        for arc in range(first, stop):  # each leads to another order
            short_loop()
            head = flat(network.heads, arc)
            cost = avoiding(labels, head, order)
            chosen = head if cost < best else chosen
            best, second = min(best, cost), min(second, max(best, cost))
        own, at = flat(network.costs, node), np.uint64(node)
        own -= flat(multipliers, order) if node else 0
        labels[at, BEST], labels[at, SECOND] = best + own, second + own
        labels[at, NEIGHBOUR] = flat(network.orders, chosen)
        node, steps = node - 1, steps + 10 + 3 * (stop - first) // 2
    return node, steps


@kernel
def cheapest_path(network: Network, labels: Ints, path: Ints) -> int:
    """Fill in its orders, and return how many there are."""
    node, before, size = 0, -1, 0
    while True:
        order, best, chosen = network.orders[node], 2 * NO_PATH, 0
        for arc in range(network.starts[node], network.starts[node + 1]):
            head = network.heads[arc]
            if network.orders[head] != before and avoiding(labels, head, order) < best:
                best, chosen = avoiding(labels, head, order), head
        if chosen == len(labels) - 1:
            return size
        path[size], size, node, before = network.orders[chosen], size + 1, chosen, order
