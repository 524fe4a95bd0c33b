"""The two measures by which flow-shop papers compare solvers, for groups of instances."""

from collections.abc import Sequence

import pandas as pd

from .columns import SIZE, as_given, grouping
from .scores import per_instance, scored

#: Deviations of different problems are not mixed.
PROBLEM = ["objective_name", "free_order"]


def arpd(runs: pd.DataFrame, by: str | Sequence[str] = SIZE) -> pd.DataFrame:
    """A row for each solver in each group, and an `overall` one for all its instances.

    `arpd` is the mean over instances and seeds of 100 × (objective − reference) / reference, and
    `arpd_to_bound` the same from the lower bound, if every instance has one. An instance without
    a reference above zero is left out. `instances` counts the solver's, and `of` all that any ran.
    """
    cells, keys = _cells(runs, by)
    measures = {"arpd": "charged_gap", "arpd_to_bound": "gap_to_bound"}
    means = _means(cells[cells["target"] > 0], keys, measures)
    return means.assign(**{name: 100 * means[name] for name in measures})


def rdi(runs: pd.DataFrame, by: str | Sequence[str] = SIZE) -> pd.DataFrame:
    """As `arpd`, for the relative deviation index, from 0 to 1. It leaves no instance out."""
    return _means(*_cells(runs, by), {"rdi": "rdi"})


def _cells(runs: pd.DataFrame, by: str | Sequence[str]) -> tuple[pd.DataFrame, list[str]]:
    runs = scored(runs)
    keys = [key for key in grouping(runs, by) if key not in PROBLEM]
    return per_instance(runs, keys), keys


def _means(cells: pd.DataFrame, keys: list[str], measures: dict[str, str]) -> pd.DataFrame:
    """A mean is NaN unless every instance of its group has a value."""
    cells = cells.assign(**{key: cells[key].convert_dtypes() for key in keys}, overall=False)
    whole = cells.assign(**{key: cells[key].where(cells["overall"]) for key in keys}, overall=True)
    has_groups = cells[keys].notna().any(axis=None)
    cells = pd.concat([cells, whole], ignore_index=True) if has_groups else whole
    group = [*PROBLEM, "overall", *keys]
    cells["of"] = cells.groupby(group, dropna=False)["problem"].transform("nunique")
    groups = cells.groupby([*group, "solver"], dropna=False)
    columns = {"instances": groups["problem"].nunique(), "of": groups["of"].first()}
    for name, source in measures.items():
        columns[name] = groups[source].mean().where(groups[source].count() == groups.size())
    columns |= {name: groups[name].sum() for name in ("runs", "failed", "over_budget")}
    means = pd.DataFrame(columns).reset_index()
    return as_given(means.assign(overall=means.pop("overall")))
