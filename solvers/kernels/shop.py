"""An instance as flat arrays, for kernels."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from shopbench.instances import Instance

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]

SKIP = -1


class Shop(NamedTuple):
    """Every feature of the format. Order number n stands for "no order yet".

    The changeover before order j on operation k, after order i, is
    `changeovers[row[i, k] + column[j, k]]`. Tables are stored once, and never expanded.
    """

    times: Ints  # [order, operation], SKIP for a skip
    release: Ints
    due: Ints  # at most the horizon
    weight: Ints  # 0 without a due date
    machine: Ints  # [operation]
    after_start: Ints  # operation k follows after[after_start[k] : after_start[k + 1]]
    after: Ints
    changeovers: Ints
    row: Ints  # [previous order or n, operation]
    column: Ints  # [order, operation]
    machines: int
    makespan: bool  # the objective; otherwise weighted tardiness


def shop_of(instance: Instance) -> Shop:
    orders, operations, horizon = instance.orders, instance.operations, instance.horizon
    times = [
        [SKIP if time is None else time for time in order.times]
        if None in order.times
        else order.times
        for order in orders
    ]
    return Shop(
        _ints(times),
        _ints([order.release for order in orders]),
        _ints([horizon if order.due is None else min(order.due, horizon) for order in orders]),
        _ints([0 if order.due is None else order.weight for order in orders]),
        _ints(instance.machine_of),
        np.cumsum(_ints([0, *(len(operation.after) for operation in operations)])),
        _ints([earlier for operation in operations for earlier in operation.after]),
        *_changeovers(instance),
        len(instance.machines),
        instance.objective == "makespan",
    )


def _changeovers(instance: Instance) -> tuple[Ints, Ints, Ints]:
    """All tables end to end, each with its initial changeovers as a last row, after one zero."""
    count = len(instance.orders)
    row = np.zeros((count + 1, len(instance.operations)), np.int64)
    column = np.zeros((count, len(instance.operations)), np.int64)
    parts, offset = [_ints([0])], 1
    for name, table in instance.changeovers.items():
        users = [k for k, op in enumerate(instance.operations) if op.changeover == name]
        size = len(table.initial)
        index = _ints([*table.index, size])[:, None]
        row[:, users] = offset + index * size
        column[:, users] = index[:-1]
        parts += [table.matrix.ravel(), table.initial]
        offset += size * (size + 1)
    return np.concatenate(parts), row, column


def _ints(values: object) -> Ints:
    return np.array(values, dtype=np.int64)
