"""A solver at two budgets is two contestants, and its runs must not be averaged as seeds."""

import pandas as pd

from ..wording import counted

_BUDGET = ["time_limit", "iteration_limit", "threads"]


def with_budgets_named(runs: pd.DataFrame) -> pd.DataFrame:
    """A copy in which a solver that met an instance at several budgets is named with each."""
    budgets = runs.drop_duplicates(["solver", "fingerprint", *_BUDGET])
    repeated = budgets.loc[budgets.duplicated(["solver", "fingerprint"]), "solver"].unique()
    names = runs["solver"].copy()
    for solver in repeated:
        own = runs[runs["solver"] == solver]
        names[own.index] = [f"{solver} ({budget})" for budget in _described(own)]
    return runs.assign(solver=names)


def _described(runs: pd.DataFrame) -> list[str]:
    """Each run's budget, in just the respects in which the budgets differ."""
    parts = [
        _time_limits(runs),
        ["" if pd.isna(limit) else f"{int(limit)} iterations" for limit in runs["iteration_limit"]],
        ["" if pd.isna(n) else counted(int(n), "thread") for n in runs["threads"]],
    ]
    varying = [part for part in parts if len(set(part)) > 1]
    return [", ".join(filter(None, budget)) or "default" for budget in zip(*varying, strict=True)]


def _time_limits(runs: pd.DataFrame) -> list[str]:
    """In seconds, or as n·m·k ms where more instances share that k than those seconds."""
    limits = runs["time_limit"].astype(float)
    seconds = limits.map("{:.10g} s".format)
    each = 1000 * limits / (runs["orders"] * runs["operations"]).astype(float)
    scaled = each.map("n·m·{:.10g} ms".format).where(each.notna(), seconds)
    sharing = [runs["fingerprint"].groupby(way).transform("nunique") for way in (seconds, scaled)]
    return list(seconds.where(sharing[0] >= sharing[1], scaled).where(limits.notna(), ""))
