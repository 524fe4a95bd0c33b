"""A row for each run, in the user's units and beside its reference."""

import functools
from collections import defaultdict
from collections.abc import Callable, Container, Iterable, Sequence
from typing import Any, NamedTuple

from shopbench.instances import Instance
from shopbench.instances.catalogue.references import Reference, published_reference, reference_of
from shopbench.instances.errors import InputError
from shopbench.instances.formats.base import REFERENCES
from shopbench.instances.model.scale import Number
from shopbench.instances.schedule.file import task_records

from ..best_known import BestKnown, Claim
from .outcome import Outcome
from .planned_run import Case, PlannedRun

#: The object that `--json` prints for a run.
Row = dict[str, Any]

_NOTHING = Outcome()


def check_reference(kind: str) -> None:
    if kind not in ("best", "published"):
        raise InputError(f"unknown reference {kind!r}; expected best or published")


class _Problem(NamedTuple):
    """What the runs that share a reference have in common."""

    known: BestKnown
    published: BestKnown
    to_objective: Callable[[int], Number]


def rows_of(
    runs: Sequence[tuple[PlannedRun, Outcome]], cached: Container[str], reference: str = "best"
) -> list[Row]:
    """`cached` holds the keys of the runs that came from a store.

    A row's result is what was found in time. A better one that came too late stands beside it.
    """
    by_problem = defaultdict(list)
    for run, outcome in runs:
        by_problem[run.problem.instance.fingerprint].append((run, outcome.within(run.budget)))
    problems = {key: _problem_of(own) for key, own in by_problem.items()}
    names = distinct_names(run.case for run, _ in runs)
    return [
        _row(
            names[run.case],
            run,
            outcome,
            problems[run.problem.instance.fingerprint],
            run.key in cached,
            reference,
        )
        for run, outcome in runs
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


def _problem_of(runs: Sequence[tuple[PlannedRun, Outcome]]) -> _Problem:
    """The best reference is a stored optimum, else the best of stored solutions and these runs."""
    cases = list(dict.fromkeys(run.problem for run, _ in runs))
    instance = cases[0].instance
    listed = [case.reference for case in cases if case.reference]
    references = filter(None, [reference_of(instance), *listed])
    published = BestKnown.stored(instance, _published(instance, listed))
    finders = {outcome.cost: run.solver.name for run, outcome in reversed(runs)}
    found = [Claim(cost, spec) for cost, spec in finders.items() if cost is not None]
    bounds = {outcome.bound for _, outcome in runs}
    known = BestKnown.stored(instance, references).with_runs(found, bounds)
    return _Problem(known, published, functools.cache(instance.to_objective))


def _published(instance: Instance, listed: list[Reference]) -> list[Reference]:
    """Those of a `references.csv` beside the file, else the one that we ship.

    Where a list has our value and names no source, ours tells more.
    """
    shipped = published_reference(instance)
    if shipped is None:
        return listed
    ours = (instance.to_cost(shipped.objective), REFERENCES.name)
    is_ours = all((instance.to_cost(one.objective), one.source) == ours for one in listed)
    return [shipped] if is_ours else listed


def _row(
    name: str, run: PlannedRun, outcome: Outcome, problem: _Problem, cached: bool, kind: str
) -> Row:
    instance, (known, published, shown) = run.case.instance, problem
    target = published if kind == "published" else known
    if objection := known.objection(instance, outcome.cost, outcome.bound):
        outcome = outcome.failed(objection)
    whole, outcome = outcome, outcome.within(run.budget)
    late = whole if whole.cost != outcome.cost else _NOTHING
    cost, best = outcome.cost, target.best
    is_optimal = known.proven and best and known.best and best.cost == known.best.cost
    overtaking = outcome.schedule if outcome.sequence is None else None
    return {
        "instance": name,
        "solver": run.solver.name,
        "seed": run.seed,
        "status": outcome.status,
        "objective": None if cost is None else shown(cost),
        "bound": None if outcome.bound is None else shown(outcome.bound),
        "sequence": None if outcome.sequence is None else instance.names_of(outcome.sequence),
        "runtime": outcome.runtime,
        "time_to_best": outcome.history[-1][0] if outcome.history else None,
        "iterations": outcome.iterations,
        "evaluations": outcome.evaluations,
        "reference": best and shown(best.cost),
        "reference_status": best and ("optimal" if is_optimal else "best-known"),
        "gap": target.gap(cost),
        "excess": None if cost is None or best is None else shown(cost - best.cost),
        "cached": cached,
        "error": outcome.error,
        "time_limit": run.budget.time_limit,
        "iteration_limit": run.budget.iterations,
        "threads": run.threads,
        "free_order": run.problem.instance.sequencing == "free",
        "family": run.case.family,
        "orders": len(instance.orders),
        "operations": len(instance.operations),
        "fingerprint": instance.fingerprint,
        "peak_memory": outcome.peak_memory,
        "history": [[seconds, shown(value)] for seconds, value in outcome.history],
        "objective_name": instance.objective,
        "reference_bound": shown(known.bound) if known.bound or known.proven else None,
        "gap_to_bound": known.gap_to_bound(cost),
        "time_unit": instance.time_unit,
        "over_budget": outcome.runtime > run.budget.allowance,
        "late_objective": None if late.cost is None else shown(late.cost),
        "late_sequence": None if late.sequence is None else instance.names_of(late.sequence),
        "tasks": task_records(instance, overtaking) if overtaking else None,
        "spec": run.solver.canonical,
        "reference_kind": kind,
        "reference_source": best and best.source,
        "published": published.best and shown(published.best.cost),
        **run.case.traits._asdict(),
    }
