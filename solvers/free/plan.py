"""A *plan* is the queues of all units, as rings of linked nodes.

Each visit has a node. Behind those each queue has one, its *head*, which stands both before its
first visit and after its last. Skips are in no ring.
"""

import numpy as np
from numpy.typing import ArrayLike

from shopbench.instances import Instance, Schedule

from ..runtime.kernels.access import record
from ..runtime.kernels.arrays import Ints, Records
from ..runtime.kernels.jit import inlined, kernel
from .network import Network, changeover, duration

_NODE = np.dtype(
    [
        ("next", "i4"),
        ("previous", "i4"),
        ("queue", "i8"),
        ("time", "i8"),  # on that unit
        ("setup", "i8"),  # behind that previous node
    ]
)


def empty_plan(network: Network) -> Records:
    plan = np.zeros(len(network.visits) + len(network.queues), _NODE)
    plan["next"] = plan["previous"] = np.arange(len(plan))
    plan["queue"][len(network.visits) :] = np.arange(len(network.queues))
    return plan


def plan_of(network: Network, schedule: Schedule) -> Records:
    turns, queues = [], []
    for machine, visits in enumerate(schedule.visits):
        first, stop = np.searchsorted(network.queues["machine"], [machine, machine + 1]).tolist()
        units = [schedule.unit_of(*visit) for visit in visits]
        if units and max(units) >= stop - first:  # the plant keeps no more equal units than visits
            units = np.unique(units, return_inverse=True)[1].tolist()
        turns += [operation * len(network.orders) + order for order, operation in visits]
        queues += [min(first + unit, stop - 1) for unit in units]
    return plan_with(network, turns, queues)


def plan_with(network: Network, visits: ArrayLike, queues: ArrayLike) -> Records:
    """Each visit in turn goes to the end of its queue."""
    plan = empty_plan(network)
    _enqueue(network, plan, np.array(visits, np.int64), np.array(queues, np.int64))
    return plan


def leading_visits(instance: Instance) -> list[tuple[int, int]]:
    """The order and the operation of those that go before all others on their units."""
    operations = range(len(instance.operations))
    return [*instance.running, *((order, k) for order in instance.fixed for k in operations)]


@inlined
def _join(network: Network, plan: Records, previous: int, following: int) -> None:
    node = record(plan, following)
    record(plan, previous).next, node.previous = following, previous
    if following < len(network.visits):
        node.setup = changeover(network, previous, following)


@inlined
def insert(network: Network, plan: Records, visit: int, previous: int) -> None:
    node, before = record(plan, visit), record(plan, previous)
    node.queue = before.queue
    node.time = duration(network.times, record(network.visits, visit), node.queue)
    _join(network, plan, visit, before.next)
    _join(network, plan, previous, visit)


@inlined
def remove(network: Network, plan: Records, visit: int) -> None:
    """Its own node still tells where it was."""
    node = record(plan, visit)
    _join(network, plan, node.previous, node.next)


@kernel
def _enqueue(network: Network, plan: Records, visits: Ints, queues: Ints) -> None:
    for turn in range(len(visits)):
        head = record(plan, len(network.visits) + queues[turn])
        insert(network, plan, visits[turn], head.previous)
