"""The kernel of the rules that choose the next order by looking at the shop as it stands."""

from typing import NamedTuple

import numpy as np

from ..runtime.kernels.arrays import Floats, Ints
from ..runtime.kernels.jit import inlined, kernel
from ..runtime.kernels.portable import natural_log
from .timing.shop import SKIP, Shop, changeover
from .timing.step import append

SLACK, CRITICAL_RATIO, MODIFIED_DUE_DATE, APPARENT_COST = range(4)


class Priority(NamedTuple):
    rule: int
    due: Ints
    weight: Ints
    scales: Floats  # they divide the slack and the changeover in the apparent tardiness cost
    unit_start: Ints  # machine i has units unit_start[i] to unit_start[i + 1]


@inlined
def _first_free(shop: Shop, front: Ints) -> int:
    """When the first of the units that have had work is free."""
    first = 0
    for free in front[: shop.units]:
        if free and (free < first or not first):
            first = free
    return first


@inlined
def _changeover_time(shop: Shop, unit_start: Ints, front: Ints, order: int) -> int:
    """The sum over its operations of the shortest on any unit."""
    total = 0
    for k in range(len(shop.machine)):
        first, shortest = unit_start[shop.machine[k]], 0
        for unit in range(first, unit_start[shop.machine[k] + 1]):
            time = changeover(shop, front[shop.units + unit], order, k)
            shortest = time if unit == first else min(shortest, time)
        total += shortest * (shop.times[order, k] != SKIP)
    return total


@inlined
def _key(shop: Shop, priority: Priority, fronts: Ints, now: int, order: int) -> float:
    """The order with the least of this goes next."""
    completion = append(shop, fronts[0], fronts[1], order)
    rule, due, weight, scales, unit_start = priority
    slack, lead = due[order] - completion, max(1, completion - now)
    if rule == SLACK:
        return float(slack)
    if rule == CRITICAL_RATIO:
        return float((due[order] - now) / lead)
    if weight[order] == 0:
        return np.inf
    if rule == MODIFIED_DUE_DATE:
        return float((lead + max(0, slack)) / weight[order])
    work = 1
    for time in shop.times[order]:
        work += max(0, time)
    # Minus the logarithm of the apparent tardiness cost, which itself would underflow.
    key = natural_log(work / weight[order]) + max(0, slack) / scales[0]
    return float(key + _changeover_time(shop, unit_start, fronts[0], order) / scales[1])


@kernel
def dispatch(
    shop: Shop, priority: Priority, sequence: Ints, fronts: Ints, first: int, stop: int
) -> None:
    """Fill positions `first` to `stop` from the orders behind them, which keep their order.

    `fronts[0]` carries the shop's state from call to call.
    """
    front = fronts[0]
    for position in range(first, stop):
        now = _first_free(shop, front)
        chosen, least = position, np.inf
        for candidate in range(position, len(sequence)):
            key = _key(shop, priority, fronts, now, sequence[candidate])
            if key < least:
                chosen, least = candidate, key
        order = sequence[chosen]
        for behind in range(chosen, position, -1):
            sequence[behind] = sequence[behind - 1]
        sequence[position] = order
        append(shop, front, front, order)
