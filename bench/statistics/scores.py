"""Score each run against the other runs on its instance."""

from collections.abc import Sequence
from decimal import Decimal
from itertools import chain

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from .budgets import with_budgets_named
from .columns import completed, history_of

#: A failed run is charged this many times the worst objective on its instance, as in PAR2.
PENALTY = 2
#: What `per_instance` averages over the seeds.
_MEASURES = [
    *("charged", "above_best", "charged_gap", "charged_excess", "rdi", "primal_integral"),
    *("charged_time", "at_reference", "at_optimum", "proven", "gap_to_bound", "runtime"),
]
_FACTS = [
    *("instance", "orders", "operations", "family", "objective_name", "free_order"),
    *("best", "target"),
]


def scored(runs: pd.DataFrame) -> pd.DataFrame:
    """The runs with the columns below. Runs that have them already stay as they are.

    Any table with the columns `instance`, `solver` and `objective` will do.

    problem         numbers the instances; the non-permutation problem counts as another
    failed          the run has no solution
    best            the least of the reference and the objectives found
    target          the reference, or else the best objective found; NaN for a lacking published one
    charged         the objective, or the penalty of a failed run
    above_best      charged − best
    charged_excess  charged − target
    charged_gap     charged_excess / target, NaN for every run where the target is not positive
    gap_to_bound       (charged − reference_bound) / reference_bound, NaN without a positive bound
    rdi             (objective − best) / (worst − best), and 1 for a failed run
    horizon         the longest time limit on the instance, or runtime where there is none
    primal_integral the mean of the primal gap from time 0 to the horizon
    charged_time    the time to best, or the horizon for a failed run
    at_reference, at_optimum, proven    1 or 0; at_optimum is NaN where no optimum is known
    """
    if {"problem", "above_best", "charged_gap"} <= set(runs):
        return runs
    runs = with_budgets_named(completed(runs))
    problem = ["fingerprint", "free_order", "objective_name"]
    runs["problem"] = runs.groupby(problem, sort=False).ngroup()
    runs["failed"] = runs["objective"].isna() | runs["status"].eq("error")
    _add_distances(runs)
    _add_successes(runs)
    _add_times(runs)
    return runs


def per_instance(runs: pd.DataFrame, by: Sequence[str] = ()) -> pd.DataFrame:
    """A row for each solver on each instance: means over seeds, and its rank among the solvers.

    The columns `by` are kept. One that varies on an instance splits its rows.
    """
    contest = ["problem", *by]
    seeds = scored(runs).groupby([*contest, "solver"], sort=False, dropna=False)
    facts, measures = ([name for name in names if name not in by] for names in (_FACTS, _MEASURES))
    cells = pd.concat([seeds[facts].first(), seeds[measures].mean()], axis=1)
    cells["runs"], cells["failed"] = seeds.size(), seeds["failed"].sum()
    cells["over_budget"] = seeds["over_budget"].sum()
    # Equal means must tie, in whatever order their seeds were added up.
    cells["above_best"] = [float(f"{value:.13g}") for value in cells["above_best"]]
    rivals = cells.groupby(contest, dropna=False)["above_best"]
    first, last = rivals.rank(method="min"), rivals.rank(method="max")
    cells["rank"] = (first + last) / 2
    cells["wins"] = (rivals.transform("size") - last).astype(int)
    cells["ties"] = (last - first).astype(int)
    cells["losses"] = (first - 1).astype(int)
    return cells.reset_index()


def primal_gaps(history: Sequence[Sequence[float]], best: float) -> tuple[list[float], list[float]]:
    """When a run's primal gap, (objective − best) / objective, changed, and to what.

    It is 1 until the first solution (Berthold, 2013).
    """
    times = [0.0, *(seconds for seconds, _ in history)]
    return times, [
        1.0,
        *(max(0.0, 1 - best / float(value)) if value else 0.0 for _, value in history),
    ]


def histories(runs: pd.DataFrame) -> list[Sequence[Sequence[float]]]:
    """Each scored run's improvements. Those of a failed run were never checked, so it has none."""
    columns = (runs[name] for name in ("failed", "runtime", "objective"))
    given = map(history_of, runs["history"])
    return [
        [] if failed or history is None else history or [(runtime, objective)]
        for history, failed, runtime, objective in zip(given, *columns, strict=True)
    ]


def _add_distances(runs: pd.DataFrame) -> None:
    """Subtract in decimals, since objectives may differ by less than a float can tell."""
    results = runs[["problem", "reference"]].assign(value=runs["objective"].mask(runs["failed"]))
    alike = results.groupby(list(results), sort=False, dropna=False).ngroup()
    distinct = results[~alike.duplicated()]  # decimals are slow, and seeds often agree
    rows = np.empty((len(distinct), 6))
    objectives, references = _decimals(distinct["value"]), _decimals(distinct["reference"])
    for members in distinct.groupby("problem").indices.values():
        found = [value for k in members if (value := objectives[k]) is not None]
        known = [value for k in members if (value := references[k]) is not None]
        rows[members] = _distances([objectives[k] for k in members], found, known)
    runs[["best", "target", "charged", "above_best", "charged_excess", "rdi"]] = rows[alike]
    if runs["reference_kind"].eq("published").any():
        is_lacking = runs["reference"].isna().groupby(runs["problem"]).transform("all")
        runs.loc[is_lacking, ["target", "charged_excess"]] = np.nan
    runs["charged_gap"] = runs["charged_excess"] / runs["target"].where(runs["target"] > 0)
    bound = runs["reference_bound"].astype(float)
    runs["gap_to_bound"] = (runs["charged"] - bound) / bound.where(bound > 0)


def _distances(
    objectives: list[Decimal | None], found: list[Decimal], references: list[Decimal]
) -> list[tuple[Decimal | int, ...]]:
    nothing = Decimal("NaN")
    best, target = min(found + references, default=nothing), min(references or found or [nothing])
    worst = max(found or references or [Decimal(0)])
    highest = max([worst, *references])
    penalty = highest + ((PENALTY - 1) * abs(highest) or 1)
    rows: list[tuple[Decimal | int, ...]] = []
    for objective in objectives:
        charged = penalty if objective is None else objective
        above = charged if best.is_nan() else charged - best
        rdi = 1 if objective is None else above and above / (worst - best)
        rows.append((best, target, charged, above, charged - target, rdi))
    return rows


def _decimals(column: "pd.Series[float]") -> list[Decimal | None]:
    pairs = zip(column.tolist(), column.isna(), strict=True)
    return [None if missing else Decimal(str(value)) for value, missing in pairs]


def _add_successes(runs: pd.DataFrame) -> None:
    proven = runs["status"].eq("optimal") & ~runs["failed"]
    settled = proven | runs["reference_status"].isin(["optimal"]) | runs["best"].eq(0)
    optimum_known = settled.groupby(runs["problem"]).transform("any")
    runs["proven"] = proven.astype(float)
    is_comparable = runs["target"].notna() | runs["best"].isna()
    runs["at_reference"] = runs["charged_excess"].le(0).astype(float).where(is_comparable)
    runs["at_optimum"] = runs["above_best"].eq(0).astype(float).where(optimum_known)


def _add_times(runs: pd.DataFrame) -> None:
    runtime = runs["runtime"].astype(float).where(runs["status"] != "error")
    allowed = runs["time_limit"].astype(float).fillna(runtime)
    runs["horizon"] = allowed.groupby(runs["problem"]).transform("max").fillna(0.0)
    is_traced = runs["history"].notna()  # a table from elsewhere may tell no times
    taken = runs["time_to_best"].astype(float).fillna(runtime.where(is_traced))
    is_timed = (is_traced | taken.notna()).groupby(runs["solver"]).transform("any")
    runs["runtime"] = runs["runtime"].astype(float)
    runs["charged_time"] = taken.where(~runs["failed"], runs["horizon"]).where(is_timed)
    runs["primal_integral"] = np.where(is_traced, _primal_integrals(runs), np.nan)


def _primal_integrals(runs: pd.DataFrame) -> NDArray[np.float64]:
    """The gap starts at 1, and each improvement takes its drop off the rest of the horizon."""
    own = histories(runs)
    run = np.repeat(np.arange(len(own)), [len(history) for history in own])
    steps = np.fromiter(chain.from_iterable(chain.from_iterable(own)), float)
    seconds, values = steps[::2], steps[1::2]
    best, horizon = (runs[name].to_numpy(float)[run] for name in ("best", "horizon"))
    with np.errstate(divide="ignore", invalid="ignore"):
        gaps = np.where(values > 0, np.maximum(0.0, 1 - best / values), 0.0)
        rest = np.where(horizon > 0, 1 - np.minimum(seconds / horizon, 1), 1.0)
    earlier = np.where(np.diff(run, prepend=-1) > 0, 1.0, np.roll(gaps, 1))
    return np.maximum(0.0, 1 - np.bincount(run, (earlier - gaps) * rest, len(own)))
