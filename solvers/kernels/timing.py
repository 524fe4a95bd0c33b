"""The timing rule, compiled, for every feature of the format.

A *front* is the state of the shop after some orders, in one array: when each machine is free,
then the order that each last did, then the operation ends of the last order.
"""

from typing import Any

import numpy as np

from .access import short_loop
from .jit import allocating, inlined, kernel
from .shop import SKIP, Ints, Shop


@allocating
def empty_front(shop: Shop) -> Ints:
    front = np.empty(2 * shop.machines + len(shop.machine), np.int64)
    for i in range(len(front)):
        short_loop()
        front[i] = len(shop.due) if shop.machines <= i < 2 * shop.machines else 0
    return front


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


@inlined
def append_all(shop: Shop, front: Ints, cost: int, orders: Ints) -> int:
    """Put `orders` behind a partial sequence that costs `cost`, and return the new cost."""
    for order in orders:
        cost = add_cost(shop, cost, order, append(shop, front, order))
    return cost


@allocating
def sequence_cost(shop: Shop, sequence: Ints) -> int:
    return append_all(shop, empty_front(shop), 0, sequence)
