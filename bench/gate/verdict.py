"""Judge each solver's runs by the baseline's."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from decimal import Decimal
from typing import Literal

from .baseline import RunRecord
from .comparison import Comparison, comparisons, mean_gaps
from .pairs import grouped
from .power import Detectable, powers
from .randomised import FALSE_ALARMS, Tests, past_tolerance


@dataclass(frozen=True)
class InstanceVerdict:
    instance: str
    runs: int
    gap_before: float
    gap_now: float
    p: float | None  # of the tests on this instance alone


@dataclass(frozen=True)
class Verdict:
    """On one solver. The gaps are means over instances, after means over seeds."""

    solver: str
    runs: int = 0  # that were compared
    gap_before: float | None = None
    gap_now: float | None = None
    findings: list[str] = field(default_factory=list)  # why it fails
    rule: Literal["exact", "tolerance", "tests", "few runs"] | None = None
    moved: bool = False
    p: float | None = None  # of the test on all instances, at the last look
    detectable: Detectable | None = None
    instances: list[InstanceVerdict] = field(default_factory=list)
    suspicious: bool = False  # it passes, but more runs might fail it
    further_runs: int = 0  # those of `runs` that a second look added
    warning: str | None = None  # that the suite is too small for the loss that matters
    seeds_needed: int | None = None  # to detect that loss

    @property
    def outcome(self) -> str:
        if self.findings:
            return "fails"
        if not self.moved:
            return "same"
        if self.rule == "tests":
            return "better" if (self.p or 0) >= 1 - FALSE_ALARMS else "within chance"
        return "better" if (self.gap_now or 0) < (self.gap_before or 0) else "within tolerance"


def verdicts(
    baseline: Sequence[RunRecord],
    references: Mapping[RunRecord, Decimal | None],
    tolerance: float | None = None,
    further: Iterable[RunRecord] = (),
) -> list[Verdict]:
    """On the runs, given each with its stored reference if any, that the baseline has too."""
    by_solver = grouped(comparisons(baseline, references, further), lambda one: one.now[0].solver)
    # A solver that repeats its baseline raises no false alarm, so it needs no share of them.
    moved = sum(any(one.moved and one.randomised for one in own) for own in by_solver.values())
    level = FALSE_ALARMS / max(1, moved)
    detectable = {solver: power.detectable() for solver, power in powers(baseline).items()}
    return [
        replace(_verdict(own, tolerance, level), detectable=detectable.get(solver))
        for solver, own in by_solver.items()
    ]


def _verdict(own: Sequence[Comparison], tolerance: float | None, level: float) -> Verdict:
    tests = Tests(own, level) if own[0].randomised else None
    ps = tests.instance_ps if tests else [None] * len(own)
    before, now = mean_gaps(own)
    measured = Verdict(
        solver=own[0].now[0].solver,
        runs=sum(len(one.now) + len(one.further) for one in own),
        further_runs=sum(len(one.further) for one in own),
        gap_before=float(before),
        gap_now=float(now),
        moved=any(one.moved for one in own),
        p=tests.p if tests else None,
        instances=[
            InstanceVerdict(
                one.instance,
                len(one.now) + len(one.further),
                float(one.gaps[0]),
                float(one.gaps[1]),
                p,
            )
            for one, p in zip(own, ps, strict=True)
        ],
    )
    if tests is None:
        losses = (_loss(one.before[0], one.now[0]) for one in own)
        return replace(measured, rule="exact", findings=list(filter(None, losses)))
    if tolerance is not None:
        return replace(measured, rule="tolerance", findings=past_tolerance(own, tolerance))
    rule: Literal["tests", "few runs"] = "tests" if tests.complete else "few runs"
    return replace(measured, rule=rule, findings=tests.findings, suspicious=tests.suspicious)


def _loss(old: RunRecord, new: RunRecord) -> str | None:
    where = f"{new.solver} on {new.instance}"
    if new.objective > old.objective:
        return f"{where}: {new.objective:f} is worse than the baseline's {old.objective:f}"
    if old.proven and not new.proven:
        return f"{where}: it no longer proves {old.objective:f} optimal within its budget"
    return None
