"""What the rest of a sequence makes of a delay. Row i of `plan.tails` is for the last i orders.

For makespan these are Taillard's tails, with changeovers: the longest path from the start of each
operation to the end. `plan.released` is the longest path that starts at a release.

For tardiness they are *prices*: the weight of the late orders whose critical path runs through
each operation end of the order in front. A completion is a maximum of sums of those ends, so the
cost of the rest is convex in them, and the prices are a subgradient. Hence, if the ends move by
Δ, the rest costs at least what it did plus prices · Δ.
"""

import numpy as np

from .access import flat, short_loop
from .jit import inlined, internal
from .packed import Packed, changeovers_at
from .plan import Plan, before, charge, spare, time_to


@inlined
def extend_tail(packed: Packed, plan: Plan, row: int, target: int, order: int, setups: int) -> None:
    """Put `order` in front of the tail in `row`, whose changeovers start at offset `setups`."""
    operations = len(packed.carry)
    later, tail = plan.tails[row], plan.tails[target]
    longest = np.int64(0)
    if packed.serial:
        for k in range(operations - 1, -1, -1):
            short_loop()
            longest = max(longest, flat(later, k) + flat(packed.changeovers, setups + k))
            longest += flat(packed.times, order * operations + k)
            tail[np.uint32(k)] = longest
    else:
        for k in range(operations):
            short_loop()
            tail[packed.carry[k]] = later[k] + flat(packed.changeovers, setups + k)
        for k in range(operations - 1, -1, -1):
            short_loop()
            tail[k] += packed.times[order, k]
            longest = max(longest, tail[k])
            for arc in range(packed.after_start[k], packed.after_start[k + 1]):
                short_loop()
                tail[packed.after[arc]] = max(tail[packed.after[arc]], tail[k])
            if packed.carry[k] < k:
                tail[packed.carry[k]] = max(tail[packed.carry[k]], tail[k])
    plan.released[target] = max(plan.released[row], packed.release[order] + longest)


@internal
def tail_to(packed: Packed, plan: Plan, stop: int) -> None:
    """Bring the makespan tails of the last `stop` orders up to date."""
    marks = plan.marks[0]
    for i in range(marks["tailed"], stop):
        position = marks["size"] - 1 - i
        order = plan.sequence[position]
        setups = changeovers_at(packed, order, plan.sequence[position + 1]) if i else 0
        extend_tail(packed, plan, i, i + 1, order, setups)
    charge(plan, max(0, stop - marks["tailed"]), 0)
    marks["tailed"] = max(marks["tailed"], stop)


@internal
def price_to(packed: Packed, plan: Plan, stop: int) -> None:
    """Bring the tardiness prices of the last `stop` orders up to date."""
    marks, operations = plan.marks[0], len(packed.carry)
    time_to(packed, plan, marks["size"])
    flow = plan.tails[spare(plan)]
    for i in range(marks["tailed"], stop):
        position = marks["size"] - 1 - i
        order, ends, prices = plan.sequence[position], plan.heads[position + 1], plan.tails[i + 1]
        setups = changeovers_at(packed, before(plan, position), order)
        final = 0
        for k in range(operations):
            short_loop()
            flow[k], prices[k] = plan.tails[i, k], 0
            final = k if ends[k] >= flat(ends, final) else final
        if ends[final] > packed.due[order]:
            flow[final] += packed.weight[order]
        for k in range(operations - 1, -1, -1):
            short_loop()
            if flat(flow, k) == 0:
                continue
            start, carry = ends[k] - packed.times[order, k], packed.carry[k]
            free = ends[carry] if carry < k else plan.heads[position, carry]
            if free + flat(packed.changeovers, setups + k) == start:
                (flow if carry < k else prices)[carry] += flow[k]
                continue
            for arc in range(packed.after_start[k], packed.after_start[k + 1]):
                short_loop()
                if ends[packed.after[arc]] == start:
                    flow[packed.after[arc]] += flow[k]
                    break
    charge(plan, 2 * max(0, stop - marks["tailed"]), 0)
    marks["tailed"] = max(marks["tailed"], stop)
