"""The least that an order does to each machine, given the one or two orders before it.

Every figure is the length of a path through the schedule's precedence graph, so no schedule in
which these orders are neighbours can beat it.

For example, on two machines let i take (2, 9), and let j take (3, 1). On the first machine j's
advance is 3. Its tail is 9 + 1 and not 3 + 1, because it waits behind i on the second machine.
"""

from typing import NamedTuple

import numpy as np

from shopbench.solvers.permutation.timing.dense import Dense
from shopbench.solvers.permutation.timing.shop import SKIP, Shop, is_makespan
from shopbench.solvers.permutation.timing.step import fronts_of
from shopbench.solvers.runtime.kernels.arrays import Floats, Floats32, Ints
from shopbench.solvers.runtime.kernels.jit import inlined, kernel

from ..loads import UNUSED, Loads
from ..meter import Meter

_NO_PATH = -1e30
_USUAL_RANK = 0.4  # among the tails by the order before; a cheapest path favours the shorter ones
_NOWHERE = np.int64(-1)  # a plain -1 would compile each function that takes it once more


class Paths(NamedTuple):
    """The advances and tails between neighbouring orders.

    Let order i leave machine k free at time t, and order j come next.

    Then j leaves k free no sooner than `t + advance[k, i, j]`, and completes no sooner than
    `t + tail[k, i, i, j]`. If p came before i, j also completes no sooner than
    `x + tail[k, p, i, j]`, where x is the time at which p left k plus `advance[k, p, i]`.
    And j leaves any machine l free no sooner than `t + crossing[k, l, i, j]`.
    """

    advance: Floats32
    tail: Floats32
    usual_tail: Floats32  # [machine, last, order]: with a typical order before; no bound
    crossing: Floats32  # empty if no table is to have a lag
    first_fronts: Floats  # [order, machine]: the times that it leaves if it is the first
    work: Floats  # [machine, order]
    due: Floats
    weight: Floats  # [position, order]; of a maximum only the last order's cost counts
    floor: Floats
    longest_tail: float
    has_skips: bool


def paths_size(shop: Shop, with_crossing: bool) -> int:
    """The bytes that `paths_of` needs."""
    count, machines = len(shop.due), shop.machines
    by_pair = count + 2 + machines * with_crossing
    return 4 * count**2 * (machines * by_pair + count) + 8 * count * machines * (count + machines)


def pair_paths(
    shop: Shop, dense: Dense, loads: Loads, meter: Meter
) -> tuple[Floats32, Floats, Floats]:
    """`advance`, and `reach` and `lags` as `_pair_paths` gives them."""
    count, machines = len(shop.due), shop.machines
    changeovers = least_changeovers(shop, dense, loads).astype(float)
    advance = np.empty((machines, count, count), np.float32)
    reach, lags = np.empty((count, machines, count)), np.empty((count, machines, machines))
    scratch = np.empty((2, len(shop.machine)))
    for order in range(count):
        _pair_paths(shop, changeovers, order, advance, reach, lags, scratch)
        meter.charge(4 * (len(shop.machine) + len(shop.after)) * count * machines)
    return advance, reach, lags


def paths_of(
    shop: Shop, dense: Dense, loads: Loads, horizon: int, with_crossing: bool, meter: Meter
) -> Paths:
    count, machines = len(shop.due), shop.machines
    changeovers = least_changeovers(shop, dense, loads).astype(float)
    advance, reach, lags = pair_paths(shop, dense, loads, meter)
    tail = np.empty((machines, count, count, count), np.float32)
    scratch = np.empty((3, max(count, len(shop.machine))))
    steps = 4 * (len(shop.machine) + len(shop.after)) * count
    if is_makespan(shop):  # it is no sooner than the machine is free, even after a skip
        reach = np.maximum(reach, 0)
    longest = 0.0
    for first, stop in meter.slices(count * machines, steps + count**2 * machines):
        found = _triple_paths(shop, changeovers, reach, lags, horizon, tail, scratch, first, stop)
        longest = max(longest, found)
    crossing = np.empty((machines * with_crossing, machines, count, count), np.float32)
    for first, stop in meter.slices(len(crossing) * count, steps):
        _crossing_paths(shop, changeovers, lags, horizon, crossing, scratch, first, stop)
    # A skip cuts some tails far shorter than the rest, and a cheapest path finds just those.
    usual_tail, rank = np.einsum("kiij->kij", tail).copy(), int(_USUAL_RANK * count)
    has_skips = bool((shop.times == SKIP).any())
    for machine in range(0 if has_skips else machines):
        usual_tail[machine] = np.partition(tail[machine], rank, axis=0)[rank]
        meter.charge(10 * count**3)
    weight = np.tile(dense.weight.astype(float), (count, 1))
    weight[:-1] *= not shop.takes_maximum
    firsts = [fronts_of(shop, np.array([order]))[1, :machines] for order in range(count)]
    return Paths(
        advance=advance,
        tail=tail,
        usual_tail=usual_tail,
        crossing=crossing,
        first_fronts=np.array(firsts, float),
        work=np.ascontiguousarray(loads.work.T, float),
        due=loads.due.astype(float),
        weight=weight,
        floor=loads.floor.astype(float),
        longest_tail=longest,
        has_skips=has_skips,
    )


def least_changeovers(shop: Shop, dense: Dense, loads: Loads) -> Ints:
    """[previous or n for any, operation, order]. Behind a skip, any order may be last."""
    count = len(shop.due)
    exact = dense.changeovers[:, :, :count].astype(np.int64)
    least = np.where(np.eye(count + 1, count, dtype=bool)[:, None], dense.huge, exact).min(axis=0)
    skipped = (loads.head == UNUSED)[:, shop.machine, None]
    return np.concatenate([np.where(skipped, least, exact[:count]), least[None]])


@inlined
def _follow(
    shop: Shop, changeovers: Floats, order: int, origin: np.int64, front: Floats, ends: Floats
) -> float:
    """Move `front` past `order`, and return its completion. Operation `origin` ends at zero."""
    completion = _NO_PATH
    for k in range(len(shop.machine)):
        end, machine = _NO_PATH, shop.machine[k]
        for arc in range(shop.after_start[k], shop.after_start[k + 1]):
            end = max(end, ends[shop.after[arc]])
        if shop.times[order, k] != SKIP:
            end = max(end, front[machine] + changeovers[k, order]) + shop.times[order, k]
            front[machine] = end = 0.0 if k == origin else end
        ends[k] = end
        completion = max(completion, end)
    return completion


@inlined
def _only(shop: Shop, machine: int | np.int64, front: Floats) -> None:
    for other in range(shop.machines):
        front[other] = 0.0 if other == machine else _NO_PATH


@kernel
def _pair_paths(
    shop: Shop,
    changeovers: Floats,
    last: int,
    advance: Floats32,
    reach: Floats,
    lags: Floats,
    scratch: Floats,
) -> None:
    """Paths from each machine once `last` has left it.

    `reach` leads straight to the next order's completion, `lags` to the other machines.
    """
    front, ends = scratch[0], scratch[1]
    for machine in range(shop.machines):
        for order in range(len(shop.due)):
            _only(shop, machine, front)
            reach[last, machine, order] = _follow(
                shop, changeovers[last], order, _NOWHERE, front, ends
            )
            advance[machine, last, order] = front[machine]
        origin = _NOWHERE
        for k in range(len(shop.machine)):
            if shop.machine[k] == machine and shop.times[last, k] != SKIP:
                origin = np.int64(k)
        _only(shop, _NOWHERE, lags[last, machine])
        _follow(shop, changeovers[last], last, origin, lags[last, machine], ends)
        lags[last, machine, machine] = 0.0


@kernel
def _crossing_paths(
    shop: Shop,
    changeovers: Floats,
    lags: Floats,
    horizon: int,
    crossing: Floats32,
    scratch: Floats,
    first: int,
    stop: int,
) -> None:
    """Fill `crossing` for some pairs of a machine and a last order."""
    front, ends, count = scratch[0], scratch[1], len(shop.due)
    for number in range(first, stop):
        machine, last = number // count, number % count
        for order in range(count):
            for other in range(shop.machines):
                front[other] = lags[last, machine, other]
            _follow(shop, changeovers[last], order, _NOWHERE, front, ends)
            for other in range(shop.machines):  # without a path: no time is negative
                crossing[machine, other, last, order] = max(front[other], -horizon)


@kernel
def _triple_paths(
    shop: Shop,
    changeovers: Floats,
    reach: Floats,
    lags: Floats,
    horizon: int,
    tail: Floats32,
    scratch: Floats,
    first: int,
    stop: int,
) -> float:
    """Fill `tail` for some pairs of a machine and an order before last. Return the longest."""
    front, ends, paths, count, longest = scratch[0], scratch[1], scratch[2], len(shop.due), 0.0
    for number in range(first, stop):
        machine, before = number // count, number % count
        for last in range(count):
            for other in range(shop.machines):
                front[other] = lags[before, machine, other]
            if last != before:
                _follow(shop, changeovers[before], last, _NOWHERE, front, ends)
            for order in range(count):
                paths[order] = -horizon  # true without any path: no completion is negative
            for other in range(shop.machines):
                lag = front[other] - front[machine]
                for order in range(count):
                    paths[order] = max(paths[order], lag + reach[last, other, order])
            for order in range(count):
                tail[machine, before, last, order] = paths[order]
                longest = max(longest, paths[order])
    return longest
