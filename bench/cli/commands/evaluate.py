"""`shopbench evaluate`."""

from typing import Annotated

import typer

from .. import options
from ..groups import ReadingFlags
from .solve import Fix

Names = Annotated[
    str,
    typer.Option(
        "--sequence",
        metavar="NAMES",
        help="Every order's name once, with commas between. Quote a name that holds a comma.",
    ),
]


def command(
    source: options.InstanceName,
    sequence: Names,
    reading: ReadingFlags,
    fix: Fix = None,
    gantt: options.Gantt = None,
    schedule: options.Timetable = None,
    as_json: options.Json = False,
) -> None:
    """Time a given sequence of orders."""
    from shopbench.instances import load
    from shopbench.instances.errors import located
    from shopbench.solvers import evaluate

    from ...assessment import Assessment, known_reference
    from ..exports import Exports
    from ..presentation import present
    from ..sequences import orders_named, with_fix

    exports = Exports(source, gantt, schedule)
    instance = load(source, **reading.keywords())
    with located(source):
        instance = with_fix(instance, fix)
        result = evaluate(instance, orders_named(sequence, instance))
    assessment = Assessment(result, known_reference(source, instance))
    present(assessment, exports, as_json, solved=False)
