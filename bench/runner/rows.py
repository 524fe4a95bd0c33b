"""A row for each run, in the user's units and beside its reference."""

from collections import defaultdict
from collections.abc import Container, Iterable, Sequence
from typing import Any

from shopbench.instances import Instance
from shopbench.instances.scaling import Number

from .job import Case, Job
from .outcome import Outcome
from .standard import Standard, problem_of, standard_of

#: The object that `--json` prints for a run.
Row = dict[str, Any]


def rows_of(runs: Sequence[tuple[Job, Outcome]], cached: Container[str]) -> list[Row]:
    """`cached` holds the keys of the runs that came from a store."""
    by_problem = defaultdict(list)
    for run in runs:
        by_problem[problem_of(run[0])].append(run)
    standards = {problem: standard_of(own) for problem, own in by_problem.items()}
    names = distinct_names(job.case for job, _ in runs)
    return [
        _row(names[job.case], job, outcome, standards[problem_of(job)], job.key in cached)
        for job, outcome in runs
    ]


def distinct_names(cases: Iterable[Case]) -> dict[Case, str]:
    """Different instances of one name become "plan", "plan (2)" and so on."""
    names, owners = {}, dict[str, str]()
    for case in dict.fromkeys(cases):
        name, number = case.instance.name, 1
        while owners.setdefault(name, case.key) != case.key:
            number += 1
            name = f"{case.instance.name} ({number})"
        names[case] = name
    return names


def _row(name: str, job: Job, outcome: Outcome, standard: Standard, cached: bool) -> Row:
    instance = job.case.instance
    if objection := standard.objection(instance, outcome):
        outcome = outcome.failed(objection)
    return {
        "instance": name,
        "solver": job.solver.spec,
        "seed": job.seed,
        **_found(instance, outcome),
        **_compared(instance, outcome.cost, standard),
        "cached": cached,
        "error": outcome.error,
        "time_limit": job.budget.time_limit,
        "iteration_limit": job.budget.iterations,
        "threads": job.threads,
        "free_order": job.solver.free_order,
        "family": job.case.family,
        "orders": len(instance.orders),
        "operations": len(instance.operations),
        "fingerprint": instance.fingerprint,
        "peak_memory": outcome.peak_memory,
        "history": [[seconds, instance.to_objective(cost)] for seconds, cost in outcome.history],
    }


def _found(instance: Instance, outcome: Outcome) -> Row:
    return {
        "status": outcome.status,
        "objective": _shown(instance, outcome.cost),
        "bound": _shown(instance, outcome.bound),
        "sequence": None if outcome.sequence is None else instance.names_of(outcome.sequence),
        "runtime": outcome.runtime,
        "time_to_best": outcome.history[-1][0] if outcome.history else None,
        "iterations": outcome.iterations,
        "evaluations": outcome.evaluations,
    }


def _compared(instance: Instance, cost: int | None, standard: Standard) -> Row:
    if standard.best is None:
        return dict.fromkeys(("reference", "reference_status", "gap", "excess"))
    reference = standard.best.cost
    excess = None if cost is None else cost - reference
    return {
        "reference": instance.to_objective(reference),
        "reference_status": "optimal" if standard.proven else "best-known",
        "gap": standard.gap(cost),
        "excess": _shown(instance, excess),
    }


def _shown(instance: Instance, cost: int | None) -> Number | None:
    return None if cost is None else instance.to_objective(cost)
