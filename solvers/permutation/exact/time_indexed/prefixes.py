"""Depth-first search over the first orders, timed exactly, with the table for the rest.

The arcs leave out the time that machines wait for orders, and a prefix that is timed exactly has
it in. Every order after it is that much later.
"""

from typing import NamedTuple

import numpy as np

from shopbench.solvers.permutation.timing.cost import add_cost
from shopbench.solvers.permutation.timing.shop import Shop
from shopbench.solvers.permutation.timing.step import append
from shopbench.solvers.runtime.kernels.access import flat
from shopbench.solvers.runtime.kernels.arrays import Floats, Ints
from shopbench.solvers.runtime.kernels.jit import kernel

from ..meter import SLICE
from .surrogate import ADVANCE, TAIL, Surrogate
from .table import Costs, Table, cost_to_go, path_cost


class Relaxation(NamedTuple):
    surrogate: Surrogate
    costs: Costs
    table: Table
    weights: Floats  # [machine]
    charges: Floats  # [order]: its multiplier, and what it costs wherever it goes


class Prefix(NamedTuple):
    """The state of the search.

    Row d is the node with the first d orders of `sequence` placed.
    """

    depth: Ints  # one number; -1 once all is searched
    sequence: Ints
    placed: Ints  # [order]: 1 or 0
    tried: Ints  # how many of the ranked next orders
    fronts: Ints
    costs: Ints
    charged: Floats  # the charges of the waiting orders
    times: Floats  # on the surrogate


def empty_prefix(shop: Shop, relaxation: Relaxation) -> Prefix:
    count = len(shop.due)
    sequence, placed, tried, costs = np.zeros((4, count + 1), np.int64)
    fronts, charged = np.tile(shop.first_front, (count + 1, 1)), relaxation.charges.sum()
    depth, times = np.zeros(1, np.int64), np.zeros(count + 1)
    return Prefix(depth, sequence, placed, tried, fronts, costs, np.full(count + 1, charged), times)


@kernel
def explore(shop: Shop, relaxation: Relaxation, cutoff: int, margin: float, prefix: Prefix) -> int:
    """Go on for a while, or until the prefix is a whole sequence. Return the steps taken."""
    surrogate, costs, table, weights, charges = relaxation
    count, depth, steps = len(shop.due), prefix.depth[0], 0
    while depth >= 0 and steps < SLICE and (depth < count or not steps):
        time, rank, order = prefix.times[depth], prefix.tried[depth], -1
        room = cutoff + margin - prefix.costs[depth] - prefix.charged[depth]
        node = int(min(time * table.density, len(table.values) - 4))
        ranked, floors, last = table.ranked[node], table.floors[node], prefix.sequence[depth - 1]
        while order < 0 and rank < count and (depth == 0 or flat(floors, rank) <= room):
            order, rank, steps = int(np.int64(flat(ranked, rank))), rank + 1, steps + 7
            if flat(prefix.placed, order):
                order = -1
            elif depth and rank > len(surrogate.short):
                arc = 2 * (last * count + order)
                advance, tail = (
                    flat(surrogate.arcs, arc + ADVANCE),
                    flat(surrogate.arcs, arc + TAIL),
                )
                if path_cost(costs, table, order, time, advance, tail, 0.0) > room:
                    order = -1
        prefix.tried[depth], steps = rank, steps + 25
        if order < 0:
            depth -= 1
            prefix.placed[last if depth >= 0 else count] = 0
            continue
        front = prefix.fronts[depth + 1]
        completion = append(shop, prefix.fronts[depth], front, order)
        cost, time = add_cost(shop, prefix.costs[depth], order, completion), 0.0
        for machine in range(len(weights)):
            time += weights[machine] * front[machine]
        charged, steps = prefix.charged[depth] - charges[order], steps + 10 * len(shop.machine)
        if cost <= cutoff and cost + charged + cost_to_go(table, order, time) <= cutoff + margin:
            prefix.sequence[depth], prefix.placed[order] = order, 1
            depth += 1
            prefix.costs[depth], prefix.charged[depth] = cost, charged
            prefix.times[depth], prefix.tried[depth] = time, 0
    prefix.depth[0] = depth
    return steps
