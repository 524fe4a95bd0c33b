"""From an instance to a Shop, and to the fastest form of it. Kernels compile for each form."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from shopbench.instances import Instance
from shopbench.instances.model.features import Feature
from shopbench.instances.model.timing import unbroken_operations
from shopbench.solvers.core.scope import (
    ANY_NUMBERS,
    BETWEEN_OPERATIONS,
    MAX_PLUS,
    NARROW_NUMBERS,
    PLANT,
    UNDER_WAY,
    Scope,
)
from shopbench.solvers.runtime.kernels.arrays import Ints

from .cost import PENALTIES, penalty_of
from .held_back import COLUMNS_PER_OPERATION
from .packed import HELD_LINE, PACKED, Packed, pack
from .plant import plant_of
from .shop import NEVER, SKIP, NarrowShop, Rules, Shop
from .step import time_orders

#: What a Shop can state, and so the most that any kernel is valid for.
SHOP = Scope(PENALTIES, MAX_PLUS | UNDER_WAY | PLANT | BETWEEN_OPERATIONS, ANY_NUMBERS)
#: What position_lanes.py can time.
_IN_LANES = Scope(PENALTIES, MAX_PLUS | UNDER_WAY | PLANT, NARROW_NUMBERS)

Model = Packed | Shop


def shop_of(instance: Instance, in_full: bool = False) -> Shop:
    """With all orders, the fixed ones too, as the instance numbers them.

    `in_full`, it has a plant and rules even where they add nothing.
    """
    objective, orders = instance.criterion, instance.orders
    times, after = _times(instance), [operation.after for operation in instance.operations]
    rules = _rules_of(instance) if in_full or instance.features & BETWEEN_OPERATIONS else None
    plant = plant_of(instance) if rules or instance.features & PLANT else None
    counts = np.diff(plant.unit_start) if plant else np.ones(len(instance.machines), np.int64)
    units = [
        one.unit(k)
        for one, count in zip(instance.resources, counts, strict=True)
        for k in range(count)
    ]
    free = _ints([unit.ready for unit in units])
    free[~np.repeat(_is_visited(times, instance.machine_of), counts)] = 0

    # Row n has the first changeovers of each machine's first unit. Other units may need their own.
    first_families = [[resource.unit(0).set_up_for for resource in instance.resources]]
    last = np.full(len(units), len(orders))
    if Feature.SET_UP in instance.features and plant:
        families = list(dict.fromkeys(unit.set_up_for for unit in units))
        first_families += [[family] * len(counts) for family in families]
        last += 1 + _ints([families.index(unit.set_up_for) for unit in units])
    changeovers, row, column = _changeovers(instance, first_families)
    scratch = np.zeros(len(after) * (COLUMNS_PER_OPERATION if rules else 1), np.int64)
    return Shop(
        times=times,
        release=_ints([order.release for order in orders]),
        due=capped([objective.threshold(order) for order in orders], instance.horizon),
        weight=_ints([objective.weight(order) for order in orders]),
        machine=_ints(instance.machine_of),
        after_start=np.cumsum(_ints([0, *map(len, after)])),
        after=_ints([earlier for own in after for earlier in own]),
        changeovers=changeovers,
        row=row,
        column=column,
        first_front=np.concatenate([free, last, scratch]),
        machines=len(instance.machines),
        units=len(units),
        state_size=2 * len(units),
        penalty=penalty_of(objective),
        takes_maximum=not objective.weighted,
        plant=plant,
        rules=rules,
    )


def _times(instance: Instance) -> Ints:
    rows = []
    for order in instance.orders:
        times: Sequence[int | None] = order.times
        if None in times or order.unit_times:
            times = own = [SKIP if time is None else time for time in times]
            for operation, by_unit in order.unit_times.items():
                possible = [time for time in by_unit if time is not None]
                own[operation] = sum(possible) // len(possible)
        rows.append(times)
    return _ints(rows)


def _rules_of(instance: Instance) -> Rules:
    operations, orders = instance.operations, range(len(instance.orders))
    unbroken = np.zeros((len(orders), len(operations)), np.bool_)
    routes: dict[tuple[tuple[int, ...], ...], int] = {}
    route = []
    for order in orders:
        unbroken[order, list(unbroken_operations(instance, order))] = True
        pairs = zip(instance.orders[order].times, instance.predecessors(order), strict=True)
        arcs = tuple(() if time is None else earlier for time, earlier in pairs)
        route.append(routes.setdefault(arcs, len(routes)))
    lists = [earlier for arcs in routes for earlier in (*arcs, ())]
    starts = np.cumsum(_ints([0, *map(len, lists)]))[:-1]
    return Rules(
        max_wait=_ints([NEVER if op.max_wait is None else op.max_wait for op in operations]),
        blocking=np.array([op.blocking for op in operations]),
        unbroken=unbroken,
        route=_ints(route),
        before_start=starts.reshape(len(routes), -1),
        before=_ints([k for earlier in lists for k in earlier]),
        horizon=instance.horizon,
    )


def behind(shop: Shop, fixed: Sequence[int], free: Ints) -> tuple[Shop, int]:
    """The shop of the `free` orders once the `fixed` ones are done, and what those cost."""
    fronts, count, units = shop.first_front[None].copy(), len(free), shop.units
    cost = time_orders(shop, fronts, 0, _ints(fixed))
    last = fronts[0, units : 2 * units]
    if shop.plant is None:  # row n gives each machine's first changeover, as in any other shop
        rows = shop.row[last[shop.machine], np.arange(len(shop.machine))][None]
        last[:] = count
        fronts[0, :units] *= _is_visited(shop.times[free], shop.machine)
    else:  # units of one machine may have done different orders, so each gets a row
        rows = shop.row[last]
        last[:] = count + np.arange(units)
    plant, rules = shop.plant, shop.rules
    if plant and len(plant.unit_times):
        plant = plant._replace(unit_times=plant.unit_times[free])
    return shop._replace(
        plant=plant,
        rules=rules and rules._replace(unbroken=rules.unbroken[free], route=rules.route[free]),
        times=shop.times[free],
        release=shop.release[free],
        due=shop.due[free],
        weight=shop.weight[free],
        row=np.concatenate([shop.row[free], rows]),
        column=shop.column[free],
        first_front=fronts[0],
    ), cost


def _is_visited(times: Ints, machine_of: Sequence[int] | Ints) -> NDArray[np.bool_]:
    """Other machines count as free from 0, so that no machine is free later than the makespan."""
    return np.bincount(machine_of, (times != SKIP).any(axis=0)) > 0


def capped(dates: Sequence[int | None], horizon: int) -> Ints:
    """No order completes after the horizon, so that stands for any later date, and for none."""
    return _ints([horizon if date is None else min(date, horizon) for date in dates])


def _changeovers(
    instance: Instance, first_families: Sequence[Sequence[str | None]]
) -> tuple[Ints, Ints, Ints]:
    """All tables end to end, each with its initial changeovers as a last row, after one zero.

    Behind the orders' rows come those of the families that each machine may be set up for.
    """
    count = len(instance.orders)
    row = np.zeros((count + len(first_families), len(instance.operations)), np.int64)
    column = np.zeros((count, len(instance.operations)), np.int64)
    parts, offset = [_ints([0])], 1
    for name, table in instance.changeovers.items():
        size, index = len(table.initial), _ints(table.index)
        for k, operation in enumerate(instance.operations):
            if operation.changeover == name:
                rows = [table.row_of(own[instance.machine_of[k]]) for own in first_families]
                firsts = [size if one is None else one for one in rows]
                row[:, k], column[:, k] = offset + np.append(index, firsts) * size, index
        parts += [table.matrix.ravel(), table.initial]
        offset += size * (size + 1)
    if instance.running:  # those tasks have no changeover: from any row, their column finds a zero
        parts.append(np.zeros(offset, np.int64))
        column[tuple(zip(*instance.running, strict=True))] = offset
    return np.concatenate(parts), row, column


def _ints(values: object) -> Ints:
    return np.array(values, dtype=np.int64)


def fastest_form(shop: Shop, instance: Instance, seconds: float) -> Model:
    """Converting takes a small part of `seconds` at most."""
    if shop.rules and HELD_LINE.covers(instance):
        return pack(shop, seconds) or shop
    if not _IN_LANES.covers(instance) or (shop.plant and not shop.plant.reaches(instance.horizon)):
        return shop
    return (pack(shop, seconds) if PACKED.covers(instance) else None) or NarrowShop(*shop)
