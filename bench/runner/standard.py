"""The reference that an instance's runs are measured against, and the runs that contradict it."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from shopbench.instances import Instance
from shopbench.instances.references import reference_of

from .job import Job
from .outcome import Outcome


class Claim(NamedTuple):
    cost: int
    source: str


@dataclass(frozen=True)
class Standard:
    """All that is known about one problem, in its integers."""

    best: Claim | None
    stored_bound: Claim
    proven: bool

    def objection(self, instance: Instance, outcome: Outcome) -> str | None:
        """Why a checked outcome cannot stand beside what is known. One of the two is wrong."""
        shown, best, floor = instance.to_objective, self.best, self.stored_bound
        if outcome.cost is not None and outcome.cost < floor.cost:
            kind = "optimum" if best and best.cost == floor.cost else "bound"
            return (
                f"its objective {shown(outcome.cost)} beats "
                f"the proven {kind} {shown(floor.cost)} ({floor.source})"
            )
        if outcome.bound is not None and best and outcome.bound > best.cost:
            return (
                f"its bound {shown(outcome.bound)} is above "
                f"the known solution {shown(best.cost)} ({best.source})"
            )
        return None


def problem_of(job: Job) -> tuple[str, bool]:
    """Runs share a reference if they agree in this. Free order is another problem."""
    return job.case.instance.fingerprint, job.solver.free_order


def standard_of(runs: Sequence[tuple[Job, Outcome]]) -> Standard:
    """A stored optimum; else the best of the stored solutions and these runs of one problem."""
    solutions, bounds = _stored_claims(job for job, _ in runs)
    floor = max(bounds, default=Claim(0, ""))
    solutions += [
        Claim(outcome.cost, job.solver.spec)
        for job, outcome in runs
        if outcome.cost is not None and outcome.cost >= floor.cost
    ]
    best = min(solutions, key=lambda claim: claim.cost, default=None)
    proofs = {floor.cost, *(outcome.bound for _, outcome in runs)}
    return Standard(best, floor, best is not None and best.cost in proofs)


def _stored_claims(jobs: Iterable[Job]) -> tuple[list[Claim], list[Claim]]:
    """Solutions and bounds, from the library and from beside the instances' files."""
    first, *others = {job.case: job for job in jobs}.values()
    instance, free_order = first.case.instance, first.solver.free_order
    beside = [] if free_order else [job.case.reference for job in (first, *others)]
    solutions, bounds = [], []
    for reference in filter(None, [reference_of(instance, free_order), *beside]):
        solutions.append(Claim(instance.to_cost(reference.objective), reference.source))
        bound = reference.objective if reference.status == "optimal" else reference.bound
        if bound is not None:
            bounds.append(Claim(instance.to_cost(bound), reference.source))
    return solutions, bounds
