"""The relaxation on a surrogate machine, solved backwards in time.

Any orders may follow one another, and may stop at any time. Each pays for its tardiness and earns
its multiplier. What is left of a true sequence is one such path, and earns the multipliers of the
waiting orders. So their sum plus the cheapest path is a lower bound, whatever the multipliers.
"""

from typing import NamedTuple

import numpy as np

from shopbench.solvers.runtime.kernels.access import flat, short_loop
from shopbench.solvers.runtime.kernels.arrays import Floats, Ints32
from shopbench.solvers.runtime.kernels.jit import inlined, kernel

from ..meter import SLICE, Meter
from .surrogate import ADVANCE, TAIL, Surrogate

#: Each row is made from those that are this far ahead, so no order may take fewer cells.
LEAST_ADVANCE = 3


class Costs(NamedTuple):
    """An order that completes at time t costs `weight × max(0, t − due) − multiplier`."""

    due: Floats
    weight: Floats
    multipliers: Floats


class Table(NamedTuple):
    """The cheapest path from each time and last order, linear between the nodes of a grid."""

    values: Floats  # [node, last order]; the last row stands for all later times
    ranked: Ints32  # [node, rank]: the short orders, then the others as next order, best first
    floors: Floats  # [node, rank]: no path from that node on is cheaper if it starts so
    density: float  # nodes in a unit of time


def tabulate(surrogate: Surrogate, costs: Costs, horizon: float, cells: int, meter: Meter) -> Table:
    """A table that is nowhere above the cost of a true sequence's rest, and never falls in time."""
    count, short = len(costs.due), surrogate.short
    ranked, bends = np.empty((cells + 2, count), np.int32), np.zeros((3, count))
    ranked[-1] = np.concatenate([short, np.delete(np.arange(count), short)])
    table = Table(np.empty((cells + 4, count)), ranked, np.empty(ranked.shape), cells / horizon)
    # Past the horizon, each order comes at most once, and is at least this late.
    late = np.maximum(horizon + surrogate.least[:, TAIL] - costs.due, 0)
    gains = np.delete(costs.weight * late - costs.multipliers, surrogate.short)
    table.values[cells + 1 :], node = np.minimum(gains, 0).sum(), cells
    while node >= 0:
        node, steps = _fill(surrogate, costs, table, bends, node)
        meter.charge(steps)
    return table


@inlined
def cost_to_go(table: Table, last: int, time: float) -> float:
    rows, count = table.values.shape
    position = min(time * table.density, rows - 1.5)  # between the last two rows nothing changes
    node = int(position)
    left = flat(table.values, node * count + last)
    right = flat(table.values, (node + 1) * count + last)
    return float(left + (right - left) * (position - node))


@inlined
def path_cost(
    costs: Costs, table: Table, order: int, time: float, advance: float, tail: float, grace: float
) -> float:
    """The cheapest path that starts with `order`. Lateness under `grace` counts as none."""
    late = time + tail - flat(costs.due, order)
    own = flat(costs.weight, order) * late if late >= grace else 0.0
    return float(own - flat(costs.multipliers, order) + cost_to_go(table, order, time + advance))


@kernel
def _fill(
    surrogate: Surrogate, costs: Costs, table: Table, bends: Floats, node: int
) -> tuple[int, int]:
    """Fill rows from `node` down for a while. Return the next node, and the steps taken.

    A minimum of lines lies above its chords. So a row is valid if, for each next order, the values
    at the two ends of a cell span a line that is below its true cost. For tardiness that holds
    once lateness under one cell counts as none. `_lower` sees to the cost to go.
    """
    count, steps = len(costs.due), 0
    grace = 1 / table.density
    while node >= 0 and steps < SLICE:
        time = node / table.density
        steps += _rank(surrogate, costs, table, node, grace)
        ranked, floors = table.ranked[node], table.floors[node]
        for last in range(count):
            best, rank = min(0.0, table.values[node + 1, last]), len(surrogate.short)
            while rank < count and flat(floors, rank) < best:
                order = flat(ranked, rank)
                arc = 2 * (last * count + order)
                advance, tail = (
                    flat(surrogate.arcs, arc + ADVANCE),
                    flat(surrogate.arcs, arc + TAIL),
                )
                cost = path_cost(costs, table, order, time, advance, tail, grace)
                best, rank = min(best, cost if order != last else best), rank + 1
            table.values[node, last] = best
            steps += 15 + 5 * (rank - len(surrogate.short))
        _lower(table.values, bends, node)
        node -= 1
    return node, steps


@inlined
def _rank(surrogate: Surrogate, costs: Costs, table: Table, node: int, grace: float) -> int:
    """Sort the next orders by insertion, since their order hardly changes from node to node."""
    ranked, floors, steps = table.ranked[node], table.floors[node], 0
    for rank in range(len(ranked)):
        order, floor = flat(table.ranked[node + 1], rank), -np.inf
        if rank >= len(surrogate.short):
            advance = flat(surrogate.least, 2 * order + ADVANCE)
            tail = flat(surrogate.least, 2 * order + TAIL)
            floor = path_cost(costs, table, order, node / table.density, advance, tail, grace)
        place = np.uint64(rank)
        while place and flat(floors, place - np.uint64(1)) > floor:
            short_loop()
            before = place - np.uint64(1)
            ranked[place], floors[place], place = ranked[before], floors[before], before
        ranked[place], floors[place] = order, floor
        steps += 20 + 3 * (rank - int(place))
    return steps


@inlined
def _lower(values: Floats, bends: Floats, node: int) -> None:
    """Lower the row two nodes on, so that no chord of one cell's length passes above the values.

    Such a chord spans one node. Where the values bend upwards there by b, it passes at most b / 4
    above them. Its ends lie between that node and its two neighbours, which all come down as much.
    """
    for last in range(values.shape[1]):
        bend = values[node, last] - 2 * values[node + 1, last] + values[node + 2, last]
        bends[node % 3, last] = max(0.0, bend)
        excess = max(bends[0, last], bends[1, last], bends[2, last]) / 4
        values[node + 2, last] = min(values[node + 2, last] - excess, values[node + 3, last])
