"""Whether a randomised solver has got worse by more than its seeds explain. All is one-sided.

A change of code may keep a solver's random path, and then runs of one seed are alike, or it may
alter the path, and then they are independent. Each test here holds its level in both cases.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import NDArray
from scipy import stats

from ..statistics.comparison import signed_ranks


@dataclass(frozen=True)
class Sample:
    """A solver's objectives on one instance, seed by seed, less the largest and as shares of it.

    That scale is defined at zero and treats both sides alike, so chance favours neither.
    """

    before: NDArray[np.float64]
    now: NDArray[np.float64]  # with the same seeds, and then with any further ones
    size: float  # the baseline's mean objective, on the same scale

    @classmethod
    def of(cls, before: Sequence[Decimal], now: Sequence[Decimal]) -> Self:
        largest = max(*before, *now)
        old, new = (
            np.array([float((value - largest) / (largest or 1)) for value in side])
            for side in (before, now)
        )
        return cls(
            old, new, float(sum(before, Decimal()) / len(before) / largest) if largest else 0.0
        )

    @property
    def seeds(self) -> int:
        """Of the baseline."""
        return len(self.before)

    @property
    def rise(self) -> float:
        return float(self.now.mean() - self.before.mean())

    @property
    def freedom(self) -> int:
        return len(self.before) + len(self.now) - 2

    @cached_property
    def variance(self) -> float:
        """Between seeds, pooled over both sides. It needs two seeds."""
        squares = self.before.var() * len(self.before) + self.now.var() * len(self.now)
        return float(squares) / self.freedom


def paired_p(samples: Sequence[Sample]) -> float:
    """Wilcoxon's signed-rank test on the pairs of runs that share an instance and a seed."""
    worse, better, two_sided = signed_ranks(np.concatenate([s.now - s.before for s in samples]))
    return two_sided / 2 if worse > better else 1 - two_sided / 2 if better else 1.0


def stratified_p(samples: Sequence[Sample]) -> float:
    """Van Elteren's (1960) test: Wilcoxon's rank sums, added up over the instances.

    It needs no pairs, so the two sides may have different numbers of runs.
    """
    excess = variance = 0.0
    for one in samples:
        old, new = len(one.before), len(one.now)
        ranks = stats.rankdata(np.concatenate([one.before, one.now])) / (old + new + 1)
        excess += ranks[old:].sum() - new / 2
        variance += old * new / (old + new) * ranks.var(ddof=1)
    return float(stats.norm.sf(excess / math.sqrt(variance))) if variance > 1e-20 else 1.0


def instance_ps(samples: Sequence[Sample], borrowing: bool = False) -> list[float]:
    """For each instance alone, the lesser p of two tests, doubled for that choice.

    Student's t can do with few seeds. Mann and Whitney's test needs more, but sees a quiet
    instance among noisy ones. With `borrowing`, t counts the degrees of freedom of all instances.
    That is too bold for a noisy instance among quiet ones, and so only good for a suspicion.
    """
    variances = floored([one.variance for one in samples])
    ps = []
    for one, variance in zip(samples, variances, strict=True):
        if one.rise <= 0:
            ps.append(1.0)
            continue
        error = math.sqrt(variance * (1 / len(one.before) + 1 / len(one.now)))
        freedom = sum(other.freedom for other in samples) if borrowing else one.freedom
        student = stats.t.sf(one.rise / error, freedom) if error else 0.0
        ranks = stats.mannwhitneyu(one.now, one.before, alternative="greater").pvalue
        ps.append(min(1.0, 2 * float(min(student, ranks))))
    return ps


def floored(variances: Sequence[float]) -> list[float]:
    """A few seeds often agree by chance, so no instance's variance counts as less than the mean."""
    usual = sum(variances) / len(variances)
    return [max(variance, usual) for variance in variances]


def mean_p(samples: Sequence[Sample]) -> float:
    """Student's t for the mean over the instances, with the baseline's variance alone.

    The other tests miss a solver that has become erratic: ranks do not see how bad a few runs are,
    and those runs inflate the variance of their own side.
    """
    rise = sum(one.rise for one in samples)
    parts = [2 * float(one.before.var(ddof=1)) / one.seeds for one in samples]
    if not any(parts):
        return 0.0 if rise > 0 else 1.0
    # Satterthwaite's degrees of freedom for a sum of variances.
    spread = sum(part**2 / (one.seeds - 1) for part, one in zip(parts, samples, strict=True))
    return float(stats.t.sf(rise / math.sqrt(sum(parts)), sum(parts) ** 2 / spread))
