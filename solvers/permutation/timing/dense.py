"""The timing rule with a lane for each order, to try all next orders at once."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from shopbench.solvers.runtime.kernels.access import store
from shopbench.solvers.runtime.kernels.arrays import Ints
from shopbench.solvers.runtime.kernels.jit import inlined
from shopbench.solvers.runtime.kernels.lanes import SHORT, load_short, spread_short
from shopbench.solvers.runtime.kernels.vectors import maximum, select

from .shop import SKIP, Shop

#: 32-bit integers where every time and cost fits, else 64-bit.
Ticks = NDArray[np.signedinteger[Any]]


class Dense(NamedTuple):
    """A small shop without a plant. The arrays' last axis is the order, padded to whole lanes.

    A *front* has a column for each machine's free time. Then come columns for the last order on
    each machine where that matters and may not be the last order of the sequence.
    """

    changeovers: Ticks  # [previous order or n, operation, order]; -huge for a skip
    times: Ticks  # [operation, order]; 0 for a skip
    skips: Ticks  # [operation, order]: -huge for a skip, else 0
    release: Ticks
    visitors: Ticks  # [extra column, order]: the order if it uses that machine, else -1
    previous_column: Ints  # [operation]: the column with the machine's last order, or -1
    machine: Ints
    after_start: Ints
    after: Ints
    due: Ticks
    weight: Ticks
    first_front: Ints  # [machine]: when it is first free
    orders: int
    machines: int
    penalty: int
    takes_maximum: bool
    huge: int  # above every time, and every cost that is kept


def dense_of(shop: Shop, horizon: int, incumbent: int) -> Dense:
    count = len(shop.due)
    largest = max(horizon, incumbent) - min(0, int(shop.due.min()))
    narrow = max(largest, sum(shop.weight.tolist())) < 2**30  # so a sum of two fits 32 bits
    huge = 2**30 if narrow else 2**62

    def lanes(values: Ints) -> Ticks:
        padded = np.zeros((*values.shape[:-1], -count % SHORT + count), "i4" if narrow else "i8")
        padded[..., :count] = values
        return padded

    visits = shop.times.T != SKIP
    changeovers = shop.changeovers[shop.row[:, :, None] + shop.column.T] * visits
    changeovers[np.arange(count), :, np.arange(count)] = 0  # files hold anything there
    uses = np.zeros((shop.machines, count), bool)
    for k, machine in enumerate(shop.machine):
        changeovers[:, k, uses[machine]] = 0  # the machine stays on the same order
        uses[machine] |= visits[k]
    changing = np.bincount(shop.machine, changeovers.any(axis=(0, 2))) > 0
    remembers = changing & ~uses.all(axis=1)
    skips = np.where(visits, 0, -huge)
    return Dense(
        lanes(changeovers + skips),
        lanes(shop.times.T * visits),
        lanes(skips),
        lanes(shop.release),
        lanes(np.where(uses[remembers], np.arange(count), -1)),
        np.where(remembers, shop.machines + np.cumsum(remembers) - 1, -1)[shop.machine],
        shop.machine,
        shop.after_start,
        shop.after,
        lanes(shop.due),
        lanes(shop.weight),
        shop.first_front[: shop.machines],
        count,
        shop.machines,
        shop.penalty,
        shop.takes_maximum,
        huge,
    )


@inlined
def try_each_order(dense: Dense, front: Ticks, last: int, fronts: Ticks, ends: Ticks) -> None:
    """Fill `fronts[:, order]` with what `order` would leave, and `ends[-1]` with completions."""
    operations = len(dense.machine)
    for lane in range(0, len(dense.release), SHORT):
        for machine in range(dense.machines):
            store(fronts, (machine, lane), spread_short(front[machine]))
        for extra in range(len(dense.visitors)):
            visitor, column = load_short(dense.visitors, (extra, lane)), dense.machines + extra
            store(
                fronts, (column, lane), select(visitor == -1, spread_short(front[column]), visitor)
            )
        release = completion = load_short(dense.release, (lane,))
        for k in range(operations):
            column = dense.previous_column[k]
            previous = last if column < 0 else front[column]
            free = load_short(fronts, (dense.machine[k], lane))
            start = maximum(release, free + load_short(dense.changeovers, (previous, k, lane)))
            for arc in range(dense.after_start[k], dense.after_start[k + 1]):
                start = maximum(start, load_short(ends, (dense.after[arc], lane)))
            end = start + load_short(dense.times, (k, lane))
            store(ends, (k, lane), end)
            free = maximum(free, end + load_short(dense.skips, (k, lane)))
            store(fronts, (dense.machine[k], lane), free)
            completion = maximum(completion, end)
        store(ends, (operations, lane), completion)
