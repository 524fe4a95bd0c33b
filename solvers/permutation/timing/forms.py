"""From an instance to a Shop, and to the fastest form of it. Kernels compile for each form."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from shopbench.instances import Instance
from shopbench.solvers.core.scope import (
    ANY_NUMBERS,
    MAX_PLUS,
    NARROW_NUMBERS,
    PLANT,
    UNDER_WAY,
    Scope,
)
from shopbench.solvers.runtime.kernels.arrays import Ints

from .cost import PENALTIES, penalty_of
from .packed import PACKED, Packed, pack
from .plant import plant_of
from .shop import SKIP, NarrowShop, Shop
from .step import time_orders

#: What a Shop can state, and so the most that any kernel is valid for.
SHOP = Scope(PENALTIES, MAX_PLUS | UNDER_WAY | PLANT, ANY_NUMBERS)
#: What position_lanes.py can time.
_IN_LANES = Scope(PENALTIES, MAX_PLUS | UNDER_WAY | PLANT, NARROW_NUMBERS)

Model = Packed | Shop


def shop_of(instance: Instance) -> Shop:
    """With all orders, the fixed ones too, as the instance numbers them."""
    objective, orders, horizon = instance.criterion, instance.orders, instance.horizon
    times = _ints(
        [
            [SKIP if time is None else time for time in order.times]
            if None in order.times
            else order.times
            for order in orders
        ]
    )
    plant = plant_of(instance) if instance.features & PLANT else None
    ready = _ints([resource.ready for resource in instance.resources])
    ready[~_is_visited(times, instance.machine_of)] = 0
    free = ready if plant is None else np.repeat(ready, np.diff(plant.unit_start))
    after = [operation.after for operation in instance.operations]
    return Shop(
        times,
        _ints([order.release for order in orders]),
        capped([objective.threshold(order) for order in orders], horizon),
        _ints([objective.weight(order) for order in orders]),
        _ints(instance.machine_of),
        np.cumsum(_ints([0, *map(len, after)])),
        _ints([earlier for own in after for earlier in own]),
        *_changeovers(instance),
        _ints([*free, *[len(orders)] * len(free), *[0] * len(after)]),
        len(instance.machines),
        len(free),
        penalty_of(objective),
        not objective.weighted,
        plant,
    )


def behind(shop: Shop, fixed: Sequence[int], free: Ints) -> tuple[Shop, int]:
    """The shop of the `free` orders once the `fixed` ones are done, and what those cost."""
    fronts, count, units = shop.opening[None].copy(), len(free), shop.units
    cost = time_orders(shop, fronts, 0, _ints(fixed))
    last = fronts[0, units : 2 * units]
    if shop.plant is None:  # row n gives each machine's first changeover, as in any other shop
        rows = shop.row[last[shop.machine], np.arange(len(shop.machine))][None]
        last[:] = count
        fronts[0, :units] *= _is_visited(shop.times[free], shop.machine)
    else:  # units of one machine may have done different orders, so each gets a row
        rows = shop.row[last]
        last[:] = count + np.arange(units)
    return shop._replace(
        times=shop.times[free],
        release=shop.release[free],
        due=shop.due[free],
        weight=shop.weight[free],
        row=np.concatenate([shop.row[free], rows]),
        column=shop.column[free],
        opening=fronts[0],
    ), cost


def _is_visited(times: Ints, machine_of: Sequence[int] | Ints) -> NDArray[np.bool_]:
    """Other machines count as free from 0, so that no machine is free later than the makespan."""
    return np.bincount(machine_of, (times != SKIP).any(axis=0)) > 0


def capped(dates: Sequence[int | None], horizon: int) -> Ints:
    """No order completes after the horizon, so that stands for any later date, and for none."""
    return _ints([horizon if date is None else min(date, horizon) for date in dates])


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


def fastest_form(shop: Shop, instance: Instance, seconds: float) -> Model:
    """Converting takes a small part of `seconds` at most."""
    if not _IN_LANES.covers(instance) or (shop.plant and not shop.plant.reaches(instance.horizon)):
        return shop
    return (pack(shop, seconds) if PACKED.covers(instance) else None) or NarrowShop(*shop)
