"""One machine that is never idle, on the coarsest grid of time that loses nothing."""

from typing import NamedTuple

import numpy as np

from shopbench.solvers.permutation.timing.shop import Shop
from shopbench.solvers.runtime.kernels.arrays import Ints
from shopbench.solvers.runtime.kernels.jit import inlined

SCALE = 256  # costs are multiplied by this, so that multipliers can be whole numbers too
NO_PATH = 2**60


class Machine(NamedTuple):
    """The orders' times and costs on the machine.

    Order number n stands for both the start and the end. Times are in steps of the grid.
    """

    advance: Ints  # [last order or n, order]: changeover and work. One row without changeovers
    due: Ints  # in the instance's ticks
    weight: Ints  # times SCALE
    rank: Ints  # by due date, to break ties
    tick: int  # ticks in a step of the grid
    earliest_end: int
    latest_end: int


def machine_of(shop: Shop) -> Machine:
    count = len(shop.due)
    advance = shop.times.T.copy()
    if shop.row.any():
        previous = np.append(np.arange(count), shop.first_front[1])
        advance = advance + shop.changeovers[shop.row[previous] + shop.column.T]
        advance[np.arange(count), np.arange(count)] = advance[count]  # files hold anything there
    tick = int(np.gcd.reduce(advance, axis=None))
    advance //= tick
    rank = np.argsort(np.argsort(shop.due, kind="stable"))
    ends = int(advance.min(axis=0).sum()), int(advance.max(axis=0).sum())
    return Machine(advance, shop.due - shop.first_front[0], shop.weight * SCALE, rank, tick, *ends)


@inlined
def cost_at(machine: Machine, order: int, completion: int) -> int:
    j = np.uint64(order)
    return int(machine.weight[j] * max(0, completion * machine.tick - machine.due[j]))


@inlined
def may_follow(machine: Machine, first: int, second: int, time: int) -> bool:
    """Whether `second` may come right after `first` has completed at `time`.

    Without changeovers, swapping two neighbours moves no other order. Of all optimal sequences
    take one with the fewest pairs out of due-date order. In it no such swap saves anything, and
    none that costs nothing puts a pair into that order.
    """
    if len(machine.advance) > 1 or first == second or first == len(machine.due):
        return first != second
    end = time + machine.advance[0, np.uint64(second)]
    kept = cost_at(machine, first, time) + cost_at(machine, second, end)
    swapped = cost_at(machine, second, end - machine.advance[0, np.uint64(first)])
    swapped += cost_at(machine, first, end)
    return bool(
        kept + (machine.rank[np.uint64(first)] > machine.rank[np.uint64(second)]) <= swapped
    )
