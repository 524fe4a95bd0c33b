"""The statistics of a table from elsewhere, against SciPy and statsmodels."""

import io
import itertools

import numpy as np
import pandas as pd
import pytest
from made_up import runs_of
from scipy import stats
from statsmodels.formula.api import ols
from statsmodels.stats.anova import anova_lm
from statsmodels.stats.multitest import multipletests

from shopbench import bench
from shopbench.bench import statistics
from shopbench.bench.statistics import curves
from shopbench.bench.statistics.basis import basis
from shopbench.instances import InputError

SOLVERS = {"A": 0.010, "B": 0.014, "C": 0.030, "D": 0.011}


def plain(instances=24, seed=0):
    random = np.random.default_rng(seed)
    rows = []
    for number in range(instances):
        reference, hardness = random.integers(500, 5000), random.uniform(0, 0.05)
        for (solver, gap), run in itertools.product(SOLVERS.items(), (1, 2, 3)):
            objective = reference * (1 + gap + hardness + random.normal(0, 0.01))
            rows.append((number, solver, run, objective, reference, "xy"[number % 2]))
    return pd.DataFrame(
        rows, columns=["instance", "solver", "seed", "objective", "reference", "set"]
    )


def means_of(table, value="objective"):
    table = table.assign(rpd=100 * (table["objective"] / table["reference"] - 1))
    return table.pivot_table(value, "instance", "solver")


def test_the_arpd_is_the_mean_over_seeds_and_instances_in_any_group():
    table = plain()
    found = statistics.arpd(table, by="set")
    for rows, runs in (found["overall"], table), (found["set"] == "x", table.query("set == 'x'")):
        values = found[rows.fillna(False)].set_index("solver")["arpd"]
        assert dict(values) == pytest.approx(dict(means_of(runs, "rpd").mean()))


def test_the_rdi_places_a_run_between_the_best_and_the_worst():
    table = plain().drop(columns="reference")
    on = table.groupby("instance")["objective"].transform
    index = (table["objective"] - on("min")) / (on("max") - on("min"))
    found = statistics.rdi(table).set_index("solver")["rdi"]
    assert dict(found) == pytest.approx(dict(index.groupby(table["solver"]).mean()))


def test_friedmans_test_is_that_of_scipy():
    expected = stats.friedmanchisquare(*means_of(plain()).to_numpy().T)
    assert statistics.friedman(plain())[:2] == pytest.approx(tuple(expected))


@pytest.mark.parametrize("instances", [24, 70])
@pytest.mark.parametrize("control", [None, "B"])
def test_the_duels_are_those_of_scipy_with_the_correction_of_statsmodels(control, instances):
    means, found = means_of(plain(instances)), statistics.pairwise(plain(instances), control)
    sides = zip(found["solver"], found["rival"], strict=True)
    ps = [
        stats.wilcoxon((means[a] - means[b]) / means[[a, b]].max(axis=1)).pvalue for a, b in sides
    ]
    assert len(ps) == (3 if control else 6)
    assert list(found["p"]) == pytest.approx(ps)
    assert list(found["p_holm"]) == pytest.approx(multipletests(ps, method="holm")[1])


def test_the_intervals_are_tukeys_from_the_blocked_analysis_of_statsmodels():
    cells = means_of(plain(), "rpd").stack().rename("rpd").reset_index()
    model = ols("rpd ~ C(solver) + C(instance)", cells).fit()
    found, test = statistics.means(plain()).set_index("solver"), anova_lm(model).loc["C(solver)"]
    assert dict(found["mean"]) == pytest.approx(dict(cells.groupby("solver")["rpd"].mean()))
    assert tuple(found.loc["A", ["F", "p"]]) == pytest.approx((test["F"], test["PR(>F)"]))
    # Two means that are an interval's width apart are just significant.
    ratio = (found["high"] - found["low"])["A"] / (model.bse["C(solver)[T.B]"] / 2**0.5)
    assert stats.studentized_range.sf(ratio, 4, model.df_resid) == pytest.approx(0.05)


def test_three_columns_suffice_and_no_time_is_made_up():
    table = pd.DataFrame(
        {"instance": [1, 1, 2, 2], "solver": [*"abab"], "objective": [8, 10, 5, 4]}
    )
    found = statistics.summary(table).set_index("solver")
    assert dict(found["mean_gap"]) == {"a": 0.125, "b": 0.125}
    assert found[["time_to_best", "primal_integral", "runtime"]].isna().all(axis=None)
    assert basis(table) == "Gaps go to the best objective in the table."
    with pytest.raises(InputError, match="lacks objective"):
        statistics.summary(table.drop(columns="objective"))


@pytest.mark.parametrize("name", ["mine", "problem", "rank", "seed"])
def test_a_column_of_the_users_can_be_grouped_by_whatever_its_name(name):
    table = plain(4).assign(**{name: lambda rows: rows["seed"] % 2})
    found = statistics.summary(table, by=name)
    assert found.groupby(name)["runs"].sum().to_dict() == {0: 16, 1: 32}
    assert set(found["instances"]) == {4}
    with pytest.raises(InputError, match="did you mean 'set'"):
        statistics.summary(table, by="sets")


def test_runs_that_went_through_csv_give_the_same_summary():
    runs = bench.run(["case10", "case10-shared"], ["edd", "spt"], progress=False)
    for frame in runs, statistics.scored(runs):
        again = pd.read_csv(io.StringIO(frame.to_csv()))
        expected = statistics.summary(runs)
        pd.testing.assert_frame_equal(statistics.summary(again), expected, check_dtype=False)


def test_objectives_are_never_pooled(caplog):
    one, other = plain(9).assign(objective_name="makespan"), plain(8, 1)
    both = pd.concat([one, other.assign(objective_name="tardiness")])
    for measure in statistics.pairwise, statistics.summary, statistics.means, statistics.arpd:
        alone, found = measure(one), measure(both).query("objective_name == 'makespan'")
        pd.testing.assert_frame_equal(found[list(alone)], alone, check_dtype=False)
    assert statistics.friedman(both) == statistics.friedman(one)
    assert "takes only makespan" in caplog.text


def test_the_basis_names_what_the_gaps_leave_out():
    runs = runs_of(
        {"a": [9, 3, 7]}, [10, 0, None], reference_kind="published", reference_source="X"
    )
    assert statistics.summary(runs)["mean_gap"].item() == pytest.approx(-0.1)
    assert basis(runs) == (
        "Gaps go to the published values (X). They leave out 1 instance with a reference of zero "
        "and 1 instance without a reference."
    )


def test_progress_goes_by_the_share_of_each_runs_own_budget():
    runs = runs_of({"a": [110, 100]}, [100, 100], time_limit=[1.0, 10.0])
    runs["history"] = [[[0.1, 150], [0.5, 110]], [[2, 130], [8, 100]]]
    gaps = curves.progress(runs)["a"]
    found = [gaps.loc[share:].iloc[0] for share in (0.05, 0.3, 0.6, 0.9)]
    assert found == pytest.approx([np.nan, 0.4, 0.2, 0.05], nan_ok=True)
