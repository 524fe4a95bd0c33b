"""An instance as flat arrays, for kernels.

A *front* is the state of the shop after some orders, in one array: when each unit is free, then
the order that each last did, then the operation ends of the last order, and with `Rules` some
scratch. Without a plant each machine is one unit.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from shopbench.solvers.runtime.kernels.access import flat
from shopbench.solvers.runtime.kernels.arrays import Ints
from shopbench.solvers.runtime.kernels.jit import inlined

from .plant import NEVER as NEVER
from .plant import SKIP as SKIP
from .plant import Plant


class Rules(NamedTuple):
    """What holds between operations. See held_back.py."""

    max_wait: Ints  # [operation], or NEVER
    blocking: NDArray[np.bool_]  # [operation]
    unbroken: NDArray[np.bool_]  # [order, operation]
    #: Operation k of order j directly follows `before[before_start[route[j], k] : ...[k + 1]]`.
    route: Ints
    before_start: Ints
    before: Ints
    horizon: int


class Shop(NamedTuple):
    """Every feature of the format. Order number n stands for "no order yet".

    The changeover before order j on operation k, after order i, is
    `changeovers[row[i, k] + column[j, k]]`. Tables are stored once, and never expanded.
    """

    times: Ints  # [order, operation], SKIP for a skip. Where units differ, their mean
    release: Ints
    due: Ints  # the objective's threshold, so the release for flow time; at most the horizon
    weight: Ints  # the objective's: 0 for an order that never costs anything
    machine: Ints  # [operation]
    after_start: Ints  # operation k follows after[after_start[k] : after_start[k + 1]]
    after: Ints
    changeovers: Ints
    row: Ints  # [previous order or n, operation]; 0 for an operation without changeovers
    column: Ints  # [order, operation]
    first_front: Ints  # the front before the first order
    machines: int
    units: int
    state_size: int  # the columns of a front that the next order depends on: two for each unit
    penalty: int  # see cost.py
    takes_maximum: bool  # the largest cost of an order counts, and not their sum
    plant: Plant | None  # kernels compile apart for None, and then pay nothing for plants
    rules: Rules | None  # likewise. With them there is always a plant


class NarrowShop(Shop):
    """A shop that `position_lanes` can time: it fits 32 bits, and its calendars their tables."""

    __slots__ = ()


@inlined
def time_of(shop: Shop, order: int, k: int) -> int:
    return int(flat(shop.times, order * len(shop.machine) + k))


@inlined
def changeover_at(shop: Shop, previous: int, order: int, k: int) -> int:
    operations = len(shop.machine)
    return int(
        flat(shop.row, previous * operations + k) + flat(shop.column, order * operations + k)
    )


@inlined
def changeover(shop: Shop, previous: int, order: int, k: int) -> int:
    if previous == order:
        return 0
    return int(flat(shop.changeovers, changeover_at(shop, previous, order, k)))


def is_makespan(shop: Shop) -> bool:
    """Then the cost is also at least the time at which any machine is free."""
    return shop.takes_maximum and not shop.due.any()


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
