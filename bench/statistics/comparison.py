"""Whether solvers differ by more than chance. SciPy loads late, since summaries do without it."""

from itertools import combinations
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from .scores import per_instance

LEVEL = 0.05
#: With fewer differences, no two-sided signed-rank test reaches LEVEL: 2 / 2^5 is above it.
FEWEST_INSTANCES = 6
_MOST_EXACT = 50
_PAIR_COLUMNS = ["solver", "rival", "instances", "wins", "ties", "losses", "lead", "statistic", "p"]


class Friedman(NamedTuple):
    statistic: float
    p: float
    solvers: int
    instances: int


def friedman(runs: pd.DataFrame) -> Friedman | None:
    """Friedman's test on the instances that all ran. It needs three solvers and two instances."""
    from scipy import stats

    ranks = per_instance(runs).pivot(index="problem", columns="solver", values="rank").dropna()
    instances, solvers = ranks.shape
    if solvers < 3 or instances < 2:
        return None
    if ranks.nunique(axis=1).eq(1).all():  # the correction for ties would divide by zero
        return Friedman(0.0, 1.0, solvers, instances)
    test = stats.friedmanchisquare(*ranks.to_numpy().T)
    return Friedman(float(test.statistic), float(test.pvalue), solvers, instances)


def pairwise(runs: pd.DataFrame) -> pd.DataFrame:
    """Wilcoxon's signed-rank test for each pair of solvers, on the instances that both ran.

    An instance counts with the difference of the two objectives over the larger one, which has no
    unit and is defined at zero. `solver` is the one that the signed ranks favour, `lead` is its
    mean difference, and `p_holm` is corrected for the number of pairs.
    """
    from statsmodels.stats.multitest import multipletests

    cells = per_instance(runs)
    solvers = list(cells["solver"].unique())
    above, charged = (
        cells.pivot(index="problem", columns="solver", values=measure)[solvers].to_numpy().T
        for measure in ("above_best", "charged")
    )
    rows = []
    for one, other in combinations(range(len(solvers)), 2):
        larger = np.maximum(charged[one], charged[other])
        leads = (above[other] - above[one]) / np.where(larger == 0, 1, larger)
        if (shared := leads[~np.isnan(leads)]).size:
            rows.append(_duel(solvers[one], solvers[other], shared))
    pairs = pd.DataFrame(rows, columns=_PAIR_COLUMNS)
    return pairs.assign(p_holm=multipletests(pairs["p"], method="holm")[1] if rows else np.nan)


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


def _duel(solver: str, rival: str, leads: NDArray[np.float64]) -> tuple[object, ...]:
    ahead, behind, p = signed_ranks(leads)
    if ahead < behind:
        solver, rival, leads = rival, solver, -leads
    record = (int((leads > 0).sum()), int((leads == 0).sum()), int((leads < 0).sum()))
    return solver, rival, len(leads), *record, leads.mean(), min(ahead, behind), p
