"""Significance tests against hand calculation, enumeration and statsmodels."""

import itertools
import math

import numpy as np
import pandas as pd
import pytest
from made_up import runs_of
from pytest import approx
from statsmodels.formula.api import ols
from statsmodels.stats.anova import AnovaRM, anova_lm

from shopbench.bench.statistics import factorial, friedman, pairwise
from shopbench.bench.statistics.comparison import duel, signed_ranks
from shopbench.bench.statistics.factorial import BLOCK, FITTED, RESIDUAL, RESPONSE


def test_friedman_by_hand():
    test = friedman(runs_of({"a": [1, 1, 1, 2], "b": [2, 2, 3, 1], "c": [3, 3, 2, 3]}))
    # Rank sums 5, 8 and 11: 12 / (4·3·4) · 210 − 3·4·4. With 2 degrees of freedom, p = e^(−χ²/2).
    assert test == approx((4.5, math.exp(-2.25), 3, 4))


def test_friedman_with_ties_seeds_and_a_failure():
    test = friedman(runs_of({"a": [[1, 3], 1], "b": [2, 2], "c": [5, None]}))
    # Rank sums 2.5, 3.5 and 6: (12 / 24 · 54.5 − 24) / (1 − 6 / 48).
    assert test.statistic == approx(3.25 / 0.875)


def test_equal_solvers_do_not_differ():
    runs = runs_of(dict.fromkeys("abc", (0, 4, 4)))
    assert friedman(runs).p == 1
    assert list(pairwise(runs)["p_holm"]) == [1, 1, 1]


def test_too_little_to_test():
    assert friedman(runs_of({"a": [1, 2], "b": [2, 3]})) is None
    assert friedman(runs_of({"a": [1], "b": [2], "c": [3]})) is None
    assert pairwise(runs_of({"a": [1, []], "b": [[], 2]})).empty


def test_wilcoxon_and_holm_by_hand():
    close = [99, 102, 103, 104, 105, 106, 107, 108]
    pairs = pairwise(runs_of({"far": [200] * 8, "close": close, "best": [100] * 8}))
    pairs = pairs.set_index(["solver", "rival"])
    # Of the 256 ways to sign 8 ranks, one has a sum of 0 and one a sum of 1.
    duel = pairs.loc["best", "close"]
    assert list(duel[["wins", "ties", "losses", "statistic", "p"]]) == [7, 0, 1, 1, 4 / 256]
    assert list(pairs.loc["best", "far"][["p", "lead"]]) == [2 / 256, 0.5]
    # Holm: 3 · 2/256, then 2 · 2/256 and 1 · 4/256, both raised to the first.
    assert list(pairs["p_holm"]) == approx([6 / 256] * 3)


def test_a_duel_is_told_from_the_side_of_its_first_solver():
    runs = runs_of({"a": [20, 5, 8, 1], "b": [10, 5, 4, []]})
    behind = duel(runs, "a", "b")
    assert behind == ("a", "b", 3, 0, 1, 2, approx(-1 / 3), 0, 0.5, False)
    assert behind.reversed() == duel(runs, "b", "a")


def test_seeds_are_not_evidence():
    assert list(pairwise(runs_of({"a": [[1] * 50] * 2, "b": [[2] * 50] * 2}))["p"]) == [0.5]


def test_a_pair_does_not_depend_on_the_units_of_an_instance():
    small, large = (runs_of({"a": [k, 10, 10], "b": [0.9 * k, 15, 20]}) for k in (10, 10**6))
    assert pairwise(small)["statistic"].item() == pairwise(large)["statistic"].item() == 1


@pytest.mark.parametrize("seed", range(8))
def test_exact_p_with_ties_and_zeros_is_that_of_enumeration(seed):
    differences = np.random.default_rng(seed).integers(-3, 5, 11).astype(float)
    sizes = [abs(value) for value in differences if value]
    ranks = [sum(other < size for other in sizes) + (sizes.count(size) + 1) / 2 for size in sizes]
    positive = sum(itertools.compress(ranks, differences[differences != 0] > 0))
    signs = itertools.product((0, 1), repeat=len(ranks))
    distances = np.abs(np.array(list(signs)) @ ranks - sum(ranks) / 2)
    p = np.mean(distances >= abs(positive - sum(ranks) / 2))
    assert signed_ranks(differences) == approx((positive, sum(ranks) - positive, p))


def test_many_differences_take_the_normal_approximation():
    differences = np.arange(1.0, 61) * np.where(np.arange(60) < 35, -1, 1)
    z = (60 * 61 / 4 - 35 * 36 / 2) / math.sqrt(60 * 61 * 121 / 24)
    assert signed_ranks(differences)[2] == approx(math.erfc(z / math.sqrt(2)))


def design(blocks, response, **factors):
    table = pd.DataFrame(
        itertools.product(range(blocks), *factors.values()), columns=[BLOCK, *factors]
    )
    return table.assign(**{RESPONSE: response})


def test_anova_agrees_with_statsmodels():
    noise = np.random.default_rng(1).random(5 * 12)
    responses = design(5, noise, a="xy", b="uvw", c="pq")
    table = factorial.anova(responses).set_index("term")
    data = responses.rename(columns={BLOCK: "block", RESPONSE: "y"})
    model = ols("y ~ (a + b + c) ** 2 + C(block)", data).fit()
    names = {"C(block)": BLOCK, "Residual": RESIDUAL}
    for term, row in anova_lm(model).iterrows():
        own = table.loc[names.get(term, term.replace(":", " × "))]
        assert (own["df"], own["sum_of_squares"]) == approx((row["df"], row["sum_sq"]))
    for term, row in AnovaRM(data, "y", "block", list("abc")).fit().anova_table[:-1].iterrows():
        assert list(table.loc[term.replace(":", " × "), ["F", "df", "error_df", "p"]]) == approx(
            list(row)
        )
    fitted = model.fittedvalues.groupby([data[name] for name in "abc"]).mean().sort_values()
    assert list(factorial.settings(responses)[FITTED]) == approx(list(fitted))


def test_effects_by_hand():
    responses = design(2, [0, 0.2, 0.4, 1, 0, 0.2, 0.2, 0.4], a="xy", b="uv")
    effects = factorial.main_effects(responses)
    assert list(effects["mean"]) == approx([0.1, 0.5, 0.15, 0.45])
    assert list(effects["effect"]) == approx([-0.2, 0.2, -0.15, 0.15])
    # x has the effects −0.3 and −0.1: a standard error of 0.1, and t = 12.706 for one degree.
    assert effects["margin"][0] == approx(1.2706, abs=1e-4)
    assert factorial.interaction(responses, "a", "b").loc["y", "v"] == approx(0.7)


@pytest.mark.parametrize("responses", [design(1, [0, 1], a="xy"), design(3, 0.1, a="xy", b="uv")])
def test_no_evidence_gives_no_p(responses):
    assert factorial.anova(responses)["p"].isna().all()
