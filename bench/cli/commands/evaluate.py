"""`shopbench evaluate`."""

from typing import Annotated

import typer

from .. import options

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
    gantt: options.Gantt = None,
    schedule: options.Timetable = None,
    as_json: options.Json = False,
    format: options.Format = None,
    objective: options.Objective = None,
    start: options.Start = None,
) -> None:
    """Time a given sequence of orders."""
    from shopbench.instances import load
    from shopbench.instances.errors import located
    from shopbench.solvers import evaluate

    from ...standing import Standing, known_reference
    from ..exports import Exports
    from ..presenting import present
    from ..sequences import parse_sequence

    exports = Exports(source, gantt, schedule)
    instance = load(source, format=format, objective=objective, start=start)
    with located(source):
        names = parse_sequence(sequence, {order.name for order in instance.orders})
        result = evaluate(instance, names)
    standing = Standing(result, known_reference(source, instance))
    present(standing, exports, start, as_json, solved=False)
