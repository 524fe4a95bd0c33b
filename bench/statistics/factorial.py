"""Analyse a full factorial experiment that is blocked by instance.

`responses` has one row for each instance and setting: a column per factor, BLOCK and RESPONSE.
No parameter can have either name, since neither is an identifier.
"""

import math
from collections.abc import Sequence
from itertools import combinations
from typing import Any

import pandas as pd

BLOCK = "(instance)"
RESPONSE = "(rdi)"
RESIDUAL = "(residual)"
FITTED = "(fitted)"
_ROUNDING = 1e-18  # a sum of squares below this is left by arithmetic, and not by the data


def factors_of(responses: pd.DataFrame) -> list[str]:
    return [column for column in responses.columns if column not in (BLOCK, RESPONSE)]


def anova(responses: pd.DataFrame) -> pd.DataFrame:
    """The analysis of variance: main effects, interactions of two factors, blocks, the rest.

    A term is tested against how much it varies between instances, as for repeated measures. The
    pooled residual would take many runs on a few instances for evidence about new instances.
    `share` is a term's part of the variation within instances.
    """
    from scipy import stats

    levels, effects = responses.nunique(), _effects(responses)
    rows: list[dict[str, Any]] = []
    for term, effect in effects.items():
        df = math.prod(levels[name] - 1 for name in term)
        row = {"term": " × ".join(term), "df": df, "sum_of_squares": _squared(effect)}
        if term != (BLOCK,) and levels[BLOCK] > 1:
            error_df = df * (levels[BLOCK] - 1)
            error = _squared(_effect(responses, (*term, BLOCK))) / error_df
            row |= {"error_df": error_df, "error": error}
        rows.append(row)
    rest = responses[RESPONSE] - responses[RESPONSE].mean() - sum(effects.values())
    df = len(responses) - 1 - sum(row["df"] for row in rows)
    rows.append({"term": RESIDUAL, "df": df, "sum_of_squares": _squared(rest)})

    table = pd.DataFrame(rows).reindex(
        columns=["term", "df", "sum_of_squares", "error_df", "error"]
    )
    table["F"] = table["sum_of_squares"] / table["df"] / table.pop("error")
    table["p"] = stats.f.sf(table["F"], table["df"], table["error_df"])
    within = table["sum_of_squares"].where(table["term"] != BLOCK)
    return table.assign(share=within / within.sum())


def main_effects(responses: pd.DataFrame) -> pd.DataFrame:
    """Each level's mean, its effect (the mean less the grand mean), and a 95% margin of error.

    The margin comes from how the effect varies between instances.
    """
    from scipy import stats

    centred = responses[RESPONSE] - _means(responses[RESPONSE], responses, [BLOCK])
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
    table = responses.assign(**{FITTED: fitted}).groupby(factors, sort=False)
    means = table[[FITTED, RESPONSE]].mean().round(12).reset_index()
    return means.sort_values([FITTED, RESPONSE], kind="stable", ignore_index=True)


def _effects(responses: pd.DataFrame) -> dict[tuple[str, ...], "pd.Series[float]"]:
    factors = factors_of(responses)
    terms = [*combinations(factors, 1), *combinations(factors, 2), (BLOCK,)]
    return {term: _effect(responses, term) for term in terms}


def _effect(responses: pd.DataFrame, term: tuple[str, ...]) -> "pd.Series[float]":
    """A term's part in each response: its cells' means, centred along each of its factors.

    The design is balanced, so the terms are orthogonal and least squares comes down to means.
    That needs no model matrix, which would grow with the square of the number of instances.
    """
    effect = _means(responses[RESPONSE], responses, term)
    for factor in term:
        effect -= _means(effect, responses, [other for other in term if other != factor])
    return effect


def _means(
    values: "pd.Series[float]", responses: pd.DataFrame, by: Sequence[str]
) -> "pd.Series[float]":
    """For each row, the mean over the rows that agree with it in the columns `by`."""
    return values.groupby([responses[name] for name in by] or (lambda _: 0)).transform("mean")


def _squared(values: "pd.Series[float]") -> float:
    total = float((values**2).sum())
    return total if total > _ROUNDING else 0.0
