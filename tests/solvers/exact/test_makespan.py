"""The branch and bound for makespan on a line."""

import math
from dataclasses import replace

import pytest
from proofs import RUNNER_UP, WORST, plain_line, run_method, started
from strategies import problem_of

from shopbench.instances import generate, load
from shopbench.instances.catalogue import bundled
from shopbench.instances.catalogue.references import reference_of
from shopbench.instances.model.builder import build
from shopbench.instances.model.draft import draft_of
from shopbench.solvers import solve
from shopbench.solvers.permutation.exact.makespan import search
from shopbench.solvers.permutation.exact.makespan.subsets import subsets_of
from shopbench.solvers.permutation.exact.meter import STEPS_PER_UNIT, Meter
from shopbench.solvers.permutation.exact.methods import DYNAMIC_PROGRAMME, LINE, methods_for
from shopbench.solvers.permutation.rules import Edd
from support import DATA


def tiny(seed):
    instance = plain_line(seed, orders=6, objective="makespan", huge=False, fixed=False)
    if seed % 4 == 0:
        instance = plain_line(seed, orders=7, objective="makespan", huge=False, fixed=True)
    return started(instance, WORST if seed % 2 else RUNNER_UP)


def with_changeovers(orders, seed):
    line = generate("line", orders=orders, machines=6, seed=seed)
    problem = problem_of(build(replace(draft_of(line), objective="makespan")))
    Edd().solve(problem)
    return problem


@pytest.mark.parametrize("threads", [1, 3])
def test_equals_enumeration_however_often_it_pauses_and_shares_its_work(threads, monkeypatch):
    monkeypatch.setattr(search, "SLICE", 100)
    for seed in range(150):
        problem, optimum = tiny(seed)
        if problem.count:
            run = run_method(LINE, problem, threads=threads)
            assert run.cost == run.bound == optimum, seed


@pytest.mark.parametrize("exact", [1, 3])
def test_the_table_of_subsets_never_cuts_the_optimum(exact, monkeypatch):
    def with_table(self, cutoff, steps):
        self._subsets = subsets_of(self._line, min(exact, self._problem.count), self._meter)
        return steps

    monkeypatch.setattr(search._Search, "_try_a_table", with_table)
    for seed in range(120):
        problem, optimum = tiny(seed)
        if problem.count:
            run = run_method(LINE, problem)
            assert run.cost == run.bound == optimum, seed


def test_times_beyond_32_bits():
    for seed in range(20):
        instance = plain_line(seed, orders=5, objective="makespan", huge=True, fixed=False)
        problem, optimum = started(instance, WORST)
        run = run_method(LINE, problem)
        assert run.cost == run.bound == optimum, seed


@pytest.mark.parametrize("seed", range(3))
def test_equals_the_dynamic_programme_beyond_enumeration(seed):
    ours = run_method(LINE, with_changeovers(14, seed), threads=1 + seed)
    theirs = run_method(DYNAMIC_PROGRAMME, with_changeovers(14, seed))
    assert ours.cost == ours.bound == theirs.cost == theirs.bound


@pytest.mark.parametrize("suite", ["taillard-20x5", "taillard-50x5", "taillard-100x5"])
def test_proves_published_optima(suite):
    for instance in bundled.load_suite(suite):
        result = solve(instance, "exact:start=edd")
        assert (result.status, result.objective) == ("optimal", reference_of(instance).objective)


@pytest.mark.parametrize("spec", ["exact", "exact:start=edd", "auto"])
def test_a_line_where_many_sequences_tie_is_proven_with_little_work(spec):
    result = solve(DATA / "faults" / "wrong-method.json", spec, iterations=5000, threads=1)
    assert (result.status, result.cost) == ("optimal", 23)
    assert spec == "auto" or result.iterations < 150  # the branch and bound alone takes thousands


def test_a_trial_that_fails_keeps_to_its_work_and_leaves_the_rest():
    problem = problem_of(generate("line", orders=24, machines=10, objective="makespan"))
    Edd().solve(problem)
    meter = Meter(problem.run, math.inf, 160)
    *trials, last = methods_for(problem, 2**28)[:3]
    for method in trials:
        method.prove(problem, meter, 2**28)
    assert last is LINE
    assert not problem.run.proven
    assert 20 <= meter.spent / STEPS_PER_UNIT < 60


def test_a_line_without_changeovers_has_no_trials():
    assert methods_for(problem_of(load("ta021")), 2**30)[0] is LINE


def test_stopped_early_its_bound_rises_and_stays_under_the_published_optimum():
    instance = load("ta021")
    bounds = [solve(instance, "exact:start=edd", iterations=n).bound for n in (0, 10, 200)]
    assert bounds[0] < bounds[1] < bounds[2] <= reference_of(instance).objective


def test_auto_proves_a_line_of_few_machines():
    assert solve("ta061", iterations=500).status == "optimal"
