"""Whether solvers differ by more than chance. SciPy loads late, since summaries do without it."""

from itertools import combinations
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from shopbench.instances.errors import InputError, log, suggestion

from .scores import per_instance, scored

LEVEL = 0.05
#: With fewer differences, no two-sided signed-rank test reaches LEVEL: 2 / 2^5 is above it.
FEWEST_INSTANCES = 6
_MOST_EXACT = 50


class Friedman(NamedTuple):
    statistic: float
    p: float
    solvers: int
    instances: int


class Duel(NamedTuple):
    """Wilcoxon's signed-rank test on the instances that both solvers ran, as `solver` sees it.

    An instance counts with the difference of the two objectives over the larger one, which has no
    unit and is defined at zero.
    """

    solver: str
    rival: str
    instances: int
    wins: int
    ties: int
    losses: int
    lead: float  # the mean difference, negative where the rival is ahead
    statistic: float
    p: float
    ahead: bool  # the signed ranks do not favour the rival

    def reversed(self) -> "Duel":
        sides = self._replace(solver=self.rival, rival=self.solver, ahead=not self.ahead)
        return sides._replace(wins=self.losses, losses=self.wins, lead=-self.lead)


class _Standing(NamedTuple):
    """A solver's means by instance, with NaN where it did not run."""

    above_best: NDArray[np.float64]
    charged: NDArray[np.float64]


def friedman(runs: pd.DataFrame) -> Friedman | None:
    """Friedman's test on the instances that all ran. It needs three solvers and two instances.

    It is for one objective. Of several it takes the one with the most instances, and says so.
    """
    from scipy import stats

    cells = per_instance(runs)
    sizes = cells.groupby("objective_name")["problem"].nunique()
    if len(sizes) > 1:
        log.warning(f"of {len(sizes)} objectives, Friedman's test takes only {sizes.idxmax()}")
        cells = cells[cells["objective_name"] == sizes.idxmax()]
    ranks = cells.pivot(index="problem", columns="solver", values="rank").dropna()
    instances, solvers = ranks.shape
    if solvers < 3 or instances < 2:
        return None
    if ranks.nunique(axis=1).eq(1).all():  # the correction for ties would divide by zero
        return Friedman(0.0, 1.0, solvers, instances)
    test = stats.friedmanchisquare(*ranks.to_numpy().T)
    return Friedman(float(test.statistic), float(test.pvalue), solvers, instances)


def pairwise(runs: pd.DataFrame, control: str | None = None) -> pd.DataFrame:
    """The `Duel` of each pair of solvers, told from the side that is ahead.

    With a `control`, that of each other solver against it. `p_holm` is corrected for the number of
    duels. Several objectives are tested apart, and `objective_name` then tells them.
    """
    runs = scored(runs)
    solvers = list(runs["solver"].unique())
    if control is not None and control not in solvers:
        raise InputError(f"the control {control!r} has no runs{suggestion(control, solvers)}")
    if runs["objective_name"].nunique() < 2:
        return _tests(runs, control)
    tests = {name: _tests(own, control) for name, own in runs.groupby("objective_name")}
    joined = pd.concat({name: one for name, one in tests.items() if len(one)} or tests)
    return joined.droplevel(1).reset_index(names="objective_name")


def _tests(runs: pd.DataFrame, control: str | None) -> pd.DataFrame:
    from statsmodels.stats.multitest import multipletests

    standings = _standings(runs)
    if control is None:
        duels = [_duel(standings, *pair) for pair in combinations(standings, 2)]
        duels = [one if one.ahead else one.reversed() for one in duels]
    else:
        others = [solver for solver in standings if solver != control and control in standings]
        duels = [_duel(standings, solver, control) for solver in others]
    rows = [one for one in duels if one.instances]
    pairs = pd.DataFrame(rows, columns=list(Duel._fields))
    pairs["p_holm"] = multipletests(pairs["p"], method="holm")[1] if rows else np.nan
    return pairs.drop(columns="ahead") if control is None else pairs


def duel(runs: pd.DataFrame, solver: str, rival: str) -> Duel:
    return _duel(_standings(runs), solver, rival)


def signed_ranks(differences: NDArray[np.float64]) -> tuple[float, float, float]:
    """The rank sums of the positive and the negative differences, and the two-sided p."""
    from scipy import stats

    # Rounding lets differences that are equal but for the last bit share a rank.
    nonzero = np.array([float(f"{value:.12g}") for value in differences[differences != 0]])
    ranks = stats.rankdata(np.abs(nonzero))
    positive, negative = float(ranks[nonzero > 0].sum()), float(ranks[nonzero < 0].sum())
    if len(ranks) > _MOST_EXACT:
        return positive, negative, float(stats.wilcoxon(nonzero).pvalue)
    return positive, negative, _exact_p(ranks, min(positive, negative))


def _exact_p(ranks: NDArray[np.float64], smaller_sum: float) -> float:
    """Count the ways to sign the ranks. SciPy's exact method does not allow for shared ranks."""
    chances = np.zeros(round(2 * ranks.sum()) + 1)  # of each sum, doubled to make halves whole
    chances[0] = 1
    for rank in ranks:
        chances = (chances + np.roll(chances, round(2 * rank))) / 2
    return min(1.0, 2 * float(chances[: round(2 * smaller_sum) + 1].sum()))


def _standings(runs: pd.DataFrame) -> dict[str, _Standing]:
    cells = per_instance(runs)
    above, charged = (
        cells.pivot(index="problem", columns="solver", values=name) for name in _Standing._fields
    )
    return {
        solver: _Standing(above[solver].to_numpy(), charged[solver].to_numpy())
        for solver in cells["solver"].unique()
    }


def _duel(standings: dict[str, _Standing], solver: str, rival: str) -> Duel:
    own, other = standings[solver], standings[rival]
    larger = np.maximum(abs(own.charged), abs(other.charged))
    leads = (other.above_best - own.above_best) / np.where(larger == 0, 1, larger)
    leads = leads[~np.isnan(leads)]
    ahead, behind, p = signed_ranks(leads)
    wins, ties, losses = (int((np.sign(leads) == sign).sum()) for sign in (1, 0, -1))
    lead, statistic = float(leads.sum()) / max(1, len(leads)), min(ahead, behind)
    return Duel(solver, rival, len(leads), wins, ties, losses, lead, statistic, p, ahead >= behind)
