"""The exact solver against enumeration and CP-SAT, and at its limits."""

import math
import tracemalloc

import pytest
from plants import random_plant
from proofs import RUNNER_UP, proved, run_method, started, without_plant
from strategies import problem_of

from shopbench.instances import generate, load
from shopbench.instances.catalogue import bundled
from shopbench.instances.catalogue.references import reference_of
from shopbench.instances.model.objectives import OBJECTIVES
from shopbench.solvers import Interrupted, solve
from shopbench.solvers.permutation.exact import enumeration, solver
from shopbench.solvers.permutation.exact.dp import forecast, labels, search, table_pool
from shopbench.solvers.permutation.exact.dp import pieces as sharing
from shopbench.solvers.permutation.exact.lagrangian.grid import Shape
from shopbench.solvers.permutation.exact.meter import Meter
from shopbench.solvers.permutation.exact.methods import DYNAMIC_PROGRAMME
from shopbench.solvers.permutation.exact.solver import prove


@pytest.fixture
def every_rule(monkeypatch):
    """Tiny instances get all that is otherwise kept for large ones."""
    monkeypatch.setattr(solver, "_TOO_FEW_TO_RELAX", 0)
    monkeypatch.setattr(forecast, "_LEARNING_SHARE", 1e6)
    monkeypatch.setattr(search, "_CROWDED", 0)
    monkeypatch.setattr(search, "_DIVES_FROM", 60)
    monkeypatch.setattr(table_pool, "_COLD_STARTS", 1)
    monkeypatch.setattr(table_pool, "_gains_from_lags", lambda shop: shop.machines > 1)
    few = {"slots": 3, "most_per_layer": 1, "tables_ahead": 1e-9}
    with_lags = table_pool._WITH_LAGS._replace(shapes=(Shape(32, 0), Shape(32, 8)), **few)
    monkeypatch.setattr(table_pool, "_WITH_LAGS", with_lags)
    monkeypatch.setattr(table_pool, "_WITHOUT_LAGS", table_pool._WITHOUT_LAGS._replace(**few))


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_equals_enumeration_on_tiny_instances_from_the_worst_start(objective):
    for seed in range(300):
        run, optimum = proved(without_plant(seed, max_orders=5, objective=objective), math.inf)
        assert run.cost == run.bound == optimum, seed


@pytest.mark.parametrize("units", [False, True])
def test_branch_and_bound_equals_enumeration_on_plants_however_often_it_pauses(units, monkeypatch):
    monkeypatch.setattr(enumeration, "SLICE", 500)
    for seed in range(200):
        instance = random_plant(seed, orders=6, shifts=True, closed=True, units=units, huge=False)
        run, optimum = proved(instance, math.inf if seed % 2 else 1)
        assert run.cost == run.bound == optimum, seed


@pytest.mark.usefixtures("every_rule")
def test_no_rule_cuts_the_optimum_when_the_incumbent_is_the_runner_up():
    """No start is harder on the bounds: one that is too high by the least gap loses the optimum."""
    for seed in range(400):
        run, optimum = proved(without_plant(seed, orders=6), 1)
        assert run.cost == run.bound == optimum, seed


@pytest.mark.usefixtures("every_rule")
def test_the_bound_is_never_above_the_optimum_at_any_point(monkeypatch):
    """Also when the cutoff comes down: `Run` keeps the highest bound that it was ever told."""
    monkeypatch.setattr(forecast, "_OVERHEAD", 300)
    monkeypatch.setattr(search, "label_bytes", lambda dense: 30_000)
    monkeypatch.setattr(labels, "_MOST_BLOCKS", 1)
    unproven = 0
    for seed in range(100):
        instance = without_plant(seed, orders=6)
        run, optimum = proved(instance, math.inf, memory_mb=1, work=1 + seed % 7)
        assert run.bound <= optimum <= run.cost, seed
        unproven += run.bound < run.cost
    assert unproven > 10


@pytest.mark.parametrize("spec", ["exact", "exact:start=edd"])
def test_proves_the_references_of_small(spec):
    for instance in bundled.load_suite("small"):
        result = solve(instance, spec)
        assert (result.status, result.objective) == ("optimal", reference_of(instance).objective)


def test_equals_cpsat_on_small_up_to_nine_orders():
    for instance in bundled.load_suite("small"):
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
    shapes = (Shape(64, 0), Shape(64, 48))
    eager = table_pool._WITH_LAGS._replace(shapes=shapes, tables_ahead=1e-9, most_per_layer=1)
    monkeypatch.setattr(forecast, "_LEARNING_SHARE", 1e6)
    monkeypatch.setattr(table_pool, "_WITHOUT_LAGS", eager)
    with_lags = solve(instance, "exact:start=edd")
    monkeypatch.setattr(table_pool, "_WITHOUT_LAGS", eager._replace(slots=0, shapes=shapes[:1]))
    without = solve(instance, "exact")
    assert with_tables.status == with_lags.status == without.status == "optimal"
    assert with_tables.cost == with_lags.cost == without.cost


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


@pytest.mark.usefixtures("every_rule")
@pytest.mark.parametrize(("threads", "label_bytes"), [(1, 30_000), (3, 100), (2, 20_000)])
def test_equals_enumeration_in_slices_and_on_threads(threads, label_bytes, monkeypatch):
    monkeypatch.setattr(search, "label_bytes", lambda dense: label_bytes)
    monkeypatch.setattr(sharing, "_PIECE", 4)
    monkeypatch.setattr(sharing, "_SAMPLED", 2)
    for seed in range(50):
        problem, optimum = started(without_plant(seed, orders=6), RUNNER_UP + seed % 2 * 1000)
        if problem.count:
            run = run_method(DYNAMIC_PROGRAMME, problem, threads=threads, memory=2**21)
            assert run.cost == run.bound == optimum, seed


def test_threads_prove_the_same_optimum_and_repeat_under_an_iteration_budget():
    instance = generate("assembly", orders=21, seed=1, tightness=0.6)
    one, two = (solve(instance, "exact:start=edd", threads=threads) for threads in (1, 2))
    assert one.cost == one.cost_bound == two.cost == two.cost_bound
    first, second = (solve(instance, "exact:start=edd", threads=2, iterations=99) for _ in range(2))
    assert (first.sequence, first.cost_bound) == (second.sequence, second.cost_bound)


def test_at_the_memory_limit_it_goes_on_in_slices(monkeypatch):
    instance = generate("assembly", orders=20, seed=1, tightness=0.6)
    best = solve(instance, "exact", iterations=10_000)  # which also loads the kernels
    worse = [*best.sequence[:-2], *best.sequence[:-3:-1]]
    fill, unfinished = sharing.Expansion.fill, []

    def watched(expansion, *arguments):
        fill(expansion, *arguments)
        unfinished.append(expansion.left > 0)

    monkeypatch.setattr(sharing.Expansion, "fill", watched)
    monkeypatch.setattr(search, "_DIVES_FROM", math.inf)
    tracemalloc.start()
    try:
        result = solve(instance, "exact:start=edd,memory=4", initial=worse, iterations=10_000)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert (result.status, result.cost) == ("optimal", best.cost)
    assert result.improvements[0].cost > best.cost
    assert any(unfinished)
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
    run = (problem := problem_of(instance)).run
    prove(problem, seconds=0)
    assert run.bound < instance.to_cost(115.2935) < run.cost
