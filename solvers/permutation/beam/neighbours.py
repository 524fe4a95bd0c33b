"""How long the changeovers into and out of each order take in a sequence of short makespan.

An order with few good neighbours should be taken when the chance comes. These are the duals of the
assignment of orders to successors, with the mean of a few least entries in place of the least.
Other objectives tie each order to a place, which leaves it few of those neighbours.
"""

import numpy as np

from shopbench.solvers.runtime.kernels.arrays import Floats

from ..timing.shop import Shop, is_makespan

_MOST_CHANGEOVERS = 500_000  # with more orders, all have good neighbours
_FEW = 5  # neighbours; an order's very best one is often taken by another
_SPREAD = 0.5  # changeovers that differ between the machines make them wait for one another
_ROUNDS = 4  # of fitting the exits to the entries and back


def usual_changeovers(shop: Shop) -> tuple[Floats, Floats]:
    """For each order, by how much its entry and its exit exceed the mean, on the mean machine."""
    count = len(shop.due)
    entry, exit_ = np.zeros((2, count))
    if is_makespan(shop) and count > _FEW and count * shop.times.size <= _MOST_CHANGEOVERS:
        changeovers = shop.changeovers[shop.row[:count, None] + shop.column].astype(np.float64)
        changeovers -= changeovers.mean(axis=(0, 1))
        arcs = changeovers.mean(axis=2) + _SPREAD * changeovers.std(axis=2)
        np.fill_diagonal(arcs, np.inf)
        for _ in range(_ROUNDS):
            exit_ = _least(arcs - entry)
            entry = _least(arcs.T - exit_)
    return entry - entry.mean(), exit_ - exit_.mean()


def _least(rows: Floats) -> Floats:
    least: Floats = np.sort(rows, axis=1)[:, :_FEW].mean(axis=1)
    return least
