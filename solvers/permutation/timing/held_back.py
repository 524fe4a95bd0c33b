"""The timing rule with longest waits, blocking and unbroken work, as in model/timing.py.

The order is timed, and timed again with later floors, until no wait is too long.
"""

from shopbench.instances.model.timing import MOST_ROUNDS
from shopbench.solvers.runtime.kernels.access import short_loop
from shopbench.solvers.runtime.kernels.arrays import Ints
from shopbench.solvers.runtime.kernels.jit import inlined, internal

from .plant import Plant, first_moment, time_on, unbroken_work, work
from .shop import NEVER, SKIP, Rules, Shop, changeover

#: Behind its state, a front has each of these for every operation.
_END, _FLOOR, _START, _UNIT, _OLD_FREE, _OLD_LAST = range(6)
COLUMNS_PER_OPERATION = 6
_NO_UNIT = -1


@inlined
def _at(shop: Shop, what: int, k: int) -> int:
    return shop.state_size + what * len(shop.machine) + k


@inlined
def unit_taken(shop: Shop, front: Ints, k: int) -> tuple[int, int]:
    """The unit of the last order's operation k, or -1 if it took none, and the order before it."""
    return front[_at(shop, _UNIT, k)], front[_at(shop, _OLD_LAST, k)]


@inlined
def _place(
    shop: Shop, plant: Plant, front: Ints, order: int, k: int, ready: int, unbroken: bool
) -> int:
    """Do operation k on the unit where it ends first, and return that end."""
    machine, usual = shop.machine[k], shop.times[order, k]
    first, stop = plant.unit_start[machine], plant.unit_start[machine + 1]
    chosen, start, earliest = _NO_UNIT, 0, NEVER
    for unit in range(first, max(stop, first + 1)):
        short_loop()
        calendar, time, begin = machine, usual, ready  # as for a wait, which has no unit
        if unit < stop:
            calendar, time = plant.calendar_of[unit], time_on(plant, usual, order, k, unit)
            if time == SKIP:
                continue
            setup = changeover(shop, front[shop.units + unit], order, k)
            begin = max(ready, work(plant, calendar, front[unit], setup))
        if unbroken:
            end = unbroken_work(plant, calendar, begin, time)
        else:
            end = work(plant, calendar, begin, time)
        if end < earliest:
            chosen, earliest = unit if unit < stop else _NO_UNIT, end
            start = end - time if unbroken else first_moment(plant, calendar, begin, time)
    front[_at(shop, _START, k)], front[_at(shop, _UNIT, k)] = start, chosen
    if chosen != _NO_UNIT:
        front[_at(shop, _OLD_FREE, k)] = front[chosen]
        front[_at(shop, _OLD_LAST, k)] = front[shop.units + chosen]
        front[chosen], front[shop.units + chosen] = earliest, order
    return earliest


@inlined
def _time(shop: Shop, plant: Plant, rules: Rules, front: Ints, order: int) -> tuple[int, bool]:
    """One round. Return the completion, and whether it has raised a floor."""
    completion, raised, arcs = shop.release[order], False, rules.before_start[rules.route[order]]
    for k in range(len(shop.machine)):
        short_loop()
        ready, front[_at(shop, _UNIT, k)] = front[_at(shop, _FLOOR, k)], _NO_UNIT
        if shop.times[order, k] == SKIP:
            continue
        for arc in range(arcs[k], arcs[k + 1]):
            short_loop()
            ready = max(ready, front[_at(shop, _END, rules.before[arc])])
        end = _place(shop, plant, front, order, k, ready, rules.unbroken[order, k])
        if end > rules.horizon:
            return rules.horizon, False  # it never fits, as the checker will say
        front[_at(shop, _END, k)], completion = end, max(completion, end)
        for arc in range(arcs[k], arcs[k + 1]):
            short_loop()
            before = rules.before[arc]
            wait = front[_at(shop, _START, k)] - front[_at(shop, _END, before)]
            if wait > rules.max_wait[k]:
                floor = front[_at(shop, _START, before)] + wait - rules.max_wait[k]
                front[_at(shop, _FLOOR, before)] = max(front[_at(shop, _FLOOR, before)], floor)
                raised = True
    return completion, raised


@inlined
def _undo(shop: Shop, front: Ints) -> None:
    for k in range(len(shop.machine) - 1, -1, -1):
        short_loop()
        unit = front[_at(shop, _UNIT, k)]
        if unit != _NO_UNIT:
            front[unit] = front[_at(shop, _OLD_FREE, k)]
            front[shop.units + unit] = front[_at(shop, _OLD_LAST, k)]


@inlined
def _block(shop: Shop, rules: Rules, front: Ints, order: int) -> None:
    """Keep each blocking unit until all that follows has started."""
    arcs = rules.before_start[rules.route[order]]
    for k in range(len(shop.machine)):
        short_loop()
        for arc in range(arcs[k], arcs[k + 1]):
            short_loop()
            unit = front[_at(shop, _UNIT, rules.before[arc])]
            if rules.blocking[rules.before[arc]] and unit != _NO_UNIT:
                front[unit] = max(front[unit], front[_at(shop, _START, k)])


@internal
def step_held_back(shop: Shop, plant: Plant, rules: Rules, front: Ints, order: int) -> int:
    """Put `order` next, moving `front` on, and return its completion."""
    for k in range(len(shop.machine)):
        short_loop()
        front[_at(shop, _FLOOR, k)] = front[_at(shop, _END, k)] = shop.release[order]
        front[_at(shop, _UNIT, k)] = _NO_UNIT
    for _ in range(MOST_ROUNDS):
        completion, raised = _time(shop, plant, rules, front, order)
        if not raised:
            _block(shop, rules, front, order)
            return completion
        _undo(shop, front)
    return rules.horizon
