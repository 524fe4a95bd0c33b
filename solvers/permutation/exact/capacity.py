"""Lower bounds at any size, from the capacity of one machine or of a surrogate machine.

A *surrogate* is a weighted mean of the machines. After any orders, its time is at least `start`
plus the sum of the orders' *durations*, which include their least changeovers. The last of them
completes no sooner than that plus its mean tail.
"""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from shopbench.instances.model.objectives import Property
from shopbench.solvers.core.scope import ANY_NUMBERS, MAX_PLUS, UNDER_WAY, Scope
from shopbench.solvers.runtime.kernels.arrays import Floats, Ints
from shopbench.solvers.runtime.kernels.jit import kernel

from ..problem import Problem
from ..timing.shop import SKIP, Shop, is_makespan
from .loads import UNUSED, Loads
from .meter import SLICE, Meter

CAPACITY = Scope((Property.LINEAR,), MAX_PLUS | UNDER_WAY, ANY_NUMBERS)

_ROUNDS = 200  # of adjusting the multipliers; their steps shrink to nothing over these
_MOST_CELLS = 512  # of time, so that the bound takes milliseconds at any size
_FIRST_RATE = 0.7  # the largest step of the first round
_HALF_STEP_AT = 20  # an excess of one part in so many of all work gives half the largest step
_ROUNDING = 1e-10  # far more than 64-bit floats lose, relative to the terms of a sum


def prove_instantly(problem: Problem, loads: Loads) -> int:
    """A bound that takes no time to find.

    Each order alone, which bounds any objective that never falls with time.
    """
    shop, objective = problem.shop, problem.instance.criterion
    bound = objective.cost(problem.unfixed_orders, loads.earliest.tolist())
    if not (shop.takes_maximum and CAPACITY.covers(problem.instance)):
        return bound
    machines = zip(
        _least(loads.head), loads.work.T, (loads.head != UNUSED).T, loads.tail.T, strict=True
    )
    return max(
        bound,
        *(
            int(_least_lateness(start, work[used], (shop.due - tail)[used]))
            for start, work, used, tail in machines
        ),
    )


def prove_by_surrogates(problem: Problem, loads: Loads, meter: Meter) -> None:
    shop, used = problem.shop, loads.head != UNUSED
    horizon = problem.instance.horizon
    head = np.where(used, loads.head, _least(loads.head))
    tail = np.where(used, loads.tail, _least(loads.tail) if is_makespan(shop) else -horizon)
    for surrogate in _surrogates(shop, loads):
        changeover = _least_changeovers(shop, surrogate, meter)
        duration = (loads.work * surrogate).sum(axis=1) + changeover
        start = float(((head * surrogate).sum(axis=1) - changeover).min())
        due = loads.due - (tail * surrogate).sum(axis=1)
        meter.charge(100_000 + 10 * head.size)
        if shop.takes_maximum:
            slack = _ROUNDING * (horizon + float(np.abs(due).max()))
            problem.prove(math.ceil(_least_lateness(start, duration, due) - slack))
        elif duration.any():
            _prove_tardiness(problem, loads, duration, due - start, meter)


def _least_lateness(start: float, duration: NDArray[Any], due: NDArray[Any]) -> float:
    """A bound on the largest lateness.

    On one machine, the largest lateness is least in order of due date (Jackson's rule).
    """
    by_due = np.argsort(due, kind="stable")
    lateness: float = (start + np.cumsum(duration[by_due]) - due[by_due]).max(initial=0)
    return lateness


def _least(values: Ints) -> Ints:
    """Each machine's least value among the orders that use it, or zero."""
    least: Ints = np.where(values == UNUSED, values.max(axis=0), values).min(axis=0)
    return np.maximum(least, 0)


def _surrogates(shop: Shop, loads: Loads) -> Iterator[Floats]:
    """Equal shares of the busiest machines: one, two, four and so on up to all.

    All together tend to give the best bound, so they come first unless they take long.
    """
    busiest = np.argsort(-loads.work.sum(axis=0), kind="stable")
    sizes = sorted({min(2**power, shop.machines) for power in range(8)})
    quick = len(shop.due) ** 2 * shop.machines < 10 * SLICE
    for size in np.roll(sizes, int(quick)):
        surrogate = np.zeros(shop.machines)
        surrogate[busiest[:size]] = 1 / size
        yield surrogate


def _least_changeovers(shop: Shop, surrogate: Floats, meter: Meter) -> Floats:
    """The changeover that each order needs at least.

    Only a machine's first operation counts, and only if no order skips it.
    """
    count = len(shop.due)
    firsts = np.unique(shop.machine, return_index=True)[1]
    counts = (
        (surrogate > 0) & (shop.times[:, firsts] != SKIP).all(axis=0) & (shop.row[0, firsts] > 0)
    )
    if count == 1 or not counts.any():
        return np.zeros(count)
    least, steps = np.full(count, np.inf), 2 * count * int(counts.sum())
    for first, stop in meter.slices(count, steps):
        _lower_changeovers(shop, firsts[counts], surrogate[counts], first, stop, least)
    return least


@kernel
def _lower_changeovers(
    shop: Shop, operations: Ints, shares: Floats, first: int, stop: int, least: Floats
) -> None:
    for previous in range(first, stop):
        for order in range(len(least)):
            mean = 0.0
            for i, k in enumerate(operations):
                mean += shares[i] * shop.changeovers[shop.row[previous, k] + shop.column[order, k]]
            if order != previous:
                least[order] = min(least[order], mean)


def _prove_tardiness(
    problem: Problem, loads: Loads, duration: Floats, due: Floats, meter: Meter
) -> None:
    weight, floor = problem.shop.weight.astype(float), int(loads.floor.sum())
    slack = _ROUNDING * float(weight.sum()) * meter.run.instance.horizon
    for bound, _ in relax_capacity(duration, due, weight, meter):
        problem.prove(floor + math.ceil(max(0.0, bound - slack)))


def relax_capacity(
    duration: Floats, due: Floats, weight: Floats, meter: Meter
) -> Iterator[tuple[float, Floats]]:
    """Bounds on one machine's weighted tardiness, and the multiplier of the time in each cell.

    Orders may overlap and split. A true schedule fills the time exactly, so it pays all
    multipliers once, which is the `refund`.
    """
    cells = min(_MOST_CELLS, 8 * len(due))
    drops = np.full(cells, float(weight.sum()) / cells)
    multiplier, demand, steps = np.empty(cells), np.empty(cells), 2 * cells * len(due)
    for first, stop in meter.slices(_ROUNDS, steps):
        best = _adjust_multipliers(duration, due, weight, drops, multiplier, demand, first, stop)
        yield best, multiplier


@kernel
def _adjust_multipliers(
    duration: Floats,
    due: Floats,
    weight: Floats,
    drops: Floats,
    multiplier: Floats,
    demand: Floats,
    first: int,
    stop: int,
) -> float:
    """Raise the multiplier before each time by which too much work is done. Return the best bound.

    Work at time t past the due date counts as tardy by t − due + duration / 2. Averaged over an
    order's run, that is never more than its tardiness.
    """
    cells, total, best = len(drops), 0.0, 0.0
    for length in duration:
        total += length
    cell = total / cells
    for number in range(first, stop):
        level = refund = value = 0.0
        for t in range(cells - 1, -1, -1):
            level += drops[t]
            multiplier[t], demand[t], refund = level, -cell, refund + level * cell
        for order, length in enumerate(duration):
            cheapest, chosen = np.inf, 0
            for t in range(cells):
                late = t * cell - due[order]
                cost = length * multiplier[t] + (
                    weight[order] * (late + length / 2) if late >= 0 else 0
                )
                if cost < cheapest:
                    cheapest, chosen = cost, t
            value += cheapest
            demand[chosen] += length
        best = max(best, value * (1 - _ROUNDING) - refund * (1 + _ROUNDING))
        excess, rate = 0.0, _FIRST_RATE * (1 - number / _ROUNDS) ** 2
        for t in range(cells):
            excess += demand[t]
            step = rate * excess / (abs(excess) + total / _HALF_STEP_AT)
            drops[t] *= 1 + step if step > 0 else 1 / (1 - step)
    return best
