"""Compare each solver's runs with the baseline's."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from statistics import mean
from typing import NamedTuple

from shopbench.instances.errors import listing

from .baseline import Mark


class Pair(NamedTuple):
    """A solver's mean objective on one instance, and the reference to measure both against."""

    instance: str
    before: Decimal
    now: Decimal
    reference: Decimal

    def gap(self, objective: Decimal) -> Decimal:
        """At a reference of zero the baseline gives the scale, and failing that a miss is 100%."""
        return (objective - self.reference) / (self.reference or self.before or self.now or 1)

    def __str__(self) -> str:
        return f"{self.instance} ({self.gap(self.before):.2%} to {self.gap(self.now):.2%})"

    @property
    def rise(self) -> Decimal:
        return self.gap(self.now) - self.gap(self.before)


@dataclass(frozen=True)
class Verdict:
    """On one solver. The gaps are means over instances, after means over seeds."""

    solver: str
    runs: int
    gap_before: float
    gap_now: float
    findings: list[str]  # why it fails


def verdicts(
    baseline: Iterable[Mark], references: Mapping[Mark, Decimal], tolerance: float
) -> list[Verdict]:
    """On the runs, given each with its reference, that the baseline has too."""
    before = {mark.key: mark for mark in baseline}
    by_solver = defaultdict(list)
    for mark in references:
        if mark.key in before:
            by_solver[mark.solver].append((before[mark.key], mark))
    return [_verdict(solver, runs, references, tolerance) for solver, runs in by_solver.items()]


def mismatches(baseline: Sequence[Mark], marks: Sequence[Mark]) -> Iterator[str]:
    """A run that only one side has is guarded by nothing, and must not pass unnoticed."""
    for own, other, fault in (
        (marks, baseline, "the baseline has no such run"),
        (baseline, marks, "the suite no longer has this run of the baseline"),
    ):
        known, unmatched = {mark.key for mark in other}, defaultdict(list)
        for mark in own:
            if mark.key not in known:
                unmatched[mark.solver].append(mark.instance)
        for solver, names in unmatched.items():
            instances = listing(dict.fromkeys(names))
            yield f"{solver} on {instances}: {fault}; if that is meant, use --update"


def _verdict(
    solver: str,
    runs: Sequence[tuple[Mark, Mark]],
    references: Mapping[Mark, Decimal],
    tolerance: float,
) -> Verdict:
    pairs = _pairs(runs, references)
    before = mean(pair.gap(pair.before) for pair in pairs)
    now = mean(pair.gap(pair.now) for pair in pairs)
    findings = [fault for old, new in runs if new.seed is None and (fault := _loss(old, new))]
    if runs[0][1].seed is not None and now - before > Decimal(str(tolerance)):
        worst = sorted((pair for pair in pairs if pair.rise > 0), key=lambda pair: -pair.rise)
        findings.append(
            f"{solver} on {listing(worst)}: its mean gap rose from {before:.2%} to {now:.2%}, "
            f"past the tolerance of {tolerance:.2%}"
        )
    return Verdict(solver, len(runs), float(before), float(now), findings)


def _pairs(runs: Sequence[tuple[Mark, Mark]], references: Mapping[Mark, Decimal]) -> list[Pair]:
    by_instance = defaultdict(list)
    for old, new in runs:
        by_instance[new.instance, new.iterations].append((old, new))
    return [
        Pair(
            instance,
            mean(old.objective for old, _ in own),
            mean(new.objective for _, new in own),
            min(min(old.objective, references[new]) for old, new in own),
        )
        for (instance, _), own in by_instance.items()
    ]


def _loss(old: Mark, new: Mark) -> str | None:
    where = f"{new.solver} on {new.instance}"
    if new.objective > old.objective:
        return f"{where}: {new.objective:f} is worse than the baseline's {old.objective:f}"
    if old.proven and not new.proven:
        return f"{where}: it no longer proves {old.objective:f} optimal within its budget"
    return None
