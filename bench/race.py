"""Two solvers side by side, each with its own time limit, and the ratios of their objectives."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from statistics import geometric_mean
from typing import Any, NamedTuple

import pandas as pd

from shopbench.instances import InputError
from shopbench.solvers import Budget
from shopbench.solvers.registry import solver_from

from .runner.api import run
from .runner.targets import Target


class Side(NamedTuple):
    spec: str
    time_limit: float


@dataclass(frozen=True)
class Race:
    """The runs of both sides, as `bench.run` returns them. A ratio under 1 favours `own`."""

    own: pd.DataFrame
    rival: pd.DataFrame

    def by_instance(self) -> pd.DataFrame:
        """Objectives are means over the seeds. A side with a failed run has none, and loses."""
        rivals = dict(list(self.rival.groupby("instance", sort=False)))
        grouped = self.own.groupby("instance", sort=False)
        return pd.DataFrame([_heat(runs, rivals[name]) for name, runs in grouped])

    def by_family(self) -> pd.DataFrame:
        """The geometric mean cannot take a ratio of 0 or infinity, so those are only counted."""
        families = self.by_instance().groupby("family", sort=False)
        return pd.DataFrame([_tally(str(family), heats) for family, heats in families])

    def errors(self) -> pd.DataFrame:
        sides = (runs[runs["status"] == "error"] for runs in (self.own, self.rival))
        return pd.concat(runs[["solver", "instance", "seed", "error"]] for runs in sides)


def race(targets: Sequence[Target], own: Side, rival: Side, **options: Any) -> Race:
    """Run both sides on the same instances, seeds and threads. `options` go to `bench.run`."""
    for side in own, rival:  # before the other side has used its time
        Budget(side.time_limit)
    if solver_from(own.spec).free_order != solver_from(rival.spec).free_order:
        raise InputError("free order is another problem: race it against free order only")
    return Race(
        *(run(targets, side.spec, time_limit=side.time_limit, **options) for side in (own, rival))
    )


def _heat(own: pd.DataFrame, rival: pd.DataFrame) -> dict[str, Any]:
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


def _tally(family: str, heats: pd.DataFrame) -> dict[str, Any]:
    ratios = [ratio for ratio in heats["ratio"] if 0 < ratio < math.inf]
    outcomes = heats["outcome"].tolist()
    return {
        "family": family,
        "instances": len(heats),
        "geometric_mean": geometric_mean(ratios) if ratios else math.nan,
        "wins": outcomes.count("win"),
        "ties": outcomes.count("tie"),
        "losses": outcomes.count("loss"),
        "not_in_mean": len(heats) - len(ratios),
    }
