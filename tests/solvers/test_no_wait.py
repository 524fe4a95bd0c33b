"""A no-wait line as one machine, and its makespan as a tour."""

import itertools

import numpy as np
import pytest
from lines import reduced_problem, variant_line
from plants import sequences_of
from proofs import ranked, run_method
from scipy.optimize import linear_sum_assignment
from strategies import problem_of

from shopbench.instances import from_arrays, generate, load
from shopbench.instances.catalogue.references import reference_of
from shopbench.instances.model.builder import build
from shopbench.instances.model.draft import as_variant, draft_of
from shopbench.instances.model.features import Feature
from shopbench.instances.model.objectives import OBJECTIVES
from shopbench.solvers import solve
from shopbench.solvers.permutation.exact import methods
from shopbench.solvers.permutation.exact.tour import relaxation
from shopbench.solvers.permutation.exact.tour.subtours import subtours
from shopbench.solvers.permutation.no_wait.assignment import Assignment, is_tour
from shopbench.solvers.permutation.no_wait.local_search import TourSearch
from shopbench.solvers.permutation.timing.one_machine import NO_WAIT, reduced
from support import checked_cost


def no_wait(instance):
    return build(as_variant(draft_of(instance), "no-wait"))


@pytest.fixture
def no_local_search(monkeypatch):
    """Otherwise it finds the optimum at once, and a bound that is too high would go unseen."""
    monkeypatch.setattr(TourSearch, "advance", lambda *_: 0)


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_every_sequence_costs_the_same_on_the_one_machine(objective):
    for seed in range(40):
        line = variant_line(
            "no-wait", NO_WAIT.handles, seed, seed % 2, orders=4, objective=objective
        )
        machine = reduced(line, np.inf)
        assert len(machine.operations) == 1 or not NO_WAIT.covers(line)
        for sequence in sequences_of(line)[::3]:
            assert checked_cost(machine, sequence) == checked_cost(line, sequence), seed


@pytest.mark.parametrize(
    "feature", [Feature.SKIPS, Feature.CALENDARS, Feature.GRAPH, Feature.UNITS, Feature.WAITS]
)
def test_a_shop_in_which_more_than_the_neighbour_counts_is_not_reduced(feature):
    shops = [variant_line("no-wait", {feature}, seed) for seed in range(10)]
    assert {reduced(shop, np.inf) is shop for shop in shops if feature in shop.features} == {True}


def test_a_line_with_one_wait_above_zero_is_not_reduced():
    draft = as_variant(draft_of(load("ta001")), "no-wait")
    draft.operations[2].max_wait = 1
    assert not reduced_problem(build(draft)).is_reduced


def test_the_assignment_is_the_cheapest_and_leaves_no_negative_cost():
    for name in ("ta005", "ta044", "ta083"):
        assignment = Assignment(reduced_problem(load(name, variant="no-wait")))
        costs, constant = assignment.costs.copy(), assignment.bound
        list(assignment.solve())
        assert assignment.bound == constant + costs[linear_sum_assignment(costs)].sum()
        assert assignment.costs.min() == 0


def test_a_thin_cut_is_found_in_a_solution_that_hangs_together():
    rings = [(0, 1), (1, 2), (2, 0), (3, 4), (4, 5), (5, 3)]
    tails, heads = np.array([*rings, (2, 3), (5, 0)]).T
    (found,) = subtours(6, tails, heads, np.array([1, 1, 0.6, 1, 1, 0.6, 0.4, 0.4]))
    assert np.flatnonzero(found).tolist() in ([0, 1, 2], [3, 4, 5])


@pytest.mark.usefixtures("no_local_search")
def test_branch_and_cut_equals_enumeration_on_any_numbers():
    tried = 0
    for seed in range(90):
        handles = NO_WAIT.handles - {Feature.RELEASES}
        line = variant_line("no-wait", handles, seed, True, orders=6, objective="makespan")
        if is_tour(problem := reduced_problem(line)):
            costs = ranked(problem)
            problem.offer(costs[min(1, len(costs) - 1)][1])
            run, tried = run_method(methods.TOUR, problem), tried + 1
            assert run.bound == run.cost == checked_cost(line, run.sequence), seed
            assert problem.incumbent == costs[0][0], seed
    assert tried > 30


@pytest.mark.usefixtures("no_local_search")
@pytest.mark.parametrize("noise", [0, 0.3])
@pytest.mark.parametrize("name", ["ta002", "ta021", "ta025"])
def test_the_tree_finds_the_published_optimum_whatever_duals_it_is_given(monkeypatch, name, noise):
    def disturbed(*args, solver=relaxation.linprog, **options):
        result = solver(*args, **options)
        for part in (result.eqlin, result.ineqlin):
            part.marginals += random.normal(0, noise, len(part.marginals))
        return result

    random, line = np.random.default_rng(1), load(name, variant="no-wait")
    monkeypatch.setattr(relaxation, "linprog", disturbed)
    problem, optimum = reduced_problem(line), reference_of(line).objective
    problem.offer(np.arange(20), optimum + 1)  # no start is harder on the bounds
    run = run_method(methods.TOUR, problem)
    assert run.bound == run.cost == checked_cost(line, run.sequence) == optimum


@pytest.mark.parametrize("work", [3, 20, 60])
def test_a_proof_that_is_cut_short_gives_a_valid_bound(work):
    result = solve(load("ta051", variant="no-wait"), "exact", iterations=work)
    assert 0.98 * 6129 < result.bound <= 6129 <= result.objective


@pytest.mark.parametrize("spec", ["auto", "exact"])
def test_a_hundred_orders_are_proven(spec):
    result = solve(load("ta081", variant="no-wait"), spec, iterations=5000)
    assert (result.status, result.objective) == ("optimal", 10675)


def test_many_equal_orders_are_proven():
    kinds = [[5, 9, 2, 7], [8, 1, 6, 3], [2, 2, 9, 9], [30, 40, 1, 1]]
    line = no_wait(from_arrays([*itertools.islice(itertools.cycle(kinds), 60)]))
    assert solve(line, "exact", iterations=5000).status == "optimal"


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_the_proofs_for_one_machine_agree_with_enumeration_of_the_line(objective):
    line = no_wait(generate("line", orders=9, machines=4, tightness=0.6, objective=objective))
    enumerated = run_method(methods.ENUMERATION, started_line(line))
    result = solve(line, "exact")
    assert (result.status, result.cost) == ("optimal", enumerated.bound)


def started_line(line):
    problem = problem_of(line)
    problem.offer(problem.positions)
    return problem
