"""The exact solver against enumeration and CP-SAT, and at its limits."""

import functools
import itertools
import math
import tracemalloc

import numpy as np
import pytest

from shopbench.instances import generate, library, load
from shopbench.instances.references import reference_of
from shopbench.solvers import Budget, Interrupted, Run, solve
from shopbench.solvers.exact import bounds, labels, pace, prove, solver, sweep
from shopbench.solvers.exact.meter import Meter
from shopbench.solvers.kernels.shop import shop_of
from shopbench.solvers.kernels.timing import sequence_cost
from support import random_instance


@functools.cache
def permutations(count):
    return list(np.array(list(itertools.permutations(range(count))), np.int64))


def ranked(instance):
    """Each cost that some sequence has, in rising order, with such a sequence."""
    shop = shop_of(instance)
    return sorted({sequence_cost(shop, s): s for s in permutations(len(instance.orders))}.items())


def proved(instance, start, **limits):
    run = Run(instance, Budget(), 1, 1)
    run.offer(start[1], start[0])
    prove(run, shop_of(instance), seconds=math.inf, **limits)
    return run


@pytest.fixture
def every_rule(monkeypatch):
    """Tiny instances get all that is otherwise kept for large ones."""
    monkeypatch.setattr(solver, "_TOO_FEW_TO_BLEND", 0)
    monkeypatch.setattr(pace, "_LEARNING_SHARE", 1e6)
    monkeypatch.setattr(sweep, "_CROWDED", 0)
    monkeypatch.setattr(sweep, "_DIVES_FROM", 60)
    monkeypatch.setattr(bounds, "_MOST_PER_LAYER", 1)
    monkeypatch.setattr(bounds, "_SLOTS", 2)


def test_equals_enumeration_on_thousands_of_tiny_instances():
    for seed in range(2000):
        instance = random_instance(seed, max_orders=5)
        costs = ranked(instance)
        run = proved(instance, costs[-1])
        assert run.cost == run.bound == costs[0][0], seed


@pytest.mark.usefixtures("every_rule")
def test_no_rule_cuts_the_optimum_when_the_incumbent_is_the_runner_up():
    """No start is harder on the bounds: one that is too high by the least gap loses the optimum."""
    for seed in range(300):
        instance = random_instance(seed, orders=6)
        costs = ranked(instance)
        run = proved(instance, costs[:2][-1])
        assert run.cost == run.bound == costs[0][0], seed


@pytest.mark.usefixtures("every_rule")
def test_the_bound_is_never_above_the_optimum_at_any_point(monkeypatch):
    """Also when the ceiling comes down: `Run` keeps the highest bound that it was ever told."""
    monkeypatch.setattr(sweep, "label_bytes", lambda moves: 30_000)
    monkeypatch.setattr(labels, "_MOST_BLOCKS", 1)
    unproven = 0
    for seed in range(100):
        instance = random_instance(seed, orders=6)
        costs = ranked(instance)
        run = proved(instance, costs[-1], memory_mb=1, work=1 + seed % 7)
        assert run.bound <= costs[0][0] <= run.cost, seed
        unproven += run.bound < run.cost
    assert unproven > 10


@pytest.mark.parametrize("spec", ["exact", "exact:start=edd"])
def test_proves_the_references_of_small(spec):
    for instance in library.load_suite("small"):
        result = solve(instance, spec)
        assert (result.status, result.objective) == ("optimal", reference_of(instance).objective)


def test_equals_cpsat_on_small_up_to_nine_orders():
    for instance in library.load_suite("small"):
        if len(instance.orders) <= 9:
            ours, theirs = (solve(instance, spec) for spec in ("exact", "cpsat"))
            assert ours.status == theirs.status == "optimal", instance.name
            assert ours.cost == theirs.cost, instance.name


@pytest.mark.parametrize(
    ("name", "optimum"), [("case10", 115.2935), ("case10-printed", 0), ("case10-shared", 979.797)]
)
def test_proves_the_case(name, optimum):
    result = solve(name, "exact")
    assert (result.status, result.objective) == ("optimal", optimum)


@pytest.mark.parametrize("family", ["assembly", "line"])
def test_the_tables_do_not_change_the_optimum_beyond_enumeration(family, monkeypatch):
    instance = generate(family, orders=14, seed=5)
    with_tables = solve(instance, "exact:start=edd")
    monkeypatch.setattr(bounds, "_SLOTS", 0)
    without = solve(instance, "exact")
    assert with_tables.status == without.status == "optimal"
    assert with_tables.cost == without.cost


def test_more_work_raises_the_bound_up_to_the_optimum():
    instance = generate("line", orders=20, seed=2, tightness=0.7)
    optimum = solve(instance, "exact").cost
    found = [solve(instance, "exact:start=edd", iterations=n).cost_bound for n in (0, 3, 20, 5000)]
    assert found[0] < found[1] < found[2] < found[3] == optimum


def test_an_iteration_budget_is_kept_and_repeatable():
    instance = generate("assembly", orders=30, seed=1)
    first, second = (solve(instance, "exact", iterations=60) for _ in range(2))
    assert first.iterations == 60
    assert (first.sequence, first.cost_bound) == (second.sequence, second.cost_bound)


def test_at_the_memory_limit_it_returns_a_result_and_a_bound():
    instance = generate("assembly", orders=24, seed=1, tightness=0.6)
    solve(instance, "exact:start=edd", iterations=30)  # loads the kernels
    tracemalloc.start()
    try:
        result = solve(instance, "exact:start=edd,memory=4")
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert result.status == "feasible"
    assert 0 < result.cost_bound < result.cost
    assert peak < 4 * 2**20


@pytest.mark.parametrize("orders", [64, 65, 300])
def test_any_size_gets_a_bound(orders):
    result = solve(generate("line", orders=orders, tightness=0.8), "exact:start=edd", iterations=90)
    assert result.cost / 20 < result.cost_bound < result.cost


def test_ctrl_c_keeps_the_best_sequence_and_the_bound(monkeypatch):
    def charge(meter, steps):
        meter.spent += steps
        if meter.spent > 2e7:
            raise KeyboardInterrupt

    monkeypatch.setattr(Meter, "charge", charge)
    with pytest.raises(Interrupted) as caught:
        solve(generate("line", orders=30, tightness=0.7), "exact:start=edd")
    assert 0 < caught.value.result.cost_bound < caught.value.result.cost


def test_prove_needs_no_incumbent_and_no_time():
    instance = load("case10")
    run = Run(instance, Budget(), 1, 1)
    prove(run, shop_of(instance), seconds=0)
    assert run.bound < instance.to_cost(115.2935) < run.cost
