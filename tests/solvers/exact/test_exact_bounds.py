"""Each lower bound on its own, against the true cost."""

import itertools
import math

import numpy as np

from shopbench.instances import generate
from shopbench.solvers import Budget, Run
from shopbench.solvers.exact.arcs import arcs_of
from shopbench.solvers.exact.endings import endings_of, weed
from shopbench.solvers.exact.expansion import new_scratch, survey
from shopbench.solvers.exact.grid import window_from
from shopbench.solvers.exact.labels import new_layer
from shopbench.solvers.exact.loads import loads_of
from shopbench.solvers.exact.meter import Meter
from shopbench.solvers.exact.moves import moves_of
from shopbench.solvers.exact.one_machine import prove_by_blends, prove_instantly
from shopbench.solvers.exact.relaxation import fill
from shopbench.solvers.exact.tables import new_tables
from shopbench.solvers.kernels.shop import shop_of
from shopbench.solvers.kernels.timing import append, empty_front, sequence_cost
from support import random_instance

SEQUENCES = np.array(list(itertools.permutations(range(5))), np.int64)


def unlimited(instance):
    return Meter(Run(instance, Budget(), 1, 1), math.inf, math.inf)


def labels_of(shop, moves, prefixes):
    layer = new_layer(moves, len(prefixes))
    for label, prefix in enumerate(prefixes):
        front = empty_front(shop)
        for order in prefix:
            append(shop, front, order)
        layer.front[label, : shop.machines] = front[: shop.machines]
        layer.cost[label] = 0 if shop.makespan else sequence_cost(shop, prefix.copy())
        layer.done[label], layer.last[label] = sum(1 << prefix), prefix[-1]
    layer.bound[:] = 0
    return layer


def test_a_table_bounds_every_label_under_any_blend_prices_and_window():
    rng, close = np.random.default_rng(1), 0
    for seed in range(300):
        instance, position = random_instance(seed, orders=5), 1 + seed % 2
        shop, meter = shop_of(instance), unlimited(instance)
        costs = np.array([sequence_cost(shop, sequence) for sequence in SEQUENCES])
        moves = moves_of(shop, instance.horizon, int(costs.max()) + 1)
        group = math.factorial(5 - position)
        truth = costs.reshape(-1, group).min(axis=1)
        layer = labels_of(shop, moves, SEQUENCES[::group, :position])
        times = layer.front[:, : shop.machines].astype(float)
        arcs = arcs_of(shop, moves, loads_of(shop), instance.horizon, meter)
        window = window_from(arcs, position, times.min(axis=0), times[0])
        blend = rng.dirichlet(np.full(shop.machines, 0.3))
        prices = rng.uniform(0, costs.min() / 4, 5)
        tables = new_tables(1, 5, shop.machines, 32)._replace(filled=1)
        fill(tables, 0, arcs, window, blend, prices, 32, meter)
        found, labels = np.empty(len(truth)), np.arange(len(truth))
        scratch = new_scratch(moves, tables, 0)
        survey(moves, tables, scratch, position, layer, labels, found, labels.copy())
        assert (found <= truth).all(), seed
        close += (found > 0.9 * truth).any()
    assert close > 50  # or the test would pass on bounds that say nothing


def test_endings_keep_each_label_at_its_true_cost_and_rule_out_many_just_below():
    kept_below = labels = 0
    for seed in range(200):
        instance = random_instance(seed, orders=5)
        shop = shop_of(instance)
        costs = np.array([sequence_cost(shop, sequence) for sequence in SEQUENCES])
        moves = moves_of(shop, instance.horizon, int(costs.max()) + 1)
        layer = labels_of(shop, moves, SEQUENCES[::24, :1])
        endings = endings_of(shop, moves, loads_of(shop), 0)
        for label, truth in enumerate(costs.reshape(5, 24).min(axis=1)):
            weed(moves, endings, layer, np.array([label]), float(truth))
            assert layer.bound[label] == 0, seed
            if truth:
                weed(moves, endings, layer, np.array([label]), 0.9 * truth)
                kept_below, labels = kept_below + (layer.bound[label] == 0), labels + 1
    assert kept_below < 0.7 * labels


def test_the_search_for_an_ending_goes_on_where_an_ancestor_stopped():
    """With few trials at a time, it still keeps the optimum and finishes what it would at once."""
    unfinished = 0
    for seed in range(150):
        instance = random_instance(seed, orders=5)
        shop = shop_of(instance)
        optimum, best = min((sequence_cost(shop, s), tuple(s)) for s in SEQUENCES)
        moves, only = moves_of(shop, instance.horizon, optimum + 1), np.array([0])
        endings = endings_of(shop, moves, loads_of(shop), 0)
        hasty, ending = endings._replace(most_trials=14), 0
        for length in range(1, 5):
            layer = labels_of(shop, moves, [np.array(best[:length])])
            layer.ending[0] = ending
            weed(moves, hasty, layer, only, float(optimum))
            assert layer.bound[0] == 0, seed
            ending = layer.ending[0]
        at_once, in_turns = (labels_of(shop, moves, [np.array(best[:1])]) for _ in range(2))
        weed(moves, endings, at_once, only, optimum - 1.0)
        for _ in range(100):
            weed(moves, hasty, in_turns, only, optimum - 1.0)
        assert in_turns.bound[0] == at_once.bound[0], seed
        unfinished += np.isinf(in_turns.bound[0]) and in_turns.ending[0] != 0
    assert unfinished > 10


def test_the_bounds_for_any_size_are_at_most_the_optimum():
    stronger = 0
    for seed in range(500):
        instance = random_instance(seed, orders=5)
        shop, meter = shop_of(instance), unlimited(instance)
        optimum = min(sequence_cost(shop, sequence) for sequence in SEQUENCES)
        instant = prove_instantly(shop, loads_of(shop))
        prove_by_blends(shop, loads_of(shop), meter)
        assert max(instant, meter.run.bound or 0) <= optimum, seed
        stronger += (meter.run.bound or 0) > instant
    assert stronger > 100


def test_the_toll_bound_is_close_to_smiths_rule_on_one_machine():
    instance = generate("line", orders=100, machines=1, changeover=0, tightness=1, due_range=0)
    shop, meter = shop_of(instance), unlimited(instance)
    optimum = sequence_cost(shop, np.argsort(shop.times[:, 0] / shop.weight))
    prove_by_blends(shop, loads_of(shop), meter)
    assert 0.95 * optimum < meter.run.bound <= optimum
