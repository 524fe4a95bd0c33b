"""Successive sublimation on one machine."""

import numpy as np
import pytest
from proofs import RUNNER_UP, WORST, plain_line, run_method, started
from strategies import problem_of

from shopbench.instances import generate
from shopbench.solvers import solve
from shopbench.solvers.permutation.exact.methods import (
    DYNAMIC_PROGRAMME,
    SINGLE_MACHINE,
    methods_for,
)
from shopbench.solvers.permutation.exact.single_machine import search
from shopbench.solvers.permutation.exact.single_machine.network import TooLarge
from shopbench.solvers.permutation.rules import Edd


def tiny_problems(seeds):
    for seed in seeds:
        objective = "weighted_flow_time" if seed % 5 == 0 else "weighted_tardiness"
        instance = plain_line(seed, orders=6, max_operations=1, objective=objective, huge=False)
        if all(order.times[0] for order in instance.orders):
            problem, optimum = started(instance, WORST if seed % 2 else RUNNER_UP)
            if problem.count > 1:
                yield seed, problem, optimum


def generated(orders, seed, changeover):
    options = {"machines": 1, "tightness": 0.6, "changeover": changeover}
    problem = problem_of(generate("line", orders=orders, seed=seed, **options))
    Edd().solve(problem)
    return problem


@pytest.fixture
def poor_multipliers(monkeypatch):
    """With good ones, tiny instances never get to be sublimated."""

    def drawn(problem, machine, meter):
        return np.random.default_rng(1).integers(-1000, 20_000, problem.count)

    monkeypatch.setattr(search, "first_multipliers", drawn)
    monkeypatch.setattr(search.Subgradient, "step", lambda *_: None)
    monkeypatch.setattr(search, "_ROOT_ITERATIONS", 2)
    monkeypatch.setattr(search, "_PRUNE_EVERY", 2)


def test_equals_enumeration():
    for seed, problem, optimum in tiny_problems(range(200)):
        run = run_method(SINGLE_MACHINE, problem)
        assert run.cost == run.bound == optimum, seed


@pytest.mark.usefixtures("poor_multipliers")
def test_equals_enumeration_under_any_multipliers():
    for seed, problem, optimum in tiny_problems(range(300)):
        run = run_method(SINGLE_MACHINE, problem)
        assert run.cost == run.bound == optimum, seed


@pytest.mark.usefixtures("poor_multipliers")
def test_a_network_that_does_not_fit_is_searched_in_slices(monkeypatch):
    sublimate, refused = search.sublimate, []

    def cramped(network, multipliers, labels, orders, *rest):
        if len(orders) and len(network.heads) > 100:
            refused.append(network)
            raise TooLarge
        return sublimate(network, multipliers, labels, orders, *rest)

    monkeypatch.setattr(search, "sublimate", cramped)
    for seed, problem, optimum in tiny_problems(range(25)):
        run = run_method(SINGLE_MACHINE, problem)
        assert run.cost == run.bound == optimum, seed
    assert len(refused) > 5


@pytest.mark.parametrize("changeover", [0, 49])
def test_equals_the_dynamic_programme_beyond_enumeration(changeover):
    for seed in range(4):
        ours = run_method(SINGLE_MACHINE, generated(18, seed, changeover))
        theirs = run_method(DYNAMIC_PROGRAMME, generated(18, seed, changeover))
        assert ours.cost == ours.bound == theirs.cost == theirs.bound, seed


def test_with_little_memory_it_ends_with_a_true_bound():
    optimum = run_method(SINGLE_MACHINE, generated(18, 1, 49)).cost
    run = run_method(SINGLE_MACHINE, generated(18, 1, 49), work=100, memory=400_000)
    assert run.bound <= optimum <= run.cost


def test_exact_proves_70_orders():
    problem = generated(70, 1, 0)
    assert methods_for(problem, 2**30)[0] is SINGLE_MACHINE
    assert solve(problem.instance, "exact").status == "optimal"
