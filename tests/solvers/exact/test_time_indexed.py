"""The time-indexed bound."""

import math

import numpy as np
import pytest
from proofs import RUNNER_UP, WORST, permutations, run_method, started, without_plant
from strategies import problem_of

from shopbench.instances import generate
from shopbench.instances.catalogue import bundled
from shopbench.instances.catalogue.references import reference_of
from shopbench.solvers import solve
from shopbench.solvers.permutation.exact.loads import loads_of
from shopbench.solvers.permutation.exact.meter import Meter
from shopbench.solvers.permutation.exact.methods import TIME_INDEXED
from shopbench.solvers.permutation.exact.time_indexed.soft_minimum import soft_minimum
from shopbench.solvers.permutation.exact.time_indexed.surrogate import (
    ADVANCE,
    machine_arcs,
    surrogate_of,
)
from shopbench.solvers.permutation.exact.time_indexed.table import LEAST_ADVANCE, Costs, tabulate
from shopbench.solvers.permutation.rules import Edd
from shopbench.solvers.permutation.timing.step import fronts_of


def tiny(seed, orders):
    objective = "weighted_flow_time" if seed % 5 == 0 else "weighted_tardiness"
    return without_plant(seed, orders=orders, objective=objective)


def drawn_relaxation(problem, seed):
    """Any weights, multipliers, short orders and horizon, on the coarsest grid that is allowed."""
    rng, shop, meter = np.random.default_rng(seed), problem.shop, Meter(problem.run, math.inf, 1e9)
    problem.run.cost, loads = 2**61, loads_of(shop)
    arcs, weights = machine_arcs(problem, loads, meter), rng.dirichlet([0.5] * shop.machines)
    least = surrogate_of(arcs, weights, np.zeros(0, np.int64), meter).least[:, ADVANCE]
    horizon = problem.instance.horizon * rng.uniform(0.1, 0.6) + 1
    shortest = max(rng.choice(least) * rng.choice([0.3, 0.99]), horizon / 200)
    surrogate = surrogate_of(arcs, weights, np.flatnonzero(least < shortest), meter)
    multipliers = rng.uniform(-0.1, 1, problem.count) * horizon * shop.weight.mean()
    multipliers[surrogate.short] = 0
    costs = Costs(loads.due.astype(float), shop.weight.astype(float), multipliers)
    return surrogate, costs, weights, horizon, math.ceil(LEAST_ADVANCE * horizon / shortest), meter


def test_the_table_is_below_the_rest_of_every_sequence_from_every_position():
    close = 0
    for seed in range(150):
        problem = problem_of(tiny(seed, 4))
        if problem.count < 2:
            continue
        surrogate, costs, weights, horizon, cells, meter = drawn_relaxation(problem, seed)
        table, shop = tabulate(surrogate, costs, horizon, cells, meter), problem.shop
        nodes, slack = np.arange(len(table.values)) / table.density, 1e-9 * horizon
        for sequence in permutations(problem.count):
            fronts = fronts_of(shop, sequence)[1:]
            late = np.maximum(fronts[:, 2 * shop.machines :].max(axis=1) - costs.due[sequence], 0)
            own = costs.weight[sequence] * late - costs.multipliers[sequence]
            for position, last in enumerate(sequence):
                time = fronts[position, : shop.machines] @ weights
                bound, rest = (
                    np.interp(time, nodes, table.values[:, last]),
                    own[position + 1 :].sum(),
                )
                assert bound <= rest + slack, seed
                close += bound < 0 and bound > 1.05 * rest
    assert close > 30


def test_equals_enumeration():
    for seed in range(80):
        problem, optimum = started(tiny(seed, 6), WORST if seed % 2 else RUNNER_UP)
        if problem.count > 1:
            run = run_method(TIME_INDEXED, problem)
            assert run.cost == run.bound == optimum, seed


def test_the_gradient_is_that_of_the_soft_minimum():
    problem = problem_of(generate("line", orders=12, tightness=0.7))
    surrogate, costs, _, horizon, cells, meter = drawn_relaxation(problem, 1)

    def smoothed(change):
        moved = costs._replace(multipliers=costs.multipliers + change)
        return soft_minimum(surrogate, moved, 0.0, horizon, cells, 500.0, meter)

    direction = np.random.default_rng(1).uniform(0, 10, problem.count)
    fall = (smoothed(-direction)[0] - smoothed(direction)[0]) / 2
    assert fall == pytest.approx(smoothed(0)[1].visits @ direction, rel=0.02)


def test_stays_under_the_proven_optima_of_medium():
    for instance in bundled.load_suite("medium")[::4]:
        Edd().solve(problem := problem_of(instance))
        run = run_method(TIME_INDEXED, problem, work=80)
        assert run.bound <= instance.to_cost(reference_of(instance).objective) <= run.cost


def test_it_beats_the_capacity_bound_on_a_long_line_and_improves_with_work():
    instance = generate("line", orders=66, machines=10, tightness=0.55)
    capacity, short, long = (solve(instance, "exact", iterations=n) for n in (60, 250, 1000))
    assert capacity.bound <= short.bound < long.bound < long.objective
    assert long.bound > 1.5 * capacity.bound
