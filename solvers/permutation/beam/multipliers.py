"""What time is worth, by machine and by period. The guide is made from these."""

import numpy as np

from shopbench.solvers.runtime.kernels.arrays import Floats, Ints
from shopbench.solvers.runtime.kernels.jit import inlined, kernel
from shopbench.solvers.runtime.kernels.portable import decay

from ..timing.shop import SKIP, Shop
from ..timing.step import machine_slack

_NEARLY_CRITICAL = 0.1  # of the unit of time: the slack over which a path's share fades
_MOMENTUM = 0.9  # neighbouring periods trade load slowly, so plain steps would need many rounds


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
            own = decay(machine_slack(shop, before, after, order, k) / blur)
        arcs = shop.after[shop.after_start[k] : shop.after_start[k + 1]]
        whole = own + decay((start - shop.release[order]) / blur)
        for earlier in arcs:
            whole += decay((start - ends[earlier]) / blur)
        for earlier in arcs:
            flow[earlier] += flow[k] * decay((start - ends[earlier]) / blur) / whole
        if own:
            waiting[shop.machine[k]] = flow[k] * own / whole


@kernel
def sensitivities(
    shop: Shop,
    sequence: Ints,
    unit: float,
    fronts: Ints,
    urgency: Floats,
    on_machine: Floats,
    on_operation: Floats,
) -> None:
    """Given a sequence's fronts, find the cost of delays after and at each position.

    The `urgency` of each completion flows back along the critical paths, as in moves/slopes.py.
    Here paths within a fraction of `unit` of being critical take a share too, so that the outcome
    also holds for similar sequences.
    """
    count, operations = shop.times.shape
    for i in range(count - 1, -1, -1):
        order, flow, ends = sequence[i], on_operation[i], fronts[i + 1, 2 * shop.machines :]
        final = 0
        for k in range(operations):
            final = k if ends[k] >= ends[final] else final
        flow[final] = urgency[i]
        waiting = on_machine[i]
        for machine in range(shop.machines):
            waiting[machine] = on_machine[i + 1, machine]
        _flow_back(shop, fronts[i], fronts[i + 1], order, _NEARLY_CRITICAL * unit, flow, waiting)


@kernel
def balance_periods(
    lateness: Floats,
    sizes: Floats,
    multipliers: Floats,
    blurs: Floats,
    step: float,
    scratch: Floats,
) -> None:
    """Adjust the multiplier of each period until the orders spread evenly over the periods.

    Order j costs `lateness[j, t] + multipliers[t] × sizes[j, t]` in period t, and spreads over the
    periods that come within about a blur of its cheapest. There is a round for each of `blurs`.
    This climbs, with momentum, the smoothed Lagrangian dual of the shop seen as one machine.
    """
    count, periods = lateness.shape
    demand, load, momentum = scratch[0], scratch[1], scratch[2]
    for blur in blurs:
        for t in range(periods):
            load[t] = 0
        for j in range(count):
            least, whole, sharpness = np.inf, 0.0, 1 / blur
            for t in range(periods):
                demand[t] = lateness[j, t] + multipliers[t] * sizes[j, t]
            for t in range(periods):
                least = min(least, demand[t])
            for t in range(periods):
                demand[t] = decay((demand[t] - least) * sharpness)
            for t in range(periods):
                whole += demand[t]
            for t in range(periods):
                load[t] += demand[t] * sizes[j, t] * (1 / whole)
        mean = 0.0
        for t in range(periods):
            mean += load[t] / periods
        for t in range(periods):
            push = blur * step * (load[t] - mean) / (load[t] + mean)
            momentum[t] = _MOMENTUM * momentum[t] + push
            multipliers[t] += momentum[t]
