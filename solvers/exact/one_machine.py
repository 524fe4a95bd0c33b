"""A lower bound at any size: one blend of the machines, with each order's least changeover.

After any orders, the weighted mean of the machines' times is at least `start` plus the sum of
the orders' *durations*, and the last of them completes no sooner than that plus its mean tail.
"""

import math
from collections.abc import Iterator

import numpy as np

from ..kernels.jit import kernel
from ..kernels.shop import SKIP, Floats, Ints, Shop
from .loads import UNUSED, Loads
from .meter import SLICE, Meter

_ROUNDS = 200
_MOST_CELLS = 512
_ROUNDING = 1e-10  # far more than 64-bit floats lose, relative to the terms of a sum


def prove_instantly(shop: Shop, loads: Loads) -> int:
    """Each order alone; for makespan also each machine alone, without changeovers."""
    if not shop.makespan:
        return int(loads.floor.sum())
    machines = _least(loads.head) + loads.work.sum(axis=0) + _least(loads.tail)
    return int(max(loads.earliest.max(), machines.max()))


def prove_by_blends(shop: Shop, loads: Loads, meter: Meter) -> None:
    used, horizon = loads.head != UNUSED, meter.run.instance.horizon
    head = np.where(used, loads.head, _least(loads.head))
    tail = np.where(used, loads.tail, _least(loads.tail) if shop.makespan else -horizon)
    for blend in _blends(shop, loads):
        changeover = _least_changeovers(shop, blend, meter)
        duration = (loads.work * blend).sum(axis=1) + changeover
        start = float(((head * blend).sum(axis=1) - changeover).min())
        tails = (tail * blend).sum(axis=1)
        meter.charge(100_000 + 10 * head.size)
        if shop.makespan:
            meter.run.prove(math.ceil(start + duration.sum() + tails.min() - _ROUNDING * horizon))
        elif duration.any():
            _prove_tardiness(shop, loads, duration, loads.due - tails - start, meter)


def _least(values: Ints) -> Ints:
    """Each machine's least value among the orders that use it, or zero."""
    least: Ints = np.where(values == UNUSED, values.max(axis=0), values).min(axis=0)
    return np.maximum(least, 0)


def _blends(shop: Shop, loads: Loads) -> Iterator[Floats]:
    """Equal shares of the busiest machines: one, two, four and so on up to all.

    All together tend to give the best bound, so they come first unless they take long.
    """
    busiest = np.argsort(-loads.work.sum(axis=0), kind="stable")
    sizes = sorted({min(2**power, shop.machines) for power in range(8)})
    quick = len(shop.due) ** 2 * shop.machines < 10 * SLICE
    for size in np.roll(sizes, int(quick)):
        blend = np.zeros(shop.machines)
        blend[busiest[:size]] = 1 / size
        yield blend


def _least_changeovers(shop: Shop, blend: Floats, meter: Meter) -> Floats:
    """Only a machine's first operation counts, and only if no order skips it."""
    count = len(shop.due)
    firsts = np.unique(shop.machine, return_index=True)[1]
    counts = (blend > 0) & (shop.times[:, firsts] != SKIP).all(axis=0) & (shop.row[0, firsts] > 0)
    if count == 1 or not counts.any():
        return np.zeros(count)
    least, steps = np.full(count, np.inf), 2 * count * int(counts.sum())
    for first, stop in meter.slices(count, steps):
        _lower_changeovers(shop, firsts[counts], blend[counts], first, stop, least)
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


def _prove_tardiness(shop: Shop, loads: Loads, duration: Floats, due: Floats, meter: Meter) -> None:
    """Let orders overlap and split, but charge a toll for the machine's time.

    A true schedule fills the time exactly, so it pays the sum of all tolls, which is given back.
    """
    cells, weight = min(_MOST_CELLS, 8 * len(due)), shop.weight.astype(float)
    drops = np.full(cells, float(weight.sum()) / cells)
    toll, demand, steps = np.empty(cells), np.empty(cells), 2 * cells * len(due)
    floor = int(loads.floor.sum())
    slack = _ROUNDING * float(weight.sum()) * meter.run.instance.horizon
    for first, stop in meter.slices(_ROUNDS, steps):
        best = _adjust_tolls(duration, due, weight, drops, toll, demand, first, stop)
        meter.run.prove(floor + math.ceil(max(0.0, best - slack)))


@kernel
def _adjust_tolls(
    duration: Floats,
    due: Floats,
    weight: Floats,
    drops: Floats,
    toll: Floats,
    demand: Floats,
    first: int,
    stop: int,
) -> float:
    """Raise the toll before each time by which too much work is done. Return the best bound.

    Work at time t past the due date counts as tardy by t − due + duration / 2. Averaged over an
    order's run, that is never more than its tardiness.
    """
    cells, total, best = len(drops), 0.0, 0.0
    for length in duration:
        total += length
    cell = total / cells
    for number in range(first, stop):
        level = tolls = value = 0.0
        for t in range(cells - 1, -1, -1):
            level += drops[t]
            toll[t], demand[t], tolls = level, -cell, tolls + level * cell
        for order, length in enumerate(duration):
            cheapest, chosen = np.inf, 0
            for t in range(cells):
                late = t * cell - due[order]
                cost = length * toll[t] + (weight[order] * (late + length / 2) if late >= 0 else 0)
                if cost < cheapest:
                    cheapest, chosen = cost, t
            value += cheapest
            demand[chosen] += length
        best = max(best, value * (1 - _ROUNDING) - tolls * (1 + _ROUNDING))
        excess, pace = 0.0, 0.7 * (1 - number / _ROUNDS) ** 2
        for t in range(cells):
            excess += demand[t]
            step = pace * excess / (abs(excess) + total / 20)
            drops[t] *= 1 + step if step > 0 else 1 / (1 - step)
    return best
