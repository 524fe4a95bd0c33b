"""What each order asks of each machine, whatever the sequence. Machines have one unit."""

from typing import NamedTuple

import numpy as np

from shopbench.solvers.runtime.kernels.arrays import Ints
from shopbench.solvers.runtime.kernels.jit import kernel

from ..timing.shop import SKIP, Shop

UNUSED = -1


class Loads(NamedTuple):
    """The figures of each order that the bounds start from.

    A linear cost is at least `floor`, and is `floor + weight × max(0, completion − due)`.

    In a sum, `due` is never before the order's earliest completion. In a maximum, `floor` is zero.
    """

    head: Ints  # [order, machine]: the earliest start, or UNUSED
    work: Ints  # [order, machine]
    tail: Ints  # [order, machine]: the least time from its last operation there to completion
    earliest: Ints  # [order]: the earliest completion
    due: Ints
    floor: Ints


def loads_of(shop: Shop) -> Loads:
    head, work, tail = np.zeros((3, len(shop.due), shop.machines), np.int64)
    earliest = np.zeros_like(shop.due)
    _longest_paths(shop, head, work, tail, earliest, np.empty_like(shop.machine))
    if shop.takes_maximum:
        return Loads(head, work, tail, earliest, shop.due, np.zeros_like(earliest))
    due: Ints = np.maximum(shop.due, earliest)
    floor: Ints = shop.weight * (due - shop.due)
    return Loads(head, work, tail, earliest, due, floor)


@kernel
def _longest_paths(
    shop: Shop, head: Ints, work: Ints, tail: Ints, earliest: Ints, path: Ints
) -> None:
    operations = len(shop.machine)
    for order in range(len(shop.due)):
        for machine in range(shop.machines):
            head[order, machine] = tail[order, machine] = UNUSED
        for k in range(operations):  # path[k]: the earliest end of operation k
            end, machine = shop.release[order], shop.machine[k]
            for arc in range(shop.after_start[k], shop.after_start[k + 1]):
                end = max(end, path[shop.after[arc]])
            if shop.times[order, k] != SKIP:
                if head[order, machine] == UNUSED:
                    head[order, machine] = end
                end = max(end, head[order, machine] + work[order, machine]) + shop.times[order, k]
                work[order, machine] += shop.times[order, k]
            path[k] = end
            earliest[order] = max(earliest[order], end)
        for k in range(operations):
            path[k] = 0
        for k in range(operations - 1, -1, -1):  # path[k]: the work that must follow it
            if shop.times[order, k] != SKIP and tail[order, shop.machine[k]] == UNUSED:
                tail[order, shop.machine[k]] = path[k]
            rest = path[k] + max(0, shop.times[order, k])
            for arc in range(shop.after_start[k], shop.after_start[k + 1]):
                path[shop.after[arc]] = max(path[shop.after[arc]], rest)
