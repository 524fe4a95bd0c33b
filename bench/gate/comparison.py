"""A solver's runs on one instance, beside the baseline's."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property
from statistics import mean

from .baseline import RunRecord
from .pairs import grouped


@dataclass(frozen=True)
class Comparison:
    before: list[RunRecord]
    now: list[RunRecord]  # with the same seeds
    reference: Decimal  # that both sides are measured against

    @property
    def instance(self) -> str:
        return self.now[0].instance

    @property
    def randomised(self) -> bool:
        return self.now[0].seed is not None

    @cached_property
    def objectives(self) -> tuple[list[Decimal], list[Decimal]]:
        return [run.objective for run in self.before], [run.objective for run in self.now]

    @property
    def moved(self) -> bool:
        return self.objectives[0] != self.objectives[1]

    @cached_property
    def gaps(self) -> tuple[Decimal, Decimal]:
        """At a reference of zero the baseline gives the scale, and failing that a miss is 100%."""
        before, now = map(mean, self.objectives)
        scale = self.reference or before or now or 1
        return (before - self.reference) / scale, (now - self.reference) / scale

    @property
    def rise(self) -> Decimal:
        return self.gaps[1] - self.gaps[0]

    def __str__(self) -> str:
        return f"{self.instance} ({self.gaps[0]:.2%} to {self.gaps[1]:.2%})"


def comparisons(
    baseline: Iterable[RunRecord], references: Mapping[RunRecord, Decimal]
) -> list[Comparison]:
    """Of the runs, given each with its reference, that the baseline has too."""
    known = {run.key: run for run in baseline}
    shared = (run for run in references if run.key in known)
    found = []
    for now in grouped(shared, lambda run: run.setting).values():
        before = [known[run.key] for run in now]
        least = min(*(run.objective for run in before), *(references[run] for run in now))
        found.append(Comparison(before, now, least))
    return found


def mean_gaps(own: Iterable[Comparison]) -> tuple[Decimal, Decimal]:
    """The baseline's and the new one: means over instances, after means over seeds."""
    before, now = zip(*(one.gaps for one in own), strict=True)
    return mean(before), mean(now)
