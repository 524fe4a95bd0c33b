"""Changeover time as the objective, and as the second objective."""

import pytest
from plants import any_shop, changeover_optimum, random_plant, with_features

from shopbench.instances import InputError, check, generate
from shopbench.instances.model.features import Feature
from shopbench.instances.schedule.schedule import changeover_time
from shopbench.solvers import solve
from support import DATA

COMMON = [feature for feature in Feature if feature != Feature.FREE_SEQUENCING]


def both(instance, schedule):
    return check(instance, schedule), changeover_time(instance, schedule)


@pytest.mark.parametrize("seed", range(60))
def test_both_objectives_equal_enumeration(seed):
    """benchmarks/planning.py does the same on 500."""
    instance = any_shop(seed, COMMON, max_orders=5, changeovers=True)
    result = solve(instance, then="changeover_time")
    assert both(instance, result.schedule) == changeover_optimum(instance)
    assert result.status == "optimal"


@pytest.mark.parametrize("spec", ["auto", "exact", "edd", "ig"])
def test_as_the_objective_it_is_proven_or_at_least_rightly_counted(spec):
    for seed in range(24):
        features = COMMON if seed % 2 else [Feature.SHARED_MACHINES, Feature.FIXED, Feature.SET_UP]
        options = {"max_orders": 5, "changeovers": True, "objective": "changeover_time"}
        instance = any_shop(seed, features, **options)
        result, least = solve(instance, spec, iterations=30), changeover_optimum(instance)[1]
        assert result.cost == changeover_time(instance, result.schedule) >= least
        assert (result.cost_bound or 0) <= least
        if spec in ("auto", "exact"):
            assert result.status == "optimal", seed


@pytest.mark.parametrize("seed", range(12))
def test_cpsat_proves_the_least_changeover_time(seed):
    features = {Feature.CHANGEOVERS, Feature.SKIPS, Feature.SET_UP, Feature.CALENDARS}
    features |= {Feature.UNITS, Feature.FREE_SEQUENCING} if seed % 2 else {Feature.SHARED_MACHINES}
    options = {"orders": 3, "max_operations": 2, "huge": False, "objective": "changeover_time"}
    instance = with_features(features, seed, **options)
    result = solve(instance, "cpsat", threads=1)
    assert (result.status, result.cost) == ("optimal", changeover_optimum(instance)[0])


def test_with_nothing_late_the_sauce_line_is_cleaned_little():
    sauces = DATA / "typed" / "sauces.xlsx"
    assert solve(sauces, iterations=50).changeover_time > 2000
    result = solve(sauces, iterations=400, then="changeover_time")
    assert (result.objective, result.status) == (0, "optimal")
    assert result.changeover_time <= 20 * 60 + 45


def test_the_second_phase_keeps_to_the_budget_and_repeats_itself():
    instance = generate("line", orders=30, machines=3, seed=4)
    first, again = (solve(instance, iterations=40, then="changeover_time") for _ in range(2))
    assert (first.sequence, first.iterations) == (again.sequence, 40)
    assert first.cost <= solve(instance, iterations=34).cost


@pytest.mark.parametrize("seed", [1347, 1388])
def test_a_fixed_order_goes_to_the_unit_that_saves_changeovers(seed):
    instance = any_shop(seed, max_orders=3, max_operations=2, changeovers=True)
    result = solve(instance, iterations=100, then="changeover_time")
    assert both(instance, result.schedule) == changeover_optimum(instance)


def test_another_second_objective_is_refused():
    with pytest.raises(InputError, match="expected changeover_time or none"):
        solve(random_plant(1), then="makespan")


@pytest.mark.parametrize("seed", range(12))
def test_both_objectives_equal_enumeration_under_free_sequencing(seed):
    instance = random_plant(seed, 3, max_operations=2, huge=False, changeovers=True, free=True)
    result = solve(instance, iterations=100, then="changeover_time")
    assert both(instance, result.schedule) == changeover_optimum(instance)
