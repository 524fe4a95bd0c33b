"""Lower bounds that hold for any schedule. They leave out changeovers and calendars."""

import numpy as np

from shopbench.instances import Instance
from shopbench.instances.model.objectives import Property

from ..runtime.kernels.arrays import Ints


def heads_and_tails(instance: Instance) -> tuple[Ints, Ints, Ints]:
    """By operation and order: its least time, its earliest start, and the least time after it."""
    times = np.array([[time or 0 for time in order.times] for order in instance.orders], np.int64).T
    heads, tails = np.zeros_like(times), np.zeros_like(times)
    heads[:] = [order.release for order in instance.orders]
    arcs = [(earlier, k) for k, op in enumerate(instance.operations) for earlier in op.after]
    for earlier, later in arcs:
        heads[later] = np.maximum(heads[later], heads[earlier] + times[earlier])
    for earlier, later in reversed(arcs):
        tails[earlier] = np.maximum(tails[earlier], times[later] + tails[later])
    return times, heads, tails


def lower_bound(instance: Instance) -> int:
    """For a regular objective. No order completes sooner than it would alone in the shop."""
    times, heads, tails = heads_and_tails(instance)
    objective, orders = instance.criterion, instance.orders
    bound = objective.cost(orders, (heads + times).max(axis=0).tolist())
    if Property.MAXIMUM | Property.LINEAR not in objective.properties:
        return bound
    thresholds = [objective.threshold(order) for order in orders]
    for k, machine in enumerate(instance.machine_of):
        visitors = [
            j for j, order in enumerate(orders) if None not in (order.times[k], thresholds[j])
        ]
        if units := min(instance.resources[machine].units or 0, len(visitors)):
            excesses = [int(tails[k, j]) - (thresholds[j] or 0) for j in visitors]
            work = sum(times[k, visitors].tolist())
            bound = max(bound, _stage_bound(heads[k, visitors].tolist(), work, excesses, units))
    return bound


def _stage_bound(heads: list[int], work: int, tails: list[int], units: int) -> int:
    """The bound of Santos, Hunsucker and Deal 1995.

    On each unit that is used, the largest excess is at least its first order's head, its work and
    its last order's tail. Their mean is least with the smallest heads and tails.
    """
    total, means = work, []
    for used, head, tail in zip(range(1, units + 1), sorted(heads), sorted(tails), strict=False):
        total += head + tail
        means.append(-(-total // used))
    return min(means)
