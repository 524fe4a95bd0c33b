"""What a sequence comes to: its cost, its changeover time, and the tasks that it has moved."""

from typing import NamedTuple

import numpy as np

from shopbench.solvers.runtime.kernels.access import short_loop
from shopbench.solvers.runtime.kernels.arrays import Ints
from shopbench.solvers.runtime.kernels.jit import internal, kernel

from ..timing.cost import add_cost
from ..timing.held_back import unit_taken
from ..timing.shop import Shop, changeover
from ..timing.step import append

#: The columns of a tally. For a partial sequence, the last counts changes of unit alone.
COST, CHANGEOVERS, MOVED = range(3)
NEW = -1  # in place of an earlier turn or unit


class Earlier(NamedTuple):
    """Where an earlier plan had the orders. Without one, all is NEW."""

    turn: Ints  # [order]
    unit: Ints  # [order, operation], numbered as in the shop
    tasks: Ints  # [order]: those that move with it
    heaviest: Ints  # scratch, with an entry for each turn and one more


class Timed(NamedTuple):
    """A sequence. Row i of the others is the state after i orders."""

    sequence: Ints
    fronts: Ints
    tallies: Ints


def timed_like(shop: Shop, sequence: Ints) -> Timed:
    rows = len(sequence) + 1
    return Timed(
        sequence.copy(), np.tile(shop.first_front, (rows, 1)), np.zeros((rows, 3), np.int64)
    )


@internal
def tally_next(shop: Shop, earlier: Earlier, timed: Timed, position: int) -> None:
    """Time the order at this position behind those before it. The shop must be in full."""
    order, front = timed.sequence[position], timed.fronts[position + 1]
    before, after = timed.tallies[position], timed.tallies[position + 1]
    completion = append(shop, timed.fronts[position], front, order)
    after[COST] = add_cost(shop, before[COST], order, completion)
    after[CHANGEOVERS], after[MOVED] = before[CHANGEOVERS], before[MOVED]
    for k in range(len(shop.machine)):
        short_loop()
        unit, previous = unit_taken(shop, front, k)
        if unit >= 0:
            after[CHANGEOVERS] += changeover(shop, previous, order, k)
            after[MOVED] += earlier.unit[order, k] != NEW and earlier.unit[order, k] != unit


@internal
def out_of_turn(earlier: Earlier, sequence: Ints) -> int:
    """The fewest tasks to take out, so that the other orders stand as they did.

    What stays is the heaviest increasing subsequence of the turns, found with a Fenwick tree.
    """
    heaviest, total, most = earlier.heaviest, 0, 0
    for node in range(len(heaviest)):
        heaviest[node] = 0
    for order in sequence:
        if earlier.turn[order] == NEW:
            continue
        node, kept = earlier.turn[order], 0
        while node > 0:
            kept, node = max(kept, heaviest[node]), node & (node - 1)
        node, kept = earlier.turn[order] + 1, kept + earlier.tasks[order]
        while node < len(heaviest):
            heaviest[node], node = max(heaviest[node], kept), node + (node & -node)
        total, most = total + earlier.tasks[order], max(most, kept)
    return total - most


@kernel
def tally_all(shop: Shop, earlier: Earlier, timed: Timed) -> tuple[int, int, int]:
    for position in range(len(timed.sequence)):
        tally_next(shop, earlier, timed, position)
    last = timed.tallies[-1]
    return last[COST], last[CHANGEOVERS], last[MOVED] + out_of_turn(earlier, timed.sequence)


@kernel
def is_better(cost: int, changeovers: int, moved: int, best: Ints, enough: int) -> bool:
    """By cost until that is low `enough`, and then by moves, cost and changeovers."""
    own = max(cost, enough), moved, cost, changeovers
    return bool(own < (max(best[COST], enough), best[MOVED], best[COST], best[CHANGEOVERS]))
