"""Changeover time as the makespan of one machine, which every search over sequences takes.

Where each order visits each machine, on its only unit, the changeovers between two neighbours
depend on those two alone. Their sum is then the length of a travelling salesman's path.
"""

from dataclasses import replace

import numpy as np

from shopbench.instances import Instance
from shopbench.instances.model.features import Feature
from shopbench.instances.model.instance import ChangeoverTable, Operation
from shopbench.instances.model.timing import changeover


def is_a_tour(instance: Instance) -> bool:
    """Whether `as_one_machine` is exact. Otherwise it ignores skips and units."""
    return instance.features.isdisjoint({Feature.SKIPS, Feature.UNITS})


def as_one_machine(instance: Instance) -> tuple[Instance, int]:
    """An instance whose makespan is the changeover time plus a constant, and that constant.

    The orders keep their work, dates and weights, for the rules that go by those.
    """
    count = len(instance.orders)
    matrix, initial = np.zeros((count, count), np.int64), np.zeros(count, np.int64)
    for machine in range(len(instance.machines)):
        first = instance.machine_of.index(machine)  # an order's further visits follow at once
        if name := instance.operations[first].changeover:
            table = instance.changeovers[name]
            matrix += table.matrix[np.ix_(table.index, table.index)]
            initial += [changeover(instance, first, None, order) for order in range(count)]
    work = [sum(filter(None, order.times)) for order in instance.orders]
    orders = (
        replace(order, times=(time,), release=0, unit_times={})
        for order, time in zip(instance.orders, work, strict=True)
    )
    single = replace(
        instance,
        objective="makespan",
        operations=(Operation("all", (), None, "all"),),
        orders=tuple(orders),
        changeovers={"all": ChangeoverTable(matrix, initial, None, tuple(range(count)))},
        plant=None,
        running={},
        origin=None,
    )
    return single, sum(work)
