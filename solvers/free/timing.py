"""The earliest times that a plan's queues allow, for every feature of the format.

Each queue goes on as far as the visits that it waits for are timed, and passes over the queues
repeat until all are through. Without blocking or shared machines one pass does it. A wait that
turns out too long raises the floor of the visit before it, and all is timed again.
"""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from shopbench.instances import Instance, Schedule
from shopbench.instances.model.features import Feature
from shopbench.instances.model.objectives import CHANGEOVER_TIME, Property

from ..core.scope import ANY_NUMBERS, BETWEEN_OPERATIONS, MAX_PLUS, PLANT, UNDER_WAY, Scope
from ..permutation.timing.cost import PENALTIES, add_cost, penalty_of
from ..permutation.timing.plant import Plant, first_moment, unbroken_work, work
from ..permutation.timing.shop import NEVER, SKIP
from ..runtime.kernels.access import flat, put, record, short_loop
from ..runtime.kernels.arrays import Ints, Records
from ..runtime.kernels.jit import inlined, internal, kernel
from .network import Network, network_of

QUEUES = Scope(
    (*PENALTIES, Property.CHANGEOVERS),
    MAX_PLUS | UNDER_WAY | PLANT | BETWEEN_OPERATIONS | {Feature.FREE_SEQUENCING},
    ANY_NUMBERS,
)

UNTIMED = NEVER  # in place of an end, so that it also stops whatever waits for it
_FAILED = -1
_MOST_ROUNDS = 200  # of raising floors, beyond one for each visit. Some queues would rise for ever

_TIMES = np.dtype([("floor", "i8"), ("start", "i8"), ("end", "i8"), ("turn", "i8")])
_STATE = np.dtype(
    [
        ("horizon", "i8"),
        ("has_rules", "i8"),  # blocking or longest waits
        ("counts_changeovers", "i8"),  # they are the objective
        ("rounds", "i8"),
        ("steps", "i8"),  # the visits and queues that it has gone through in all
    ]
)


class Costs(NamedTuple):
    """The objective, as `add_cost` takes it."""

    due: Ints
    weight: Ints
    penalty: int
    takes_maximum: bool


class Timer(NamedTuple):
    """The rest of the instance, and what the last timing found."""

    state: Records
    times: Records  # [visit]; a turn is only higher than those before it in its queue
    cursor: Ints  # [queue]: the last node that is timed
    completion: Ints  # [order]
    costs: Costs
    calendars: Plant | None  # kernels compile apart for None


class Found(NamedTuple):
    schedule: Schedule
    cost: int


class Timing:
    """Times the plans of one instance, on one thread."""

    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        counts_changeovers = instance.criterion is CHANGEOVER_TIME
        if counts_changeovers:
            instance = replace(instance, objective="weighted_tardiness")
        self.network, plant = network_of(instance)
        network, objective, features = self.network, instance.criterion, instance.features
        has_rules = not features.isdisjoint({Feature.BLOCKING, Feature.LONGEST_WAITS})
        rounds = _MOST_ROUNDS + len(network.visits)
        due, weight = (
            network.orders["due"].copy(),
            network.orders["weight"] * (not counts_changeovers),
        )
        self.timer = Timer(
            state=np.array([(instance.horizon, has_rules, counts_changeovers, rounds, 0)], _STATE),
            times=np.zeros(len(network.visits), _TIMES),
            cursor=np.zeros(len(network.queues), np.int64),
            completion=np.zeros(len(network.orders), np.int64),
            costs=Costs(due, weight, penalty_of(objective), not objective.weighted),
            calendars=plant if Feature.CALENDARS in features else None,
        )

    def cost(self, plan: Records) -> int:
        """NEVER if its queues allow no schedule."""
        return _time_plan(self.network, self.timer, plan, NEVER)

    def found(self, plan: Records) -> Found | None:
        if (cost := self.cost(plan)) == NEVER:
            return None
        network, times, visits = self.network, self.timer.times, self.network.visits
        is_skipped, operations = visits["is_skipped"] > 0, network.operations[visits["operation"]]
        starts = times["start"].astype(object)
        starts[is_skipped] = None
        units = np.where(is_skipped, 0, plan["queue"][: len(visits)] - operations["first_queue"])
        machine = network.queues["machine"][operations["first_queue"]]
        in_turn = np.lexsort((times["turn"], times["start"], machine))
        in_turn = in_turn[~is_skipped[in_turn]]
        firsts = np.searchsorted(machine[in_turn], np.arange(1, len(self.instance.machines)))
        turns = np.split(visits[["order", "operation"]][in_turn], firsts)
        schedule = Schedule(
            sequence=None,
            starts=self._by_order(starts),
            visits=tuple(tuple(own.tolist()) for own in turns),
            units=self._by_order(units) if Feature.UNITS in self.instance.features else None,
        )
        return Found(schedule, cost)

    def _by_order(self, by_visit: Any) -> Any:
        return tuple(map(tuple, by_visit.reshape(-1, len(self.network.orders)).T.tolist()))


@inlined
def span(
    plant: Plant | None, calendar: int, free: int, setup: int, ready: int, time: int, unbroken: int
) -> tuple[int, int]:
    """The start and the end of work behind a changeover. The end is NEVER if it fits nowhere."""
    if plant is None:
        ready = max(ready, free + setup)
        return ready, ready + time
    ready = max(ready, work(plant, calendar, free, setup))
    end = work(plant, calendar, ready, time)
    if end == ready + time:
        return ready, end
    if unbroken:
        end = unbroken_work(plant, calendar, ready, time)
        return end - time, end
    return first_moment(plant, calendar, ready, time), end


@inlined
def arrival(neighbours: Ints, times: Records, visit: Any, floor: int) -> int:
    """When the visits directly before it have ended, and no sooner than `floor`."""
    for arc in range(visit.first_before, visit.first_after):
        short_loop()
        floor = max(floor, record(times, flat(neighbours, arc)).end)
    return floor


@inlined
def _departure(network: Network, times: Records, index: int) -> int:
    """When a visit leaves its unit."""
    visit, leaves = record(network.visits, index), record(times, index).end
    if record(network.operations, visit.operation).blocking:
        for arc in range(visit.first_after, visit.stop_after):
            short_loop()
            later = record(times, flat(network.neighbours, arc))
            leaves = max(leaves, UNTIMED if later.end == UNTIMED else later.start)
    return int(leaves)


@inlined
def _advance(network: Network, timer: Timer, plan: Records, number: int) -> int:
    """Time a queue as far as it can go. Return how many visits that is, or _FAILED."""
    queue, state, count = record(network.queues, number), record(timer.state, 0), len(timer.times)
    index, timed = flat(timer.cursor, number), 0
    while record(plan, index).next < count:
        short_loop()
        free = queue.ready
        if index < count and not queue.is_wait:
            free = _departure(network, timer.times, index)
        index = record(plan, index).next
        visit, node, own = (
            record(network.visits, index),
            record(plan, index),
            record(timer.times, index),
        )
        ready = arrival(network.neighbours, timer.times, visit, own.floor)
        if queue.is_wait and (ready == UNTIMED or own.end != UNTIMED):
            continue
        if max(ready, free) == UNTIMED:
            break
        if node.time == SKIP:
            return _FAILED
        own.start, own.end = span(
            timer.calendars, queue.calendar, free, node.setup, ready, node.time, visit.is_unbroken
        )
        if own.end > state.horizon:
            return _FAILED
        own.turn, timed = state.steps + timed, timed + 1
        if flat(timer.cursor, number) == node.previous:
            put(timer.cursor, number, index)
    state.steps += timed + 1
    return timed


@inlined
def _time_from_floors(network: Network, timer: Timer, plan: Records) -> bool:
    """False if the queues wait for each other in a circle, or a visit fits nowhere."""
    count, left = len(network.visits), 0
    for index in range(count):
        short_loop()
        record(timer.times, index).end = UNTIMED
        left += 1 - record(network.visits, index).is_skipped
    for number in range(len(network.queues)):
        short_loop()
        put(timer.cursor, number, count + number)
    while left:
        before = left
        for number in range(len(network.queues)):
            timed = _advance(network, timer, plan, number)
            if timed == _FAILED:
                return False
            left -= timed
        if left == before:
            return False
    return True


@inlined
def _raise_floors(network: Network, times: Records, plan: Records) -> bool:
    """Put off each visit that ends too long before the next starts. Return whether any does.

    From the last operation back, so that one round passes a delay along a whole order.
    """
    is_raised = False
    for index in range(len(network.visits) - 1, -1, -1):
        short_loop()
        visit, own = record(network.visits, index), record(times, index)
        longest = record(network.operations, visit.operation).max_wait
        start = max(own.start, own.floor)
        for arc in range(visit.first_before, visit.first_after):
            short_loop()
            before = flat(network.neighbours, arc)
            earlier = record(times, before)
            if longest < start - earlier.end:
                earlier.floor = max(earlier.floor, start - longest - record(plan, before).time)
                is_raised = True
    return is_raised


@inlined
def _cost(network: Network, timer: Timer, plan: Records) -> int:
    """Also note when each order completes, and about when it passes what it skips."""
    count, cost = len(network.orders), 0
    for order in range(count):
        done = record(network.orders, order).release
        for k in range(len(network.operations)):
            short_loop()
            own = record(timer.times, k * count + order)
            own.end = done if own.end == UNTIMED else own.end
            done = max(done, own.end)
        put(timer.completion, order, done)
        cost = add_cost(timer.costs, cost, order, done)
    for index in range(len(network.visits) if record(timer.state, 0).counts_changeovers else 0):
        cost += record(plan, index).setup
    return cost


@internal
def timed_cost(network: Network, timer: Timer, plan: Records, limit: int) -> int:
    """Time the plan. NEVER if its queues allow no schedule within the limit on its cost."""
    for index in range(len(network.visits)):
        short_loop()
        order = record(network.orders, record(network.visits, index).order)
        record(timer.times, index).floor = order.release
    for _ in range(record(timer.state, 0).rounds):
        if not _time_from_floors(network, timer, plan):
            break
        cost = _cost(network, timer, plan)
        if cost > limit:  # floors only rise, and the cost with them
            break
        if not (record(timer.state, 0).has_rules and _raise_floors(network, timer.times, plan)):
            return cost
    return NEVER


@kernel
def _time_plan(network: Network, timer: Timer, plan: Records, limit: int) -> int:
    return timed_cost(network, timer, plan, limit)
