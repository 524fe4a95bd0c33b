"""One stored reference: how it is made from a result, checked, and merged with another."""

import dataclasses
from collections.abc import Sequence
from decimal import Decimal
from importlib import metadata

from msgspec.structs import replace

from shopbench.instances import CheckError, Instance, Schedule, check, earliest_schedule
from shopbench.instances.catalogue.references import Entry, problem_key
from shopbench.instances.model.features import Feature
from shopbench.solvers import SolverError

from ..runner.outcome import Outcome
from ..runner.planned_run import PlannedRun

Key = tuple[str, bool]  # as `problem_key` gives it


def key_of(entry: Entry) -> Key:
    return entry.fingerprint, entry.free_order


def entry_of_run(run: PlannedRun, outcome: Outcome) -> Entry:
    """Its source says all that is needed to make the run again."""
    instance, cost, bound = run.problem.instance, outcome.cost or 0, outcome.bound or 0
    budget, spec, canonical = run.budget, run.solver.spec, run.solver.canonical
    source = (
        spec if canonical.startswith(spec.partition(":")[0]) else canonical,  # and not a label
        f"shopbench {metadata.version('shopbench')}",
        f"{budget.time_limit:g} s" if budget.time_limit else "",
        f"{budget.iterations} iterations" if budget.iterations else "",
        f"{run.threads} threads" if run.threads > 1 else "",
        f"seed {run.seed}",
    )
    fingerprint, free_order = problem_key(instance)
    needs_tasks = outcome.sequence is None or (free_order and Feature.UNITS in instance.features)
    entry = Entry(
        instance=instance.name,
        fingerprint=fingerprint,
        free_order=free_order,
        objective=_decimal(instance, cost),
        status="optimal" if bound == cost else "best-known",
        bound=_decimal(instance, bound),
        source=", ".join(filter(None, source)),
        sequence=None if needs_tasks else outcome.sequence,
        schedule=_tasks_of(instance, outcome) if needs_tasks else None,
    )
    if fault := fault_of(entry, instance):
        raise SolverError(f"{run.solver.spec} on {instance.name}: {fault}")
    return entry


def _tasks_of(instance: Instance, outcome: Outcome) -> Schedule:
    """With each task's start and unit, so that checking it takes no rule for choosing units."""
    schedule = outcome.schedule or earliest_schedule(instance, outcome.sequence or ())
    return dataclasses.replace(schedule, sequence=None)


def entry_of_sequence(instance: Instance, sequence: Sequence[int], source: str) -> Entry:
    """Its objective is the checker's. No objective is negative, so 0 is always a bound."""
    cost = check(instance, earliest_schedule(instance, sequence))
    fingerprint, free_order = problem_key(instance)
    return Entry(
        instance=instance.name,
        fingerprint=fingerprint,
        free_order=free_order,
        objective=_decimal(instance, cost),
        status="best-known" if cost else "optimal",
        bound=Decimal(0),
        source=source,
        sequence=tuple(sequence),
    )


def fault_of(entry: Entry, instance: Instance) -> str | None:
    """What is wrong with the entry's own claims, if anything."""
    instance = instance.with_sequencing("free" if entry.free_order else "common")
    schedule = entry.schedule if entry.free_order else None
    if entry.sequence is not None and sorted(entry.sequence) == list(range(len(instance.orders))):
        schedule = earliest_schedule(instance, entry.sequence)
    if schedule is None:
        return "it has no sequence of all orders"
    try:
        objective = _decimal(instance, check(instance, schedule))
    except CheckError as error:
        return f"its schedule fails the check: {error}"
    if objective != entry.objective:
        return f"it says {entry.objective}, but its schedule gives {objective}"
    if entry.bound is None or entry.bound > objective:
        return f"its bound is missing or above its objective {objective}"
    if (entry.status == "optimal") != (entry.bound == objective):
        return f"it is called {entry.status}, with objective {objective} and bound {entry.bound}"
    return None


def merged(old: Entry | None, new: Entry) -> Entry:
    """The better sequence with the better bound. Ties go to the old, if it has a schedule."""
    if old is None:
        return new
    best = min(old, new, key=lambda entry: (entry.objective, not _has_schedule(entry)))
    tightest = max(old, new, key=_bound)
    bound, prover = _bound(tightest), tightest.bound_source or tightest.source
    if bound > best.objective:
        raise SolverError(
            f"{old.instance}: {best.objective} from {best.source} is below the bound {bound} "
            f"from {prover}; nothing was changed"
        )
    return replace(
        best,
        instance=old.instance,
        bound=bound,
        status="optimal" if bound == best.objective else "best-known",
        bound_source=prover if bound and prover != best.source else None,
    )


def change(old: Entry | None, new: Entry) -> str:
    def shown(entry: Entry) -> str:
        proof = entry.status if entry.status == "optimal" or not entry.bound else None
        return f"{entry.objective} ({proof or f'bound {entry.bound}'})"

    name = f"{new.instance}, non-permutation" if new.free_order else new.instance
    return f"{name}: {shown(old) if old else 'none'} -> {shown(new)}"


def _has_schedule(entry: Entry) -> bool:
    return entry.sequence is not None or entry.schedule is not None


def _bound(entry: Entry) -> Decimal:
    """A published optimum states no bound of its own."""
    return entry.objective if entry.status == "optimal" else entry.bound or Decimal(0)


def _decimal(instance: Instance, cost: int) -> Decimal:
    return Decimal(str(instance.to_objective(cost)))
