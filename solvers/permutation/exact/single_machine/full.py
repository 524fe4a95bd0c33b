"""The first relaxation, on all pairs of a time and a last order, and the network that it leaves.

Any orders may fill the time, each paying its tardiness and earning its multiplier. A true sequence
earns the sum of all multipliers, so that sum plus the cheapest path is a lower bound.
"""

import numpy as np

from shopbench.solvers.runtime.kernels.access import flat
from shopbench.solvers.runtime.kernels.arrays import Ints, Ints32
from shopbench.solvers.runtime.kernels.jit import kernel

from ..meter import SLICE, Meter
from .machine import NO_PATH, Machine, cost_at, may_follow
from .network import Network, Room, TooLarge


def costs_to_go(machine: Machine, multipliers: Ints, meter: Meter) -> Ints:
    """[time, row of `advance`]: the cheapest path from there on."""
    rows, count = machine.advance.shape
    values = np.empty((machine.latest_end + 1, rows), np.int64)
    for first, stop in meter.slices(len(values), 1.2 * rows * count):
        _fill(machine, multipliers, values, first, stop)
    return values


@kernel
def _fill(machine: Machine, multipliers: Ints, values: Ints, first: int, stop: int) -> None:
    (rows, count), end = machine.advance.shape, machine.latest_end
    for time in range(end - first, end - stop, -1):
        for row in range(rows):
            best = 0 if time >= machine.earliest_end else NO_PATH
            for order in range(count):
                completion = time + flat(machine.advance, row * count + order)
                if completion <= end and (order != row or rows == 1):
                    rest = flat(values, completion * rows + (order if rows > 1 else 0))
                    own = cost_at(machine, order, completion) - flat(multipliers, order)
                    best = min(best, own + rest)
            values[time, row] = best


@kernel
def count_visits(machine: Machine, multipliers: Ints, values: Ints, visits: Ints) -> None:
    """How often the cheapest path takes each order. For a machine without changeovers."""
    time = 0
    while time < machine.latest_end:
        for order in range(len(visits)):
            completion = time + machine.advance[0, order]
            if completion <= machine.latest_end:
                own = cost_at(machine, order, completion) - multipliers[order]
                if own + values[completion, 0] == values[time, 0]:
                    visits[order], time = visits[order] + 1, completion
                    break


def network_within(
    machine: Machine, multipliers: Ints, values: Ints, limit: int, room: Room, meter: Meter
) -> Network:
    """The arcs on paths that cost at most `limit`."""
    count = len(multipliers)
    reached = np.full((len(values), count + 1), NO_PATH, np.int64)
    reached[0, count] = 0
    states = reached.size
    starts, heads = np.zeros(states + 2, np.int32), np.empty(room.arcs, np.int32)
    state = 0
    while state < states:
        state, steps = _list_arcs(
            machine, multipliers, values, limit, reached, starts, heads, state
        )
        if steps < 0:
            raise TooLarge
        meter.charge(steps)
    kept = np.append(np.flatnonzero(reached.ravel() < NO_PATH), states)
    times, orders = np.divmod(kept, count + 1)
    orders[-1] = count
    late = np.maximum(times * machine.tick - np.append(machine.due, 0)[orders], 0)
    costs = late * np.append(machine.weight, 0)[orders]
    return Network.of_states(kept, orders.astype(np.int32), costs, starts, heads, meter)


@kernel
def _list_arcs(
    machine: Machine,
    multipliers: Ints,
    values: Ints,
    limit: int,
    reached: Ints,
    starts: Ints32,
    heads: Ints32,
    state: int,
) -> tuple[int, int]:
    """Go on from `state`. Return the next one, and the steps taken, or −1 once `heads` is full."""
    (rows, count), steps = machine.advance.shape, 0
    while state < reached.size and steps < SLICE:
        arc, paid = starts[state], flat(reached, state)
        if paid < NO_PATH:
            if arc + count >= len(heads):
                return state, -1
            time, last = state // (count + 1), state % (count + 1)
            for order in range(count):
                completion = time + flat(machine.advance, (last if rows > 1 else 0) * count + order)
                if completion <= machine.latest_end:
                    cost = paid + cost_at(machine, order, completion) - flat(multipliers, order)
                    rest = flat(values, completion * rows + (order if rows > 1 else 0))
                    if cost + rest <= limit and may_follow(machine, last, order, time):
                        reached[completion, order] = min(reached[completion, order], cost)
                        heads[arc], arc = completion * (count + 1) + order, arc + 1
            if time >= machine.earliest_end and paid <= limit:
                heads[arc], arc = reached.size, arc + 1
            steps += 3 * count + 5 * (arc - starts[state])
        state, steps = state + 1, steps + 2
        starts[state] = arc
    return state, steps
