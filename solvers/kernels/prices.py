"""What time is worth, by machine and by moment. The beam search steers by these prices."""

import numpy as np

from .jit import inlined, kernel
from .portable import decay
from .shop import SKIP, Floats, Ints, Shop
from .timing import append, copy_front


@inlined
def _machine_slack(shop: Shop, before: Ints, after: Ints, order: int, k: int) -> int:
    """How long operation k's machine stood ready for it."""
    machine, ends = shop.machine[k], after[2 * shop.machines :]
    ready = before[machine]
    ready += shop.changeovers[shop.row[before[shop.machines + machine], k] + shop.column[order, k]]
    for earlier in range(k if shop.machines < len(ends) else 0):
        if shop.machine[earlier] == machine and shop.times[order, earlier] != SKIP:
            ready = ends[earlier]
    return int(ends[k] - shop.times[order, k] - ready)


@inlined
def _flow_back(
    shop: Shop, before: Ints, after: Ints, order: int, blur: float, flow: Floats, waiting: Floats
) -> None:
    """Pass each operation's flow on to what held it up: earlier operations, and its machine."""
    ends = after[2 * shop.machines :]
    for k in range(len(ends) - 1, -1, -1):
        start, own = ends[k], 0.0
        if shop.times[order, k] != SKIP:
            start -= shop.times[order, k]
            flow[k] += waiting[shop.machine[k]]
            own = decay(_machine_slack(shop, before, after, order, k) / blur)
        arcs = shop.after[shop.after_start[k] : shop.after_start[k + 1]]
        whole = own + decay((start - shop.release[order]) / blur)
        for earlier in arcs:
            whole += decay((start - ends[earlier]) / blur)
        for earlier in arcs:
            flow[earlier] += flow[k] * decay((start - ends[earlier]) / blur) / whole
        if own:
            waiting[shop.machine[k]] = flow[k] * own / whole


@kernel
def pressures(
    shop: Shop, sequence: Ints, unit: float, fronts: Ints, on_machine: Floats, on_operation: Floats
) -> None:
    """Time a sequence on from `fronts[0]`, and find the cost of delays after and at each position.

    The weight of the late orders flows back along the critical paths, as in tails.py. Here paths
    within a fraction of `unit` of being critical take a share too, so that the outcome also holds
    for similar sequences.
    """
    count, operations = shop.times.shape
    for i in range(count):
        copy_front(shop, fronts[i], fronts[i + 1])
        append(shop, fronts[i + 1], sequence[i])
    for i in range(count - 1, -1, -1):
        order, flow, ends = sequence[i], on_operation[i], fronts[i + 1, 2 * shop.machines :]
        final = 0
        for k in range(operations):
            final = k if ends[k] >= ends[final] else final
        if shop.makespan:
            flow[final] = i == count - 1
        else:
            lateness = (ends[final] - shop.due[order]) / unit
            flow[final] = shop.weight[order] * min(1, max(0.01, 0.5 + lateness / 2))
        waiting = on_machine[i]
        for machine in range(shop.machines):
            waiting[machine] = on_machine[i + 1, machine]
        _flow_back(shop, fronts[i], fronts[i + 1], order, 0.2 * unit, flow, waiting)


@kernel
def clear_market(
    lateness: Floats, sizes: Floats, prices: Floats, blurs: Floats, step: float, scratch: Floats
) -> None:
    """Adjust the price of time in each period until the orders spread evenly over the periods.

    Order j costs `lateness[j, t] + prices[t] × sizes[j, t]` in period t, and spreads over the
    periods that come within about a blur of its cheapest. There is a round for each of `blurs`.
    This climbs, with momentum, the smoothed Lagrangian dual of the shop seen as one machine.
    """
    count, periods = lateness.shape
    wish, load, momentum = scratch[0], scratch[1], scratch[2]
    for blur in blurs:
        for t in range(periods):
            load[t] = 0
        for j in range(count):
            least, whole, sharpness = np.inf, 0.0, 1 / blur
            for t in range(periods):
                wish[t] = lateness[j, t] + prices[t] * sizes[j, t]
            for t in range(periods):
                least = min(least, wish[t])
            for t in range(periods):
                wish[t] = decay((wish[t] - least) * sharpness)
            for t in range(periods):
                whole += wish[t]
            for t in range(periods):
                load[t] += wish[t] * sizes[j, t] * (1 / whole)
        mean = 0.0
        for t in range(periods):
            mean += load[t] / periods
        for t in range(periods):
            momentum[t] = 0.9 * momentum[t] + blur * step * (load[t] - mean) / (load[t] + mean)
            prices[t] += momentum[t]
