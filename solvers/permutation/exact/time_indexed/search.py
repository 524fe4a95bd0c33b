"""Rounds of growing length: improve the relaxation, then search the prefixes with it."""

import math

import numpy as np

from shopbench.solvers.permutation.problem import Problem
from shopbench.solvers.runtime.kernels.arrays import Floats, Floats32

from ..cutoffs import Cutoffs
from ..loads import Loads, loads_of
from ..meter import Meter
from .ascent import Ascent
from .prefixes import Prefix, Relaxation, empty_prefix, explore
from .surrogate import ADVANCE, machine_arcs
from .table import LEAST_ADVANCE, tabulate

_FIRST_ROUND = 600  # steps for each cube of the number of orders
_GROWTH = 3  # from round to round
_ASCENT_SHARE, _TABLE_SHARE = 0.65, 0.1  # of a round, at most; the prefixes get the rest
_FIRST_TEMPERATURES = (0.12, 0.04, 0.013)  # of an order's mean cost in the incumbent
_LATER_TEMPERATURES = (0.04, 0.013, 0.004)
_MOST_REFINEMENT = 16  # of the table's grid, over that of the ascent
_TABLE_BYTES = 20  # for each node and order
_FIRST_STEP = 1 / 128  # of the gap


def prove(problem: Problem, meter: Meter, memory: int) -> None:
    loads, count = loads_of(problem.shop), problem.count
    arcs = machine_arcs(problem, loads, meter)
    ascent, temperatures = Ascent(problem, loads, arcs, meter), _FIRST_TEMPERATURES
    steps = _FIRST_ROUND * (count + 10.0) ** 3
    while True:
        is_last, round_ends = meter.left < 2 * steps, meter.spent + steps
        for number, temperature in enumerate(temperatures):
            if is_last:  # seconds buy more or fewer steps as it goes, and the table must be made
                steps = meter.left / (1 - number * _ASCENT_SHARE / len(temperatures))
            share = _ASCENT_SHARE / len(temperatures)
            ascent.climb(temperature * problem.incumbent / count, share * steps)
        relaxation = _relaxation_of(
            ascent, loads, _TABLE_SHARE * steps, memory - arcs.nbytes, meter
        )
        until = meter.spent + meter.left if is_last else round_ends
        waits = _search_prefixes(problem, relaxation, arcs, meter, until)
        ascent.waits = np.mean(waits, axis=0) if waits else ascent.waits
        steps, temperatures = _GROWTH * steps, _LATER_TEMPERATURES


def _relaxation_of(
    ascent: Ascent, loads: Loads, steps: float, memory: int, meter: Meter
) -> Relaxation:
    (surrogate, cells), costs = ascent.surrogate(), ascent.costs
    fitting = memory / (2 * _TABLE_BYTES * len(costs.due) * cells)  # beside the last round's
    affordable = steps / (4 * cells * len(costs.due) ** 2)
    cells *= max(LEAST_ADVANCE + 1, int(min(affordable, fitting, _MOST_REFINEMENT)))
    table = tabulate(surrogate, costs, ascent.horizon, cells, meter)
    earned = costs.multipliers.copy()
    earned[surrogate.short] = 0
    return Relaxation(surrogate, costs, table, ascent.weights, earned + loads.floor)


def _rounding_margin(problem: Problem, relaxation: Relaxation) -> float:
    """What to take off a bound, to outweigh its rounding errors.

    A 64-bit operation errs by 2^-53 of its operands at most; this allows 32 for each order.

    An error in a time counts with the steepest slope: the table's whole range within one cell.
    """
    values, weight = relaxation.table.values, float(relaxation.costs.weight.sum())
    largest = -values[:3].min() * len(values) + relaxation.charges.sum() + problem.incumbent
    terms = problem.count + problem.shop.machines
    return float(2.0**-48 * terms * (largest + 2 * weight * problem.instance.horizon))


def _search_prefixes(
    problem: Problem, relaxation: Relaxation, arcs: Floats32, meter: Meter, until: float
) -> list[Floats]:
    """Return how long each machine waits, in a sample of the prefixes of the last search."""
    shop, margin = problem.shop, _rounding_margin(problem, relaxation)
    cutoffs = Cutoffs(problem, meter, math.ceil(_root_bound(relaxation) - margin), _FIRST_STEP)
    while True:
        cutoff, began, waits = cutoffs.next(until - meter.spent), meter.spent, []
        prefix = empty_prefix(shop, relaxation)
        while (depth := prefix.depth[0]) >= 0:
            if depth == problem.count:
                problem.offer(prefix.sequence[:-1])
            if depth:
                waits.append(_waits(prefix, arcs))
            if meter.spent > until:
                return waits
            cutoff = min(cutoff, problem.incumbent - 1)
            meter.charge(explore(shop, relaxation, cutoff, margin, prefix) + 20_000)
        cutoffs.clear(cutoff, meter.spent - began, until - meter.spent)
        if meter.spent - began > until - meter.spent:
            return waits


def _root_bound(relaxation: Relaxation) -> float:
    (arcs, _, short), costs, table, _, charges = relaxation
    advance, tail = arcs[-1].T.astype(float)
    nodes = np.arange(len(table.values))
    rest = [
        np.interp(a * table.density, nodes, row)
        for a, row in zip(advance, table.values.T, strict=True)
    ]
    paths = costs.weight * np.maximum(tail - costs.due, 0) - costs.multipliers + rest
    return float(charges.sum() + np.delete(paths, short).min(initial=0))


def _waits(prefix: Prefix, arcs: Floats32) -> Floats:
    depth, count = prefix.depth[0], arcs.shape[2]
    orders = np.concatenate([[count], prefix.sequence[:depth]])
    busy = arcs[:, orders[:-1], orders[1:], ADVANCE].sum(axis=1, dtype=float)
    waits: Floats = prefix.fronts[depth, : len(arcs)] - busy
    return waits
