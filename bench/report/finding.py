"""What the runs show, in a sentence that claims no more than the tests bear out."""

from typing import Any

import pandas as pd

from ..statistics.comparison import FEWEST_INSTANCES, LEVEL
from ..wording import counted, listed, percent

_MOST_NAMED = 3


def finding(ranking: pd.DataFrame, pairs: pd.DataFrame, shared: int) -> str:
    """From a `summary`, its `pairwise` tests, and the number of instances that all solvers ran."""
    leader = ranking.iloc[0]
    if ranking["failed"].sum() == ranking["runs"].sum():
        return "No run found a solution."
    if len(ranking) == 1:
        instances = counted(leader["instances"], "instance")
        return f"On {instances}, {leader['solver']} {_quality(leader)}."
    if not shared:
        return f"The {len(ranking)} solvers have no instance in common, so they are not ranked."
    field = f"of {len(ranking)} solvers on {counted(shared, 'instance')}"
    first = list(ranking["solver"][ranking["mean_rank"] == leader["mean_rank"]])
    if len(first) == len(ranking):
        return f"The {len(ranking)} solvers rank level on {counted(shared, 'instance')}."
    if len(first) > 1:
        return f"{_some_of(first)} share first place {field}."
    certainty = _certainty(ranking, pairs, shared)
    return f"{first[0]} ranks first {field} and {_quality(leader)}; {certainty}."


def _quality(row: "pd.Series[Any]") -> str:
    if row["failed"]:
        return f"fails in {row['failed']:,} of {counted(row['runs'], 'run')}"
    if row["at_optimum"] == 1 and row["known_optima"] == row["instances"]:
        return "reaches the optimum in every run"
    if row["at_reference"] == 1 and not row["mean_gap"] < 0:
        return "matches the best known objective in every run"
    if row["zero_reference_runs"] and (pd.isna(row["mean_gap"]) or row["mean_excess"]):
        return f"has a mean excess of {row['mean_excess']:,.2f} where the reference is zero"
    if pd.isna(row["mean_gap"]):
        return "has no reference to be measured against"
    return f"has a mean gap of {percent(row['mean_gap'])}"


def _certainty(ranking: pd.DataFrame, pairs: pd.DataFrame, shared: int) -> str:
    leader, *others = ranking["solver"]
    beaten = set(pairs["rival"][(pairs["solver"] == leader) & (pairs["p_holm"] < LEVEL)])
    if not (close := [solver for solver in others if solver not in beaten]):
        rest = others[0] if len(others) == 1 else "all the others"
        return f"it is significantly better than {rest}"
    if shared < FEWEST_INSTANCES:
        return "that is too few instances to rule out chance"
    return f"its lead over {_some_of(close)} is not significant"


def _some_of(names: list[str]) -> str:
    if len(names) > _MOST_NAMED:
        names = [*names[: _MOST_NAMED - 1], f"{len(names) - _MOST_NAMED + 1} others"]
    return listed(names)
