"""Two solvers side by side, each with its own time limit, and the ratios of their objectives."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from statistics import geometric_mean
from typing import Any, NamedTuple

import pandas as pd

from shopbench.instances import InputError

from .runner.experiment import RunOptions, execute, plan
from .runner.frame import frame_of
from .runner.group import Effort, Group, Settings, Solvers
from .tables import render

_FORMATS = {"objective": ".2f", "rival objective": ".2f", "ratio": ".4f", "geometric mean": ".4f"}


class Side(NamedTuple):
    spec: str
    time_limit: float

    def __str__(self) -> str:
        return f"{self.spec} in {self.time_limit:g} s"

    def entered_in(self, groups: Sequence[Group]) -> list[Group]:
        settings = Settings(Solvers((self.spec,)), effort=Effort(self.time_limit))
        return [Group(group.cases, settings.over(group.settings)) for group in groups]


@dataclass(frozen=True)
class Race:
    """The runs of both sides, as `bench.run` returns them. A ratio under 1 favours `own`."""

    own: pd.DataFrame
    rival: pd.DataFrame

    def by_instance(self) -> pd.DataFrame:
        """Objectives are means over the seeds. A side with a failed run has none, and loses."""
        rivals = dict(list(self.rival.groupby("instance", sort=False)))
        grouped = self.own.groupby("instance", sort=False)
        return pd.DataFrame([_comparison(runs, rivals[name]) for name, runs in grouped])

    def by_family(self) -> pd.DataFrame:
        """The geometric mean cannot take a ratio of 0 or infinity, so those are only counted."""
        families = self.by_instance().groupby("family", sort=False)
        return pd.DataFrame([_tally(str(family), comparisons) for family, comparisons in families])

    def errors(self) -> pd.DataFrame:
        sides = (runs[runs["error"].notna()] for runs in (self.own, self.rival))
        return pd.concat(runs[["solver", "instance", "seed", "error"]] for runs in sides)

    def __str__(self) -> str:
        families = self.by_family()
        parts = [_text(self.by_instance()), _text(families)]
        if families["not_in_mean"].any():
            parts.append(
                "Not in the mean: instances where a run failed, or only one side reached 0."
            )
        return "\n\n".join(parts)


def race(groups: Sequence[Group], own: Side, rival: Side, options: RunOptions) -> Race:
    """Run both sides on the groups' instances, seeds and threads, once both are known to load."""
    with options.pool() as pool:
        sides = [plan(side.entered_in(groups), pool) for side in (own, rival)]
        own_problems, rival_problems = (
            {run.problem.instance.fingerprint for run in planned} for planned in sides
        )
        if own_problems != rival_problems:
            raise InputError("order=free is another problem: give --sequencing free to both sides")
        return Race(*(frame_of(execute(planned, pool, options)) for planned in sides))


def _text(table: pd.DataFrame) -> str:
    rare = table.filter(["failed_runs", "rival_failed_runs", "not_in_mean"])
    shown = table.drop(columns=rare.columns[~rare.any()])
    return render(shown.rename(columns=lambda key: key.replace("_", " ")), "text", _FORMATS)


def _comparison(own: pd.DataFrame, rival: pd.DataFrame) -> dict[str, Any]:
    ours, theirs = _mean(own), _mean(rival)
    return {
        "instance": own["instance"].iloc[0],
        "family": own["family"].iloc[0],
        "objective": math.nan if ours is None else float(ours),
        "rival_objective": math.nan if theirs is None else float(theirs),
        "ratio": _ratio(ours, theirs),
        "outcome": _outcome(ours, theirs),
        "failed_runs": int(own["objective"].isna().sum()),
        "rival_failed_runs": int(rival["objective"].isna().sum()),
    }


def _mean(runs: pd.DataFrame) -> Decimal | None:
    """In decimals, so that equal results tie however many seeds each side has."""
    if runs["objective"].isna().any():
        return None
    return sum((Decimal(str(value)) for value in runs["objective"]), Decimal()) / len(runs)


def _ratio(ours: Decimal | None, theirs: Decimal | None) -> float:
    if ours is None or theirs is None:
        return math.nan
    if theirs == 0:
        return 1.0 if ours == 0 else math.inf
    return float(ours / theirs)


def _outcome(ours: Decimal | None, theirs: Decimal | None) -> str:
    own, rival = (Decimal("Infinity") if mean is None else mean for mean in (ours, theirs))
    return "tie" if own == rival else "win" if own < rival else "loss"


def _tally(family: str, comparisons: pd.DataFrame) -> dict[str, Any]:
    ratios = [ratio for ratio in comparisons["ratio"] if 0 < ratio < math.inf]
    outcomes = comparisons["outcome"].tolist()
    return {
        "family": family,
        "instances": len(comparisons),
        "geometric_mean": geometric_mean(ratios) if ratios else math.nan,
        "wins": outcomes.count("win"),
        "ties": outcomes.count("tie"),
        "losses": outcomes.count("loss"),
        "not_in_mean": len(comparisons) - len(ratios),
    }
