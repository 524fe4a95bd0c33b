"""What loss a baseline lets the gate detect, and how many seeds a smaller loss takes.

It goes by the baseline alone, so that `--update` and every later check say the same. The estimates
are for normal noise, and for a change that alters the random path.
"""

import bisect
import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
from scipy import stats

from ..wording import counted
from .baseline import RunRecord
from .pairs import grouped
from .randomised import FALSE_ALARMS, INSTANCES_AGAIN, MORE_SEEDS, OVERALL, can_test
from .significance import Sample, floored

#: A loss counts as detectable if the gate fails it this often.
POWER = 0.9
#: A suite that does not say what loss matters is warned unless it detects this one.
USUAL_LOSS = 0.05
_RANK_EFFICIENCY = 3 / math.pi  # of the signed-rank test, against Student's
_SEED_COUNTS = range(2, 10**9)


class Detectable(NamedTuple):
    """The least losses that the tests fail nine times in ten, as shares of the objective."""

    everywhere: float
    on_one_instance: float


class Power:
    """Of the tests on one randomised solver, at its share `level` of the false alarms."""

    def __init__(self, runs: Sequence[RunRecord], level: float) -> None:
        by_instance = grouped(runs, lambda run: run.setting).values()
        objectives = ([run.objective for run in own] for own in by_instance)
        self._samples = [Sample.of(own, own) for own in objectives]
        self._solver, self._level = runs[0].solver, level
        self._seeds = [sample.seeds for sample in self._samples]

    def detectable(self) -> Detectable | None:
        if not can_test(self._seeds, self._level):
            return None
        return Detectable(self._everywhere(self._seeds), self._on_one())

    def seeds_for(self, loss: float) -> int | None:
        """On each instance, to detect this loss on all. None if one seed shows no spread."""

        def suffices(count: int) -> bool:
            seeds = [count] * len(self._seeds)
            return can_test(seeds, self._level) and self._everywhere(seeds) <= loss

        if min(self._seeds) < 2:
            return None
        return _SEED_COUNTS[0] + bisect.bisect_left(_SEED_COUNTS, True, key=suffices)

    def warning(self, detect: float | None) -> str | None:
        """If the loss that matters, or else the usual one, could pass."""
        loss, detectable = detect or USUAL_LOSS, self.detectable()
        if detectable and detectable.everywhere <= loss:
            return None
        text = f"Warning: this suite is too small to detect a loss of {100 * loss:.3g}% in "
        text += f"{self._solver}."
        if detectable:
            text += f" The least that it detects is {detectable.everywhere:.1%}."
        if seeds := self.seeds_for(loss):
            text += f" It needs {counted(seeds, 'seed')} and has {min(self._seeds)}."
        if detect:
            return f"{text} Leave out `seeds`, add instances or raise `detect`; then use --update."
        return f"{text} With `detect = {loss:g}` and no `seeds` in the suite, --update picks them."

    def _variances(self) -> list[float]:
        return [float(sample.before.var(ddof=1)) for sample in self._samples]

    def _everywhere(self, seeds: Sequence[int]) -> float:
        """By the first look alone. The second makes up for a baseline that was unlucky."""
        variance = 2 * float(np.dot(self._variances(), seeds)) / _RANK_EFFICIENCY
        size = float(np.dot([sample.size for sample in self._samples], seeds))
        errors = _standard_errors(OVERALL * self._level, sum(seeds) - 1)
        return errors * math.sqrt(variance) / (size or 1)

    def _on_one(self) -> float:
        """By the second look, on any of the three quarters of instances where it shows best."""
        level, losses = INSTANCES_AGAIN * self._level / len(self._samples) / 2, []
        for sample, variance in zip(self._samples, floored(self._variances()), strict=True):
            old, new = sample.seeds, (1 + MORE_SEEDS) * sample.seeds
            error = math.sqrt(variance * (1 / old + 1 / new))
            if sample.size:
                losses.append(_standard_errors(level, old + new - 2) * error / sample.size)
        return float(np.quantile(losses or [0], 0.75))


def powers(baseline: Iterable[RunRecord]) -> dict[str, Power]:
    """By randomised solver. Each has the share of false alarms that it gets if all have moved."""
    solvers = grouped((run for run in baseline if run.seed is not None), lambda run: run.solver)
    return {solver: Power(runs, FALSE_ALARMS / len(solvers)) for solver, runs in solvers.items()}


def _standard_errors(level: float, freedom: float) -> float:
    """How many a difference must be, for a test at this level to have the power."""
    return float(stats.t.isf(level, freedom) + stats.t.ppf(POWER, freedom))
