"""The solvers' means with Tukey's intervals, as in the means plot of flow-shop papers."""

import functools
import math
from typing import Literal

import numpy as np
import pandas as pd

from .comparison import LEVEL
from .deviations import PROBLEM
from .scores import per_instance

#: The relative percentage deviation, or the relative deviation index.
Measure = Literal["rpd", "rdi"]

_COLUMNS = [*PROBLEM, "solver", "instances", "mean", "low", "high", "F", "p"]


def means(runs: pd.DataFrame, measure: Measure = "rpd") -> pd.DataFrame:
    """A row for each solver on each objective, best first, over the instances that all ran.

    `F` and `p` are those of the analysis of variance with the instances as blocks, so that what
    makes an instance hard for all is not taken for noise. `low` to `high` spans Tukey's honestly
    significant difference: two solvers differ at the 5% level just if theirs do not overlap.
    """
    cells = per_instance(runs)
    cells["value"] = {"rpd": 100 * cells["charged_gap"], "rdi": cells["rdi"]}[measure]
    rows = []
    for problem, own in cells.groupby(PROBLEM):
        table = own.pivot(index="problem", columns="solver", values="value").dropna()
        margin, *test = _analysis(table)
        for solver, mean in table.mean().dropna().sort_values(kind="stable").items():
            rows.append((*problem, solver, len(table), mean, mean - margin, mean + margin, *test))
    return pd.DataFrame(rows, columns=_COLUMNS)


def _analysis(table: pd.DataFrame) -> tuple[float, float, float]:
    """Half an interval, F and p, from a row for each instance and a column for each solver."""
    from scipy import stats

    instances, solvers = table.shape
    if not (instances > 1 and solvers > 1):
        return math.nan, math.nan, math.nan
    within = table.to_numpy(float) - table.to_numpy(float).mean(axis=1, keepdims=True)
    effects, freedom = within.mean(axis=0), (instances - 1) * (solvers - 1)
    error = float(np.sum((within - effects) ** 2)) / freedom
    explained = instances * float(np.sum(effects**2)) / (solvers - 1)
    ratio = explained / error if error else math.inf if explained else 0.0
    difference = _critical_range(solvers, freedom) * math.sqrt(error / instances)
    return difference / 2, ratio, float(stats.f.sf(ratio, solvers - 1, freedom))


@functools.cache
def _critical_range(solvers: int, freedom: int) -> float:
    """SciPy integrates for it, which takes a while."""
    from scipy import stats

    return float(stats.studentized_range.isf(LEVEL, solvers, freedom))
