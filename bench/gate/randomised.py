"""The rules for a randomised solver: a stated tolerance, or else tests in two looks.

The first look is at the baseline's seeds. If that is suspicious but no proof, the solver gets more
seeds, and the second look is at all its runs. Each test has its own share of the false alarms, and
the shares add up to one. So the gate holds its level whenever it chooses to look again.
"""

from collections.abc import Iterator, Sequence
from decimal import Decimal

from shopbench.instances.errors import listing

from . import significance
from .comparison import Comparison, mean_gaps
from .significance import Sample

#: How often the gate may fail, over all its solvers, when only their random paths have changed.
FALSE_ALARMS = 0.01
#: The shares of that chance: at the first look ...
OVERALL, _INSTANCES, _MEAN = 0.4, 0.05, 0.05
#: ... and at the second.
_OVERALL_AGAIN, INSTANCES_AGAIN = 0.35, 0.15
#: A p up to this is suspicious. It only decides how often more runs are made.
SUSPICIOUS = 0.15
#: The second look adds so many times the seeds. Beyond that the baseline's own error dominates.
MORE_SEEDS = 3
#: Where the runs are too few for the tests, and for the test of the mean.
DEFAULT_TOLERANCE = 0.01


def can_test(seeds: Sequence[int], level: float) -> bool:
    """With these numbers of seeds by instance. The least p that n pairs can give is 2^-n."""
    return min(seeds) > 1 and 0.5 ** sum(seeds) <= OVERALL * level


class Tests:
    """Of one solver's runs. `level` is its part of FALSE_ALARMS."""

    def __init__(self, own: Sequence[Comparison], level: float) -> None:
        self._own, self._level = own, level
        self._samples = [Sample.of(*one.objectives) for one in own]
        self._moved = sum(one.moved for one in own)  # no other instance can raise a false alarm
        self.complete = can_test([sample.seeds for sample in self._samples], level)
        self.p = significance.paired_p(self._samples)
        self.instance_ps: Sequence[float | None] = [None] * len(own)
        if min(sample.seeds for sample in self._samples) > 1:
            self.instance_ps = significance.instance_ps(self._samples)
        self.findings = self._look(OVERALL, _INSTANCES) or self._if_erratic()
        if any(one.further for one in own):
            self._samples = [Sample.of(*one.all_objectives) for one in own]
            self.p = significance.stratified_p(self._samples)
            self.instance_ps = significance.instance_ps(self._samples)
            self.findings = self._look(_OVERALL_AGAIN, INSTANCES_AGAIN) or self.findings

    @property
    def suspicious(self) -> bool:
        """Whether more runs might turn a pass into a failure."""
        if self.findings or not (self.complete and self._moved):
            return False
        least = min(significance.instance_ps(self._samples, borrowing=True))
        return min(self.p, least * self._moved) <= SUSPICIOUS

    def _look(self, overall: float, instances: float) -> list[str]:
        alone = list(self._on_single_instances(instances * self._level))
        if self.p <= overall * self._level:
            return [_on_all(self._own, f"and its runs are {_beyond_chance(self.p)}"), *alone]
        return alone

    def _if_erratic(self) -> list[str]:
        erratic = not self.complete or significance.mean_p(self._samples) <= _MEAN * self._level
        return past_tolerance(self._own, DEFAULT_TOLERANCE) if erratic else []

    def _on_single_instances(self, level: float) -> Iterator[str]:
        for one, p in zip(self._own, self.instance_ps, strict=True):
            if p is not None and one.moved and p * self._moved <= level:
                yield f"{one.now[0].solver} on {one}: its runs here are {_beyond_chance(p)}"


def past_tolerance(own: Sequence[Comparison], tolerance: float) -> list[str]:
    before, now = mean_gaps(own)
    is_past = now - before > Decimal(str(tolerance))
    return [_on_all(own, f"past the tolerance of {tolerance:.2%}")] if is_past else []


def _on_all(own: Sequence[Comparison], reason: str) -> str:
    before, now = mean_gaps(own)
    worst = sorted((one for one in own if one.rise > 0), key=lambda one: -one.rise) or own
    change = f"its mean gap {'rose' if now > before else 'went'} from {before:.2%} to {now:.2%}"
    return f"{own[0].now[0].solver} on {listing(worst)}: {change}, {reason}"


def _beyond_chance(p: float) -> str:
    return f"worse than chance explains (p {f'= {p:.1g}' if p >= 1e-9 else '< 1e-09'})"
