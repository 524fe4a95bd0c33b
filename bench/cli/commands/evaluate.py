"""`shopbench evaluate`."""

from pathlib import Path
from typing import Annotated

from .. import options
from ..groups import ReadingFlags
from ..options import option
from .solve import Fix

Names = Annotated[
    str | None,
    option(
        "--sequence",
        "NAMES",
        "Every order's name once, with commas between. Quote a name that holds a comma.",
    ),
]
Plan = Annotated[
    Path | None, option("--plan", "FILE", "A schedule, as --schedule FILE.json writes it.")
]


def command(
    source: options.InstanceName,
    reading: ReadingFlags,
    sequence: Names = None,
    plan: Plan = None,
    fix: Fix = None,
    earlier: options.Earlier = None,
    why: options.Why = None,
    gantt: options.Gantt = None,
    colour_by: options.ColourBy = None,
    fold: options.Fold = True,
    schedule: options.Timetable = None,
    as_json: options.Json = False,
) -> None:
    """Time a given sequence, or check and score a given schedule."""
    from shopbench.instances import InputError, load
    from shopbench.instances.errors import located
    from shopbench.instances.schedule.file import read_plan, with_sequencing_of
    from shopbench.solvers import evaluate

    from ...assessment import Assessment, known_reference
    from ..exports import Exports
    from ..presentation import present
    from ..sequences import orders_named, with_fix

    if (sequence is None) == (plan is None):
        raise InputError("give either --sequence or --plan")
    exports = Exports(source, gantt, schedule, colour_by, fold)
    given = load(source, **reading.keywords())
    with located(source):
        instance = given = with_fix(given, fix)
    if plan is None:
        with located(source):
            result = evaluate(instance, orders_named(sequence or "", instance), from_plan=earlier)
    else:
        content = read_plan(plan)
        with located(plan):
            instance = instance if reading.sequencing else with_sequencing_of(content, instance)
            result = evaluate(instance, plan=content, from_plan=earlier)
    assessment = Assessment(
        result, known_reference(source, result.instance if earlier else instance), given
    )
    present(assessment, exports, as_json, solved=False, why=why)
