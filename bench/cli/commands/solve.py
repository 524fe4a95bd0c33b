"""`shopbench solve`."""

from typing import Annotated

import typer

from .. import options
from ..failures import FAILED, INTERRUPTED
from ..terminal import say

Trace = Annotated[bool, typer.Option("--trace", help="Show the search's path as well.")]


def command(
    source: options.InstanceName,
    solver: options.Spec = "auto",
    time_limit: options.TimeLimit = None,
    iterations: options.Iterations = None,
    seed: options.Seed = 1,
    threads: options.Threads = None,
    trace: Trace = False,
    gantt: options.Gantt = None,
    schedule: options.Timetable = None,
    as_json: options.Json = False,
    format: options.Format = None,
    objective: options.Objective = None,
    start: options.Start = None,
) -> None:
    """Find a good sequence for one instance.

    Ctrl-C prints the best schedule so far.
    """
    from shopbench.instances import load
    from shopbench.solvers import Interrupted, solve
    from shopbench.solvers.registry import solver_from

    from ...standing import Standing, known_reference
    from ..exports import Exports
    from ..presenting import present

    exports = Exports(source, gantt, schedule)
    free_order = solver_from(solver).free_order
    instance = load(source, format=format, objective=objective, start=start)
    reference = known_reference(source, instance, free_order)
    try:
        result = solve(
            instance,
            solver,
            time_limit=time_limit,
            iterations=iterations,
            seed=seed,
            threads=threads,
            trace=trace,
        )
        status = FAILED if result.cost is None else 0
    except Interrupted as interruption:
        result, status = interruption.result, INTERRUPTED
        say(f"interrupted; {'this is the best' if result.schedule else 'no schedule'} so far")
    present(Standing(result, reference, free_order), exports, start, as_json)
    raise typer.Exit(status)
