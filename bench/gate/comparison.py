"""A solver's runs on one instance, beside the baseline's."""

from collections.abc import Iterable, Mapping, Sequence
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
    further: list[RunRecord]  # with more seeds, for a second look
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

    @cached_property
    def all_objectives(self) -> tuple[list[Decimal], list[Decimal]]:
        before, now = self.objectives
        return before, now + [run.objective for run in self.further]

    @property
    def moved(self) -> bool:
        return self.objectives[0] != self.objectives[1]

    @cached_property
    def gaps(self) -> tuple[Decimal, Decimal]:
        """At a reference of zero the baseline gives the scale, and failing that a miss is 100%."""
        before, now = map(mean, self.all_objectives)
        scale = self.reference or before or now or 1
        return (before - self.reference) / scale, (now - self.reference) / scale

    @property
    def rise(self) -> Decimal:
        return self.gaps[1] - self.gaps[0]

    def __str__(self) -> str:
        return f"{self.instance} ({self.gaps[0]:.2%} to {self.gaps[1]:.2%})"


def comparisons(
    baseline: Sequence[RunRecord],
    references: Mapping[RunRecord, Decimal | None],
    further: Iterable[RunRecord],
) -> list[Comparison]:
    """Of the runs, given each with its stored reference if any, that the baseline has too.

    Gaps go to that or to the baseline's best, and so a baseline's gap is the same in every check.
    """
    known = {run.key: run for run in baseline}
    rivals = grouped(baseline, lambda run: run.problem)
    more = grouped(further, lambda run: run.setting)
    shared = (run for run in references if run.key in known)
    found = []
    for now in grouped(shared, lambda run: run.setting).values():
        before = [known[run.key] for run in now]
        stored = [value for run in now if (value := references[run]) is not None]
        least = min([*stored, *(run.objective for run in rivals[before[0].problem])])
        found.append(Comparison(before, now, more[now[0].setting], least))
    return found


def mean_gaps(own: Iterable[Comparison]) -> tuple[Decimal, Decimal]:
    """The baseline's and the new one: means over instances, after means over seeds."""
    before, now = zip(*(one.gaps for one in own), strict=True)
    return mean(before), mean(now)
