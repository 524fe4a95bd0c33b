"""The shop as one machine: a weighted mean of the machines, with times between pairs of orders."""

from typing import NamedTuple

import numpy as np

from shopbench.solvers.permutation.problem import Problem
from shopbench.solvers.permutation.timing.dense import dense_of
from shopbench.solvers.permutation.timing.step import fronts_of
from shopbench.solvers.runtime.kernels.arrays import Floats, Floats32, Ints
from shopbench.solvers.runtime.kernels.jit import kernel

from ..lagrangian.paths import pair_paths
from ..loads import Loads
from ..meter import Meter

ADVANCE, TAIL = 0, 1
_ROUNDING = 2.0**-21  # outweighs rounding to 32 bits twice: here, and once the mean is taken


class Surrogate(NamedTuple):
    """One weighted mean of the machines.

    If order i leaves it at time t and j comes next, then j leaves it no sooner than
    `t + arcs[i, j, ADVANCE]`, and completes no sooner than `t + arcs[i, j, TAIL]`.

    That holds for each machine, and so for their mean. Order n is the start, at time 0.
    """

    arcs: Floats32
    least: Floats  # [order, ADVANCE or TAIL], behind any other order
    short: Ints  # the orders that are left out of the relaxation; see `_leave_out`


def machine_arcs(problem: Problem, loads: Loads, meter: Meter) -> Floats32:
    """[machine, order or n, next order, ADVANCE or TAIL], rounded down."""
    shop, count, horizon = problem.shop, problem.count, problem.instance.horizon
    dense = dense_of(shop, horizon, problem.incumbent)
    advance, reach, lags = pair_paths(shop, dense, loads, meter)
    arcs = np.empty((shop.machines, count + 1, count, 2), np.float32)
    for last in range(count):
        tails = (lags[last, :, :, None] + reach[last]).max(axis=1).clip(-horizon)
        first = fronts_of(shop, np.array([last]))[1]
        arcs[:, last, :, ADVANCE], arcs[:, last, :, TAIL] = _below(advance[:, last]), _below(tails)
        arcs[:, count, last, ADVANCE] = _below(first[: shop.machines])
        arcs[:, count, last, TAIL] = _below(first[2 * shop.machines :].max())
        meter.charge(30_000 + 2 * count * shop.machines**2)
    return arcs


def _below(values: Floats | Floats32 | Ints) -> Floats:
    exact = np.asarray(values, np.float64)
    lowered: Floats = exact - _ROUNDING * np.abs(exact)
    return lowered


def surrogate_of(arcs: Floats32, weights: Floats, short: Ints, meter: Meter) -> Surrogate:
    machines, _, count, _ = arcs.shape
    mean, least = np.empty(arcs.shape[1:], np.float32), np.full((count, 2), np.inf)
    scratch = np.empty(2 * count)
    rows = arcs.reshape(machines, count + 1, -1), mean.reshape(count + 1, -1), least.reshape(-1)
    for first, stop in meter.slices(count + 1, count * (4 + machines)):
        _take_mean(*rows, weights, scratch, first, stop)
    if len(short):
        _leave_out(short, mean)
        meter.charge(30_000 + 4 * count**2)
    return Surrogate(mean, least, short)


def _leave_out(short: Ints, arcs: Floats32) -> None:
    """Take the shortest orders out of the relaxation.

    Time must move on with each order, so short ones cost and earn nothing in the relaxation.

    A true sequence may pass through them, so no arc may be longer than such a detour.
    """
    into = arcs[:, short, ADVANCE].min(axis=1).astype(np.float64)
    np.minimum(arcs, _below(into[:, None, None] + arcs[short].min(axis=0)), out=arcs)


@kernel
def _take_mean(
    arcs: Floats32,
    mean: Floats32,
    least: Floats,
    weights: Floats,
    total: Floats,
    first: int,
    stop: int,
) -> None:
    for last in range(first, stop):
        for i in range(len(total)):
            total[i] = 0.0
        for machine in range(len(weights)):
            weight, row = weights[machine], arcs[machine, last]
            for i in range(len(total)):
                total[i] += weight * row[i]
        if 2 * last < len(total):  # no order follows itself
            total[2 * last] = total[2 * last + 1] = 1e30
        for i in range(len(total)):
            mean[last, i] = total[i]
        for i in range(len(total) if 2 * last < len(total) else 0):
            least[i] = min(least[i], mean[last, i])
