"""`solve` and `evaluate`: run a solver or time a sequence, and pass the outcome to the checker."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from shopbench.instances import (
    CheckError,
    InputError,
    Instance,
    Schedule,
    check,
    earliest_schedule,
    load,
)
from shopbench.instances.errors import located
from shopbench.instances.parameters import validated

from .core.result import Interrupted, Result, SolverError
from .core.run import Budget, Run
from .core.solver import Solver
from .registry import solver_from

__all__ = ["Interrupted", "SolverError", "check_claims", "evaluate", "solve"]


def solve(
    instance: Instance | str | Path,
    spec: str | Solver | Callable[..., object] = "auto",
    *,
    time_limit: float | None = None,
    iterations: int | None = None,
    seed: int = 1,
    threads: int | None = None,
    trace: bool = False,
    initial: Sequence[str] | None = None,
) -> Result:
    """Solve with a solver such as "tabu:tenure=7". Without limits, it sets its own budget.

    `initial` has the orders' names in a sequence to start from. The result is never worse.
    """
    if not isinstance(instance, Instance):
        instance = load(instance)
    solver, label = _solver_and_label(spec)
    if threads is not None and threads < 1:
        raise InputError(f"threads must be at least 1, not {threads}")
    if not 0 <= seed < 2**63:
        raise InputError(f"the seed must be from 0 to 2^63 - 1, not {seed}")
    if obstacle := solver.valid_for.obstacle(instance):
        raise InputError(
            f"{instance.name}: {label} cannot handle {obstacle}{_alternative(instance)}"
        )
    with located("initial"):
        start = None if initial is None else evaluate(instance, initial)
    budget = Budget(time_limit, iterations)
    if budget == Budget():
        budget = solver.default_budget(instance)
    given = start.schedule if start else None
    run = Run(
        instance,
        budget,
        seed,
        threads or solver.default_threads,
        trace,
        given.sequence if given else None,
    )
    if start and given:
        run.offer_schedule(
            replace(given, sequence=None) if solver.free_order else given, start.cost or 0
        )
    try:
        solver.search(run)
    except KeyboardInterrupt:
        run.stopped = True
        raise Interrupted(_checked(run, label, solver.free_order)) from None
    except SolverError as error:
        with suppress(SolverError):
            error.result = None if run.cost is None else _checked(run, label, solver.free_order)
        raise
    return _checked(run, label, solver.free_order)


def evaluate(instance: Instance | str | Path, sequence: Sequence[str]) -> Result:
    """Time a sequence of order names."""
    if not isinstance(instance, Instance):
        instance = load(instance)
    schedule = earliest_schedule(instance, instance.sequence_of(sequence))
    cost = check(instance, schedule)
    return Result(instance, "given", None, cost, None if cost else 0, schedule, 0.0)


def _alternative(instance: Instance) -> str:
    return "; use auto" if solver_from("auto").valid_for.covers(instance) else ""


def _solver_and_label(spec: str | Solver | Callable[..., object]) -> tuple[Solver, str]:
    if isinstance(spec, str):
        return solver_from(spec), spec
    if isinstance(spec, Solver):
        return spec, type(spec).__name__.lower()
    from .external.function import solver_class_of

    label = getattr(spec, "__name__", type(spec).__name__)
    with located(f"solver {label}"):
        return validated(solver_class_of(spec, label), {}), label


def _checked(run: Run, label: str, free_order: bool) -> Result:
    runtime, instance = run.elapsed, run.instance
    schedule = run.schedule
    try:
        if schedule is None and run.sequence is not None:
            if sorted(run.sequence) != list(range(len(instance.orders))):
                raise CheckError("the sequence is not a permutation of the orders")
            schedule = earliest_schedule(instance, run.sequence)
        if schedule is not None:
            check_claims(instance, schedule, run.cost, run.bound, free_order)
    except CheckError as error:
        raise SolverError(f"{label} on {instance.name} failed the check: {error}") from None
    return Result(
        instance,
        label,
        run.seed,
        run.cost,
        0 if run.cost == 0 else run.bound,
        schedule,
        runtime,
        run.iterations,
        run.evaluations,
        tuple(run.improvements),
        None if run.trace is None else tuple(run.trace),
        over_budget=runtime > run.budget.allowance,
    )


def check_claims(
    instance: Instance, schedule: Schedule | None, cost: int | None, bound: int | None, free: bool
) -> None:
    """Raise CheckError unless the schedule bears them out. Only `free` order needs no sequence."""
    if schedule is None or (schedule.sequence is None and not free):
        raise CheckError("it gives no sequence")
    actual, shown = check(instance, schedule), instance.to_objective
    if cost != actual:
        claim = "no objective" if cost is None else shown(cost)
        raise CheckError(f"it claims {claim}, but its schedule gives {shown(actual)}")
    if bound is not None and bound > actual:
        raise CheckError(f"its bound {shown(bound)} is above its own solution {shown(actual)}")
