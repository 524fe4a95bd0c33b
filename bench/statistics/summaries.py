"""Each solver's results in one row."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from .columns import as_given, grouping
from .scores import per_instance, scored

Interval = tuple[float, float]

_RESAMPLES = 2000


def summary(runs: pd.DataFrame, by: str | Sequence[str] = ()) -> pd.DataFrame:
    """A row per solver, best first, within each value of `by`, such as "orders" or "family".

    Each objective has its own rows. Shares and gaps are fractions. docs/statistics.md defines the
    columns.
    """
    runs = scored(runs)
    keys = grouping(runs, by)
    if runs["objective_name"].nunique() > 1 and "objective_name" not in keys:
        keys.insert(0, "objective_name")
    cells = per_instance(runs, keys)
    # A mean rank compares fairly only on the instances that every solver ran.
    groups = [cells[key] for key in ("free_order", *keys)]
    entrants = cells["solver"].groupby(groups, dropna=False).transform("nunique")
    present = cells.groupby(["problem", *keys], dropna=False)["solver"].transform("size")
    cells["rank"] = cells["rank"].where(present == entrants)
    names = list(dict.fromkeys([*keys, "solver", "free_order"]))
    rows = [
        dict(zip(names, values, strict=True)) | _row(own)
        for values, own in cells.groupby(names, sort=False, dropna=False)
    ]
    if not rows:
        return pd.DataFrame(columns=names)
    order = [*keys, "free_order", "mean_rank", "rdi", "time_to_best"]
    return as_given(pd.DataFrame(rows).sort_values(order, kind="stable", ignore_index=True))


def bootstrap_intervals(values: "pd.Series[float]") -> tuple[Interval, Interval]:
    """The 95% percentile intervals of the mean and the median, whatever the order of the values."""
    sample = np.sort(values.dropna().to_numpy(float))
    if len(sample) < 2:
        return (np.nan, np.nan), (np.nan, np.nan)
    draws = _draws(len(sample))
    means = np.concatenate([sample[batch].mean(axis=1) for batch in np.array_split(draws, 10)])
    medians = sample[draws[:, [(len(sample) - 1) // 2, len(sample) // 2]]].mean(axis=1)
    low, high = np.quantile([means, medians], [0.025, 0.975], axis=1)
    return (low[0], high[0]), (low[1], high[1])


@lru_cache(maxsize=2)
def _draws(size: int) -> NDArray[np.int32]:
    """Positions in a sorted sample. Each row is sorted too, so its middle is the median."""
    return np.sort(np.random.default_rng(0).integers(size, size=(_RESAMPLES, size), dtype=np.int32))


def _row(cells: pd.DataFrame) -> dict[str, float]:
    gaps = cells["charged_gap"].dropna()
    at_zero = cells[cells["target"] == 0]
    (mean_low, mean_high), (median_low, median_high) = bootstrap_intervals(gaps)
    return {
        "instances": len(cells),
        "runs": cells["runs"].sum(),
        "failed": cells["failed"].sum(),
        "mean_rank": cells["rank"].mean(),
        "known_optima": cells["at_optimum"].count(),
        "at_optimum": cells["at_optimum"].mean(),
        "at_reference": cells["at_reference"].mean(),
        "proven": cells["proven"].mean(),
        "mean_gap": gaps.mean(),
        "mean_gap_low": mean_low,
        "mean_gap_high": mean_high,
        "median_gap": gaps.median(),
        "median_gap_low": median_low,
        "median_gap_high": median_high,
        "zero_reference_runs": at_zero["runs"].sum(),
        "mean_excess": at_zero["charged_excess"].mean(),
        "rdi": cells["rdi"].mean(),
        "time_to_best": cells["charged_time"].mean(),
        "primal_integral": cells["primal_integral"].mean(),
        "wins": cells["wins"].sum(),
        "ties": cells["ties"].sum(),
        "losses": cells["losses"].sum(),
        "over_budget": cells["over_budget"].sum(),
        "mean_gap_to_bound": cells.loc[gaps.index, "gap_to_bound"].mean(skipna=False),
        "runtime": cells["runtime"].mean(),
    }
