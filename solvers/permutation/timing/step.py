"""The timing rule for every feature of the format: one order at a time, in 64 bits."""

import numpy as np

from shopbench.solvers.runtime.kernels.access import flat, put, short_loop
from shopbench.solvers.runtime.kernels.arrays import Ints
from shopbench.solvers.runtime.kernels.jit import inlined, kernel

from .cost import add_cost
from .held_back import step_held_back
from .plant import Plant, time_on, work
from .shop import NEVER, SKIP, Rules, Shop, changeover, time_of


@inlined
def _process(
    shop: Shop, plant: Plant | None, front: Ints, order: int, k: int, ready: int, placing: np.bool_
) -> int:
    """Do operation k on the unit where it ends first, and return that end."""
    machine, time, last = flat(shop.machine, k), time_of(shop, order, k), shop.units
    if plant is None:
        setup = changeover(shop, flat(front, last + machine), order, k) if placing else 0
        chosen, earliest = machine, max(ready, flat(front, machine) + setup) + time
    else:
        chosen, earliest = plant.unit_start[machine], NEVER
        if chosen == plant.unit_start[machine + 1]:
            return work(plant, machine, ready, time)
        for unit in range(chosen, plant.unit_start[machine + 1]):
            short_loop()
            calendar, own_time = plant.calendar_of[unit], time_on(plant, time, order, k, unit)
            if own_time == SKIP:
                continue
            setup = changeover(shop, front[last + unit], order, k) if placing else 0
            prepared = work(plant, calendar, front[unit], setup)
            end = work(plant, calendar, max(ready, prepared), own_time)
            if end < earliest:
                chosen, earliest = unit, end
    if placing:
        put(front, chosen, earliest)
        put(front, last + chosen, order)
    return int(earliest)


@inlined
def step(shop: Shop, front: Ints, order: int, placing: np.bool_) -> int:
    """Put `order` next, moving `front` on, and return its completion. `Rules` play no part.

    Without `placing` it pays no changeover and takes up no unit. Units only get later, and no work
    ends sooner for starting later, so the order completes no sooner at any later position.
    """
    ends, completion = shop.state_size, 0
    for k in range(len(shop.machine)):
        short_loop()
        end = flat(shop.release, order)
        for arc in range(flat(shop.after_start, k), flat(shop.after_start, k + 1)):
            short_loop()
            end = max(end, flat(front, ends + flat(shop.after, arc)))
        if time_of(shop, order, k) != SKIP:
            end = _process(shop, shop.plant, front, order, k, end, placing)
        put(front, ends + k, end)
        completion = max(completion, end)
    return completion


@inlined
def _step_under(shop: Shop, rules: Rules | None, front: Ints, order: int) -> int:
    if rules is None:
        return step(shop, front, order, np.True_)
    return step_held_back(shop, shop.plant, rules, front, order)  # type: ignore[arg-type]


@inlined
def append(shop: Shop, before: Ints, front: Ints, order: int) -> int:
    """Make `front` what `order` leaves behind `before`, and return its completion."""
    for i in range(shop.state_size):
        short_loop()
        front[i] = before[i]
    return _step_under(shop, shop.rules, front, order)


@kernel
def time_orders(shop: Shop, fronts: Ints, cost: int, orders: Ints) -> int:
    """Put `orders` behind `fronts[0]`, which has cost `cost`, and return the new cost.

    Row i becomes the front after i orders. Where the rows run out, the last one is moved on.
    """
    top = len(fronts) - 1
    for i in range(len(orders)):
        completion = append(shop, fronts[min(i, top)], fronts[min(i + 1, top)], orders[i])
        cost = add_cost(shop, cost, orders[i], completion)
    return cost


def sequence_cost(shop: Shop, sequence: Ints) -> int:
    return time_orders(shop, shop.first_front[None].copy(), 0, np.ascontiguousarray(sequence))


def fronts_of(shop: Shop, sequence: Ints) -> Ints:
    """The front before each order, and after the last."""
    fronts = np.tile(shop.first_front, (len(sequence) + 1, 1))
    time_orders(shop, fronts, 0, np.ascontiguousarray(sequence))
    return fronts


@inlined
def machine_slack(shop: Shop, before: Ints, after: Ints, order: int, k: int) -> int:
    """How long operation k's machine stood ready for it. Not for a plant."""
    machine, ends = shop.machine[k], after[2 * shop.machines :]
    ready = before[machine] + changeover(shop, before[shop.machines + machine], order, k)
    for earlier in range(k if shop.machines < len(ends) else 0):
        if shop.machine[earlier] == machine and shop.times[order, earlier] != SKIP:
            ready = ends[earlier]
    return int(ends[k] - shop.times[order, k] - ready)
