"""Any table of results as a table of runs: what it needs, and what stands in for the rest."""

import re
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import pandas as pd

from shopbench.instances.errors import InputError, listing, log, suggestion

NEEDED = ("instance", "solver", "objective")
#: An instance's size, in orders × operations.
SIZE = ("orders", "operations")
#: What the statistics go on to compute. A user's column of such a name is set aside, and kept.
_COMPUTED = (
    *("problem", "failed", "best", "target", "charged", "above_best", "charged_excess", "rdi"),
    *("charged_gap", "horizon", "primal_integral", "charged_time", "at_reference", "at_optimum"),
    *("proven", "rank", "runs", "wins", "ties", "losses", "instances", "of", "overall", "arpd"),
)
_ASIDE = " (given)"
#: Of an instance. Rows that lack them take them from other rows with its name.
_FACTS = ("fingerprint", "objective_name", "free_order", "family", *SIZE, "reference_kind")
_BLANK = (
    *("reference", "reference_bound", "late_objective", "runtime", "time_limit", "threads"),
    *("iteration_limit", "time_to_best", "history", "error", "reference_status"),
    *("reference_source", "published"),
)
_DEFAULTS: dict[str, Any] = {
    **dict.fromkeys(("objective_name", "family"), ""),
    **dict.fromkeys(("free_order", "over_budget"), False),
    "status": "feasible",
}
_NUMBER = re.compile(r"(?<![\w.])-?\d+\.?\d*(?:[eE][-+]?\d+)?")


def completed(table: pd.DataFrame) -> pd.DataFrame:
    """A copy with every column that the statistics read."""
    if missing := [name for name in NEEDED if name not in table]:
        raise InputError(
            f"a table of results needs the columns instance, solver and objective, "
            f"and this one lacks {listing(missing)}"
        )
    runs = table.reset_index(drop=True).rename(columns={name: name + _ASIDE for name in _COMPUTED})
    runs = runs.assign(**{name: np.nan for name in (*_FACTS, *_BLANK) if name not in runs})
    runs = runs.astype({"instance": str, "solver": str})
    for name in ("objective", "reference"):
        runs[name] = _numbers(runs[name])
    if runs["fingerprint"].isna().any():
        _identify_instances(runs)
    for name, value in _DEFAULTS.items():
        given = runs.get(name, pd.Series(value, runs.index))
        runs[name] = given.astype(object).where(given.notna(), value).astype(type(value))
    if "seed" not in runs:
        runs["seed"] = runs.groupby(["fingerprint", "objective_name", "solver"]).cumcount() + 1
    kind = "given" if runs["reference"].notna().any() else "found"
    runs["reference_kind"] = next(iter(runs["reference_kind"].dropna()), kind)
    return runs


def history_of(cell: object) -> Sequence[Sequence[float]] | None:
    """A run's (seconds, objective) at each improvement, also from the text that CSV makes of it."""
    if isinstance(cell, str):
        numbers = list(map(float, _NUMBER.findall(cell)))
        return list(zip(numbers[::2], numbers[1::2], strict=False))
    return list(cell) if isinstance(cell, list | tuple | np.ndarray) else None


def grouping(runs: pd.DataFrame, by: str | Iterable[str]) -> list[str]:
    """The columns of completed runs that the user means. "size" stands for two."""
    columns: list[str] = []
    for name in [by] if isinstance(by, str) else by:
        if name == "solver":
            raise InputError("every table is by solver; group by a trait of the instances")
        spellings = (name + _ASIDE, name, name.lower().replace("-", "_"))
        if found := next((one for one in spellings if one in runs), None):
            columns.append(found)
        elif name == "size":
            columns += SIZE
        else:
            known = [str(one) for one in runs if one not in _COMPUTED and runs[one].notna().any()]
            raise InputError(f"there is no column {name!r} to group by{suggestion(name, known)}")
        if columns[-1] in ("history", "sequence", "late_sequence", "tasks"):
            raise InputError(f"cannot group by {name!r}, which holds lists")
    return list(dict.fromkeys(columns))


def as_given(table: pd.DataFrame) -> pd.DataFrame:
    """With the user's own names for the columns that were set aside, where those are free."""
    return table.rename(columns={name + _ASIDE: name for name in _COMPUTED if name not in table})


def _numbers(column: "pd.Series[Any]") -> "pd.Series[Any]":
    """Infinity is how many programs say that they found nothing."""
    if not pd.api.types.is_numeric_dtype(column) and any(isinstance(x, str) for x in column):
        try:
            column = pd.to_numeric(column)
        except ValueError as error:
            raise InputError(f"column {column.name!r}: {error}") from None
    return column.mask(column.isin([np.inf, -np.inf]))


def _identify_instances(runs: pd.DataFrame) -> None:
    """Without a fingerprint, an instance goes by its name, and by its size and family if given."""
    for name in _FACTS:
        if runs[name].notna().any():
            known = runs.groupby("instance")[name].transform("first")
            runs[name] = runs[name].where(runs[name].notna(), known)
    numbers = runs.groupby(["instance", "family", *SIZE], dropna=False).ngroup().astype(str)
    runs["fingerprint"] = runs["fingerprint"].astype(object).fillna(numbers)
    counts = runs.groupby(["fingerprint", "objective_name"], dropna=False)["reference"]
    if len(names := runs.loc[counts.transform("nunique") > 1, "instance"].unique()):
        log.warning(
            f"{listing(names)}: its rows have different references, and the least counts; "
            "different instances need different names"
        )
