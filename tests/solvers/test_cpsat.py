"""CP-SAT's answers against enumeration, and its model."""

import itertools
import math

import pytest
from ortools.sat.python import cp_model
from plants import any_shop, plant_optimum

from shopbench.instances import CheckError, Schedule, check, earliest_schedule, generate
from shopbench.instances.model.builder import build
from shopbench.instances.model.draft import Draft, OperationDraft, OrderDraft, line_of
from shopbench.instances.model.timing import changeover
from shopbench.solvers import solve
from shopbench.solvers.cp.engine import Failed, Request
from shopbench.solvers.cp.model import ShopModel
from shopbench.solvers.cp.search import search, whole_bound
from support import PITFALLS, enumerated_optimum, pitfall, random_instance

POOR_HINT = "cpsat:hint=edd"  # so that a wrong model cannot hide behind the heuristic


@pytest.mark.parametrize(
    ("reading", "optimum"),
    [("case10", 115.2935), ("case10-printed", 0), ("case10-shared", 979.797)],
)
def test_it_proves_each_reading_of_the_case(reading, optimum):
    result = solve(reading, "cpsat")
    assert (result.status, result.objective, result.bound) == ("optimal", optimum, optimum)


@pytest.mark.parametrize("name", PITFALLS)
def test_it_proves_each_pitfall_from_a_poor_hint(name):
    result = solve(pitfall(name), POOR_HINT)
    assert (result.status, str(result.objective)) == ("optimal", PITFALLS[name])


def test_it_equals_enumeration_with_all_features_mixed():
    for seed in range(120):
        instance = random_instance(seed, max_orders=5)
        result = solve(instance, POOR_HINT, threads=1)
        assert (result.status, result.cost) == ("optimal", enumerated_optimum(instance)), seed


def test_machines_that_share_no_order_still_follow_one_sequence():
    """Pair by pair, a before b before c before a would leave nobody late."""
    times = {"a": [1, None, 1], "b": [1, 1, None], "c": [None, 1, 1]}
    operations = [OperationDraft("ab"), OperationDraft("bc"), OperationDraft("ca")]
    operations += [OperationDraft(f"after {op.name}", [op.name]) for op in operations]
    tails = {"a": [1, None, None], "b": [None, 1, None], "c": [None, None, 1]}
    orders = [OrderDraft(name, times[name] + tails[name], due=2) for name in times]
    instance = build(Draft("cycle", operations, orders))
    assert solve(instance, POOR_HINT).bound == enumerated_optimum(instance) == 1
    assert solve(instance, "cpsat:order=free").objective == 0


def test_a_visit_of_no_length_waits_for_its_turn():
    orders = [OrderDraft("long", [10], due=10, weight=9), OrderDraft("none", [0], 5, release=5)]
    instance = build(Draft("inside", line_of(["M"]), orders))
    for spec in (POOR_HINT, "cpsat:order=free"):
        result = solve(instance, spec)
        assert (result.status, result.objective) == ("optimal", 5)


def test_costs_that_a_float_cannot_tell_apart_are_told_apart():
    heavy = 2**55
    orders = [OrderDraft(str(extra), [1], due=0, weight=heavy + extra) for extra in range(4)]
    instance = build(Draft("close", line_of(["M"]), orders))
    result = solve(instance, POOR_HINT)
    assert (result.status, result.sequence) == ("optimal", ["3", "2", "1", "0"])


@pytest.mark.parametrize("bound", [0, 7, 2**53 - 1, 2**53 + 3, 2**61 - 1])
def test_a_bound_read_as_a_float_is_never_raised(bound):
    assert bound * (1 - 1e-14) <= whole_bound(float(bound)) <= bound


def test_times_near_the_limit_of_integers_still_give_a_result():
    orders = [OrderDraft(str(j), [2**56 + j] * 3) for j in range(8)]
    instance = build(Draft("vast", line_of("ABC"), orders, objective="makespan"))
    assert solve(instance, "cpsat").cost == solve(instance, "edd").cost


@pytest.mark.parametrize("sequencing", ["common", "free"])
def test_the_hint_sets_every_variable_and_is_a_solution(sequencing):
    for seed in range(25):
        instance = random_instance(seed)
        hint = earliest_schedule(instance, range(len(instance.orders)))
        model = ShopModel(instance.with_sequencing(sequencing), hint).model
        assert sorted(model.proto.solution_hint.vars) == list(range(len(model.proto.variables)))
        solver = cp_model.CpSolver()
        solver.parameters.fix_variables_to_their_hinted_value = True
        solver.parameters.num_workers = 1
        assert solver.solve(model) == cp_model.OPTIMAL, seed
        assert solver.objective_value == float(check(instance, hint))


def test_it_is_never_worse_than_its_hint():
    instance = generate("line", orders=25, machines=4, seed=5)
    hint = min(solve(instance, spec).cost for spec in ("atcs", "tabu"))
    assert solve(instance, "cpsat", iterations=0).cost == hint
    assert solve(instance, "cpsat", iterations=1).cost <= hint


def test_an_iteration_budget_repeats_itself_on_any_number_of_threads():
    instance = generate("line", orders=14, machines=3, seed=2)
    runs = [solve(instance, POOR_HINT, iterations=30, threads=threads) for threads in (1, 2, 4)]
    assert len({(run.cost, run.cost_bound, run.schedule, run.iterations) for run in runs}) == 1
    assert runs[0].status == "feasible"
    assert runs[0].cost < solve(instance, "edd").cost


def test_a_verdict_of_infeasible_is_an_error():
    model = cp_model.CpModel()
    model.add(model.new_int_var(0, 1, "") >= 2)
    request = Request(pitfall("single-order"), None, math.inf, None, 1, 1)
    assert isinstance(search(model, None, request, lambda message: None, 0.0), Failed)


def test_free_order_proves_the_case():
    result = solve("case10", "cpsat:order=free")
    assert (result.status, result.objective, result.sequence) == ("optimal", 70.1945, None)


def test_free_order_equals_a_brute_force_over_every_machines_order():
    gains = 0
    mixed = [random_instance(seed, orders=3, max_operations=3) for seed in range(25)]
    shared = [random_instance(seed, orders=2, max_operations=4, shared=True) for seed in range(80)]
    for instance in mixed + shared:
        work = earliest_schedule(instance, range(len(instance.orders))).visits
        if math.prod(math.factorial(len(visits)) for visits in work) > 220:
            continue
        choices = itertools.product(*map(itertools.permutations, work))
        optimum = min(cost_of_visits(instance, visits) for visits in choices)
        result = solve(instance, "cpsat:order=free,hint=edd", threads=1)
        assert (result.status, result.cost, result.sequence) == ("optimal", optimum, None), instance
        gains += optimum < enumerated_optimum(instance)
    assert gains >= 3  # so the instances do tell the two problems apart


def cost_of_visits(instance, visits):
    """Push starts later until they settle. Orders of work that deadlock fail the checker."""
    starts = [[order.release] * len(order.times) for order in instance.orders]

    def end(order, operation):
        return starts[order][operation] + (instance.orders[order].times[operation] or 0)

    for _ in range(len(starts) * len(starts[0])):
        for order, own in enumerate(starts):
            for k, operation in enumerate(instance.operations):
                own[k] = max([own[k], *(end(order, earlier) for earlier in operation.after)])
        for on_machine in visits:
            free, previous = 0, None
            for order, k in on_machine:
                earliest = free + changeover(instance, k, previous, order)
                starts[order][k] = max(starts[order][k], earliest)
                free, previous = end(order, k), order
    rows = [
        tuple(None if time is None else start for time, start in zip(order.times, own, strict=True))
        for order, own in zip(instance.orders, starts, strict=True)
    ]
    try:
        return check(instance, Schedule(None, tuple(rows), visits))
    except CheckError:
        return math.inf


def test_it_proves_nothing_with_times_that_cp_sat_gets_wrong(caplog):
    shops = (any_shop(seed, max_orders=3, max_operations=2) for seed in range(60))
    huge = [shop.with_sequencing("free") for shop in shops if shop.magnitude.time >= 2**48]
    assert len(huge) >= 5
    for instance in huge:
        result = solve(instance, "cpsat:hint=edd", threads=1)
        assert (result.cost_bound or 0) <= plant_optimum(instance) <= result.cost
    assert "too large for CP-SAT" in caplog.text
