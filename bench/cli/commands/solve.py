"""`shopbench solve`."""

from typing import Annotated

import typer

from .. import options
from ..failures import FAILED, INTERRUPTED
from ..groups import BudgetFlags, ReadingFlags
from ..terminal import say

Trace = Annotated[bool, typer.Option("--trace", help="Show the search's path as well.")]
Fix = Annotated[
    str | None,
    options.option("--fix", "NAMES", "Orders that head the sequence, such as those under way."),
]
Initial = Annotated[
    str | None,
    options.option("--initial", "NAMES", "A sequence to start from. The result is never worse."),
]
Then = Annotated[
    str | None,
    options.option(
        "--then",
        "NAME",
        "A second objective: changeover_time or none. With auto, a plan that has a start gets it.",
    ),
]
Freeze = Annotated[
    str | None,
    options.option(
        "--freeze", "TIME", "With --from, keep the tasks that start within, such as 8h."
    ),
]


def command(
    source: options.InstanceName,
    budget: BudgetFlags,
    reading: ReadingFlags,
    solver: options.Spec = "auto",
    seed: options.Seed = 1,
    fix: Fix = None,
    initial: Initial = None,
    then: Then = None,
    earlier: options.Earlier = None,
    freeze: Freeze = None,
    trace: Trace = False,
    why: options.Why = None,
    gantt: options.Gantt = None,
    colour_by: options.ColourBy = None,
    fold: options.Fold = True,
    schedule: options.Timetable = None,
    as_json: options.Json = False,
) -> None:
    """Find a good schedule for one instance.

    Ctrl-C prints the best schedule so far.
    """
    from shopbench.instances import load
    from shopbench.instances.errors import located
    from shopbench.solvers import Interrupted, SolverError, solve
    from shopbench.solvers.api import problem_for
    from shopbench.solvers.registry import solver_from, split

    from ...assessment import Assessment, known_reference
    from ..exports import Exports
    from ..presentation import present
    from ..sequences import order_asked, orders_named, with_fix

    exports = Exports(source, gantt, schedule, colour_by, fold)
    chosen = solver_from(solver)
    instance = load(source, **reading.keywords())
    with located(source):
        instance = with_fix(instance, fix)
    exports.check_for(instance)
    order_asked(why, instance)
    names = None if initial is None else orders_named(initial, instance)
    reference = known_reference(source, problem_for(chosen, instance))
    if then is None and instance.start and split(solver)[0] == "auto":
        then = "changeover_time"
    try:
        result = solve(
            instance,
            solver,
            seed=seed,
            trace=trace,
            initial=names,
            then=then,
            from_plan=earlier,
            freeze=freeze,
            **budget.keywords(),
        )
        status = FAILED if result.cost is None else 0
    except Interrupted as interruption:
        result, status = interruption.result, INTERRUPTED
        say(f"interrupted; {'this is the best' if result.schedule else 'no schedule'} so far")
    except SolverError as error:
        if error.result is None:
            raise
        result, status = error.result, FAILED
        say(f"error: {error}; this is its best before that")
    if result.earlier:  # which may have changed the problem
        reference = known_reference(source, result.instance)
    present(Assessment(result, reference, instance), exports, as_json, why=why)
    raise typer.Exit(status)
