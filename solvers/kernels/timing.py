"""The timing rule, compiled, for every feature of the format.

A *front* is the state of the shop after some orders, in one array: when each machine is free,
then the order that each last did, then the operation ends of the last order.
"""

from typing import Any

import numpy as np

from .jit import allocating, inlined, kernel
from .lanes import short_loop
from .shop import SKIP, Ints, Shop


def front_size(shop: Shop) -> int:
    return 2 * shop.machines + len(shop.machine)


@inlined
def clear_front(shop: Shop, front: Ints) -> None:
    for machine in range(shop.machines):
        short_loop()
        front[machine] = 0
        front[shop.machines + machine] = len(shop.due)


@inlined
def copy_front(shop: Shop, source: Ints, target: Ints) -> None:
    for i in range(2 * shop.machines):
        short_loop()
        target[i] = source[i]


@kernel
def append(shop: Shop, front: Ints, order: int) -> int:
    """Put `order` next, moving `front` on, and return its completion."""
    last, ends = shop.machines, 2 * shop.machines
    completion = 0
    for k in range(len(shop.machine)):
        short_loop()
        end = shop.release[order]
        for arc in range(shop.after_start[k], shop.after_start[k + 1]):
            short_loop()
            end = max(end, front[ends + shop.after[arc]])
        if shop.times[order, k] != SKIP:
            machine = shop.machine[k]
            free, previous = front[machine], front[last + machine]
            if previous != order:
                free += shop.changeovers[shop.row[previous, k] + shop.column[order, k]]
            end = max(end, free) + shop.times[order, k]
            front[machine], front[last + machine] = end, order
        front[ends + k] = end
        completion = max(completion, end)
    return completion


@inlined
def add_cost(shop: Any, cost: int, order: int, completion: int) -> int:
    """The cost of a partial sequence once `order` has completed too."""
    if shop.makespan:
        return max(cost, completion)
    return int(cost + shop.weight[order] * max(0, completion - shop.due[order]))


@allocating
def sequence_cost(shop: Shop, sequence: Ints) -> int:
    front = np.empty(2 * shop.machines + len(shop.machine), np.int64)
    clear_front(shop, front)
    cost = 0
    for order in sequence:
        cost = add_cost(shop, cost, order, append(shop, front, order))
    return cost
