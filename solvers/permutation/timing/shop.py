"""An instance as flat arrays, for kernels.

A *front* is the state of the shop after some orders, in one array: when each unit is free, then
the order that each last did, then the operation ends of the last order. Without a plant each
machine is one unit.
"""

from typing import NamedTuple

import numpy as np

from shopbench.solvers.runtime.kernels.arrays import Ints

from .plant import Plant

SKIP = -1
NEVER = 2**62  # above every time and every cost


class Shop(NamedTuple):
    """Every feature of the format. Order number n stands for "no order yet".

    The changeover before order j on operation k, after order i, is
    `changeovers[row[i, k] + column[j, k]]`. Tables are stored once, and never expanded.
    """

    times: Ints  # [order, operation], SKIP for a skip
    release: Ints
    due: Ints  # the objective's threshold, so the release for flow time; at most the horizon
    weight: Ints  # the objective's: 0 for an order that never costs anything
    machine: Ints  # [operation]
    after_start: Ints  # operation k follows after[after_start[k] : after_start[k + 1]]
    after: Ints
    changeovers: Ints
    row: Ints  # [previous order or n, operation]; 0 for an operation without changeovers
    column: Ints  # [order, operation]
    opening: Ints  # the front before the first order
    machines: int
    units: int
    penalty: int  # see cost.py
    bottleneck: bool  # the largest cost of an order counts, and not their sum
    plant: Plant | None  # kernels compile apart for None, and then pay nothing for plants


class NarrowShop(Shop):
    """A shop that `position_lanes` can time: it fits 32 bits, and its calendars their tables."""

    __slots__ = ()


def is_makespan(shop: Shop) -> bool:
    """Then the cost is also at least the time at which any machine is free."""
    return shop.bottleneck and not shop.due.any()


def total_work(shop: Shop) -> Ints:
    work: Ints = np.maximum(shop.times, 0).sum(axis=1)
    return work


def mean_changeovers(shop: Shop) -> Ints:
    """Each operation's mean changeover, over a fixed sample of pairs of different orders."""
    count = len(shop.due)
    first = np.arange(256) % count
    second = (first + 1 + np.arange(256) * 7919 // 13 % max(1, count - 1)) % count
    mean: Ints = (shop.changeovers[shop.row[first] + shop.column[second]] / 256).sum(axis=0)
    return np.rint(mean).astype(np.int64)
