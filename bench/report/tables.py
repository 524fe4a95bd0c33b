"""The report's tables. Each is a function of a DataFrame of runs."""

from collections.abc import Iterable, Sequence
from typing import Any

import pandas as pd

from ..statistics import intervals, pairwise, per_instance, scored, summary
from ..statistics.basis import basis, short_sources
from ..statistics.comparison import LEVEL
from ..wording import amount, percent, record
from .deviations import arpd, rdi
from .table import Table, heading

__all__ = [
    "arpd",
    "breakdown",
    "failures",
    "instances",
    "means",
    "measures",
    "overruns",
    "pairs",
    "ranking",
    "rdi",
]

_FORMATS = {
    **dict.fromkeys(("At reference", "Proven"), ".1%"),
    **dict.fromkeys(("Mean gap", "Median gap", "Gap to bound", "Lead"), ",.2%"),
    **dict.fromkeys(("RDI", "Primal integral"), ".3f"),
    **dict.fromkeys(("p", "p (Holm)"), ".2g"),
    **dict.fromkeys(("Mean rank", "Mean excess at zero"), ",.2f"),
    **dict.fromkeys(("Time to best (s)", "Seconds", "Limit (s)"), ",.3f"),
}
_HEADINGS = {
    "solver": "Solver",
    "instances": "Instances",
    "runs": "Runs",
    "failed": "Failed",
    "over_budget": "Over budget",
    "mean_gap_to_bound": "Gap to bound",
    "runtime": "Seconds",
    "mean_rank": "Mean rank",
    "at_optimum": "Optimal",
    "at_reference": "At reference",
    "proven": "Proven",
    "mean_gap": "Mean gap",
    "mean_interval": "95% interval",
    "median_gap": "Median gap",
    "median_interval": "Its 95% interval",
    "zero_reference_runs": "Runs at a zero reference",
    "mean_excess": "Mean excess at zero",
    "rdi": "RDI",
    "time_to_best": "Time to best (s)",
    "primal_integral": "Primal integral",
    "record": "Wins–ties–losses",
}
_LONGEST_CAUSE = 300
_TESTS = (
    "Wilcoxon's signed-rank test on the instances that both ran, which needs no reference. The "
    "lead is the mean of (rival - solver) / the larger of the two."
)
_INTERVALS = (
    "Tukey's 95% intervals, with the instances that all solvers ran as blocks: two solvers differ "
    "where theirs do not overlap."
)


def ranking(runs: pd.DataFrame) -> Table:
    """The solvers, best first."""
    gaps = "mean_gap mean_interval median_gap mean_gap_to_bound mean_excess"
    rest = "rdi record failed over_budget"
    return _of_summary(runs, (), f"mean_rank at_optimum {gaps} {rest}")


def measures(runs: pd.DataFrame) -> Table:
    """What the ranking leaves out."""
    counts = "instances runs zero_reference_runs at_reference proven"
    rest = "median_gap median_interval runtime time_to_best primal_integral"
    return _of_summary(runs, (), f"{counts} {rest}")


def breakdown(runs: pd.DataFrame, by: str | Sequence[str]) -> Table:
    """The solvers within each value of `by`, such as "orders", "family" or "tightness"."""
    quality = "instances at_optimum mean_gap mean_interval median_gap mean_gap_to_bound mean_excess"
    rest = "rdi time_to_best primal_integral record failed over_budget"
    return _of_summary(runs, by, f"{quality} {rest}")


def pairs(runs: pd.DataFrame, control: str | None = None) -> Table:
    """The Wilcoxon tests: of all pairs, or of each solver against a control."""
    tests = pairwise(runs, control)
    shown = tests.assign(record=_records(tests))
    headings = {"objective_name": "Objective", "solver": "Solver", "rival": "Against"}
    headings |= {"instances": "Instances", "record": "Wins–ties–losses", "lead": "Lead"}
    headings |= {"statistic": "W", "p": "p", "p_holm": "p (Holm)", "outcome": "Outcome"}
    if control is not None:
        sides = tests["ahead"].map({True: "better", False: "worse"})
        shown["outcome"] = sides.where(tests["p_holm"] < LEVEL, "not significant")
    frame = shown[[name for name in headings if name in shown]].rename(columns=headings)
    return Table(frame, _FORMATS, ("Objective", "Solver", "Against", "Outcome"), tests, _TESTS)


def means(runs: pd.DataFrame, measure: intervals.Measure = "rpd") -> Table:
    """The numbers of the means plot."""
    runs = scored(runs)
    exact = intervals.means(runs, measure)
    name, digits = ("ARPD", "z,.2f") if measure == "rpd" else ("RDI", "z.3f")
    headings = {"objective_name": "Objective"} if exact["objective_name"].nunique() > 1 else {}
    headings |= {"solver": "Solver", "instances": "Instances", "mean": name}
    headings |= {"low": "From", "high": "To"}
    frame = exact[list(headings)].rename(columns=headings).dropna(axis=1, how="all")
    formats = dict.fromkeys((name, "From", "To"), digits)
    note = _INTERVALS
    if len(tests := exact[["F", "p"]].dropna().drop_duplicates()) == 1:
        note += " Analysis of variance: F = {:,.1f}, p = {:.2g}.".format(*tests.iloc[0])
    if measure == "rpd":
        note += f" {basis(runs)}"
    return Table(frame, formats, ("Objective", "Solver"), _with_kind(exact, runs), note)


def instances(runs: pd.DataFrame, solvers: Iterable[str] | None = None) -> Table:
    """A row per instance, labelled with its `problem`, and a column per solver.

    A cell is the mean gap of the runs that found a solution, or their excess over a zero.
    """
    runs = scored(runs)
    means = _instance_means(runs)
    means["shown"] = list(
        map(_outcome, *(means[name] for name in ("objective", "gap", "excess", "failed")))
    )
    first = runs.drop_duplicates("problem").set_index("problem")
    found = runs[~runs["failed"]].sort_values("above_best").drop_duplicates("problem")
    names = first["instance"] + first["free_order"].map({True: " (non-permutation)", False: ""})
    is_open = first["reference_bound"].notna() & first["reference_status"].ne("optimal")
    facts = {
        "Instance": names,
        "Orders": first["orders"],
        "Operations": first["operations"],
        "Reference": first["reference"],
        "Status": first["reference_status"],
        **({"Bound": first["reference_bound"]} if is_open.any() else {}),
        "Best found": found.set_index("problem")["objective"],
    }
    if runs["reference_kind"].eq("published").any():
        facts["Source"] = short_sources(first)
    known = pd.DataFrame(facts)
    lacking = [name for name in known if name != "Best found" and known[name].isna().all()]
    cells = means.pivot(index="problem", columns="solver", values="shown")
    shown = cells[list(dict.fromkeys(solvers or runs["solver"].unique()))]
    frame = pd.concat([known.drop(columns=lacking), shown], axis=1)
    means["reference_source"] = means["problem"].map(first["reference_source"])
    exact = _with_kind(means.drop(columns=["problem", "shown"]), runs)
    return Table(frame, {}, ("Instance", "Status", "Source"), exact, basis(runs))


def failures(runs: pd.DataFrame) -> Table:
    """Each run that gave no solution, with the cause."""
    failed = scored(runs).query("failed")
    exact = failed[["solver", "instance", "seed", "status", "runtime", "error"]]
    causes = exact["error"].astype(object).fillna("no solution within the budget").astype(str)
    short = causes.where(causes.str.len() <= _LONGEST_CAUSE, causes.str[:_LONGEST_CAUSE] + "…")
    headings = ["Solver", "Instance", "Seed", "Status", "Seconds", "Cause"]
    frame = exact.assign(error=short).set_axis(headings, axis=1)
    return Table(frame, _FORMATS, ("Solver", "Instance", "Status", "Cause"), exact)


def overruns(runs: pd.DataFrame) -> Table:
    """Each run that went well past its time limit, with what it found in time and afterwards."""
    headings = {"solver": "Solver", "instance": "Instance", "seed": "Seed"}
    headings |= {"time_limit": "Limit (s)", "runtime": "Seconds"}
    headings |= {"objective": "Found in time", "late_objective": "Found too late"}
    exact = scored(runs).query("over_budget")[list(headings)]
    return Table(exact.rename(columns=headings), _FORMATS, ("Solver", "Instance"), exact)


def _of_summary(runs: pd.DataFrame, by: str | Sequence[str], columns: str) -> Table:
    """The groups, the solver and these columns, but for those that would say nothing."""
    runs = scored(runs)
    rows = summary(runs, by)
    keys = list(rows.columns[: list(rows).index("solver") + 1])
    texts = {
        "mean_interval": _intervals(rows["mean_gap_low"], rows["mean_gap_high"]),
        "median_interval": _intervals(rows["median_gap_low"], rows["median_gap_high"]),
        "record": _records(rows),
        "at_optimum": list(
            map(_optimal, rows["at_optimum"], rows["known_optima"], rows["instances"])
        ),
    }
    frame = pd.DataFrame(dict(rows) | texts)[keys + columns.split()].dropna(axis=1, how="all")
    idle = [name for name in ("zero_reference_runs", "over_budget") if not rows[name].any()]
    if not (rows["mean_gap_to_bound"] > rows["mean_gap"]).any():  # every reference is proven
        idle.append("mean_gap_to_bound")
    frame = frame.drop(columns=idle, errors="ignore")
    if rows["solver"].nunique() == 1:
        frame = frame.drop(columns=["mean_rank", "record"], errors="ignore")
    headings = _HEADINGS | {key: heading(key) for key in keys}
    words = [headings[key] for key in keys if not pd.api.types.is_numeric_dtype(rows[key])]
    exact = _with_kind(rows, runs)
    return Table(frame.rename(columns=headings), _FORMATS, tuple(words), exact, basis(runs))


def _with_kind(exact: pd.DataFrame, runs: pd.DataFrame) -> pd.DataFrame:
    """CSV has no room for a note, so a column says which references the gaps go to."""
    return exact.assign(reference_kind=next(iter(runs["reference_kind"]), None))


def _optimal(share: float, known: int, instances: int) -> str | None:
    if not known:
        return None
    return f"{share:.1%}" if known == instances else f"{share:.1%} of {known:,}"


def _intervals(lows: Iterable[float], highs: Iterable[float]) -> list[str | None]:
    bounds = zip(lows, highs, strict=True)
    return [None if pd.isna(low) else f"{low:,.2%} to {high:,.2%}" for low, high in bounds]


def _records(rows: pd.DataFrame) -> list[str]:
    return [record(*counts) for counts in rows[["wins", "ties", "losses"]].to_numpy()]


def _instance_means(runs: pd.DataFrame) -> pd.DataFrame:
    keys = ["problem", "solver"]
    sources = {"charged": "objective", "charged_gap": "gap", "charged_excess": "excess"}
    solved = runs[~runs["failed"]].groupby(keys)[list(sources)].mean().rename(columns=sources)
    cells = per_instance(runs).rename(columns={"target": "reference"})
    facts = ["problem", "instance", "free_order", "solver", "runs", "failed", "reference"]
    return cells[facts].join(solved, on=keys)


def _outcome(objective: float, gap: float, excess: Any, failed: int) -> str:
    if pd.isna(objective):
        return "failed"
    if pd.isna(excess):
        text = "no reference"
    elif not excess:
        text = "0"
    elif pd.isna(gap):
        text = "+" * (excess > 0) + amount(round(excess, 4))
    else:
        text = percent(gap)
    return f"{text} ({failed} failed)" if failed else text
