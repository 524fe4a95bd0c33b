"""Dispatch rules as a plant uses them: a unit that falls free takes one of the orders at hand.

No unit stands idle while it could take an order that has arrived, so the schedule is non-delay.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from shopbench.instances import Instance, earliest_schedule
from shopbench.instances.model.objectives import Objective

from ..core.scope import BETWEEN_OPERATIONS
from ..permutation.timing.forms import capped
from ..permutation.timing.shop import NEVER, SKIP
from ..runtime.kernels.access import flat, put, record, short_loop
from ..runtime.kernels.arrays import Floats, Ints, Records
from ..runtime.kernels.jit import inlined, internal, kernel
from ..runtime.kernels.portable import natural_log
from .bounds import heads_and_tails
from .network import Network, changeover, duration
from .plan import empty_plan, insert, leading_visits
from .timing import QUEUES, UNTIMED, Found, Timer, Timing, arrival, span

#: A unit cannot know whether an order that it takes will be held up later.
DISPATCH = replace(QUEUES, handles=QUEUES.handles - BETWEEN_OPERATIONS)

PRIORITIES = ("edd", "spt", "lpt", "wspt", "slack", "cr", "wmdd", "atcs")
DUE_DATE, SHORTEST, LONGEST, WEIGHTED_SHORTEST, SLACK, CRITICAL_RATIO, MODIFIED_DUE_DATE = range(7)

_VISITS_PER_CALL = 1000


class Priority(NamedTuple):
    rule: int
    due: Ints
    weight: Ints
    tail: Ints  # [visit]: the least time that the order needs after it
    scales: Floats  # they divide the slack and the changeover in the apparent tardiness cost


class Floor(NamedTuple):
    """The shop floor as it stands."""

    waiting: Ints  # the visits whose predecessors are planned, in a part for each machine
    first_waiting: Ints  # [machine]
    stop_waiting: Ints
    decision: Ints  # [queue]: when it can next take one of them; NEVER if none, -1 if not known
    first_queue: Ints  # [machine], and one more for the end


def dispatched(
    instance: Instance, rule: str, goal: Objective, lookahead: tuple[float, float] = (1, 1)
) -> Found | None:
    """`goal` has the dates and weights to go by, and `lookahead` the two factors of ATCS.

    None for an instance out of scope.
    """
    if not DISPATCH.covers(instance):
        return None
    timing = Timing(instance)
    network, timer, count = timing.network, timing.timer, len(instance.orders)
    times, _, tails = heads_and_tails(instance)
    priority = Priority(
        PRIORITIES.index(rule),
        capped([goal.threshold(order) for order in instance.orders], NEVER // 2),
        np.array(
            [order.weight if rule == "wspt" else goal.weight(order) for order in instance.orders],
            np.int64,
        ),
        tails.ravel(),
        np.maximum([times.mean(), _mean_changeover(instance)], 1) * lookahead,
    )
    machine = np.repeat(instance.machine_of, count)
    first = np.searchsorted(np.sort(machine), np.arange(len(instance.machines)))
    first_queue = np.searchsorted(network.queues["machine"], np.arange(len(first) + 1))
    decision = np.full(len(network.queues), -1, np.int64)
    floor = Floor(np.zeros(len(machine), np.int64), first, first.copy(), decision, first_queue)
    timer.times["end"] = UNTIMED
    plan = empty_plan(network)
    _begin(network, timer, floor, plan, *_leading(instance, network))
    while _dispatch(network, timer, priority, floor, plan, _VISITS_PER_CALL):
        pass  # Python sees Ctrl-C between the calls
    return timing.found(plan)


def _mean_changeover(instance: Instance) -> float:
    names = (operation.changeover for operation in instance.operations)
    return float(np.mean([instance.changeovers[name].matrix.mean() for name in names if name] or 0))


def _leading(instance: Instance, network: Network) -> tuple[Ints, Ints]:
    """The running and the fixed visits in turn, and the queues that a sequence would give them."""
    schedule = earliest_schedule(instance, instance.fixed)
    visits, queues = [], []
    for order, k in dict.fromkeys(leading_visits(instance)):
        if instance.orders[order].times[k] is not None:
            unit = instance.running.get((order, k))
            visits.append(k * len(instance.orders) + order)
            queues.append(network.operations[k]["first_queue"])
            queues[-1] += schedule.unit_of(order, k) if unit is None else unit
    return np.array(visits, np.int64), np.array(queues, np.int64)


@inlined
def _arrival(network: Network, timer: Timer, index: int) -> int:
    visit = record(network.visits, index)
    return arrival(
        network.neighbours, timer.times, visit, record(network.orders, visit.order).release
    )


@inlined
def _free(network: Network, timer: Timer, plan: Records, queue: int) -> int:
    last, own = record(plan, len(network.visits) + queue).previous, record(network.queues, queue)
    return int(
        own.ready if last >= len(network.visits) or own.is_wait else record(timer.times, last).end
    )


@internal
def _place(network: Network, timer: Timer, plan: Records, index: int, queue: int) -> None:
    free = _free(network, timer, plan, queue)
    insert(network, plan, index, record(plan, len(network.visits) + queue).previous)
    node, own, ready = (
        record(plan, index),
        record(timer.times, index),
        _arrival(network, timer, index),
    )
    calendar = record(network.queues, queue).calendar
    own.start, own.end = span(timer.calendars, calendar, free, node.setup, ready, node.time, 0)


@inlined
def _reconsider(floor: Floor, machine: int) -> None:
    for queue in range(flat(floor.first_queue, machine), flat(floor.first_queue, machine + 1)):
        short_loop()
        put(floor.decision, queue, -1)


@internal
def _let_wait(network: Network, timer: Timer, floor: Floor, index: int) -> None:
    """If the visit is yet to be planned, and all before it are."""
    visit = record(network.visits, index)
    is_open = not visit.is_skipped and record(timer.times, index).end == UNTIMED
    if is_open and _arrival(network, timer, index) != UNTIMED:
        queue = record(network.operations, visit.operation).first_queue
        machine = record(network.queues, queue).machine
        put(floor.waiting, flat(floor.stop_waiting, machine), index)
        floor.stop_waiting[machine] += 1
        _reconsider(floor, machine)


@kernel
def _begin(
    network: Network, timer: Timer, floor: Floor, plan: Records, visits: Ints, queues: Ints
) -> None:
    for turn in range(len(visits)):
        _place(network, timer, plan, visits[turn], queues[turn])
    for index in range(len(network.visits)):
        _let_wait(network, timer, floor, index)


@inlined
def _decision(network: Network, timer: Timer, floor: Floor, plan: Records, queue: int) -> int:
    """The first moment at which the unit is free and open, and has an order at hand."""
    own, earliest = record(network.queues, queue), NEVER
    free = _free(network, timer, plan, queue)
    for place in range(
        flat(floor.first_waiting, own.machine), flat(floor.stop_waiting, own.machine)
    ):
        short_loop()
        index = flat(floor.waiting, place)
        if duration(network.times, record(network.visits, index), queue) != SKIP:
            earliest = min(earliest, _arrival(network, timer, index))
        if earliest <= free:
            break
    if earliest == NEVER:
        return NEVER
    return span(timer.calendars, own.calendar, free, 0, earliest, 1, 0)[0]


@inlined
def _key(priority: Priority, order: int, time: int, rest: int, setup: int, now: int) -> float:
    """The order with the least of this goes next. It needs `rest` in all, and `time` here."""
    rule, due, weight = priority.rule, flat(priority.due, order), flat(priority.weight, order)
    slack = due - now - rest
    if rule == DUE_DATE:
        return float(due)
    if rule in (SHORTEST, LONGEST):
        return float(time if rule == SHORTEST else -time)
    if rule == SLACK:
        return float(slack)
    if rule == CRITICAL_RATIO:
        return float((due - now) / max(1, rest))
    if weight == 0:
        return np.inf
    if rule == WEIGHTED_SHORTEST:
        return float(time / weight)
    if rule == MODIFIED_DUE_DATE:
        return float((rest + max(0, slack)) / weight)
    # Minus the logarithm of the apparent tardiness cost, which itself would underflow.
    key = natural_log((1 + time) / weight) + max(0, slack) / priority.scales[0]
    return float(key + setup / priority.scales[1])


@inlined
def _choice(
    network: Network, timer: Timer, priority: Priority, floor: Floor, plan: Records, queue: int
) -> int:
    """The place in `waiting` of the visit that the unit takes. Ties go to the first order."""
    machine, now = record(network.queues, queue).machine, flat(floor.decision, queue)
    last = record(plan, len(network.visits) + queue).previous
    chosen, least, first = -1, np.inf, len(network.orders)
    for place in range(flat(floor.first_waiting, machine), flat(floor.stop_waiting, machine)):
        short_loop()
        index = flat(floor.waiting, place)
        visit = record(network.visits, index)
        time = duration(network.times, visit, queue)
        if time != SKIP and _arrival(network, timer, index) <= now:
            setup = changeover(network, last, index)
            key = _key(
                priority, visit.order, time, setup + time + flat(priority.tail, index), setup, now
            )
            if key < least or (key == least and visit.order < first):
                chosen, least, first = place, key, visit.order
    return chosen


@kernel
def _dispatch(
    network: Network, timer: Timer, priority: Priority, floor: Floor, plan: Records, visits: int
) -> bool:
    """Plan so many more visits. Return whether any may be left."""
    for _ in range(visits):
        queue = 0
        for other in range(len(network.queues)):
            if flat(floor.decision, other) < 0:
                put(floor.decision, other, _decision(network, timer, floor, plan, other))
            if flat(floor.decision, other) < flat(floor.decision, queue):
                queue = other
        if flat(floor.decision, queue) == NEVER:
            return False
        machine = record(network.queues, queue).machine
        place = _choice(network, timer, priority, floor, plan, queue)
        index = flat(floor.waiting, place)
        floor.stop_waiting[machine] -= 1
        put(floor.waiting, place, flat(floor.waiting, flat(floor.stop_waiting, machine)))
        _place(network, timer, plan, index, queue)
        _reconsider(floor, machine)
        visit = record(network.visits, index)
        for arc in range(visit.first_after, visit.stop_after):
            _let_wait(network, timer, floor, flat(network.neighbours, arc))
    return True
