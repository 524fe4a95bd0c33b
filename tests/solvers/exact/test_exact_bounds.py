"""Each lower bound on its own, against the true cost."""

import itertools
import math

import numpy as np
import pytest
from plants import random_plant
from strategies import NO_PLANT, problem_of

from shopbench.instances import generate
from shopbench.instances.model.objectives import OBJECTIVES
from shopbench.solvers import Budget, Run
from shopbench.solvers.permutation.exact.capacity import prove_by_surrogates, prove_instantly
from shopbench.solvers.permutation.exact.dp.expansion import bound_labels, new_scratch
from shopbench.solvers.permutation.exact.dp.labels import new_layer
from shopbench.solvers.permutation.exact.dp.suffixes import prune, suffixes_of
from shopbench.solvers.permutation.exact.lagrangian.grid import Sample, Shape
from shopbench.solvers.permutation.exact.lagrangian.paths import paths_of
from shopbench.solvers.permutation.exact.lagrangian.relaxation import fill
from shopbench.solvers.permutation.exact.lagrangian.tables import new_tables, table_size
from shopbench.solvers.permutation.exact.loads import loads_of
from shopbench.solvers.permutation.exact.meter import Meter
from shopbench.solvers.permutation.timing.dense import dense_of
from shopbench.solvers.permutation.timing.forms import shop_of
from shopbench.solvers.permutation.timing.step import fronts_of, sequence_cost

SEQUENCES = np.array(list(itertools.permutations(range(5))), np.int64)


LINEAR = [name for name in OBJECTIVES if name != "weighted_tardy_orders"]


def five_orders(seed, objectives=tuple(OBJECTIVES)):
    return random_plant(
        seed, orders=5, objective=objectives[seed % len(objectives)], fixed=False, **NO_PLANT
    )


def unlimited(instance):
    return Meter(Run(instance, Budget(), 1, 1), math.inf, math.inf)


def labels_of(shop, dense, prefixes):
    layer = new_layer(dense, len(prefixes))
    for label, prefix in enumerate(prefixes):
        layer.front[label, : shop.machines] = fronts_of(shop, prefix)[-1, : shop.machines]
        layer.cost[label] = sequence_cost(shop, prefix)
        layer.done[label], layer.last[label] = sum(1 << prefix), prefix[-1]
    layer.bound[:] = 0
    return layer


def drawn_surrogates(rng, machines, has_lag):
    """With a lag, most are cut at a machine, so that the second waits for the first on a line."""
    surrogates = rng.dirichlet(np.full(machines, 0.3), 2) + 1e-3
    if has_lag and rng.random() < 0.7:
        cut = rng.integers(machines)
        surrogates[0, cut + 1 :] = surrogates[1, :cut] = 0
    surrogates /= surrogates.sum(axis=1, keepdims=True)
    return surrogates if has_lag else surrogates[[0, 0]]


class Prefixes:
    """All labels of one length on five orders, with the least cost that each can come to."""

    def __init__(self, instance, position):
        self.shop = shop = shop_of(instance)
        self.meter, self.position = unlimited(instance), position
        costs = np.array([sequence_cost(shop, sequence) for sequence in SEQUENCES])
        self.dense = dense_of(shop, instance.horizon, int(costs.max()) + 1)
        group = math.factorial(5 - position)
        self.truth = costs.reshape(-1, group).min(axis=1)
        self.orders = SEQUENCES[::group, :position]
        self.layer = labels_of(shop, self.dense, self.orders)
        self.paths = paths_of(shop, self.dense, loads_of(shop), instance.horizon, True, self.meter)

    def bounds(self, surrogates, multipliers, shape, sampled):
        """Under a table whose grid is laid out for the `sampled` labels."""
        shop, orders = self.shop, self.orders[sampled]
        times = self.layer.front[sampled, : shop.machines].astype(float)
        waiting = 1.0 - (orders[:, :, None] == np.arange(5)).any(axis=1)
        sample = Sample(self.position, times, orders[:, -1].copy(), waiting)
        tables = new_tables(1, 5, shop.machines, table_size(5, shape))
        tables = tables._replace(filled=1, has_lags=shape.lags > 0)
        fill(tables, 0, self.paths, sample, surrogates, multipliers, shape, self.meter)
        found, labels = np.empty(len(self.truth)), np.arange(len(self.truth))
        scratch = new_scratch(self.dense, loads_of(shop), tables, 0)
        layer, position = self.layer, self.position
        bound_labels(self.dense, tables, scratch, position, layer, labels, found, labels.copy())
        return found


@pytest.mark.parametrize("lags", [0, 2, 7, 40])
def test_a_table_bounds_every_label_under_any_surrogates_multipliers_and_grid(lags):
    rng, close = np.random.default_rng(lags), 0
    for seed in range(lags, lags + 200):
        instance = five_orders(seed, LINEAR)
        if seed % 3 == 0:
            instance = generate("line", orders=5, machines=2 + seed % 4, seed=seed, tightness=0.4)
        prefixes = Prefixes(instance, 1 + seed % 2)
        surrogates = drawn_surrogates(rng, prefixes.shop.machines, lags > 0)
        multipliers = rng.uniform(0, prefixes.truth.min() / 4, 5) * (seed % 5 > 0)
        found = prefixes.bounds(surrogates, multipliers, Shape(32, lags), [seed % 5])
        assert (found <= prefixes.truth).all(), seed
        close += (found > 0.9 * prefixes.truth).any()
    assert close > 30  # or the test would pass on bounds that say nothing


def test_with_a_lag_a_table_is_nearly_exact_on_two_machines():
    """Three orders are left, and the multipliers keep the relaxed paths from the other two."""
    for seed in range(5):
        instance = generate("line", orders=5, machines=2, seed=seed, tightness=0.7)
        prefixes = Prefixes(instance, 2)
        multipliers = np.where(np.isin(np.arange(5), prefixes.orders[0]), -1e4, 0.0)
        lagged = prefixes.bounds(np.eye(2), multipliers, Shape(256, 200), [0])
        assert 0.98 * prefixes.truth[0] < lagged[0] <= prefixes.truth[0], seed


def test_suffixes_keep_each_label_at_its_true_cost_and_rule_out_many_just_below():
    kept_below = labels = 0
    for seed in range(200):
        instance = five_orders(seed)
        shop = shop_of(instance)
        costs = np.array([sequence_cost(shop, sequence) for sequence in SEQUENCES])
        dense = dense_of(shop, instance.horizon, int(costs.max()) + 1)
        layer = labels_of(shop, dense, SEQUENCES[::24, :1])
        suffixes = suffixes_of(shop, dense, loads_of(shop), 0)
        for label, truth in enumerate(costs.reshape(5, 24).min(axis=1)):
            prune(dense, suffixes, layer, np.array([label]), float(truth))
            assert layer.bound[label] == 0, seed
            if truth:
                prune(dense, suffixes, layer, np.array([label]), 0.9 * truth)
                kept_below, labels = kept_below + (layer.bound[label] == 0), labels + 1
    assert kept_below < 0.7 * labels


def test_the_search_for_a_suffix_goes_on_where_an_ancestor_stopped():
    """With few trials at a time, it still keeps the optimum and finishes what it would at once."""
    unfinished = 0
    for seed in range(150):
        instance = five_orders(seed)
        shop = shop_of(instance)
        optimum, best = min((sequence_cost(shop, s), tuple(s)) for s in SEQUENCES)
        dense, only = dense_of(shop, instance.horizon, optimum + 1), np.array([0])
        suffixes = suffixes_of(shop, dense, loads_of(shop), 0)
        hasty, suffix = suffixes._replace(most_trials=14), 0
        for length in range(1, 5):
            layer = labels_of(shop, dense, [np.array(best[:length])])
            layer.suffix[0] = suffix
            prune(dense, hasty, layer, only, float(optimum))
            assert layer.bound[0] == 0, seed
            suffix = layer.suffix[0]
        at_once, in_turns = (labels_of(shop, dense, [np.array(best[:1])]) for _ in range(2))
        prune(dense, suffixes, at_once, only, optimum - 1.0)
        for _ in range(100):
            prune(dense, hasty, in_turns, only, optimum - 1.0)
        assert in_turns.bound[0] == at_once.bound[0], seed
        unfinished += np.isinf(in_turns.bound[0]) and in_turns.suffix[0] != 0
    assert unfinished > 10


def test_the_bounds_for_any_size_are_at_most_the_optimum():
    stronger = 0
    for seed in range(700):
        problem = problem_of(five_orders(seed, LINEAR))
        shop, meter = problem.shop, Meter(problem.run, math.inf, math.inf)
        optimum = min(sequence_cost(shop, sequence) for sequence in SEQUENCES)
        instant = prove_instantly(problem, loads_of(shop))
        prove_by_surrogates(problem, loads_of(shop), meter)
        assert max(instant, meter.run.bound or 0) <= optimum, seed
        stronger += (meter.run.bound or 0) > instant
    assert stronger > 100


def test_the_capacity_bound_is_close_to_smiths_rule_on_one_machine():
    instance = generate("line", orders=100, machines=1, changeover=0, tightness=1, due_range=0)
    problem = problem_of(instance)
    shop, meter = problem.shop, Meter(problem.run, math.inf, math.inf)
    optimum = sequence_cost(shop, np.argsort(shop.times[:, 0] / shop.weight))
    prove_by_surrogates(problem, loads_of(shop), meter)
    assert 0.95 * optimum < meter.run.bound <= optimum
