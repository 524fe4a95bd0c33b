"""Summaries and curves against examples that are worked by hand in the comments."""

import math
from decimal import Decimal

import numpy as np
import pandas as pd
import pytest
from made_up import runs_of
from pytest import approx
from scipy import stats

from shopbench.bench.statistics import curves, scored, summary
from shopbench.bench.statistics.summaries import bootstrap_intervals


def rows(runs):
    return summary(runs).set_index("solver").to_dict("index")


def test_a_worked_example():
    runs = runs_of({"b": [120, 260, 50], "a": [[100, 110], 200, 75]}, [100, 200, 50])
    assert list(rows(runs)) == ["a", "b"]
    a, b = rows(runs).values()
    # Gaps: a has 5%, 0 and 50%; b has 20%, 30% and 0. Pooling a's four runs would give 15%.
    assert (a["mean_gap"], a["median_gap"]) == approx((0.55 / 3, 0.05))
    assert (b["mean_gap"], b["median_gap"]) == approx((0.5 / 3, 0.2))
    assert (a["at_optimum"], b["at_optimum"]) == approx((1.5 / 3, 1 / 3))
    # Indices: a has (0 + 10/20) / 2, 0 and 1; b has 1, 1 and 0.
    assert (a["rdi"], b["rdi"]) == approx((1.25 / 3, 2 / 3))
    assert (a["wins"], a["ties"], a["losses"], a["mean_rank"]) == approx((2, 0, 1, 4 / 3))
    assert (a["instances"], a["runs"], a["failed"], a["time_to_best"]) == (3, 4, 0, 0.5)


def test_a_reference_of_zero_is_counted_and_shown_as_an_excess():
    a, b, _ = rows(runs_of({"a": [0, 110], "b": [[8, 0], 110], "c": [16, 200]}, [0, 100])).values()
    assert a["mean_gap"] == b["mean_gap"] == approx(0.1)
    assert (a["zero_reference_runs"], a["mean_excess"]) == (1, 0)
    assert (b["zero_reference_runs"], b["mean_excess"]) == (2, 4)
    assert (a["rdi"], b["rdi"]) == approx((0.1 / 2, (0.25 + 0.1) / 2))


def test_a_failed_run_is_worse_than_the_worst_solution():
    poor, flaky = rows(runs_of({"flaky": [100, None], "poor": [100, 150]}, [100, 100])).values()
    assert (flaky["failed"], flaky["losses"], flaky["at_optimum"]) == (1, 1, 0.5)
    assert (flaky["mean_gap"], poor["mean_gap"]) == (1.0, 0.25)  # charged 2 × 150
    assert flaky["time_to_best"] == 0.75  # charged the time limit
    assert flaky["primal_integral"] == 0.75


@pytest.mark.parametrize("reference", [None, 0, 7])
def test_failing_never_reaches_a_reference(reference):
    alone = rows(runs_of({"a": [None]}, [reference]))["a"]
    assert (alone["failed"], alone["rdi"], alone["at_reference"]) == (1, 1, 0)
    assert not alone["at_optimum"] > 0


def test_failing_loses_to_an_objective_of_zero():
    assert rows(runs_of({"a": [None], "b": [0]}))["b"]["wins"] == 1


def test_only_a_proof_makes_an_optimum():
    runs = runs_of({"a": [10, 20], "b": [10, 25]})
    assert math.isnan(rows(runs)["a"]["at_optimum"])
    runs.loc[0, "status"] = "optimal"
    a, b = rows(runs).values()
    assert (a["known_optima"], a["proven"], b["proven"], b["at_optimum"]) == (1, 0.5, 0, 1)
    assert b["mean_gap"] == 0.125


def test_the_primal_integral():
    runs = runs_of({"a": [100]}, [100], time_limit=10.0)
    runs["history"] = [[[1, 400], [3, 200], [7, 100]]]
    # 1 for a second, 3/4 for two, 1/2 for four, then 0.
    assert rows(runs)["a"]["primal_integral"] == approx(4.5 / 10)
    gaps = curves.convergence(runs)["a"]
    assert [gaps.asof(seconds) for seconds in (0.9, 2, 5, 9)] == [1, 0.75, 0.5, 0]


def test_objectives_beyond_a_float_still_differ():
    huge = Decimal(2**60) + Decimal("0.5")
    a, b = rows(runs_of({"b": [huge + 1], "a": [huge]}, [huge])).values()
    assert (a["wins"], a["at_optimum"], b["at_optimum"]) == (1, 1, 0)


def test_equal_means_tie_whatever_the_rounding():
    assert rows(runs_of({"a": [[0.1, 0.2]], "b": [0.15]}, [0]))["a"]["ties"] == 1


def test_free_order_is_not_compared_with_one_sequence():
    runs = runs_of({"free": [80], "common": [100]}, free_order=[True, False])
    assert [(row["mean_gap"], row["losses"]) for row in rows(runs).values()] == [(0, 0), (0, 0)]


def test_ranks_cover_the_instances_that_all_ran():
    table = rows(runs_of({"a": [2, 5, 5], "b": [1, [], []]}))
    assert [(name, row["mean_rank"]) for name, row in table.items()] == [("b", 1), ("a", 2)]


def test_by_size_and_family():
    runs = runs_of({"a": [110, 130, 150]}, [100] * 3, orders=[10, 20, 10], family=list("xxy"))
    assert list(summary(runs, "orders")["mean_gap"]) == approx([0.3, 0.3])
    assert list(summary(runs, "family")["mean_gap"]) == approx([0.2, 0.5])


@pytest.mark.parametrize(
    ("limits", "names"),
    [([1, 5, 1, 5], ["1 s", "5 s"]), ([0.5, 1.5, 1, 3], ["n·m·10 ms", "n·m·30 ms"])],
)
def test_budgets_are_not_averaged_as_seeds(limits, names):
    runs = runs_of({"a": [[9, 7], [9, 7]]}, time_limit=limits)
    assert list(scored(runs)["solver"]) == [f"a ({name})" for name in names] * 2


@pytest.mark.parametrize(("which", "statistic"), [(0, np.mean), (1, np.median)])
def test_intervals_agree_with_scipy(which, statistic):
    values = np.random.default_rng(3).gamma(4, size=200)
    expected = stats.bootstrap([values], statistic, method="percentile", random_state=1)
    interval = bootstrap_intervals(pd.Series(values))[which]
    assert interval == approx(tuple(expected.confidence_interval), rel=0.015)
    assert interval == bootstrap_intervals(pd.Series(values[::-1]))[which]


def test_more_seeds_do_not_narrow_an_interval():
    one, many = (rows(runs_of({"a": [[k] * n for k in (10, 12, 19)]}, [10] * 3)) for n in (1, 9))
    assert one["a"]["mean_gap_high"] == approx(many["a"]["mean_gap_high"]) == 0.9


def test_the_performance_profile():
    shares = curves.performance_profile(runs_of({"a": [10, 30, 0, None], "b": [20, 10, 5, 8]}))
    assert shares.to_dict("index") == {
        1: {"a": 0.5, "b": 0.5},
        2: {"a": 0.5, "b": 0.75},
        3: {"a": 0.75, "b": 0.75},
    }


def test_proofs_against_time():
    runs = runs_of({"a": [1, 2, 3, 4]}, status=["optimal"] * 3 + ["feasible"], runtime=[1, 2, 8, 9])
    shares = curves.proofs(runs)["a"]
    assert [shares.asof(seconds) for seconds in (0.9, 1.5, 5, 9)] == [0, 0.25, 0.5, 0.75]
