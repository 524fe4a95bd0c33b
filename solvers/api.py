"""`solve` and `evaluate`: run a solver or time a sequence, and pass the outcome to the checker."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from numbers import Integral
from pathlib import Path
from typing import Any, cast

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
from shopbench.instances.model.features import Feature
from shopbench.instances.model.objectives import CHANGEOVER_TIME
from shopbench.instances.options import ReadingOptions
from shopbench.instances.parameters import validated
from shopbench.instances.reader import Reader
from shopbench.instances.replanning.earlier import EarlierPlan
from shopbench.instances.replanning.file import frozen_for, read_earlier
from shopbench.instances.replanning.progress import brought_up_to_date
from shopbench.instances.schedule.file import checked_plan, read_plan

from .core.result import Interrupted, Result, SolverError
from .core.run import Budget, Run
from .core.solver import Solver
from .registry import solver_from

MOST_THREADS = 4096

#: The path of a plan, or the content of a schedule file.
PlanSource = str | Path | Mapping[str, Any]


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
    objective: str | None = None,
    sequencing: str | None = None,
    variant: str | None = None,
    then: str | None = None,
    from_plan: PlanSource | None = None,
    freeze: str | float | None = None,
) -> Result:
    """Solve with a solver such as "tabu:tenure=7". Without limits, it sets its own budget.

    `initial` has the orders' names in a sequence to start from. The result is never worse.
    `objective`, `sequencing` and `variant` change the instance as they do in `load`.
    With then="changeover_time", it seeks the least of that among the plans with the best objective.
    `from_plan` is an earlier schedule, of which it moves only what pays. Its tasks that were to
    start within `freeze`, such as "8h", keep their unit and their turn.
    """
    options = ReadingOptions(objective=objective, sequencing=sequencing, variant=variant)
    if isinstance(instance, Instance):
        instance = Reader(options).retargeted(instance)
    else:
        instance = load(instance, **options.keywords())
    solver, label = _solver_and_label(spec)
    instance, earlier = _from_earlier(problem_for(solver, instance), from_plan, freeze)
    has_second_phase = _seeks_few_changeovers(instance, then) or earlier
    check_threads(threads)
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
        run.offer_schedule(given, start.cost or 0)
    try:
        if has_second_phase:
            from .phases import search_in_phases  # it loads Numba, which not every solver needs

            search_in_phases(solver, run, earlier)
        else:
            solver.search(run)
    except KeyboardInterrupt:
        run.stopped = True
        raise Interrupted(_checked(run, label, earlier)) from None
    except SolverError as error:
        with suppress(SolverError):
            error.result = None if run.cost is None else _checked(run, label, earlier)
        raise
    return _checked(run, label, earlier)


def evaluate(
    instance: Instance | str | Path,
    sequence: Sequence[str] | Sequence[int] | None = None,
    *,
    plan: PlanSource | None = None,
    from_plan: PlanSource | None = None,
) -> Result:
    """Time a sequence, or check and score a `plan`: a schedule file or its content.

    A sequence has the orders' names as texts, or their positions from 0 as integers. The instance's
    sequencing says whether a plan's orders may overtake. `from_plan` is as in `solve`.
    """
    if not isinstance(instance, Instance):
        instance = load(instance)
    instance, earlier = _from_earlier(instance, from_plan, None)
    if sequence is not None and plan is None:
        schedule = earliest_schedule(instance, instance.sequence_of(_names(instance, sequence)))
    elif isinstance(plan, Mapping) and sequence is None:
        instance, schedule = checked_plan(instance, plan)
    elif isinstance(plan, str | Path) and sequence is None:
        content = read_plan(plan)
        with located(plan):
            instance, schedule = checked_plan(instance, content)
    else:
        raise InputError("give either a sequence or a plan")
    cost = check(instance, schedule)
    bound = None if cost else 0
    return Result(instance, "given", None, cost, bound, schedule.of(instance), 0.0, earlier=earlier)


def problem_for(solver: Solver, instance: Instance) -> Instance:
    """The instance as this solver takes it."""
    return instance.with_sequencing("free") if solver.free_order else instance


def check_threads(threads: int | None) -> None:
    if threads is not None and not 1 <= threads <= MOST_THREADS:
        raise InputError(f"threads must be from 1 to {MOST_THREADS}, not {threads}")


def _from_earlier(
    instance: Instance, source: PlanSource | None, freeze: str | float | None
) -> tuple[Instance, EarlierPlan | None]:
    if source is None:
        if freeze is not None:
            raise InputError("--freeze holds tasks of an earlier plan; name one with --from")
        return instance, None
    plan = read_earlier(instance, source)
    if freeze is not None:
        with located("freeze"):
            plan = frozen_for(instance, plan, freeze)
    return brought_up_to_date(instance, plan)


def _seeks_few_changeovers(instance: Instance, then: str | None) -> bool:
    if then not in (None, "none", CHANGEOVER_TIME.name):
        raise InputError(f"unknown second objective {then!r}; expected changeover_time or none")
    is_asked = then == CHANGEOVER_TIME.name and instance.criterion is not CHANGEOVER_TIME
    return is_asked and Feature.CHANGEOVERS in instance.features


def _names(instance: Instance, sequence: Sequence[str] | Sequence[int]) -> list[str]:
    names = []
    for order in sequence:
        if isinstance(order, Integral) and int(order) not in range(len(instance.orders)):
            raise InputError(
                f"sequence: {order} is no position from 0 to {len(instance.orders) - 1}; "
                "give names as texts"
            )
        names.append(instance.orders[int(order)].name if isinstance(order, Integral) else order)
    return cast(list[str], names)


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


def _checked(run: Run, label: str, earlier: EarlierPlan | None = None) -> Result:
    runtime, instance = run.elapsed, run.instance
    schedule = run.schedule
    try:
        if schedule is None and run.sequence is not None:
            if sorted(run.sequence) != list(range(len(instance.orders))):
                raise CheckError("the sequence is not a permutation of the orders")
            schedule = earliest_schedule(instance, run.sequence)
        if schedule is not None:
            check_claims(instance, schedule, run.cost, run.bound)
    except CheckError as error:
        raise SolverError(f"{label} on {instance.name} failed the check: {error}") from None
    return Result(
        instance,
        label,
        run.seed,
        run.cost,
        0 if run.cost == 0 else run.bound,
        schedule and schedule.of(instance),
        runtime,
        run.iterations,
        run.evaluations,
        tuple(run.improvements),
        None if run.trace is None else tuple(run.trace),
        over_budget=runtime > run.budget.allowance,
        earlier=earlier,
    )


def check_claims(
    instance: Instance, schedule: Schedule | None, cost: int | None, bound: int | None
) -> None:
    """Raise CheckError unless the schedule bears them out."""
    if schedule is None or (schedule.sequence is None and instance.sequencing == "common"):
        raise CheckError("it gives no sequence")
    actual, shown = check(instance, schedule), instance.to_objective
    if cost != actual:
        claim = "no objective" if cost is None else shown(cost)
        raise CheckError(f"it claims {claim}, but its schedule gives {shown(actual)}")
    if bound is not None and bound > actual:
        raise CheckError(f"its bound {shown(bound)} is above its own solution {shown(actual)}")
