"""What the gate has found, and its text."""

from dataclasses import dataclass

import pandas as pd

from shopbench.instances.errors import printable

from ..tables import render
from .verdict import Verdict


@dataclass(frozen=True)
class Ruling:
    findings: list[str]  # each names a solver and an instance; the gate passes without any
    solvers: list[Verdict]
    conclusion: str

    def __str__(self) -> str:
        lines = [
            (one.solver, one.runs, one.gap_before, one.gap_now, self._word(one))
            for one in self.solvers
        ]
        frame = pd.DataFrame(lines, columns=["solver", "runs", "baseline gap", "gap now", ""])
        table = render(frame, formats=dict.fromkeys(frame.columns[2:4], ".2%"))
        findings = "\n".join(f"FAIL {printable(finding)}" for finding in self.findings)
        return "\n\n".join(
            filter(None, [table if lines else "", findings, printable(self.conclusion)])
        )

    def _word(self, verdict: Verdict) -> str:
        if any(finding.startswith(f"{verdict.solver} on ") for finding in self.findings):
            return "fails"
        if verdict.gap_now == verdict.gap_before:
            return "same"
        return "better" if verdict.gap_now < verdict.gap_before else "within tolerance"
