"""Analyse a full factorial experiment that is blocked by instance.

`responses` has one row for each instance and setting: a column per factor, BLOCK and RESPONSE.
No parameter can have either name, since neither is an identifier.
"""

from itertools import combinations

import numpy as np
import pandas as pd

BLOCK = "(instance)"
RESPONSE = "(rdi)"
RESIDUAL = "(residual)"
_ROUNDING = 1e-18  # a sum of squares below this is left by arithmetic, and not by the data


def factors_of(responses: pd.DataFrame) -> list[str]:
    return [column for column in responses.columns if column not in (BLOCK, RESPONSE)]


def anova(responses: pd.DataFrame) -> pd.DataFrame:
    """The analysis of variance: main effects, interactions of two factors, blocks, the rest.

    `share` is a term's part of the variation within instances.
    """
    from scipy import stats

    effects = _effects(responses)
    levels = responses.nunique()
    freedoms = [int(np.prod([levels[name] - 1 for name in term])) for term in effects]
    rest = responses[RESPONSE] - responses[RESPONSE].mean() - sum(effects.values())
    table = pd.DataFrame(
        {
            "term": [*(" × ".join(term) for term in effects), RESIDUAL],
            "df": [*freedoms, len(responses) - 1 - sum(freedoms)],
            "sum_of_squares": [float((part**2).sum()) for part in (*effects.values(), rest)],
        }
    )
    squares = table["sum_of_squares"].where(table["sum_of_squares"] > _ROUNDING, 0.0)
    mean_squares = squares / table["df"].where(table["df"] > 0)
    table["sum_of_squares"] = squares
    table["F"] = (mean_squares / mean_squares.iloc[-1]).where(table["term"] != RESIDUAL)
    table["p"] = stats.f.sf(table["F"], table["df"], table["df"].iloc[-1])
    within = squares.where(table["term"] != BLOCK)
    return table.assign(share=within / within.sum())


def main_effects(responses: pd.DataFrame) -> pd.DataFrame:
    """Each level's mean, its effect (the mean less the grand mean), and a 95% margin of error.

    The margin comes from how the effect varies between instances.
    """
    from scipy import stats

    centred = responses[RESPONSE] - _means(responses, BLOCK)
    blocks = responses[BLOCK].nunique()
    tables = []
    for factor in factors_of(responses):
        cells = centred.groupby([responses[factor], responses[BLOCK]], sort=False).mean()
        levels = cells.groupby(level=0, sort=False)
        effect, margin = levels.mean(), levels.sem() * stats.t.ppf(0.975, blocks - 1)
        mean = effect + responses[RESPONSE].mean()
        columns = {"level": effect.index, "mean": mean, "effect": effect, "margin": margin}
        tables.append(pd.DataFrame({"factor": factor} | columns))
    return pd.concat(tables, ignore_index=True)


def interaction(responses: pd.DataFrame, first: str, second: str) -> pd.DataFrame:
    """The mean response, with a row per level of `first` and a column per level of `second`."""
    return responses.pivot_table(RESPONSE, index=first, columns=second, sort=False)


def settings(responses: pd.DataFrame) -> pd.DataFrame:
    """Each setting's observed mean and the mean that the model fits to it, best fit first.

    The fit draws on all runs, so luck sways it less than it does a setting's own mean.
    """
    factors = factors_of(responses)
    fitted = responses[RESPONSE].mean() + sum(_effects(responses).values())
    table = responses.assign(**{"(fitted)": fitted}).groupby(factors, sort=False)
    means = table[["(fitted)", RESPONSE]].mean().round(12).reset_index()
    return means.sort_values(["(fitted)", RESPONSE], kind="stable", ignore_index=True)


def _effects(responses: pd.DataFrame) -> dict[tuple[str, ...], "pd.Series[float]"]:
    """Each term's part in each response.

    The design is balanced, so the terms are orthogonal and least squares comes down to means.
    That needs no model matrix, which would grow with the square of the number of instances.
    """
    grand, factors = responses[RESPONSE].mean(), factors_of(responses)
    effects: dict[tuple[str, ...], pd.Series[float]]
    effects = {(factor,): _means(responses, factor) - grand for factor in factors}
    for first, second in combinations(factors, 2):
        additive = grand + effects[first,] + effects[second,]
        effects[first, second] = _means(responses, first, second) - additive
    return effects | {(BLOCK,): _means(responses, BLOCK) - grand}


def _means(responses: pd.DataFrame, *columns: str) -> "pd.Series[float]":
    return responses.groupby(list(columns))[RESPONSE].transform("mean")
