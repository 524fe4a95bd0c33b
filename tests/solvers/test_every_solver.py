"""What must hold for each built-in solver, on every feature of the format."""

import os
import signal
import threading

import pytest
from plants import random_plant
from strategies import NO_PLANT

from shopbench.instances import InputError, generate
from shopbench.instances.model.objectives import OBJECTIVES
from shopbench.solvers import Interrupted, Run, solve
from shopbench.solvers.registry import SOLVERS
from support import PITFALLS, enumerated_optimum, pitfall, random_instance

EXACT = ["auto", "exact", "cpsat"]
SEARCHES = ["ig", "memetic", "ig-rs", "tabu:moves=insert", "tabu:moves=swap", "tabu:restarts=true"]
HEURISTICS = [*(name for name in SOLVERS if name not in (*EXACT, "pyjobshop")), *SEARCHES[3:]]


def plain(seed, max_orders, objective=None):
    """What every solver takes: any objective and overdue orders, but nothing of a plant."""
    return random_plant(seed, None, max_orders, 5, objective, ready=False, fixed=False, **NO_PLANT)


@pytest.mark.parametrize("spec", EXACT)
@pytest.mark.parametrize("objective", OBJECTIVES)
def test_exact_solvers_prove_what_enumeration_finds(spec, objective):
    """benchmarks/agreement.py does the same on thousands."""
    for seed in range(25):
        result = solve(instance := plain(seed, 5, objective), spec, threads=1)
        assert result.cost == enumerated_optimum(instance), seed
        assert result.status == "optimal", seed


@pytest.mark.parametrize(
    ("spec", "option", "feature"),
    [
        ("cpsat", {"parallel": 1}, "a choice among units under common sequencing"),
        ("pyjobshop", {"shifts": "Mon-Fri 06:00-14:00"}, "shifts"),
        ("pyjobshop", {"fixed": 2}, "fixed"),
    ],
)
def test_a_refusal_names_the_feature_and_a_solver_that_can(spec, option, feature):
    with pytest.raises(InputError, match=f"{spec} cannot handle .*{feature}.*; use auto"):
        solve(generate("line", orders=5, **option), spec)


@pytest.mark.parametrize("spec", [*SOLVERS, "cpsat:order=free"])
def test_the_result_is_never_worse_than_the_initial_sequence(spec):
    instance = generate("line", orders=12)
    best = solve(instance, "exact")
    assert solve(instance, spec, iterations=1, initial=best.sequence).cost <= best.cost


def test_a_search_starts_from_the_initial_sequence():
    instance = generate("line", orders=12, fixed=2)
    start = solve(instance, "lpt").sequence
    first = solve(instance, "tabu", iterations=1, initial=start, trace=True).sequence
    assert sum(a != b for a, b in zip(start, first, strict=True)) == 2


@pytest.mark.parametrize("spec", EXACT)
def test_exact_solvers_prove_every_pitfall(spec):
    for name, optimum in PITFALLS.items():
        result = solve(pitfall(name), spec)
        assert (str(result.objective), result.status) == (optimum, "optimal"), name


@pytest.mark.parametrize("spec", HEURISTICS)
def test_heuristics_give_a_checked_result_on_every_pitfall(spec):
    for name, optimum in PITFALLS.items():
        instance = pitfall(name)
        result = solve(instance, spec, iterations=20)
        assert result.cost >= instance.to_cost(optimum), name
        assert result.status == ("feasible" if result.cost else "optimal")


@pytest.mark.parametrize("spec", HEURISTICS)
def test_the_checker_confirms_each_claim_on_mixed_features(spec):
    for seed in range(40):
        instance = random_plant(seed, max_orders=30, huge=False) if seed % 2 else plain(seed, 30)
        assert len(solve(instance, spec, iterations=4).sequence) == len(instance.orders)


@pytest.mark.parametrize("spec", ["auto", *SEARCHES])
def test_searches_find_the_optimum_of_tiny_instances(spec):
    iterations = {"auto": 50, "memetic": 20}.get(spec, 300)
    for seed in range(40):
        instance = random_instance(seed, max_orders=5)
        assert solve(instance, spec, iterations=iterations).cost == enumerated_optimum(instance), (
            seed
        )


@pytest.mark.parametrize("spec", ["auto", *SEARCHES])
def test_an_iteration_budget_and_a_seed_fix_the_result(spec):
    instance = generate("line", orders=40)
    first, again = (solve(instance, spec, iterations=60, seed=7) for _ in range(2))
    assert (first.sequence, first.evaluations) == (again.sequence, again.evaluations)
    assert first.iterations == 60


def test_more_threads_are_repeatable_and_better_on_the_whole():
    instance, gain = generate("line", orders=60, machines=10), 0
    for seed in range(6):
        one, two, again = (solve(instance, iterations=60, seed=seed, threads=n) for n in (1, 2, 2))
        assert two.sequence == again.sequence
        gain += one.cost - two.cost
    assert gain > 0


@pytest.mark.parametrize("threads", [1, 2])
def test_auto_stops_at_once_at_zero(threads):
    loose = generate("line", orders=60, tightness=0, due_range=0.3)
    result = solve(loose, iterations=10**9, threads=threads)
    assert (result.cost, result.status) == (0, "optimal")
    assert result.iterations < 100


@pytest.mark.parametrize("spec", ["auto", "neh", "atcs", "tabu", *SEARCHES])
def test_a_limit_that_is_over_at_the_start_still_gives_a_schedule(spec):
    assert solve(generate("line", orders=300), spec, time_limit=1e-9).status == "feasible"


@pytest.mark.parametrize(
    ("spec", "threads"), [("auto", 2), ("ig", 1), ("memetic", 1), ("tabu:moves=swap", 1)]
)
def test_ctrl_c_hands_over_the_best_so_far(monkeypatch, spec, threads):
    instance, count = generate("line", orders=50), Run.count
    solve(instance, spec, iterations=30)  # compile first

    def count_then_interrupt(run, *args, **kwargs):
        count(run, *args, **kwargs)
        if run.iterations >= 5 and threading.current_thread() is threading.main_thread():
            os.kill(os.getpid(), signal.SIGINT)

    monkeypatch.setattr(Run, "count", count_then_interrupt)
    with pytest.raises(Interrupted) as stop:
        solve(instance, spec, time_limit=60, threads=threads)
    assert stop.value.result.cost < solve(instance, "edd").cost
