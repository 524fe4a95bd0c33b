"""A lower bound on the cost of the orders behind a change, where the objective is a linear sum.

Row i of `timed.tails` has the *slopes* of the last i orders: for each machine, the weight of the
late orders whose critical path starts there. A completion is a maximum of sums, so their cost is
convex in the times at which the machines are free, and the slopes are a subgradient. Hence, if
those times move by Δ, the orders cost at least what they did plus slopes · Δ.
"""

from shopbench.solvers.runtime.kernels.access import flat, short_loop
from shopbench.solvers.runtime.kernels.arrays import Ints32
from shopbench.solvers.runtime.kernels.jit import inlined, internal

from ..timing.holds import Holds
from ..timing.packed import Packed, changeovers_at
from ..timing.shop import SKIP, NarrowShop
from ..timing.step import machine_slack
from .timed import TimedSequence, before, charge, spare, time_to


@inlined
def _before_holds(
    packed: Packed, holds: Holds | None, timed: TimedSequence, position: int, flow: Ints32
) -> int:
    """Return the row of heads with an order's ends as they would be without holds.

    The flow from leaving a machine moves to the end that decides when it is left.
    """
    if holds is None:
        return position + 1
    row = len(timed.heads) - 1  # behind all rows that a scan uses
    order, ends, end = timed.sequence[position], timed.heads[row], 0
    setups, source = changeovers_at(packed, before(timed, position), order), len(holds.wait)
    for k in range(source + 1):
        short_loop()
        free = timed.heads[position, k] + flat(packed.changeovers, setups + k)
        ends[k] = end = max(end, free, packed.release[order]) + packed.times[order, k]
    for k in range(source - 1, -1, -1):
        short_loop()
        if timed.heads[position + 1, k] > ends[k]:
            flow[source], flow[k] = flow[source] + flow[k], 0
        end -= packed.times[order, k + 1] + holds.wait[k]
        if end <= ends[k]:
            end, source = ends[k], k
    return row


@internal
def packed_slopes_to(packed: Packed, timed: TimedSequence, stop: int) -> None:
    """Bring the slopes of the last `stop` orders up to date, by operation."""
    counts, operations = timed.counts[0], len(packed.carry)
    time_to(packed, timed, counts["size"])
    flow = timed.tails[spare(timed)]
    for i in range(counts["tailed"], stop):
        position = counts["size"] - 1 - i
        order, ends, slopes = (
            timed.sequence[position],
            timed.heads[position + 1],
            timed.tails[i + 1],
        )
        setups = changeovers_at(packed, before(timed, position), order)
        final = 0
        for k in range(operations):
            short_loop()
            flow[k], slopes[k] = timed.tails[i, k], 0
            final = k if ends[k] >= flat(ends, final) else final
        if ends[final] > packed.due[order]:
            flow[final] += packed.weight[order]
        ends = timed.heads[_before_holds(packed, packed.holds, timed, position, flow)]
        for k in range(operations - 1, -1, -1):
            short_loop()
            if flat(flow, k) == 0:
                continue
            start, carry = ends[k] - packed.times[order, k], packed.carry[k]
            free = ends[carry] if carry < k else timed.heads[position, carry]
            if free + flat(packed.changeovers, setups + k) == start:
                (flow if carry < k else slopes)[carry] += flow[k]
                continue
            for arc in range(packed.after_start[k], packed.after_start[k + 1]):
                short_loop()
                if ends[packed.after[arc]] == start:
                    flow[packed.after[arc]] += flow[k]
                    break
    charge(timed, 2 * max(0, stop - counts["tailed"]), 0)
    counts["tailed"] = max(counts["tailed"], stop)


@internal
def shop_slopes_to(shop: NarrowShop, timed: TimedSequence, stop: int) -> None:
    """The same with skips, by machine. A slope holds while its machine keeps its last order."""
    counts, operations = timed.counts[0], len(shop.machine)
    time_to(shop, timed, counts["size"])
    flow = timed.tails[spare(timed)]
    for i in range(counts["tailed"], stop):
        position = counts["size"] - 1 - i
        order, front, slopes = (
            timed.sequence[position],
            timed.heads[position + 1],
            timed.tails[i + 1],
        )
        ends, final = front[shop.state_size :], 0
        for k in range(operations):
            short_loop()
            flow[k], slopes[k] = 0, timed.tails[i, k]
            final = k if ends[k] >= flat(ends, final) else final
        if ends[final] > shop.due[order]:
            flow[final] = shop.weight[order]
        for k in range(operations - 1, -1, -1):
            short_loop()
            start, machine = ends[k], shop.machine[k]
            if shop.times[order, k] != SKIP:
                start, through = start - shop.times[order, k], flow[k] + slopes[machine]
                if through == 0 or machine_slack(shop, timed.heads[position], front, order, k) == 0:
                    slopes[machine] = through
                    continue
                flow[k], slopes[machine] = through, 0
            for arc in range(shop.after_start[k], shop.after_start[k + 1]):
                short_loop()
                if ends[shop.after[arc]] == start:
                    flow[shop.after[arc]] += flow[k]
                    break
    charge(timed, max(0, stop - counts["tailed"]), 0)
    counts["tailed"] = max(counts["tailed"], stop)
