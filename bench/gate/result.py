"""What the gate has found, and what to tell of it."""

import textwrap
from collections.abc import Iterator
from dataclasses import asdict, dataclass, field
from typing import Any

from shopbench.instances.errors import listing, printable

from .randomised import DEFAULT_TOLERANCE, FALSE_ALARMS
from .table import table
from .verdict import Verdict

_WIDTH = 100


@dataclass(frozen=True)
class GateResult:
    solvers: list[Verdict]
    conclusion: str
    tolerance: float | None = None  # if one is stated
    other_seeds: bool = False  # than the baseline's
    costs: list[str] = field(default_factory=list)  # of the seeds that an update has picked

    @property
    def findings(self) -> list[str]:
        """Why the gate fails. Each names a solver and an instance."""
        return [finding for verdict in self.solvers for finding in verdict.findings]

    @property
    def passed(self) -> bool:
        return not self.findings

    @property
    def warnings(self) -> list[str]:
        """Those of the notes that say that the suite is too small. They fail nothing."""
        return [verdict.warning for verdict in self.solvers if verdict.warning]

    @property
    def notes(self) -> list[str]:
        """What a pass is worth, and how to make it worth more."""
        return list(self._notes())

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints."""
        return {
            "passed": self.passed,
            "conclusion": self.conclusion,
            "tolerance": self.tolerance,
            "findings": self.findings,
            "warnings": self.warnings,
            "notes": self.notes,
            "solvers": [_plain(verdict) for verdict in self.solvers],
        }

    def __str__(self) -> str:
        parts = [
            table(self.solvers, "text"),
            *(textwrap.fill(printable(note), _WIDTH) for note in self.notes),
            "\n".join(f"FAIL {printable(finding)}" for finding in self.findings),
            printable(self.conclusion),
        ]
        return "\n\n".join(filter(None, parts))

    def _notes(self) -> Iterator[str]:
        detectable = any(one.detectable for one in self.solvers)
        if self.tolerance is not None:
            yield from self._on_tolerance()
        elif detectable:
            yield (
                "Detects: the least loss on all instances, and on a typical one, that fails nine "
                "times in ten. With `detect` in the suite, --update picks the seeds for the first. "
                f"A mere change of the random path fails at most once in {1 / FALSE_ALARMS:.0f}."
            )
        if few := [one.solver for one in self.solvers if one.rule == "few runs"]:
            yield (
                f"Too few runs of {listing(few)} to tell what loss can be detected, so a mean gap "
                f"that rises by over {DEFAULT_TOLERANCE:.0%} fails too. Give each at least 2 seeds "
                "and 12 runs."
            )
        for one in self.solvers:
            if one.further_runs:
                yield f"{one.solver} looked suspicious, so it got {one.further_runs:,} more runs."
        yield from self.costs
        yield from self.warnings
        if self.other_seeds:
            yield "The seeds differ from the baseline's; --update records these."

    def _on_tolerance(self) -> Iterator[str]:
        for one in self.solvers:
            if not one.findings and one.p is not None and one.p <= FALSE_ALARMS:
                yield (
                    f"{one.solver} is within the tolerance, yet worse than chance explains "
                    f"(p = {one.p:.1g}). Without a tolerance, the gate goes by such tests."
                )


def _plain(verdict: Verdict) -> dict[str, Any]:
    detectable = verdict.detectable and verdict.detectable._asdict()
    return asdict(verdict) | {"outcome": verdict.outcome, "detectable": detectable}
