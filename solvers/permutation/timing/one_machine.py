"""A no-wait line as one machine with changeovers (Piehler 1960; Reddi and Ramamoorthy 1972).

Without waits, an order's start fixes all its times. Every order visits every machine, so order j
is held up only by the order i just before it, and by its release. Let end(i, k) and start(j, k)
count from each order's own start. Then j starts at least

    the most, over machines k, of end(i, k) + changeover(i, j, k) − start(j, k)

after i does. So it completes a fixed *advance* after i, or as early as its release allows. One
machine does the same if its changeover and time add up to that advance. Every sequence then has
the same completions in both shops, so solutions and bounds of the one are those of the other.
"""

from dataclasses import replace

import numpy as np

from shopbench.instances import Instance
from shopbench.instances.model.features import Feature
from shopbench.instances.model.instance import ChangeoverTable, Operation, Order
from shopbench.instances.model.objectives import OBJECTIVES
from shopbench.instances.model.scale import Magnitude
from shopbench.instances.model.timing import changeover
from shopbench.solvers.core.scope import UNDER_WAY, Scope
from shopbench.solvers.runtime.kernels.arrays import Ints

from .cost import PENALTIES

#: Blocking holds nothing up where no order waits. The one machine's horizon counts the longest
#: changeover for each order, so its numbers may be up to 2^12 times those of the line.
NO_WAIT = Scope(
    PENALTIES,
    UNDER_WAY | {Feature.LONGEST_WAITS, Feature.BLOCKING, Feature.CHANGEOVERS, Feature.RELEASES},
    Magnitude(time=2**49, cost=2**49),
)

_SECONDS_PER_ENTRY = 6e-9  # of a pair of orders and a machine; reducing takes a part of this
_ROWS = 16  # at a time, so that they stay in the cache
_NAME = "line"


def is_no_wait_line(instance: Instance) -> bool:
    is_tight = all(operation.max_wait == 0 for operation in instance.operations[1:])
    return Feature.LONGEST_WAITS in instance.features and is_tight and NO_WAIT.covers(instance)


def reduced(instance: Instance, seconds: float) -> Instance:
    """The one machine for a no-wait line. Any other instance stays, as does one without time."""
    entries = len(instance.orders) ** 2 * len(instance.operations)
    if not is_no_wait_line(instance) or entries > 10**6 + seconds / _SECONDS_PER_ENTRY:
        return instance
    times = np.array([order.times for order in instance.orders], np.int64)
    work, advances = times.sum(axis=1), _advances(instance, times)
    own = np.minimum(advances.min(axis=0), work)
    advances -= own
    objective = _objective(instance)
    orders = []
    for order, time, whole in zip(instance.orders, own.tolist(), work.tolist(), strict=True):
        due = instance.criterion.threshold(order) if objective != instance.objective else order.due
        release = order.release + whole - time if order.release else 0
        orders.append(Order(order.name, (time,), due, order.weight, release, None))
    table = ChangeoverTable(advances[:-1], advances[-1], None, tuple(range(len(orders))))
    return replace(
        instance,
        objective=objective,
        operations=(Operation(_NAME, (), None, _NAME),),
        orders=tuple(orders),
        changeovers={_NAME: table},
        plant=None,
        running={},
        origin=None,
    )


def _advances(instance: Instance, times: Ints) -> Ints:
    """[i, j]: from i's completion to j's. The last row has each order's completion as the first."""
    count, work = len(times), times.sum(axis=1)
    ends = times.cumsum(axis=1)
    starts = ends - times
    delays = np.zeros((count + 1, count), np.int64)
    for k, operation in enumerate(instance.operations):
        table = instance.changeovers[operation.changeover] if operation.changeover else None
        index, own_starts = np.array(table.index if table else ()), starts[:, k].copy()
        for first in range(0, count, _ROWS):
            rows = slice(first, min(count, first + _ROWS))
            needed = ends[rows, k, None] - own_starts
            if table:
                needed += table.matrix[index[rows]].take(index, axis=1)
            np.maximum(delays[rows], needed, out=delays[rows])
        initial = [changeover(instance, k, None, order) for order in range(count)] if table else 0
        needed = instance.resources[k].unit(0).ready - own_starts + initial
        np.maximum(delays[-1], needed, out=delays[-1])
    delays += work
    delays[:-1] -= work[:, None]
    np.fill_diagonal(delays[:-1], work)  # no order follows itself
    return delays


def _objective(instance: Instance) -> str:
    """The one machine's releases are later, so a cost from the release counts from a due date."""
    criterion = instance.criterion
    if criterion.counts_from != "release" or Feature.RELEASES not in instance.features:
        return instance.objective
    wanted = ("due", criterion.penalty, criterion.combination)
    return next(
        name
        for name, other in OBJECTIVES.items()
        if (other.counts_from, other.penalty, other.combination) == wanted
    )
